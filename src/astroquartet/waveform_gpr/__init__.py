"""Waveform errors by Gaussian process regression: Moore, Berry, Chua and Gair (2016), PRD 93, 064001.

Equation numbers are the paper's. Masses are detector-frame, in solar masses.
"""
