"""Draws stored results; computes nothing costly."""
