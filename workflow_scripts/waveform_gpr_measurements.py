"""Collect the values that the scorecard sets beside the paper's."""

from typing import Any

from astroquartet.io.measurements import write_measurements
from astroquartet.io.store import read_result
from astroquartet.waveform_gpr.published import changed_settings, measure
from astroquartet.workflow.job import logged

snakemake: Any

with logged(snakemake):
    results = {name: read_result(path) for name, path in snakemake.input.items()}
    rows = measure(**results, changed=changed_settings(snakemake.params.settings))
    write_measurements(snakemake.output[0], rows, seed=snakemake.params.seed)
