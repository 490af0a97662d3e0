"""The statistics that are linear in an event, summed over its whole posterior without any draws.

A shift in right ascension slides a posterior along each ring of pixels, here by the nearest whole number of
them. Its sums with a map, for all shifts at once, are a circular correlation on each ring.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import healpy as hp
import numpy as np
from numpy.typing import NDArray
from scipy import fft
from scipy.special import roots_sh_legendre

from astroquartet.clustering.field import PreparedField

_EVENTS_AT_ONCE, _PLACED_EVENTS_AT_ONCE = 64, 2_000_000
# A chance below this is the transforms' rounding.
_LEAST_CHANCE = 1e-9
# These nodes integrate a product that falls by up to so many factors of e.
_NODES, _MOST_FALL = 24, 30

_Array = NDArray[np.float64]


@dataclass(frozen=True)
class TurnedPosteriors:
    """The events' whole posteriors, and the null catalogues' shifts of them.

    Attributes:
        entries: What `WholePosteriors.gathered` gave.
        turns: Gives each event's shift in a null catalogue, in turns, by the catalogue's number.
    """

    entries: Mapping[str, NDArray[Any]]
    turns: Callable[[int], _Array]

    def of_shell(self, name: str, shell: int) -> NDArray[np.float32]:
        """Return the `weights` or the `contrasts` that go with one field."""
        return np.asarray(self.entries[name][shell if len(self.entries[name]) > 1 else 0])

    def blocks(self, indices: range) -> Iterator[_Array]:
        """Yield turns by catalogue and event: those of the data, which are 0, and then those of nulls."""
        unturned, numbers = 0 * self.turns(0), [None, *indices]
        size = max(_PLACED_EVENTS_AT_ONCE // len(unturned), 1)
        for start in range(0, len(numbers), size):
            yield np.array(
                [unturned if at is None else self.turns(at) for at in numbers[start : start + size]]
            )


def _ring_sums(
    posteriors: TurnedPosteriors,
    weights: NDArray[np.float32],
    maps: Sequence[NDArray[Any]],
    turns: _Array,
    mask: NDArray[np.bool_] | None = None,
    threads: int = 1,
) -> Iterator[tuple[NDArray[np.int32], _Array]]:
    """Yield some events, and what one ring adds to their sums, by map, event and catalogue."""
    nside, pixels, owners = (
        hp.npix2nside(len(maps[0])),
        *(posteriors.entries[key] for key in ("pixels", "events")),
    )
    starts, sizes = hp.ringinfo(nside, np.arange(1, 4 * nside))[:2]
    bounds = np.searchsorted(pixels, np.append(starts, len(maps[0])).astype(pixels.dtype))
    for start, size, first, end in zip(starts, sizes, bounds, bounds[1:], strict=False):
        ring = slice(start, start + size)
        if first == end or not (mask is None or mask[ring].any()):
            continue
        values = np.array([each[ring] for each in maps], dtype=float)
        spectra = fft.rfft(values if mask is None else values * mask[ring])[:, None]
        events, rows = np.unique(owners[first:end], return_inverse=True)
        spread = np.zeros((len(events), size))
        spread[rows, pixels[first:end] - start] = weights[first:end]
        for at in range(0, len(events), _EVENTS_AT_ONCE):
            some = slice(at, at + _EVENTS_AT_ONCE)
            sums = fft.irfft(spectra * fft.rfft(spread[some]).conj(), size, workers=threads)
            shifts = np.rint(size * turns.T[events[some]]).astype(int) % size
            flat = shifts + size * np.arange(len(shifts))[:, None]
            yield events[some], sums.reshape(len(maps), -1).take(flat, axis=1)


def turned_sums(
    posteriors: TurnedPosteriors, weights: NDArray[np.float32], values: NDArray[Any], turns: _Array
) -> _Array:
    """Return each event's sum of its weights times a RING map, by catalogue and event like `turns`."""
    sums = np.zeros(turns.shape[::-1])
    for events, terms in _ring_sums(posteriors, weights, [values], turns):
        sums[events] += terms[0]
    return sums.T


def _shares_of_mean(chances: _Array) -> _Array:
    """Return an event's expected weight in a mean over the events inside the mask, given that it is inside.

    If the others are inside with chances q, that is E[1 / (1 + their number)] = ∫₀¹ Π (1 − q s) ds. It is
    divided by the chance that any event is inside, since only then is the mean defined.
    """
    chances = np.where(chances > _LEAST_CHANCE, np.minimum(chances, 1), 0)
    reach = _MOST_FALL / np.maximum(chances.sum(axis=1, keepdims=True), _MOST_FALL)
    shares = np.zeros_like(chances)
    for node, weight in zip(*roots_sh_legendre(_NODES), strict=True):
        factors = 1 - chances * (node * reach)
        shares += weight * reach * factors.prod(axis=1, keepdims=True) / factors
    defined = 1 - np.prod(1 - chances, axis=1, keepdims=True)
    return np.asarray(shares / np.where(defined > 0, defined, np.nan))


def expected_field_statistics(
    posteriors: TurnedPosteriors, nulls: int, field: PreparedField, shell: int = 0, *, threads: int = 1
) -> dict[str, _Array]:
    """Return the mean of `field_statistics` over endless draws: for the data, and then for each null."""
    weights, maps = posteriors.of_shell("weights", shell), [*field.power_maps, *field.correlation_maps]
    blocks = []
    for turns in posteriors.blocks(range(nulls)):
        shares = _shares_of_mean(turned_sums(posteriors, weights, field.mask, turns)).T
        means = np.zeros((len(maps), 1)) * shares[0]  # NaN where no event can be inside.
        for events, terms in _ring_sums(posteriors, weights, maps, turns, field.mask, threads):
            means += np.einsum("mec,ec->mc", terms, shares[events])
        blocks.append(means.T)
    power, correlation = np.hsplit(np.concatenate(blocks), [len(field.power_maps)])
    return {"cross_power": power, "cross_correlation": correlation}
