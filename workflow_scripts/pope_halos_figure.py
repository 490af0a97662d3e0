"""Draw one of Figures 6 to 9."""

from typing import Any

import numpy as np
import pandas as pd

from astroquartet.figures.pope.halos import correlations, mean_profiles, signal_to_noise, slopes
from astroquartet.figures.style import save_figure
from astroquartet.pope.stored import read_means, read_posterior, read_profiles, read_true_halos
from astroquartet.workflow.job import logged

snakemake: Any

with logged(snakemake):
    files, params = snakemake.input, snakemake.params
    halos, rng = read_true_halos(files.data), np.random.default_rng(params.seed)
    figures = {
        6: lambda: mean_profiles(halos, read_means(files.mean), pd.read_csv(files.kllr)),
        7: lambda: signal_to_noise(halos, read_profiles(files.data)),
        8: lambda: correlations(halos, read_posterior(files.posterior), pd.read_csv(files.kllr)),
        9: lambda: slopes(halos, read_means(files.mean), params.curves, rng=rng),
    }
    save_figure(figures[params.number](), snakemake.output)
