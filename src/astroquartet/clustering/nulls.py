"""A catalogue with its errors, and the null catalogues that stand for what chance would give."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import healpy as hp
import numpy as np
from numpy.typing import NDArray

from astroquartet.clustering.catalogues import random_turns, shift_right_ascension
from astroquartet.clustering.linear import TurnedPosteriors
from astroquartet.io.sky.compass import local_axes
from astroquartet.io.sky.posteriors import split_in_halves

_GOLDEN_TURN = np.pi * (3 - np.sqrt(5))
# A position drawn in a pixel is the centre of one of 4¹⁰ parts of it.
_FINER_ORDERS = 10


@dataclass(frozen=True)
class SkyCatalogue:
    """Events on the sky.

    Attributes:
        points: Unit vectors by point, event and axis: posterior draws; or exact positions; or the listed
            positions, followed by draws of their errors.
        has_errors: Whether it is the last of those.
        halves: Splits each event's `cloud` in two that share no sample.
        shares: The chance of lying in each field's shell, by field, draw and event; None without distances.
    """

    points: NDArray[np.float64]
    has_errors: bool
    halves: NDArray[np.bool_]
    shares: NDArray[np.float64] | None = None

    @property
    def positions(self) -> NDArray[np.float64]:
        """What the five statistics are measured on."""
        return self.points[:1] if self.has_errors else self.points

    @property
    def cloud(self) -> NDArray[np.float64]:
        """Where each event may truly be."""
        return self.points[1:] if self.has_errors else self.points


def _error_draws(
    centres: NDArray[np.float64], errors: NDArray[np.float64], count: int, rng: np.random.Generator
) -> NDArray[np.float64]:
    """Return draws of normal errors on a randomly turned spiral, which is more even than chance."""
    steps, (shift, turn) = np.arange(count)[:, None], rng.random((2, len(centres)))
    radii, angles = np.sqrt(-2 * np.log1p(-(steps + shift) / count)), _GOLDEN_TURN * steps + 2 * np.pi * turn
    offsets = sum(
        (radii * wave(angles))[..., None] * errors[:, axis] for axis, wave in enumerate((np.cos, np.sin))
    )
    lengths = np.linalg.norm(offsets, axis=-1, keepdims=True)
    return np.asarray(np.cos(lengths) * centres + np.sinc(lengths / np.pi) * offsets)


def sky_catalogue(events: Mapping[str, Any], draws: int = 2, *, rng: np.random.Generator) -> SkyCatalogue:
    """Return the catalogue of what `read_transients` gave, with about so many `draws` of any errors."""
    positions, shares = events["positions"], events.get("shares")
    if "errors" in events:
        clouds = [_error_draws(positions[0], events["errors"], draws // 2, rng) for _ in range(2)]
        halves = np.arange(2 * (draws // 2))[:, None] < np.full(positions.shape[1], draws // 2)
        return SkyCatalogue(np.concatenate([positions, *clouds]), True, halves, shares)
    return SkyCatalogue(positions, False, split_in_halves(positions), shares)


@dataclass(frozen=True)
class Nulls:
    """Null catalogues, made when they are asked for.

    Attributes:
        kind: `each` or `together` for shifts in right ascension, `exposure`, or `mocks`.
        count: How many the tests take.
        make: Gives one by its number, always the same. Unless they are mocks, negative numbers give more.
        posteriors: The same catalogues with whole posteriors in place of draws, where there are such.
    """

    kind: str
    count: int
    make: Callable[[int], SkyCatalogue]
    posteriors: TurnedPosteriors | None = None


def _streams(count: int, rng: np.random.Generator) -> Callable[[int], np.random.Generator]:
    """Return what gives `rng.spawn(count)[index]` afresh each time, and further generators below 0."""
    seeds = rng.bit_generator.seed_seq.spawn(count)  # type: ignore[attr-defined]

    def stream(index: int) -> np.random.Generator:
        seed = seeds[max(index, 0)]
        if index < 0:
            seed = np.random.SeedSequence(seed.entropy, spawn_key=(*seed.spawn_key, -index))
        return np.random.Generator(type(rng.bit_generator)(seed))

    return stream


def shifted_nulls(
    catalogue: SkyCatalogue,
    count: int,
    kind: str,
    posteriors: Mapping[str, Any] | None = None,
    *,
    rng: np.random.Generator,
) -> Nulls:
    """Turn the events and any whole `posteriors` about the pole, `each` by itself or all `together`."""
    stream = _streams(count, rng)

    def make(index: int) -> SkyCatalogue:
        points = shift_right_ascension(catalogue.points, together=kind == "together", rng=stream(index))
        return replace(catalogue, points=points)

    def turns(index: int) -> NDArray[np.float64]:
        return random_turns(catalogue.points.shape[1], together=kind == "together", rng=stream(index))

    return Nulls(kind, count, make, TurnedPosteriors(posteriors, turns) if posteriors else None)


def exposure_nulls(
    catalogue: SkyCatalogue, count: int, exposure: NDArray[np.float64], *, rng: np.random.Generator
) -> Nulls:
    """Draw true positions from a RING map, and give each the errors of a real event.

    An event moves rigidly, with north kept up, until a random point of its cloud lies on the true position.
    Events and positions are paired in order of declination, on which errors often depend.
    """
    nside, (points, events, _) = hp.npix2nside(len(exposure)), catalogue.cloud.shape
    below, stream = np.cumsum(hp.reorder(exposure, r2n=True)), _streams(count, rng)

    def make(index: int) -> SkyCatalogue:
        own = stream(index)
        pixels = np.searchsorted(below, below[-1] * own.random(events), side="right")
        parts = (pixels << 2 * _FINER_ORDERS) + own.integers(4**_FINER_ORDERS, size=events)
        truths = np.transpose(hp.pix2vec(nside << _FINER_ORDERS, parts, nest=True))
        anchors = catalogue.cloud[own.integers(points, size=events), np.arange(events)]
        truths[np.argsort(anchors[:, 2])] = truths[np.argsort(truths[:, 2])]
        rotations = local_axes(anchors).swapaxes(1, 2) @ local_axes(truths)
        return replace(catalogue, points=(catalogue.points.swapaxes(0, 1) @ rotations).swapaxes(0, 1))

    return Nulls("exposure", count, make)


def mock_nulls(mocks: Mapping[str, Any], draws: int = 2, *, rng: np.random.Generator) -> Nulls:
    """Take catalogues that were read like the events, along a first axis."""
    count = len(mocks["positions"])
    stream = _streams(count, rng)

    def make(index: int) -> SkyCatalogue:
        events = {name: each[index] for name, each in mocks.items() if name != "dropped_rows"}
        return sky_catalogue(events, draws, rng=stream(index))

    return Nulls("mocks", count, make)
