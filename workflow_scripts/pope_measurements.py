"""Collect the numbers for the scorecard."""

from typing import Any

import pandas as pd

from astroquartet.io.measurements import write_measurements
from astroquartet.pope.checks import measure_coverage, measure_toy
from astroquartet.pope.stored import read_posterior
from astroquartet.workflow.job import logged

snakemake: Any

with logged(snakemake):
    files = snakemake.input
    measurements = [*measure_toy(read_posterior(files.toy)), measure_coverage(pd.read_csv(files.repeats))]
    write_measurements(snakemake.output[0], measurements, seed=snakemake.params.seed)
