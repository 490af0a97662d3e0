"""How much of a field lies under each event: the one number of it that bears on the bias."""

from collections.abc import Sequence
from dataclasses import dataclass

import healpy as hp
import numpy as np
from numpy.typing import ArrayLike, NDArray

from astroquartet.clustering.catalogues import in_threads
from astroquartet.clustering.linear import TurnedPosteriors, turned_sums
from astroquartet.clustering.masks import pixels_of
from astroquartet.clustering.nulls import Nulls, SkyCatalogue

# For the overlaps' moments, the events are placed on the field often enough to place about this many in all.
_PLACED_EVENTS, _FEWEST_PLACEMENTS, _MOST_PLACEMENTS = 20_000, 128, 512
# Those placements stay in memory, so a large catalogue gets fewer.
_MOST_PLACED_EVENTS, _FEWEST_IF_LARGE = 2_000_000, 16

_Array = NDArray[np.float64]


@dataclass(frozen=True)
class Overlaps:
    """The events' overlaps with one field. An overlap a is the field's mean over where an event may be.

    Attributes:
        observed: Each event's a − ā.
        placed: The same in null catalogues, by catalogue and event.
        centres: ā, each event's mean overlap in the nulls.
        variances: V, the variance of each event's overlap in the nulls, less what finite draws add to it.
        scores: Σ (a − ā) of the data, and then of each null catalogue of the tests.
    """

    observed: _Array
    placed: _Array
    centres: _Array
    variances: _Array
    scores: _Array


def _ring_means(field: _Array, heights: _Array) -> _Array:
    """Return a RING map's mean over right ascension, at some sines of declination."""
    nside = hp.npix2nside(len(field))
    starts, sizes, rings = hp.ringinfo(nside, np.arange(1, 4 * nside))[:3]
    return np.asarray(np.interp(-heights, -rings, np.add.reduceat(field, starts) / sizes))


def _overlap(
    catalogue: SkyCatalogue, fields: Sequence[_Array], baselines: _Array | None, exposure: _Array | None
) -> _Array:
    """Return, by field and event: the overlap less any baseline, its draws' variance, and the share.

    If several fields are shells, a last row takes them all together.
    """
    pixels = pixels_of(hp.npix2nside(len(fields[0])), catalogue.cloud)
    values = np.array([field[pixels] for field in fields])
    if baselines is not None:
        values -= baselines
    weights = np.ones(pixels.shape) if exposure is None else exposure[pixels] + 1e-30
    weights /= weights.sum(axis=0)
    shares = np.ones((len(fields), pixels.shape[1]))
    if catalogue.shares is not None:
        values, shares = (_with_total(catalogue.shares * each) for each in (values, weights))
        shares = shares.sum(axis=1)
    in_half = weights * catalogue.halves
    overlap, part = (np.einsum("fpe,pe->fe", values, each) for each in (weights, in_half))
    half = in_half.sum(axis=0)
    balance = half * (1 - half)
    return np.array(
        [overlap, (part - half * overlap) ** 2 / np.where(balance > 1e-12, balance, np.inf), shares]
    )


def _with_total(shells: _Array) -> _Array:
    return np.concatenate([shells, shells.sum(axis=0, keepdims=True)]) if len(shells) > 1 else shells


def _placements(events: int, nulls: Nulls) -> tuple[int, range]:
    """Return how many placements give the moments, and the numbers of all the null catalogues to make."""
    wanted = min(max(_PLACED_EVENTS // events, _FEWEST_PLACEMENTS), _MOST_PLACEMENTS)
    wanted = min(wanted, max(_MOST_PLACED_EVENTS // events, _FEWEST_IF_LARGE))
    return wanted, range(0 if nulls.kind == "mocks" else min(nulls.count - wanted, 0), nulls.count)


def _whole_overlaps(
    posteriors: TurnedPosteriors, fields: Sequence[_Array], has_shells: bool, wanted: int, indices: range
) -> list[Overlaps]:
    """Return what `measure_overlaps` does, from whole posteriors and their shifts."""
    nside = hp.npix2nside(len(fields[0]))
    starts, sizes = hp.ringinfo(nside, np.arange(1, 4 * nside))[:2]
    rings = np.searchsorted(starts, posteriors.entries["pixels"], side="right") - 1
    means = [np.add.reduceat(each, starts) / sizes for each in fields]

    def with_any_total(by_field: ArrayLike) -> _Array:
        return _with_total(np.array(by_field)) if has_shells else np.array(by_field)

    def sums(name: str, turns: _Array) -> _Array:
        return with_any_total(
            [
                turned_sums(
                    posteriors, posteriors.of_shell(name, shell), field - np.repeat(mean, sizes), turns
                )
                for shell, (field, mean) in enumerate(zip(fields, means, strict=True))
            ]
        )

    centres = with_any_total(
        [
            np.bincount(posteriors.entries["events"], posteriors.of_shell("weights", shell) * mean[rings])
            for shell, mean in enumerate(means)
        ]
    )
    kept, totals, room = [], [], 1 + wanted
    for turns in posteriors.blocks(indices):
        offsets = sums("weights", turns)
        totals.append(offsets.sum(axis=-1))
        if room > 0:
            noise = sums("contrasts", turns) if "contrasts" in posteriors.entries else 0 * offsets
            kept.append(np.array([offsets[:, :room], noise[:, :room]]))
        room -= len(turns)
    offsets, noise = np.concatenate(kept, axis=2)
    variances = np.mean(offsets[:, 1:] ** 2 - noise[:, 1:] ** 2, axis=1)
    scores = np.delete(np.hstack(totals), slice(1, 1 - indices.start), axis=1)
    return [
        Overlaps(*each)
        for each in zip(offsets[:, 0], offsets[:, 1:], centres, variances, scores, strict=True)
    ]


def measure_overlaps(
    catalogue: SkyCatalogue,
    nulls: Nulls,
    overdensities: Sequence[_Array],
    exposure: _Array | None = None,
    *,
    threads: int = 1,
) -> list[Overlaps]:
    """Return the overlaps with each field and, if they are several shells, with all together.

    Masked sky counts as δ = 0. An `exposure` weights each event's cloud. Shifts keep an event's declination,
    so there ā is the field's mean on its circles; with other nulls it is one mean for all events.
    """
    fields, events = [np.nan_to_num(each) for each in overdensities], catalogue.points.shape[1]
    wanted, indices = _placements(events, nulls)
    if nulls.posteriors:
        return _whole_overlaps(nulls.posteriors, fields, catalogue.shares is not None, wanted, indices)
    is_shifted = nulls.kind in ("each", "together")
    baselines = (
        np.array([_ring_means(each, catalogue.cloud[..., 2]) for each in fields]) if is_shifted else None
    )

    def place(index: int) -> _Array:
        return _overlap(nulls.make(index), fields, baselines, exposure)

    observed = _overlap(catalogue, fields, baselines, exposure)
    kept: list[_Array] = []
    sums = [observed.sum(axis=-1)]
    for index, each in zip(indices, in_threads(place, indices, threads), strict=True):
        if len(kept) < wanted:
            kept.append(each)
        if index >= 0:
            sums.append(each.sum(axis=-1))

    placed, totals = np.array(kept), np.array(sums)
    overlap, _, share = placed.sum(axis=(0, 3))[:, : len(fields), None]
    # ā of an event wholly in the shell. Shifts have taken theirs off already, as the baselines.
    levels = (not is_shifted) * overlap / np.where(share > 0, share, np.inf)

    def expected(shares: _Array) -> _Array:
        """Return ā from shares by field. That of all shells together is the sum of each one's own."""
        own = levels * shares[..., : len(fields), :]
        return own if catalogue.shares is None else _with_total(own.swapaxes(0, -2)).swapaxes(0, -2)

    if baselines is None:
        centres = expected(placed[:, 2].mean(axis=0))
    else:
        by_draw = baselines if catalogue.shares is None else _with_total(baselines * catalogue.shares)
        centres = by_draw.mean(axis=1)
    offsets = placed[:, 0] - expected(placed[:, 2])
    variances = np.mean(offsets**2 - placed[:, 1], axis=0)
    columns = observed[0] - expected(observed[2]), offsets.swapaxes(0, 1), centres, variances
    scores = totals[:, 0].T - expected(totals[:, 2].T)
    return [Overlaps(*each) for each in zip(*columns, scores, strict=True)]
