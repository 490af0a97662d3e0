"""Compare the interpolated waveforms with the accurate ones."""

from typing import Any

from astroquartet.io.store import write_result
from astroquartet.waveform_gpr.reproduction import UNITS, interpolation
from astroquartet.waveform_gpr.training import TrainingSet
from astroquartet.workflow.job import logged

snakemake: Any

with logged(snakemake):
    params = snakemake.params
    sets = {name: TrainingSet.load(path) for name, path in snakemake.input.items()}
    result = interpolation(sets, params.jitter**0.5, params.points_per_gap)
    write_result(snakemake.output[0], result, seed=params.seed, units=UNITS)
