"""Draws any figure of the reproduction, with what its reader must know."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from astroquartet.figures.pixelpop.notes import name_warnings
from astroquartet.figures.style import add_caveat
from astroquartet.io.store import PathLike, read_result
from astroquartet.papers.pixelpop.figures.calibration import calibration_figure
from astroquartet.papers.pixelpop.figures.comparison import comparison_figure
from astroquartet.papers.pixelpop.figures.fits import FIGURES, STAND_IN
from astroquartet.papers.pixelpop.figures.prior import coupling_figure, draws_figure


def draw_pixelpop_figure(
    name: str, inputs: Sequence[PathLike], route: str, *, rng: np.random.Generator
) -> Figure:
    """Return a figure, such as `03`, from its stored inputs. `route` names the source of the posteriors."""
    stand_in = STAND_IN if route == "fast" else ""
    if name == "01":
        return coupling_figure()
    if name == "02":
        return draws_figure(rng=rng)
    if name == "calibration":
        figure = calibration_figure(pd.read_csv(inputs[0]))
        add_caveat(figure, stand_in)
        return figure
    summary = read_result(inputs[0])
    notes = [f"{summary['events']} simulated events.", stand_in]
    if name == "smooth":
        smooth = read_result(inputs[1])
        figure = comparison_figure(summary, smooth)
        notes.append("The smooth prior was chosen on this population.")
        notes += [
            name_warnings(summary["problems"], "Left warns"),
            name_warnings(smooth["problems"], "Right warns"),
        ]
    else:
        figure = FIGURES[name](summary)
        notes.append(name_warnings(summary["problems"]))
    add_caveat(figure, " ".join(filter(None, notes)))
    return figure
