"""Figures of Moore et al. (2016), of the extensions, and of a study."""
