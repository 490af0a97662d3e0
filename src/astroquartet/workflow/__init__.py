"""Glue between Snakemake and the library. Nothing else in the library imports it."""
