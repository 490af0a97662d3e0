"""Gravitational-wave sources and detectors, shared by the analyses."""
