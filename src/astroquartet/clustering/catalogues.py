"""Statistics of catalogues, averaged over draws from their events' posteriors (section 3.2.1).

A catalogue is an array of unit vectors, indexed [draw, event, axis]. Exact positions have one draw.
"""

import logging
import time
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from astroquartet.clustering.field import PreparedField
from astroquartet.clustering.masks import pixels_of
from astroquartet.clustering.neighbours import neighbour_statistics
from astroquartet.clustering.scales import Scales
from astroquartet.clustering.two_point import auto_power, field_statistics

logger = logging.getLogger(__name__)

_SECONDS_BETWEEN_REPORTS = 60

_Result = TypeVar("_Result")


@dataclass(frozen=True)
class Comparison:
    """One statistic of a catalogue, and of its null catalogues.

    Attributes:
        value: The mean over the draws in which it is defined; NaN if there is none.
        error: The standard deviation over those draws, which is the error from localisation.
        nulls: The `value` of each null catalogue, along the first axis.
    """

    value: NDArray[np.float64]
    error: NDArray[np.float64]
    nulls: NDArray[np.float64]


def measure_tracers(
    tracers: NDArray[np.float64], scales: Scales, field: PreparedField | None = None
) -> dict[str, NDArray[np.float64]]:
    """Measure every statistic of one set of exact positions.

    Args:
        tracers: Equatorial unit vectors, with shape (tracer, 3).
        scales: The grid, ranks, angles and multipoles.
        field: What `prepare_field` gave for these scales.

    Returns:
        `knn_cdf` (equation 2.19) by k and angle, and `auto_power` (2.8) by band in steradians. With a field,
        also `knn_excess` (2.44), `cross_power` (2.20), and `cross_correlation` (2.37) by angle.
    """
    return {name: each[0] for name, each in measure_draws(tracers[None], scales, field).items()}


def measure_draws(
    catalogue: NDArray[np.float64],
    scales: Scales,
    field: PreparedField | None = None,
    shares: NDArray[np.float64] | None = None,
    known: Mapping[str, NDArray[np.float64]] | None = None,
) -> dict[str, NDArray[np.float64]]:
    """Return `measure_tracers` of every draw, along a first axis.

    `shares` are the chances, by draw and event, of lying in the field's shell of redshift. They weight the
    two-point cross statistics, and the excess takes the events with a half or more. If those two are `known`,
    they are passed on.
    """
    pixels = pixels_of(scales.nside, catalogue)
    if field is None:
        return neighbour_statistics(catalogue, scales) | {"auto_power": auto_power(pixels, scales)}
    weights = field.mask[pixels] * (1.0 if shares is None else shares)
    neighbours = neighbour_statistics(catalogue, scales, field, weights >= 0.5)
    alone = {"knn_cdf": neighbours["knn_cdf"], "auto_power": auto_power(pixels, scales)}
    return alone | neighbours | dict(known or field_statistics(pixels, weights, field))


def _mean_of_defined(draws: NDArray[np.float64]) -> NDArray[np.float64]:
    defined = np.isfinite(draws)
    count = defined.sum(axis=0)
    return np.asarray(draws.sum(axis=0, where=defined) / np.where(count > 0, count, np.nan))


def random_turns(events: int, *, together: bool, rng: np.random.Generator) -> NDArray[np.float64]:
    """Return each event's shift in right ascension, as a share of a turn."""
    return np.broadcast_to(rng.random(1 if together else events), events)


def shift_right_ascension(
    catalogue: NDArray[np.float64], *, together: bool = False, rng: np.random.Generator
) -> NDArray[np.float64]:
    """Turn each event about the pole by its own random angle, the same in all its draws (section 4.1.2).

    `together` turns all by one angle, which keeps their clustering among themselves.
    """
    turns = np.exp(2j * np.pi * random_turns(catalogue.shape[1], together=together, rng=rng))
    turned = (catalogue[..., 0] + 1j * catalogue[..., 1]) * turns
    return np.stack([turned.real, turned.imag, catalogue[..., 2]], axis=-1)


def compare_with_nulls(
    catalogue: NDArray[np.float64],
    null_catalogue: Callable[[int], NDArray[np.float64]],
    nulls: int,
    scales: Scales,
    field: PreparedField | None = None,
    *,
    threads: int = 1,
) -> dict[str, Comparison]:
    """Measure a catalogue and its null catalogues alike.

    `null_catalogue(index)` makes each of the `nulls` when its turn comes, so they are never all in memory.
    It is called from several threads in any order.
    """

    def measure(index: int | None) -> dict[str, NDArray[np.float64]]:
        return measure_draws(catalogue if index is None else null_catalogue(index), scales, field)

    return compare_measurements(measure, nulls, threads=threads)


def compare_measurements(
    measure: Callable[[int | None], Mapping[str, NDArray[np.float64]]], nulls: int, *, threads: int = 1
) -> dict[str, Comparison]:
    """Average what `measure` gives by draw: for the data, under None, and for each null, under its number."""

    def measure_null(index: int) -> dict[str, NDArray[np.float64]]:
        return {name: _mean_of_defined(draws) for name, draws in measure(index).items()}

    null_means, reported = [], time.monotonic()
    for means in in_threads(measure_null, range(nulls), threads):
        null_means.append(means)
        if time.monotonic() - reported > _SECONDS_BETWEEN_REPORTS:
            logger.info("Measured %d of %d null catalogues.", len(null_means), nulls)
            reported = time.monotonic()
    return {
        name: Comparison(
            value=(mean := _mean_of_defined(draws)),
            error=np.sqrt(_mean_of_defined((draws - mean) ** 2)),
            nulls=np.array([means[name] for means in null_means]),
        )
        for name, draws in measure(None).items()
    }


def in_threads(function: Callable[[int], _Result], indices: range, threads: int) -> Iterator[_Result]:
    """Yield the function of each index, in order."""
    if threads == 1:
        yield from map(function, indices)
    else:
        with ThreadPoolExecutor(threads) as pool:
            yield from pool.map(function, indices)
