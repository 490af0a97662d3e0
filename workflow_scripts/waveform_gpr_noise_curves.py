"""Train under each of appendix B's noise curves."""

from typing import Any

from astroquartet.io.store import write_result
from astroquartet.waveform_gpr.reproduction import UNITS, noise_curves
from astroquartet.waveform_gpr.training import TrainingSet
from astroquartet.workflow.job import logged

snakemake: Any

with logged(snakemake):
    params = snakemake.params
    result = noise_curves(TrainingSet.load(snakemake.input[0]), params.jitter**0.5, params.points_per_gap)
    write_result(snakemake.output[0], result, seed=params.seed, units=UNITS)
