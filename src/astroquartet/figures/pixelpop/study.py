"""The figures of a study, for one, two or three pixelated parameters."""

from collections.abc import Mapping
from itertools import combinations
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from astroquartet.figures.pixelpop.labels import AXIS_LABELS, rate_label, rate_unit_label
from astroquartet.figures.pixelpop.notes import name_warnings
from astroquartet.figures.pixelpop.panels import marginals_figure, predictive_figure
from astroquartet.figures.pixelpop.rates import (
    draw_information,
    draw_marginal_rate,
    draw_rate_band,
    grey_out,
    rate_limits,
)
from astroquartet.figures.pixelpop.statistics import draw_statistic, finish
from astroquartet.figures.style import BLUE, add_caveat, plain
from astroquartet.pixelpop.grid import REFERENCE_REDSHIFT, make_grid

Summary = Mapping[str, Any]


def rate_figure(summary: Summary) -> Figure:
    """Return the median rate on each pair of axes, or the band of a single axis."""
    grid = make_grid(summary["pixels"])
    fixed = {} if "redshift" in summary["pixels"] else {"redshift": REFERENCE_REDSHIFT}
    if len(grid) == 1:
        figure, name = Figure(figsize=(5.8, 4.4)), grid[0].name
        axes = figure.subplots()
        draw_rate_band(axes, grid[0], summary["marginals"][name], BLUE, "Median, 90% band")
        axes.set(xlabel=AXIS_LABELS[name], ylabel=f"{rate_label([name], fixed)} {rate_unit_label([name])}")
        axes.set_ylim(*rate_limits(summary["marginals"][name]))
        axes.legend(
            handles=[*axes.get_legend_handles_labels()[0], *grey_out(axes, grid, summary["marginals"][name])]
        )
        return figure
    pairs = list(combinations(grid, 2))
    figure = Figure(figsize=(6 * len(pairs), 6.8))
    for part, pair in zip(figure.subfigures(1, len(pairs), squeeze=False).flat, pairs, strict=True):
        draw_marginal_rate(part, pair, summary["marginals"], fixed)
    return figure


def information_figure(summary: Summary) -> Figure:
    """Return the information gain of each pixel; in three dimensions, its mean along each axis in turn."""
    grid, bits = make_grid(summary["pixels"]), summary["information_gain"]
    shown = list(combinations(grid, min(2, len(grid))))
    figure = Figure(figsize=(5.8 * len(shown), 5))
    for axes, kept in zip(figure.subplots(1, len(shown), squeeze=False).flat, shown, strict=True):
        averaged = tuple(position for position, axis in enumerate(grid) if axis not in kept)
        draw_information(figure, axes, kept, np.ma.masked_invalid(bits).mean(axis=averaged))
        if averaged:
            axes.set_title(f"Mean over: {AXIS_LABELS[grid[averaged[0]].name]}")
    return figure


def correlations_figure(summary: Summary) -> Figure:
    """Return each correlation statistic beside its effective prior."""
    keys = list(summary["statistics"])
    if not keys:
        figure = Figure(figsize=(5.8, 1.5))
        figure.suptitle("A correlation needs two pixelated parameters, and this study has one.", fontsize=10)
        return figure
    figure = Figure(figsize=(13, 3.8 * len(keys) / 3))
    for axes, key in zip(figure.subplots(len(keys) // 3, 3, squeeze=False).flat, keys, strict=True):
        draw_statistic(axes, summary, key)
        finish(axes)
    return figure


def population_figures(summary: Summary) -> dict[str, Figure]:
    """Return a study's figures by name, each with the fit's warnings on its face."""
    drawers = {
        "rate": rate_figure,
        "information_gain": information_figure,
        "correlations": correlations_figure,
    }
    # The first release stored neither of these.
    drawers |= {"marginals": marginals_figure} if "marginal_rates" in summary else {}
    drawers |= {"predictive": predictive_figure} if "predictive" in summary else {}
    figures = {name: draw(summary) for name, draw in drawers.items()}
    for figure in figures.values():
        add_caveat(figure, name_warnings(plain(summary["problems"])))
    return figures
