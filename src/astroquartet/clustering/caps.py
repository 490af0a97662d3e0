"""Exact neighbour counts on a HEALPix grid, without a neighbour search.

A query point has its k-th nearest tracer within θ exactly when k or more of the caps of radius θ around the
tracers cover it. In RING order a cap is one run of pixels on each ring, so the caps are painted, 64 pixels
at a time, into sets of pixels that hold a bit for each.
"""

import math
from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

import healpy as hp
import numpy as np
from numba import njit, types
from numba.extending import intrinsic
from numpy.typing import NDArray

PixelSet = NDArray[np.uint64]

# Painting takes a set of pixels for each rank up to the highest. Past this, a tally for each pixel is faster.
_HIGHEST_PAINTED_RANK = 16
_ALL_BITS = np.uint64(2**64 - 1)


class _Rings(NamedTuple):
    """The rings of a grid from north to south. `offset` is the first pixel's longitude, in pixels."""

    start: NDArray[np.int64]
    size: NDArray[np.int64]
    cosine: NDArray[np.float64]
    sine: NDArray[np.float64]
    colatitude: NDArray[np.float64]
    offset: NDArray[np.float64]


@cache
def _rings(nside: int) -> _Rings:
    start, size, cosine, sine, shifted = hp.ringinfo(nside, np.arange(1, 4 * nside))
    return _Rings(start, size, cosine, sine, np.arctan2(sine, cosine), 0.5 * shifted)


@njit(cache=True, nogil=True, error_model="numpy")
def _cap_runs(rings: _Rings, centre: NDArray[np.float64], angle: float, runs: NDArray[np.int64]) -> int:
    """Fill `runs` with the first pixel and the end of each run of a cap, and return how many there are.

    On a ring at colatitude t, the cap around (t₀, φ₀) spans cos(φ − φ₀) ≥ (cos θ − cos t cos t₀) / (sin t
    sin t₀). A run that crosses longitude 0 is split in two.
    """
    cosine, sine = centre[2], math.hypot(centre[0], centre[1])
    colatitude = math.atan2(sine, cosine)
    turns = math.atan2(centre[1], centre[0]) / (2 * math.pi) % 1
    cos_angle = math.cos(angle)
    count = 0
    northmost = np.searchsorted(rings.colatitude, colatitude - angle)
    for ring in range(northmost, np.searchsorted(rings.colatitude, colatitude + angle, side="right")):
        start, size = rings.start[ring], rings.size[ring]
        needed, available = cos_angle - rings.cosine[ring] * cosine, rings.sine[ring] * sine
        if needed >= available:
            continue
        first, length = 0, size
        if needed > -available:
            middle = turns * size - rings.offset[ring]
            half_width = math.acos(needed / available) * size * (0.5 / math.pi)
            first = math.ceil(middle - half_width)
            length = min(math.floor(middle + half_width) - first + 1, size)
            if length <= 0:
                continue
            first += size * ((first < 0) - (first >= size))
        runs[count, 0], runs[count, 1] = start + first, start + min(first + length, size)
        count += 1
        if first + length > size:
            runs[count, 0], runs[count, 1] = start, start + first + length - size
            count += 1
    return count


@njit(cache=True, nogil=True)
def _paint(rings: _Rings, centres: NDArray[np.float64], angle: float, layers: PixelSet) -> None:
    """Add caps to `layers`, whose row j is the set of pixels that are covered more than j times."""
    runs = np.empty((2 * len(rings.start), 2), dtype=np.int64)
    for centre in centres:
        for run in range(_cap_runs(rings, centre, angle, runs)):
            first, last = runs[run, 0], runs[run, 1] - 1
            bits = _ALL_BITS << np.uint64(first & 63)
            for word in range(first >> 6, (last >> 6) + 1):
                if word == last >> 6:
                    bits &= _ALL_BITS >> np.uint64(63 - (last & 63))
                for layer in range(len(layers)):
                    covered = layers[layer, np.uint64(word)]
                    layers[layer, np.uint64(word)] = covered | bits
                    bits &= covered
                bits = _ALL_BITS


@njit(cache=True, nogil=True)
def _tally(rings: _Rings, centres: NDArray[np.float64], angle: float, steps: NDArray[np.int32]) -> None:
    """Add caps to `steps`, whose running sum is the number of caps over each pixel."""
    runs = np.empty((2 * len(rings.start), 2), dtype=np.int64)
    for centre in centres:
        for run in range(_cap_runs(rings, centre, angle, runs)):
            steps[runs[run, 0]] += 1
            steps[runs[run, 1]] -= 1


@intrinsic
def _bits_set(_context: Any, _word: Any) -> Any:
    """The processor's population count, which numba does not expose."""
    return types.int64(types.uint64), lambda _, builder, __, arguments: builder.ctpop(arguments[0])


@njit(cache=True, nogil=True)
def count_shared(sets: PixelSet, region: PixelSet) -> NDArray[np.int64]:
    """Return how many pixels each row of `sets` shares with `region`."""
    counts = np.zeros(len(sets), dtype=np.int64)
    for row in range(len(sets)):
        total = 0
        for word in range(len(region)):
            total += _bits_set(sets[row, word] & region[word])  # type: ignore[call-arg]
        counts[row] = total
    return counts


def pack(selected: NDArray[np.bool_]) -> PixelSet:
    """Turn a boolean RING map into a set of pixels."""
    octets = np.packbits(selected, bitorder="little")
    return np.pad(octets, (0, -len(octets) % 8)).view("<u8")


def unpack(pixels: PixelSet, nside: int) -> NDArray[np.bool_]:
    """Turn a set of pixels into a boolean RING map."""
    return np.unpackbits(pixels.view(np.uint8), count=12 * nside**2, bitorder="little").view(bool)


class Coverage:
    """The pixel centres that have at least k tracers within `angle` radians, as tracers are added."""

    def __init__(self, nside: int, angle: float, k: Sequence[int]) -> None:
        self._rings, self._angle, self._k = _rings(nside), float(angle), list(k)
        self._painted = max(k) <= _HIGHEST_PAINTED_RANK
        pixels = 12 * nside**2
        self._state: NDArray[Any] = (
            np.zeros((max(k), -(-pixels // 64)), np.uint64)
            if self._painted
            else np.zeros(pixels + 1, np.int32)
        )

    def add(self, tracers: NDArray[np.float64]) -> PixelSet:
        """Add unit vectors, and return a set of pixels for each k. The next call may overwrite it."""
        by_latitude = np.asarray(tracers, dtype=float)[np.argsort(tracers[:, 2])]  # Keeps rings in the cache.
        if self._painted:
            _paint(self._rings, by_latitude, self._angle, self._state)
            is_every_rank = self._k == list(range(1, len(self._state) + 1))
            return self._state if is_every_rank else self._state[np.subtract(self._k, 1)]
        _tally(self._rings, by_latitude, self._angle, self._state)
        depth = np.cumsum(self._state[:-1], dtype=np.int32)
        return np.array([pack(depth >= rank) for rank in self._k])
