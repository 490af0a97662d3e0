"""The amplitude and phase correction: a study's mismatches, placement, coverage and the P-P plot."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy import stats

from astroquartet.figures.style import BLUE, GREEN, GREY, ORANGE, VERMILION, add_caveat, plain
from astroquartet.figures.waveform_gpr.common import CHIRP_MASS, LIKELIHOODS, Result

_LABELS = {
    "chirp_mass": CHIRP_MASS,
    "mass_ratio": "Mass ratio $q$",
    "chi_eff": r"Spin of both bodies $\chi_\mathrm{eff}$",
    "chi_1": r"Spin $\chi_1$",
    "chi_2": r"Spin $\chi_2$",
}
# Mismatches below this are rounding error.
_FLOOR = 1e-16


def _plot_coverage(axes: Axes, predicted: Any, measured: Any) -> None:
    predicted, measured = np.maximum(predicted, _FLOOR), np.maximum(measured, _FLOOR)
    axes.loglog(predicted, measured, ".", color=BLUE, label="Held-out points")
    ends = np.array([np.min([predicted, measured]) / 2, 4 * np.max([predicted, measured])])
    axes.plot(ends, ends, "k", linewidth=0.8, label="Error as predicted")
    axes.plot(ends, 4 * ends, "k--", linewidth=0.8, label="Twice the predicted error")
    axes.set(xlabel="Predicted mismatch", ylabel="Measured mismatch", xlim=ends, ylim=ends)
    axes.legend(loc="upper left")


def _describe(result: Result) -> str:
    ranges = ", ".join(f"{name} {low:g} to {high:g}" for name, (low, high) in result["ranges"].items())
    return f"Beyond the paper: {result['approximate']} corrected to {result['accurate']}; {ranges}."


def study_mismatches(mismatches: pd.DataFrame, model: Result, accurate: str) -> Figure:
    """A study's held-out mismatches against each parameter, and against those predicted."""
    training = model["training_points"]
    figure = Figure(figsize=(3.6 * (len(training) + 1), 4))
    *panels, last = figure.subplots(1, len(training) + 1)
    shown = mismatches[["approximate", "corrected"]].clip(lower=_FLOOR)
    for axes, (name, values) in zip(panels, training.items(), strict=True):
        axes.semilogy(mismatches[name], shown["approximate"], "x", color=VERMILION, ms=4, label="Approximate")
        axes.semilogy(mismatches[name], shown["corrected"], ".", color=BLUE, label="Corrected")
        rug = {"color": GREY, "transform": axes.get_xaxis_transform(), "label": "Training points"}
        axes.plot(values, np.full(len(values), 0.03), "|", **rug)
        axes.set(xlabel=_LABELS[name], ylabel="Mismatch", ymargin=0.12)
    panels[0].legend(loc="center left")
    _plot_coverage(last, mismatches["predicted"], mismatches["corrected"])
    figure.suptitle(f"{model['setup']['approximate']} corrected to {plain(accurate)}")
    add_caveat(figure, "Mismatches are minimised over time and phase, at points that were not trained on.")
    return figure


def placement(result: Result) -> Figure:
    """Greedy placement beside a grid, and the predicted error beside the measured."""
    figure = Figure(figsize=(10, 4.4))
    growth, last = figure.subplots(1, 2)
    for name, colour, marker in (("greedy", BLUE, "o"), ("grid", ORANGE, "s")):
        counts, mismatches = result[name]["training_points"], result[name]["corrected"]
        style = {"color": colour, "marker": marker, "markersize": 4}
        growth.loglog(counts, mismatches.max(axis=1), label=f"{name.title()}: worst", **style)
        growth.loglog(counts, np.median(mismatches, axis=1), ":", label=f"{name.title()}: median", **style)
    greedy = result["greedy"]
    growth.axhline(greedy["approximate"].max(), color=VERMILION, linestyle="-.", label="Uncorrected: worst")
    growth.set(xlabel="Training points", ylabel=f"Mismatch at {greedy['corrected'].shape[1]} held-out points")
    growth.set_ylim(top=1)
    growth.legend(loc="lower left")
    _plot_coverage(last, greedy["predicted"][-1], greedy["corrected"][-1])
    last.set_title(
        f"{greedy['training_points'][-1]} greedy points: {greedy['coverage'][-1]:.0%} below the dashed line"
    )
    add_caveat(figure, _describe(result))
    return figure


def probability_probability(result: Result) -> Figure:
    """The share of injections inside each central credible interval of chirp mass."""
    figure = Figure(figsize=(13, 5))
    styles = {
        **LIKELIHOODS,
        "corrected": {"label": "Corrected, error ignored", "color": GREEN, "linestyle": ":"},
    }
    count, level = result["injections"], np.linspace(0, 1, 201)[1:-1]
    band = np.divide(stats.binom.interval(0.95, count, level), count)
    for axes, case in zip(figure.subplots(1, 3, sharey=True), result["cases"].values(), strict=True):
        axes.fill_between(level, *band, color="#DDDDDD", label="95% of calibrated runs, at each level")
        for name, levels in case["credible_levels"].items():
            label = f"{styles[name]['label']}: $p$ = {case['p_values'][name]:.2g}"
            axes.ecdf(levels, **{**styles[name], "label": label})
        axes.set(xlabel="Credible level", xlim=(0, 1), ylim=(0, 1))
        axes.set_title(f"{case['training_points']} training points, SNR {case['snr']:g}")
        axes.legend(loc="upper left")
    figure.axes[0].set_ylabel("Share of injections within the interval")
    add_caveat(
        figure,
        _describe(result),
        f"{count} injections in Gaussian noise a panel; the SNR is that in the middle of the ranges. "
        "Chirp mass is inferred on a grid, with time and phase integrated out; the rest is known. "
        "Marginalised is over amplitude and phase errors, not eq. 28. The p-values are Kolmogorov-Smirnov's.",
    )
    return figure
