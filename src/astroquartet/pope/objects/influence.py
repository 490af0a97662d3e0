"""Errors from how far each object moves each result, so that they hold where the process's shape does not.

This is the sandwich estimator (Huber 1967) over objects, to which the priors add what the data leave open.
The means' errors also allow for a wrong choice between a smooth prior and one with a sharp feature.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh

from astroquartet.pope.objects.likelihood import BatchPosterior
from astroquartet.pope.objects.moments import Moments
from astroquartet.pope.objects.search import Search
from astroquartet.pope.objects.weights import Shapes, project_matrices, project_vectors
from astroquartet.pope.profiles import Array

# Beyond this many, objects are pooled in as many groups, which gives an error to 1%.
_GROUPS = 4000
_STEP = 3e-3
_SWEEPS = 2
# The least share of the search's curvature that the measured one may have, in any direction.
_FLATTEST = 0.2


@dataclass(frozen=True)
class Errors:
    """The results' errors. A matrix D of deviations stands for the covariance Dᵀ D.

    Attributes:
        weights: The covariance of the means' weights.
        moves: How far each object moves those weights, to first order.
        parameters: The deviations of the free parameters; those of the objects come first.
        estimates: ln τ or Fisher's z of each of the quantities of `Moments`.
        deviations: Theirs.
        unseen: For each binned quantity, the share of its first observable's variance that the errors hide.
        offsets: And that observable's average departure.
    """

    weights: Array
    moves: Array
    parameters: Array
    estimates: Array
    deviations: Array
    unseen: Array
    offsets: Array


def _responses(search: Search, moments: Moments) -> list[Array]:
    """Return the derivatives in each parameter of the scores, the weights' gradient and the moments' sums.

    They are finite differences, with the sites refined at each point, so they include how the sites respond.
    """

    def sums(each: BatchPosterior) -> tuple[Array, ...]:
        by_object = (
            each.scores()[:, search.prior.free],
            project_vectors(each.batch, each.pulls),
            moments.sums(each),
        )
        return tuple(array.sum(axis=0) for array in by_object)

    centre = search.total(sums, sweeps=_SWEEPS, damping=1)
    moved = [
        search.total(sums, search.moved(step), _SWEEPS, 1) for step in _STEP * np.eye(len(search.prior.free))
    ]
    return [(np.array(each) - base) / _STEP for base, *each in zip(centre, *moved, strict=True)]


def _by_group(search: Search, moments: Moments) -> list[Array]:
    """Return each group's scores, gradient in the weights, moments' sums and counts."""

    def terms(each: BatchPosterior) -> tuple[Array, ...]:
        scores, pulls = each.scores()[:, search.prior.free], project_vectors(each.batch, each.pulls)
        return scores, pulls, moments.sums(each), moments.counts(each)

    groups = min(sum(len(each.owners) for each in search.batches), _GROUPS)
    sums: list[Array] = []
    for batch, arrays in zip(search.batches, search.over_batches(terms), strict=True):
        sums = sums or [np.zeros((groups, *each.shape[1:])) for each in arrays]
        for total, each in zip(sums, arrays, strict=True):
            np.add.at(total, batch.owners % groups, each)
    return sums


def measure_errors(search: Search, moments: Moments, shapes: Shapes, spreads: Array) -> Errors:
    """Return the errors at the end of a search, which was run with these shapes and spreads."""
    by_scores, by_pulls, by_sums = _responses(search, moments)
    scores, pulls, sums, counts = _by_group(search, moments)
    leverage, unexplained = search.total(
        lambda each: (project_matrices(each.batch, each.leverage), moments.unexplained(each))
    )

    covariance, groups = search.covariance, len(scores)
    following = by_pulls @ covariance  # How the weights follow each parameter.
    curvature = search.prior.precision - (by_scores + by_scores.T) / 2 - following @ by_pulls.T
    values, vectors = eigh(curvature, search.information)
    inverse = (vectors / np.maximum(values, _FLATTEST)) @ vectors.T
    scores = scores + pulls @ following.T
    of_objects, of_prior = (
        (scores - scores.mean(axis=0)) @ inverse,
        np.linalg.cholesky(search.prior.precision).T @ inverse,
    )

    doubts = search.doubt_priors(shapes, spreads, pulls.sum(axis=0))
    moves = np.vstack([pulls @ covariance + of_objects @ following, of_prior @ following, doubts])
    # The leverage restores what the mean absorbs where few objects fix it.
    weights = covariance + covariance @ (leverage - search.precision) @ covariance + moves.T @ moves

    totals = counts.sum(axis=0)
    averages = np.where(totals > 0, sums.sum(axis=0) / np.maximum(totals, 1), [1, 1, 0, 0, 0])
    changes = (sums - averages * counts + np.tensordot(of_objects, by_sums, 1)) / np.maximum(
        totals - counts, 1
    )
    estimates, linear = moments.transform(averages), moments.linearise(averages, changes)
    # Leaving an object out, as a jackknife does, is more exact than first order while objects are few.
    jackknife = estimates - moments.transform(averages - changes)
    jackknife = np.where(abs(jackknife - linear) <= abs(linear), jackknife, linear)
    from_prior = moments.linearise(averages, np.tensordot(of_prior, by_sums, 1) / np.maximum(totals, 1))
    deviations = np.vstack([(jackknife - jackknife.mean(axis=0)) * np.sqrt(1 - 1 / groups), from_prior])
    unseen = unexplained / (averages[:, 0] * np.maximum(totals[:, 0], 1))[: moments.binned]
    return Errors(
        weights,
        moves[:groups],
        np.vstack([of_objects, of_prior]),
        estimates,
        deviations,
        unseen,
        averages[: moments.binned, 3],
    )
