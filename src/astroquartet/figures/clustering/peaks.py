"""Figure 3.9: the densest pixels of the field, seen by nearest neighbours and by the power spectrum."""

from collections.abc import Mapping
from typing import Any

from matplotlib.figure import Figure

from astroquartet.figures.clustering.statistics import draw_null_band, label_axes
from astroquartet.figures.style import VERMILION, add_caveat


def draw_peaks(statistics: Mapping[str, Mapping[str, Any]], tracers: int, stand_in: str) -> Figure:
    """Draw the 1NN excess and the cross power, whose upper bands are enlarged in an inset."""
    figure = Figure(figsize=(9.5, 4))
    left, right = figure.subplots(1, 2)
    inset = right.inset_axes((0.45, 0.58, 0.52, 0.35))
    excess, power = statistics["knn_excess"], statistics["cross_power"]
    upper = slice(len(power["scale"]) // 3, None)
    curves = (
        (left, excess["scale"], excess["value"][0], excess["nulls"][:, 0], 1),
        (right, power["scale"], power["value"], power["nulls"], 0),
        (inset, power["scale"][upper], power["value"][upper], power["nulls"][:, upper], 0),
    )
    for axes, scale, value, nulls, unclustered in curves:
        axes.plot(scale, value, "o-", color=VERMILION, ms=3, label=f"{tracers} densest pixels")
        draw_null_band(axes, scale, nulls, unclustered, f"{len(nulls)} random sets")
    label_axes(left, "knn_excess")
    label_axes(right, "cross_power")
    left.set_title("First nearest neighbour")
    right.set_title("Cross power spectrum")
    low, high = right.get_ylim()
    right.set_ylim(low, high + 0.25 * (high - low))
    for axes in (right, inset):
        axes.ticklabel_format(axis="y", scilimits=(0, 0), useMathText=True)
    inset.tick_params(labelsize=7)
    inset.yaxis.get_offset_text().set_fontsize(7)
    left.legend()
    add_caveat(figure, stand_in)
    return figure
