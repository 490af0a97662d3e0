"""Draw one figure of the reproduction."""

from typing import Any

import numpy as np
import pandas as pd

from astroquartet.figures.pixelpop.calibration import calibration_figure
from astroquartet.figures.pixelpop.paper import FIGURES, STAND_IN
from astroquartet.figures.pixelpop.prior import coupling_figure, draws_figure
from astroquartet.figures.style import add_caveat, save_figure
from astroquartet.io.store import read_result
from astroquartet.workflow.job import logged

snakemake: Any

with logged(snakemake):
    params = snakemake.params
    stand_in = STAND_IN if params.route == "fast" else ""
    if params.figure == "01":
        figure = coupling_figure()
    elif params.figure == "02":
        figure = draws_figure(rng=np.random.default_rng(params.seed))
    elif params.figure == "calibration":
        figure = calibration_figure(pd.read_csv(snakemake.input[0]))
        add_caveat(figure, stand_in)
    else:
        summary = read_result(snakemake.input[0])
        figure = FIGURES[params.figure](summary)
        add_caveat(
            figure, " ".join([f"{summary['events']} simulated events.", stand_in, summary["headlines"]])
        )
    save_figure(figure, snakemake.output)
