"""The whole test of one catalogue: its statistics, their significance, and the tables of both."""

import logging
from collections.abc import Iterable, Mapping
from dataclasses import asdict, replace
from functools import cache
from typing import Any

import healpy as hp
import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import stats

from astroquartet.clustering.catalogues import (
    Comparison,
    compare_measurements,
    measure_draws,
)
from astroquartet.clustering.field import PreparedField, prepare_field
from astroquartet.clustering.linear import expected_field_statistics
from astroquartet.clustering.masks import pixel_centres, pixels_of
from astroquartet.clustering.nulls import Nulls, SkyCatalogue, mock_nulls, shifted_nulls, sky_catalogue
from astroquartet.clustering.scales import Scales
from astroquartet.clustering.significance import chi_squared_test, hartlap_factor
from astroquartet.errors import InputError
from astroquartet.io.sky.conventions import rotation_to_equatorial

logger = logging.getLogger(__name__)

AUTO_STATISTICS = ("knn_cdf", "auto_power")
_CONFINED = (
    "Far more events lie inside the mask than shifts in right ascension put there. If they were sought only "
    "there, the p-values are wrong: give mocks with the same footprint, or an exposure."
)
_OFF_PLANE = (
    "Far fewer events lie near the Galactic plane than shifts in right ascension put there. If they are "
    "harder to find there, the p-values and the bias are wrong: give an exposure."
)
_PLANE_DEG = 15
_CLUSTERED = (
    "The events may cluster among themselves, which alone can make the cross p-values small. To test for a "
    "correlation with the field apart from that, {}."
)
_CURES = {"each": "set shifts to together", "exposure": "replace the exposure by mocks that cluster alike"}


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


def _is_confined(catalogue: NDArray[np.float64], mask: NDArray[np.bool_]) -> bool:
    """Shifts are a fair null only if the chance of detection does not depend on right ascension."""
    nside, events = hp.npix2nside(len(mask)), catalogue.shape[1]
    starts, sizes = hp.ringinfo(nside, np.arange(1, 4 * nside))[:2]
    ring_shares = np.add.reduceat(mask, starts, dtype=float) / sizes
    pixels = pixels_of(nside, catalogue)
    expected = ring_shares[np.searchsorted(starts, pixels, side="right") - 1].mean()
    inside = round(events * mask[pixels].mean())
    return bool(stats.binom.sf(inside - 1, events, expected) < 1e-3)


def _add_caveat(summary: Mapping[str, dict[str, Any]], names: Iterable[str], caveat: str) -> None:
    logger.warning(caveat)
    for name in names:
        summary[name]["caveat"] = summary[name]["caveat"] or caveat


def summarise_comparisons(comparisons: Mapping[str, Comparison], scales: Scales) -> dict[str, dict[str, Any]]:
    """Return each statistic's `scale`, any `k`, and the fields of its Comparison and Significance."""
    summary = {}
    for name, comparison in comparisons.items():
        significance = chi_squared_test(comparison.value, comparison.nulls)
        if significance.bins < comparison.value.size:
            logger.warning(
                "%s: the χ² uses %d of %d bins. The rest are undefined in some catalogue, or add nothing.",
                *(name, significance.bins, comparison.value.size),
            )
        scale = scales.axis(name)
        ranks = {"k": np.array(scales.k)} if name.startswith("knn") else {}
        summary[name] = {"scale": scale, **ranks, **asdict(comparison), **asdict(significance), "caveat": ""}
    return summary


def analyse_catalogue(
    catalogue: NDArray[np.float64],
    nulls: int | NDArray[np.float64],
    scales: Scales,
    overdensity: NDArray[np.float64] | None = None,
    *,
    buffer_deg: float = 0,
    together: bool = False,
    footprint: NDArray[np.bool_] | None = None,
    threads: int = 1,
    rng: np.random.Generator,
) -> dict[str, dict[str, Any]]:
    """Measure a catalogue, test it against null catalogues, and say what may make the test unfair.

    Args:
        catalogue: Unit vectors, indexed [draw, event, axis].
        nulls: How many nulls to make by shifts in right ascension; or mock catalogues, along a first axis.
        scales: The grid, ranks, angles and multipoles.
        overdensity: The field to correlate with, as `prepare_field` takes it.
        buffer_deg: Query points this near to masked sky are left out of the excess.
        together: Shift all events by one angle. That tests only for a correlation with the field, however
            the events cluster, and the auto statistics are left out.
        footprint: A mask to which the events may be confined, for a caveat. The default is the field's.
        threads: Changes the speed, and no number.
        rng: Draws the shifts.

    Returns:
        For each statistic of `measure_tracers`: its `scale`, `value`, `error` and `nulls`, the results of
        `chi_squared_test`, and a `caveat`.
    """
    if together and (overdensity is None or not isinstance(nulls, int)):
        raise InputError("Shifting the events together needs a field, and cannot be combined with mocks.")
    events = sky_catalogue({"positions": catalogue}, rng=rng)
    if isinstance(nulls, int):
        made = shifted_nulls(events, nulls, "together" if together else "each", rng=rng)
    else:
        made = mock_nulls({"positions": nulls}, rng=rng)
    fields = {} if overdensity is None else {"": overdensity}
    return chi_squared_tests(
        events, made, scales, fields, buffer_deg=buffer_deg, footprint=footprint, threads=threads
    )


def _compare_on(
    catalogue: SkyCatalogue,
    nulls: Nulls,
    scales: Scales,
    field: PreparedField | None,
    shell: int,
    threads: int,
) -> dict[str, Comparison]:
    exact = {}
    if field and nulls.posteriors:
        exact = expected_field_statistics(nulls.posteriors, nulls.count, field, shell, threads=threads)

    def measure(index: int | None) -> dict[str, NDArray[np.float64]]:
        events = catalogue if index is None else nulls.make(index)
        # The data's draws still give the scatter that the localisation leaves.
        known = None if index is None else {name: each[None, 1 + index] for name, each in exact.items()}
        shares = None if events.shares is None else events.shares[shell]
        return measure_draws(events.positions, scales, field, shares, known)

    comparisons = compare_measurements(measure, nulls.count, threads=threads)
    return comparisons | {name: replace(comparisons[name], value=each[0]) for name, each in exact.items()}


@cache
def _off_plane(nside: int) -> NDArray[np.bool_]:
    heights = pixel_centres(nside, np.arange(12 * nside**2)) @ rotation_to_equatorial("galactic")[:, 2]
    return np.asarray(np.abs(heights) > np.sin(np.radians(_PLANE_DEG)))


def chi_squared_tests(
    catalogue: SkyCatalogue,
    nulls: Nulls,
    scales: Scales,
    fields: Mapping[str, NDArray[np.float64]],
    *,
    buffer_deg: float = 0,
    footprint: NDArray[np.bool_] | None = None,
    threads: int = 1,
) -> dict[str, dict[str, Any]]:
    """Do what `analyse_catalogue` does, for any nulls. Each field's key ends its cross statistics' names."""
    _check_sizes(catalogue.positions, nulls.count, scales)
    comparisons = {} if fields else _compare_on(catalogue, nulls, scales, None, 0, threads)
    for shell, (ending, overdensity) in enumerate(fields.items()):
        field = prepare_field(overdensity, scales, buffer_deg=buffer_deg, threads=threads)
        for name, each in _compare_on(catalogue, nulls, scales, field, shell, threads).items():
            comparisons[name if name in AUTO_STATISTICS else name + ending] = each
        footprint = field.mask if footprint is None else footprint
        del field  # Or two would be in memory at once.
    cross = [name for name in comparisons if name not in AUTO_STATISTICS]
    summary = summarise_comparisons(
        {name: comparisons[name] for name in (cross if nulls.kind == "together" else comparisons)}, scales
    )
    is_shifted = nulls.kind in ("each", "together")
    if is_shifted and footprint is not None and _is_confined(catalogue.positions, footprint):
        _add_caveat(summary, summary, _CONFINED)
    elif is_shifted and _is_confined(np.unique(catalogue.positions[:1], axis=1), _off_plane(32)):
        _add_caveat(summary, summary, _OFF_PLANE)
    elif cross and nulls.kind in _CURES and any(summary[name]["p_value"] <= 0.05 for name in AUTO_STATISTICS):
        _add_caveat(summary, cross, _CLUSTERED.format(_CURES[nulls.kind]))
    return summary


def _split_names(table: pd.DataFrame) -> pd.DataFrame:
    """With several fields, move their names from the statistics' to a column."""
    parts = table["statistic"].str.partition(":")
    return table.assign(statistic=parts[0], field=parts[2]) if (parts[2] != "").any() else table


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
            "in_chi2": each["in_chi2"].ravel(),
        }
        tables.append(pd.DataFrame(columns, rows).reset_index(names=["statistic", "k", "scale"]))
    return _split_names(pd.concat([table.astype({"k": "Int64"}) for table in tables], ignore_index=True))


def significance_table(summary: Mapping[str, Mapping[str, Any]]) -> pd.DataFrame:
    """Return a row for each statistic."""
    rows = [{**each, "statistic": name, "nulls": len(each["nulls"])} for name, each in summary.items()]
    columns = ["statistic", "chi2", "p_value", "p_value_thesis", "bins", "nulls", "caveat"]
    columns += [name for name in ("amplitude", "p_value_amplitude") if name in rows[0]]
    return _split_names(pd.DataFrame(rows, columns=columns))
