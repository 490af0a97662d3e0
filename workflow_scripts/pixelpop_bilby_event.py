"""Run bilby on one simulated source, and store its posterior as a catalogue of one event."""

import shutil
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from astroquartet.gw.bilby_posteriors import estimate_parameters
from astroquartet.gw.detectors import LIGO_O4
from astroquartet.gw.snr import SignalModel
from astroquartet.io.samples_store import write_catalogue
from astroquartet.pixelpop.table_one import APPROXIMANT, MAX_REDSHIFT
from astroquartet.workflow.job import logged
from astroquartet.workflow.params import derive_seed

snakemake: Any

with logged(snakemake):
    params, wildcards = snakemake.params, snakemake.wildcards
    source = pd.read_csv(snakemake.input[0]).iloc[int(wildcards.event)].to_dict()
    # Only a run of the same source, settings and code may resume from a checkpoint.
    identity = derive_seed(params.seed, params.code, str(params.sampler), str(source))
    checkpoints = Path(snakemake.output[0]).with_suffix(f".checkpoint-{identity}")
    samples, convergence = estimate_parameters(
        source,
        SignalModel(LIGO_O4, APPROXIMANT),
        MAX_REDSHIFT,
        folder=checkpoints,
        rng=np.random.default_rng(params.seed),
        **params.sampler,
    )
    events = {f"{wildcards.population}_{wildcards.event}": samples}
    write_catalogue(snakemake.output[0], events, seed=params.seed, convergence=vars(convergence))
    shutil.rmtree(checkpoints)
