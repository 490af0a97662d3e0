"""Figures of the clustering analysis."""
