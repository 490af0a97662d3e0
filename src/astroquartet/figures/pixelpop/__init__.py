"""Figures of PixelPop."""
