"""The whole test of one catalogue: its statistics, their significance, and the tables of both."""

import logging
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import healpy as hp
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from astroquartet.clustering.catalogues import Comparison, compare_with_nulls, shift_right_ascension
from astroquartet.clustering.field import prepare_field
from astroquartet.clustering.masks import pixels_of
from astroquartet.clustering.scales import Scales
from astroquartet.clustering.significance import chi_squared_test, hartlap_factor
from astroquartet.errors import InputError

logger = logging.getLogger(__name__)

_SHIFTS_FOR_FOOTPRINT = 20


def _check_sizes(catalogue: NDArray[np.float64], nulls: int, scales: Scales) -> None:
    events = catalogue.shape[1]
    if events < max(2, *scales.k):
        raise InputError(
            f"The catalogue has {events} event(s). Clustering needs at least two, and no fewer than the "
            f"highest k, {max(scales.k)}. A file of samples or a sky map is one event."
        )
    hartlap_factor(nulls, max(len(scales.k) * len(scales.angles_deg), len(scales.multipole_centres)))
    pixel_deg = hp.nside2resol(scales.nside, arcmin=True) / 60
    if min(scales.angles_deg) < pixel_deg:
        logger.warning("Angles under a pixel's width, %.2g°, are not resolved. Raise nside.", pixel_deg)


def _warn_if_confined(
    catalogue: NDArray[np.float64], mask: NDArray[np.bool_], nside: int, rng: np.random.Generator
) -> None:
    """Shifts are a fair null only if the chance of detection does not depend on right ascension."""
    if mask[pixels_of(nside, catalogue)].all():
        shifted = [shift_right_ascension(catalogue[:1], rng=rng) for _ in range(_SHIFTS_FOR_FOOTPRINT)]
        if mask[pixels_of(nside, np.array(shifted))].mean() ** catalogue.shape[1] < 1e-3:
            logger.warning(
                "Every event lies inside the mask, which shifts in right ascension do not reproduce. If the "
                "events were sought only there, these p-values are wrong: give mocks with the same footprint."
            )


def summarise(comparisons: Mapping[str, Comparison], scales: Scales) -> dict[str, dict[str, Any]]:
    """Return each statistic's `scale`, any `k`, and the fields of its Comparison and Significance."""
    summary = {}
    for name, comparison in comparisons.items():
        significance = chi_squared_test(comparison.value, comparison.nulls)
        if significance.bins < comparison.value.size:
            logger.warning(
                "%s: the χ² uses %d of %d bins. The rest are undefined in some catalogue, or add nothing.",
                *(name, significance.bins, comparison.value.size),
            )
        scale = scales.multipole_centres if name.endswith("power") else np.array(scales.angles_deg, float)
        ranks = {"k": np.array(scales.k)} if name.startswith("knn") else {}
        summary[name] = {"scale": scale, **ranks, **asdict(comparison), **asdict(significance)}
    return summary


def analyse_catalogue(
    catalogue: NDArray[np.float64],
    nulls: int | NDArray[np.float64],
    scales: Scales,
    overdensity: NDArray[np.float64] | None = None,
    *,
    buffer_deg: float = 0,
    threads: int = 1,
    rng: np.random.Generator,
) -> dict[str, dict[str, Any]]:
    """Measure a catalogue, test it against null catalogues, and return what `summarise` does.

    Args:
        catalogue: Unit vectors, indexed [draw, event, axis].
        nulls: How many nulls to make by shifts in right ascension; or mock catalogues, along a first axis.
        scales: The grid, ranks, angles and multipoles.
        overdensity: The field to correlate with, as `prepare_field` takes it.
        buffer_deg: Query points this near to masked sky are left out of the excess.
        threads: Changes the speed, and no number.
        rng: Draws the shifts.
    """
    count = nulls if isinstance(nulls, int) else len(nulls)
    _check_sizes(catalogue, count, scales)
    field = None if overdensity is None else prepare_field(overdensity, scales, buffer_deg=buffer_deg)
    streams = rng.spawn(count)
    if field is not None and isinstance(nulls, int):
        _warn_if_confined(catalogue, field.mask, scales.nside, rng)

    def null_catalogue(index: int) -> NDArray[np.float64]:
        return (
            shift_right_ascension(catalogue, rng=streams[index]) if isinstance(nulls, int) else nulls[index]
        )

    return summarise(
        compare_with_nulls(catalogue, null_catalogue, count, scales, field, threads=threads), scales
    )


def statistics_table(summary: Mapping[str, Mapping[str, Any]]) -> pd.DataFrame:
    """Return a row for each statistic, k and scale."""
    tables = []
    for name, each in summary.items():
        nulls = pd.DataFrame(each["nulls"].reshape(len(each["nulls"]), -1))
        rows = pd.MultiIndex.from_product([[name], each.get("k", [None]), each["scale"]])
        columns = {
            "value": each["value"].ravel(),
            "error": each["error"].ravel(),
            "null_mean": nulls.mean().to_numpy(),
            "null_sd": nulls.std().to_numpy(),
        }
        tables.append(pd.DataFrame(columns, rows).reset_index(names=["statistic", "k", "scale"]))
    return pd.concat([table.astype({"k": "Int64"}) for table in tables], ignore_index=True)


def significance_table(summary: Mapping[str, Mapping[str, Any]]) -> pd.DataFrame:
    """Return a row for each statistic."""
    columns = ("chi2", "p_value", "p_value_thesis", "bins")
    return pd.DataFrame(
        {"statistic": name, **{column: each[column] for column in columns}, "nulls": len(each["nulls"])}
        for name, each in summary.items()
    )
