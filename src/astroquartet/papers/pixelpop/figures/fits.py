"""Figures 3 to 16 of the paper, each from the stored summary of one fit."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from matplotlib.figure import Figure

from astroquartet.figures.pixelpop.labels import SYMBOLS, range_label, statistic_label
from astroquartet.figures.pixelpop.rates import draw_information
from astroquartet.figures.pixelpop.statistics import draw_statistic, finish
from astroquartet.figures.style import BLUE, VERMILION
from astroquartet.papers.pixelpop.figures.slices import draw_sliced_rate
from astroquartet.papers.pixelpop.figures.trivariate import trivariate_figure
from astroquartet.pixelpop.grid import make_grid

Summary = Mapping[str, Any]

STAND_IN = "Stand-in posteriors of fitted widths."

_SPEARMAN_Q = "spearman,mass_ratio,chi_eff"
_BROADENING_Z = "broadening,redshift,chi_eff"


def _maps(summary: Summary, views: Mapping[str, Summary]) -> Figure:
    figure = Figure(figsize=(6 * len(views), 6.8))
    for part, (title, view) in zip(
        figure.subfigures(1, len(views), squeeze=False).flat, views.items(), strict=True
    ):
        draw_sliced_rate(part, make_grid(summary["pixels"]), view, title, list(views.values()))
    return figure


def _fixed(view: Summary) -> str:
    return ", ".join(f"${SYMBOLS[name]} = {value:g}$" for name, value in view["fixed"].items())


def _rate(summary: Summary) -> Figure:
    return _maps(summary, {_fixed(view): view for view in summary["views"].values()})


def _best_draws(summary: Summary) -> Figure:
    truth = summary["views"]["0"]["true_log_rate"]
    draws = {
        "Maximum likelihood": summary["maximum_likelihood"],
        "Maximum a posteriori": summary["maximum_posterior"],
    }
    return _maps(summary, {title: {"median": draw, "true_log_rate": truth} for title, draw in draws.items()})


def _information(summary: Summary) -> Figure:
    figure = Figure(figsize=(5.8, 5))
    draw_information(figure, figure.subplots(), make_grid(summary["pixels"]), summary["information_gain"])
    return figure


def _statistic(summary: Summary, key: str) -> Figure:
    figure = Figure(figsize=(5.8, 4.4))
    axes = figure.subplots()
    draw_statistic(axes, summary, key)
    for view, style in zip(summary["views"].values(), ("-", "-."), strict=False):
        value, place = (
            view["true_statistics"][key],
            f" at {_fixed(view)}" if len(summary["views"]) > 1 else "",
        )
        axes.axvline(value, color="k", ls=style, lw=1.2, label=f"Truth{place}: ${value:.2f}$")
    finish(axes)
    return figure


def _null_statistics(summary: Summary) -> Figure:
    figure = Figure(figsize=(5.8, 4.4))
    axes, keys = figure.subplots(), ("spearman,redshift,chi_eff", _BROADENING_Z)
    for key, colour in zip(keys, (BLUE, VERMILION), strict=True):
        draw_statistic(axes, summary, key, colour, rf"$\rho_{key[0]}$ ")
    axes.axvline(0, color="k", lw=1.2, label="Truth: 0")
    axes.set_xlabel(f"{' and '.join(map(statistic_label, keys))} for {range_label(summary['ranges'])}")
    finish(axes)
    return figure


FIGURES: dict[str, Callable[[Summary], Figure]] = {
    **dict.fromkeys(("03", "07", "10", "13", "14"), _rate),
    **dict.fromkeys(("04", "08", "11"), _information),
    **dict.fromkeys(("05", "15"), partial(_statistic, key=_SPEARMAN_Q)),
    **dict.fromkeys(("09", "16"), partial(_statistic, key=_BROADENING_Z)),
    "06": _best_draws,
    "12": _null_statistics,
    "3d": trivariate_figure,
}
