"""Rank the true chirp mass of noisy injections under each likelihood."""

from typing import Any

import numpy as np

from astroquartet.io.store import write_result
from astroquartet.waveform_gpr.correction import Correction
from astroquartet.waveform_gpr.extensions import calibrate
from astroquartet.workflow.job import logged

snakemake: Any

with logged(snakemake):
    params = snakemake.params
    dense, sparse = Correction.load(snakemake.input.dense), Correction.load(snakemake.input.sparse)
    result = calibrate(dense, sparse, params.injections, params.snr, rng=np.random.default_rng(params.seed))
    write_result(snakemake.output[0], result, seed=params.seed, units={"chirp_mass": "solMass"})
