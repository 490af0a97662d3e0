"""The Spearman and broadening coefficients of a binned density (equations 21 to 23), in closed form.

A rank is a value of the marginal CDF, so ρ_s = 12 E[F(x) F(y)] − 3. Within a pixel x and y are independent,
and each CDF is linear, which leaves a sum over pixels.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import permutations

import numpy as np
from numpy.typing import NDArray

from astroquartet.errors import InputError
from astroquartet.pixelpop.grid import Grid

Ranges = Mapping[str, Sequence[float]]
# A statistic's name, and the parameters x and y.
Statistic = tuple[str, str, str]


def _mean_ranks(masses: NDArray) -> NDArray:
    return np.cumsum(masses) - masses / 2


def spearman(masses: NDArray) -> float:
    """Return ρ_s(x, y) from the probabilities of the pixels, which sum to 1, with x on the first axis."""
    return float(12 * _mean_ranks(masses.sum(axis=1)) @ masses @ _mean_ranks(masses.sum(axis=0)) - 3)


def broadening(masses: NDArray, y_edges: NDArray) -> float:
    """Return ρ_b(x, y) = ρ_s(x, |y − E y|).

    The rank of |y − E y| is linear in y between the edges, their mirror images and the mean.
    """
    marginal = masses.sum(axis=0)
    mean = marginal @ (y_edges[1:] + y_edges[:-1]) / 2
    knots = np.unique(np.clip([*y_edges, *(2 * mean - y_edges), mean], y_edges[0], y_edges[-1]))
    cumulative = np.append(0, np.cumsum(marginal))
    ranks = np.abs(np.interp(knots, y_edges, cumulative) - np.interp(2 * mean - knots, y_edges, cumulative))
    integral = np.append(0, np.cumsum(np.diff(knots) * (ranks[1:] + ranks[:-1]) / 2))
    mean_ranks = np.diff(np.interp(y_edges, knots, integral)) / np.diff(y_edges)
    return float(12 * _mean_ranks(masses.sum(axis=1)) @ masses @ mean_ranks - 3)


def check_ranges(grid: Grid, ranges: Ranges) -> None:
    """Refuse a range that is not a part of a pixelated axis."""
    axes = {axis.name: axis for axis in grid}
    for name, (low, high) in ranges.items():
        if name not in axes or not axes[name].low <= low < high <= axes[name].high:
            raise InputError(
                f"correlation_ranges.{name}: [{low:g}, {high:g}] must be a part of that parameter's range "
                "under `pixels`."
            )


def statistics_of(grid: Grid) -> Iterator[Statistic]:
    """Yield ρ_s of each pair of axes, and ρ_b of each ordered pair."""
    for (first, x), (second, y) in permutations(enumerate(grid), 2):
        if first < second:
            yield "spearman", x.name, y.name
        yield "broadening", x.name, y.name


def correlations(
    log_rate: NDArray, grid: Grid, ranges: Ranges, only: Sequence[Statistic] = ()
) -> dict[Statistic, float]:
    """Return all statistics of one field, or `only` some, within the ranges. A third axis is summed over."""
    masses, edges = np.asarray(log_rate, dtype=float), {}
    for position, axis in enumerate(grid):
        low, high = ranges.get(axis.name, (axis.low, axis.high))
        clipped = np.clip(axis.edges, low, high)
        kept = np.flatnonzero(np.diff(clipped) > 1e-9 * axis.width)
        edges[axis.name] = clipped[kept[0] : kept[-1] + 2]
        log_widths = np.log(np.diff(edges[axis.name])).reshape(-1, *[1] * (len(grid) - 1 - position))
        masses = masses.take(kept, axis=position) + log_widths
    masses = np.exp(masses - masses.max())
    masses /= masses.sum()
    order, found = list(edges), {}
    for name, x, y in only or statistics_of(grid):
        pair = np.einsum(masses, list(range(len(grid))), [order.index(x), order.index(y)])
        found[name, x, y] = spearman(pair) if name == "spearman" else broadening(pair, edges[y])
    return found
