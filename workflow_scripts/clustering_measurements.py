"""Collect the clustering rows of the scorecard."""

from typing import Any

from astroquartet.clustering.masks import lsst_mask
from astroquartet.clustering.peaks import least_significance
from astroquartet.clustering.significance import hartlap_factor
from astroquartet.io.measurements import Measurement, write_measurements
from astroquartet.io.store import read_result
from astroquartet.workflow.job import logged

snakemake: Any

with logged(snakemake):
    peaks, nside = read_result(snakemake.input[0]), snakemake.params.nside
    sigma = least_significance(peaks["statistics"]["knn_excess"], below_deg=4)
    source = peaks["stand_in"] or "On the field given in the config."
    note = f"{peaks['tracers']} pixels at NSIDE {nside}. {source}"
    measurements = [
        Measurement("hartlap", hartlap_factor(135, 10), "Equation 3.2, as the χ² test evaluates it"),
        Measurement("lsst_sky_fraction", lsst_mask(nside).mean(), f"At NSIDE {nside}"),
        Measurement("peaks_knn_sigma", sigma, note),
    ]
    write_measurements(snakemake.output[0], measurements, seed=snakemake.params.seed)
