"""The figures of a study with objects: the correlation between radii, and the most unusual objects."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from astroquartet.figures.pope.panels import draw_band, draw_points, with_unit
from astroquartet.figures.style import BLUE, COLOURS, add_caveat, plain
from astroquartet.pope.mean import MeanProfile
from astroquartet.pope.observations import Data

_SHOWN = 4
_COLUMNS = 3
_LENGTHS = {
    "ok": "{median:#.3g} ({low:#.3g} to {high:#.3g})",
    "lower limit": "over {low:.3g}",
    "upper limit": "under one step",
    "no scatter": "unknown: no scatter is detected",
}


def radial_correlations(
    tables: Mapping[str, pd.DataFrame], distance: str, units: Mapping[str, str], caveats: Sequence[str]
) -> Figure:
    """Draw each observable's correlation between two radii."""
    observables = tables["radial_correlation"].groupby("observable", sort=False)
    lengths = tables["correlation_lengths"].query("quantity == 'length'").set_index("observable")
    columns = min(len(observables), _COLUMNS)
    rows = math.ceil(len(observables) / columns)
    figure = Figure(figsize=(4 * columns + 1, 3.9 * rows + 0.4))
    for index, (name, pairs) in enumerate(observables):
        ends = pairs[[f"{distance}_a", f"{distance}_b"]].to_numpy()
        radii = np.unique(ends)
        a, b = np.searchsorted(radii, ends).T
        matrix = np.eye(len(radii))
        matrix[a, b] = matrix[b, a] = pairs["median"]
        axes = figure.add_subplot(rows, columns, index + 1)
        image = axes.pcolormesh(radii, radii, matrix, cmap="RdBu_r", vmin=-1, vmax=1)
        length = lengths.loc[name]
        title = f"{name}\nlength " + _LENGTHS[length["status"]].format(**length)
        axes.set(xlabel=with_unit(distance, units), ylabel=with_unit(distance, units), aspect="equal")
        axes.set_title(plain(title), fontsize=9.5)
    figure.colorbar(image, ax=figure.axes, label="Correlation between radii", shrink=0.85)
    add_caveat(
        figure,
        "Length: the separation at which the average correlation falls to a half, with a 68% interval.",
        *caveats,
    )
    return figure


def unusual_objects(
    data: Data,
    means: Mapping[str, MeanProfile],
    tables: Mapping[str, pd.DataFrame],
    units: Mapping[str, str],
    caveats: Sequence[str],
) -> Figure:
    """Draw the denoised departures of the most unusual objects over those of all, and all p-values."""
    distance, oddness = data.covariate_names[0], tables["objects"]
    columns = min(len(means) + 1, _COLUMNS)
    rows = math.ceil((len(means) + 1) / columns)
    figure = Figure(figsize=(4 * columns + 0.4, 3.4 * rows + 0.9))
    for j, (name, table) in enumerate(tables["object_profiles"].groupby("observable", sort=False)):
        axes = figure.add_subplot(rows, columns, j + 1)
        table = table.assign(denoised=table["denoised"] - means[str(name)].predict(data.covariates)[0])
        draw_points(axes, table[distance].to_numpy(), table["denoised"].to_numpy())
        for (label, chi2, freedom, p_value), colour in zip(
            oddness[["object", "chi2", "dof", "p_value_of_any"]][:_SHOWN].itertuples(index=False),
            COLOURS,
            strict=False,
        ):
            own = table[table["object"] == label].sort_values(distance)
            x, centre, sd = own[[distance, "denoised", "denoised_sd"]].to_numpy().T
            chance = f"p = {p_value:.1g}" if p_value > 1e-99 else "p < 1e-99"
            draw_band(
                axes,
                x,
                centre,
                centre - sd,
                centre + sd,
                color=colour,
                label=plain(f"{label}: χ² = {chi2:.0f} on {freedom:.0f}, {chance}"),
            )
        axes.set(xlabel=with_unit(distance, units), ylabel=f"{with_unit(str(name), units)}, less the mean")
        axes.locator_params("x", nbins=5)
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
    axes = figure.add_subplot(rows, columns, len(means) + 1)
    axes.hist(oddness["p_value_if_normal"].dropna(), 20, range=(0, 1), color=BLUE)
    axes.axhline(
        len(oddness) / 20, color="black", linestyle="--", linewidth=1, label="If departures are normal"
    )
    axes.set(
        xlabel="Each object's p, if normal", ylabel="Objects", xlim=(0, 1), ylim=(0, 1.2 * axes.get_ylim()[1])
    )
    axes.legend()
    add_caveat(
        figure,
        "Denoised profiles: all as points, the most unusual with 68% bands. p: the chance of any so unusual.",
        *caveats,
    )
    return figure


def draw_objects(
    data: Data,
    means: Mapping[str, MeanProfile],
    tables: Mapping[str, pd.DataFrame],
    units: Mapping[str, str],
    caveats: Sequence[str],
) -> dict[str, Figure]:
    """Return both figures by name, from the tables of `fit_objects`."""
    return {
        "radial_correlation": radial_correlations(tables, data.covariate_names[0], units, caveats),
        "objects": unusual_objects(data, means, tables, units, caveats),
    }
