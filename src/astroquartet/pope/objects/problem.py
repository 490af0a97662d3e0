"""Checks that data can be fitted as objects, and lays them out for the search."""

import logging
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from astroquartet.errors import InputError
from astroquartet.pope.bins import Bins
from astroquartet.pope.kernel import MAX_INDUCING_POINTS, InducingGrid, span_grid
from astroquartet.pope.mean import MeanProfile, fit_means
from astroquartet.pope.objects.batches import Batch, choose_radii, make_batches
from astroquartet.pope.objects.departures import DeparturePrior, make_departure_prior, place_knots
from astroquartet.pope.objects.error_growth import find_error_powers
from astroquartet.pope.objects.sites import Kind, classify_entries
from astroquartet.pope.objects.weights import Shapes, prior_shapes
from astroquartet.pope.observations import Observations
from astroquartet.pope.profiles import Array, Profiles
from astroquartet.pope.residuals import MIN_ROWS, count_rows, require_a_full_bin

logger = logging.getLogger(__name__)

MIN_OBJECTS = 5
MAX_ENTRIES = 2000
MAX_PARAMETERS = 1000
MAX_BYTES = 4e9

# A fit that nobody asked for must be quick, and stay clear of a refusal by this factor.
_QUICK_ROWS, _QUICK_COVARIATES, _QUICK_PARAMETERS, _MARGIN = 200_000, 3, 300, 2

_INDUCING_POINTS = {1: (30,), 2: (24, 6)}


@dataclass(frozen=True)
class Problem:
    """The data of a fit, ready for the search.

    Attributes:
        batches: The objects.
        prior: That of the departures.
        labels: Each object's.
        lengths: Each object's number of rows.
        rows: How many rows each bin has of each quantity.
        radii: The distances between which correlations are given.
        starts: The paper's means of rough values, which the search starts from.
        units: The rough scatter of each observable, which the batches are in units of.
        spreads: The standard deviation of all its rough values, in that unit.
        shapes: The priors that each mean may have.
    """

    batches: list[Batch]
    prior: DeparturePrior
    labels: NDArray
    lengths: NDArray[np.int64]
    rows: NDArray[np.int64]
    radii: Array
    starts: list[MeanProfile]
    units: Array
    spreads: Array
    shapes: Shapes

    @property
    def offsets(self) -> Array:
        """What the batches' profiles are measured from."""
        return np.array([each.offset for each in self.starts])

    @property
    def first_weights(self) -> Array:
        """The weights to start from, shape (M, m)."""
        return np.array([each.weights for each in self.starts]) / self.units[:, None]


def object_grid(
    data: Observations,
    inducing_points: Mapping[str, int] | None = None,
    length_scales: Mapping[str, float] | None = None,
) -> InducingGrid:
    """Return `span_grid`, by default finer in distance where objects fix the mean's shape more closely."""
    names = data.covariate_names
    counts = _INDUCING_POINTS.get(len(names), ()) if data.objects is not None else ()
    return span_grid(
        names,
        data.covariates,
        {**dict(zip(names, counts, strict=False)), **(inducing_points or {})},
        length_scales,
    )


def index_objects(data: Observations) -> tuple[NDArray[np.int64], NDArray]:
    """Return the index of each row's object, and their labels; or refuse objects that cannot be fitted."""
    owners, labels = pd.factorize(
        np.arange(len(data.values)) if data.objects is None else np.asarray(data.objects)
    )
    if (owners < 0).any():
        raise InputError("Each row needs the label of its object.")
    lengths, size = np.bincount(owners), len(data.observable_names)
    for j, name in enumerate(data.observable_names):
        if (count := len(np.unique(owners[data.present[:, j] & (data.sides[:, j] == 0)]))) < MIN_OBJECTS:
            what = "rows" if data.objects is None else "objects"
            raise InputError(f"{name!r} is measured in {count} {what}, and a fit needs {MIN_OBJECTS}.")
    if data.objects is not None and lengths.max() == 1:
        raise InputError(
            "object: each object has one row, so nothing can be correlated. Is the column right?"
        )
    if lengths.max() * size > MAX_ENTRIES:
        raise InputError(
            f"object: {str(labels[lengths.argmax()])!r} has {lengths.max()} rows of {size} observables, "
            f"and the limit of their product is {MAX_ENTRIES}. Is the column right? If so, merge shells."
        )
    return owners, labels


def _require_room(lengths: NDArray[np.int64], size: int, points: int, knots: int) -> None:
    """Refuse a fit of objects of these lengths, with so many observables, inducing points and knots."""
    if points * size > MAX_INDUCING_POINTS:
        raise InputError(
            f"inducing_points: {size} observables of {points} are fitted together, and the limit of "
            f"their product is {MAX_INDUCING_POINTS}. Use fewer."
        )
    needed = 8 * lengths.sum() * (points + 40 * size) + 24 * np.sum((lengths * size) ** 2.0)
    if needed > MAX_BYTES:
        raise InputError(
            f"The fit would need {needed / 1e9:.1f} GB, and the limit is {MAX_BYTES / 1e9:.0f}. Use fewer "
            "objects, shells or inducing_points."
        )
    if (count := knots * math.comb(size + 1, 2)) > MAX_PARAMETERS:
        raise InputError(
            f"bins: these need {count} parameters, and the limit is {MAX_PARAMETERS}. Use fewer."
        )


def fits_with_ease(rows: int, values: Sequence[int], covariates: int, points: int, bins: int) -> bool:
    """Return whether a fit of independent rows would be quick, and not be refused.

    Args:
        rows: How many there are.
        values: How many of them have each observable.
        covariates: How many the means depend on.
        points: The inducing points of one mean.
        bins: Those of the covariance.
    """
    if not (
        MIN_ROWS <= rows <= _QUICK_ROWS
        and min(values) >= _MARGIN * MIN_OBJECTS
        and covariates <= _QUICK_COVARIATES
        and bins * math.comb(len(values) + 1, 2) <= _QUICK_PARAMETERS
    ):
        return False
    try:
        _require_room(np.ones(_MARGIN * rows, np.int64), len(values), points, bins + 1)
    except InputError:
        return False
    return True


def pose_problem(
    data: Observations, bins: Bins, grid: InducingGrid, min_rows: int, error_correlation: float | None
) -> Problem:
    """Return the data as the search needs them; the arguments are those of `fit_objects`."""
    names, x, has_objects = data.observable_names, data.covariates, data.objects is not None
    owners, labels = index_objects(data)
    lengths = np.bincount(owners)
    knots = place_knots(data.covariate_names, x, bins, smooth=has_objects)
    _require_room(lengths, len(names), grid.size, knots.bins or math.prod(map(len, knots.positions.values())))
    entries = classify_entries(data, find_error_powers(data, owners, grid))
    values, errors = np.where(data.present, [entries.rough, entries.rough_errors], np.nan)
    # Limits only anchor the start, loosely: they may lie on one curve, and say nothing of the scatter.
    measured, spreads = data.sides == 0, np.nanstd(values, axis=0)
    rough = Profiles(data.covariate_names, x, names, values, np.where(measured, errors, 3 * spreads))
    index = bins.locate(rough)
    rows = count_rows(data.present, index, bins)
    require_a_full_bin(rows, min_rows)

    has_errors = ((entries.kinds <= Kind.STEP) & (errors > 0)).any(axis=0)
    if error_correlation is not None and has_objects and not (errors[entries.kinds <= Kind.VALUE] > 0).any():
        logger.warning("error_correlation has no effect: the values are exact, or counts.")
    prior = make_departure_prior(
        knots, has_errors, has_shells=has_objects, error_correlation=error_correlation
    )

    radii = choose_radii(x[:, 0], len(labels)) if has_objects else np.empty(0)
    starts = list(fit_means(rough, grid).values())
    offsets = np.array([each.offset for each in starts])
    units = np.hypot(
        [each.scatter for each in starts], np.nanmedian(np.where(measured, errors, np.nan), axis=0) / 2
    )
    batches = make_batches(
        data, entries, owners, index, grid=grid, knots=knots, radii=radii, offsets=offsets, units=units
    )
    return Problem(
        batches, prior, labels, lengths, rows, radii, starts, units, spreads / units, prior_shapes(grid)
    )
