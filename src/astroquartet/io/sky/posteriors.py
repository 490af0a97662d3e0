"""Events' whole posteriors, as the probability in each pixel of a study's grid."""

import logging
import math
from collections.abc import Callable
from typing import Any

import healpy as hp
import numpy as np
from numpy.typing import NDArray

from astroquartet.io.sky.conventions import rotation_to_equatorial
from astroquartet.io.sky.sky_map import SkyMap

logger = logging.getLogger(__name__)

# A map's faintest cells, which hold this share of it together, are left out.
_NEGLECTED = 1e-4
_MOST_WEIGHTS = 20_000_000

_Array = NDArray[np.float64]


def split_in_halves(positions: _Array) -> NDArray[np.bool_]:
    """Split unit vectors in two along their first axis, with all copies of one on the same side."""
    # The late digits of a position are as good as random.
    digits = 1e9 * (positions[..., 0] + math.e * positions[..., 1] + np.pi * positions[..., 2]) % 1
    return np.asarray(digits > np.median(digits, axis=0))


def _likely_cells(sky_map: SkyMap) -> tuple[NDArray[np.int64], NDArray[np.int64], _Array]:
    """Return the order, index and probability of all but the faintest cells."""
    orders, indices = sky_map.cells()
    densities = np.nan_to_num(sky_map.values)
    ranked = np.flatnonzero(densities > 0)
    ranked = ranked[np.argsort(densities[ranked], kind="stable")]
    probabilities = densities[ranked] * 0.25 ** orders[ranked]
    kept = np.cumsum(probabilities) > _NEGLECTED * probabilities.sum()
    return orders[ranked[kept]], indices[ranked[kept]], probabilities[kept]


class WholePosteriors:
    """Gathers the events' posteriors as they are read, unless they prove too large to keep."""

    def __init__(self, nside: int) -> None:
        self._nside, self._room = nside, _MOST_WEIGHTS
        self._events: list[dict[str, NDArray[Any]]] = []

    def _add(self, points: _Array, weights: _Array, contrasts: _Array | None) -> None:
        pixels, places = np.unique(hp.vec2pix(self._nside, *points.T[:3]), return_inverse=True)
        chances = points.T[3:] if points.shape[1] > 3 else [1]
        event = {"pixels": pixels.astype(np.int32), "events": np.full(len(pixels), len(self._events), "i4")}
        for name, each in (("weights", weights), ("contrasts", contrasts)):
            if each is not None:
                event[name] = np.array([np.bincount(places, each * shell) for shell in chances], np.float32)
        self._room -= event["weights"].size
        self._events.append(event)

    def add_samples(self, samples: _Array, weights: _Array) -> None:
        """Add an event. Each row is a unit vector, followed by any chances of lying in each shell."""
        if self._room >= 0:
            weights, halves = weights / weights.sum(), split_in_halves(samples)
            half = weights @ halves
            balance = half * (1 - half)
            contrasts = weights * (halves - half) / np.sqrt(balance) if balance > 1e-12 else None
            self._add(samples, weights, contrasts)

    def add_map(self, sky_map: SkyMap, chances: Callable[[_Array], _Array] | None = None) -> None:
        """Add an event. `chances` gives those of lying in each shell, by shell and unit vector.

        Cells are split until they are no larger than a pixel, or in another frame than a quarter of one.
        """
        if self._room < 0:
            return
        orders, indices, probabilities = _likely_cells(sky_map)
        splits = np.maximum(hp.nside2order(self._nside) + (sky_map.frame != "equatorial") - orders, 0)
        counts = 4**splits
        if counts.sum() > _MOST_WEIGHTS:
            self._room = -1
            return
        parts = np.arange(counts.sum()) + np.repeat(indices * counts - (np.cumsum(counts) - counts), counts)
        own = hp.pix2vec(np.repeat(1 << (orders + splits), counts), parts, nest=True)
        points = (rotation_to_equatorial(sky_map.frame) @ own).T
        if chances:
            points = np.column_stack([points, chances(points).T])
        self._add(points, np.repeat(probabilities / probabilities.sum() / counts, counts), None)

    def gathered(self) -> dict[str, NDArray[Any]] | None:
        """Return an entry for each pixel of each event, in the order of the pixels; or None.

        The entries' RING `pixels` and `events` are numbers. Their `weights` are probabilities, with a row
        for each shell, or else one row. If some events are samples, `contrasts` are laid out alike: a map's
        sum with them is as large, in mean square, as the error that finite samples leave in its mean.
        """
        if self._room < 0:
            logger.warning(
                "The posteriors cover over %d pixels in all, so the bias and the two-point statistics "
                "take their draws. For exact ones, lower nside.",
                _MOST_WEIGHTS,
            )
        if self._room < 0 or not self._events:
            return None
        if any("contrasts" in each for each in self._events):
            for each in self._events:
                each.setdefault("contrasts", np.zeros_like(each["weights"]))
        joined = {
            name: np.concatenate([each.pop(name) for each in self._events], axis=-1)
            for name in list(self._events[0])
        }
        order = np.argsort(joined["pixels"], kind="stable")
        return {name: each[..., order] for name, each in joined.items()}
