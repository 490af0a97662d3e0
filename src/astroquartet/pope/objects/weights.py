"""The means' weights, by generalised least squares over whole objects. Those of all M are one vector."""

from collections.abc import Callable, Iterable
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np

from astroquartet.pope.kernel import InducingGrid, matern52
from astroquartet.pope.objects.batches import Batch
from astroquartet.pope.profiles import Array

# What the length scales may be multiplied by, and σ_gp in standard deviations of the values.
_STRETCHES, _GAUSSIAN_STRETCHES = (1, 2, 4, 8), (0.125, 0.18, 0.25, 0.35, 0.5, 0.7, 1, 2)
_AMPLITUDES = np.geomspace(1e-2, 1e3, 51)[:, None]
# A feature's places and width, in the distances' range; its heights, in σ_gp; and the Bayes factor it needs.
_FEATURE_PLACES, _FEATURE_WIDTH, _FEATURE_HEIGHTS, _FEATURE_ODDS = np.linspace(0, 1, 9), 0.12, (0.01, 0.03), 2
_MOST_TO_STRETCH, _MOST_FOR_FEATURES = 600, 200


def matrix_root(covariance: Array) -> Array:
    """Return R with R Rᵀ = a covariance, taking what rounding left negative as 0."""
    values, vectors = np.linalg.eigh(covariance)
    return (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T


def project_vectors(batch: Batch, vectors: Array) -> Array:
    """Return Φᵀ times each object's vector, shape (B, M m), where Φ takes the weights to the entries."""
    return (vectors.reshape(batch.present.shape).swapaxes(1, 2) @ batch.features).reshape(len(vectors), -1)


def project_matrices(batch: Batch, matrices: Array) -> Array:
    """Return the sum over the objects of Φᵀ W Φ, for a matrix W of each."""
    (count, shells, size), features = batch.present.shape, batch.features
    right = matrices.reshape(count, -1, shells, size).swapaxes(2, 3).reshape(count, -1, shells) @ features
    both = features.reshape(count * shells, -1).T @ right.reshape(count * shells, -1)
    return both.reshape(len(both), size, -1).swapaxes(0, 1).reshape(size * len(both), -1)


def expand_weights(batch: Batch, weights: Array, covariance: Array) -> tuple[Array, Array]:
    """Return the mean at a batch's entries, shape (B, n), and its covariance, from those of the weights."""
    (count, shells, size), features = batch.present.shape, batch.features
    number = features.shape[-1]
    left = features.reshape(-1, number) @ covariance.reshape(size, number, -1).swapaxes(0, 1).reshape(
        number, -1
    )
    both = (left.reshape(count, -1, number) @ features.swapaxes(1, 2)).reshape(count, -1, size, shells)
    mean = (features @ weights.reshape(size, -1).T).reshape(count, -1)
    return mean, both.swapaxes(2, 3).reshape(count, shells * size, -1)


def _gaussian(separation: Array, length_scale: float) -> Array:
    return np.exp(-((separation / length_scale) ** 2) / 2)


class Shapes(NamedTuple):
    """Roots of the weights' prior covariance, each of any amplitude.

    Attributes:
        even: Under the paper's kernel and smoother ones. Too rough a one overstates slopes' errors.
        local: Under kernels that are rougher near one distance. They keep a sharp feature.
    """

    even: list[Array]
    local: list[Array]


def _rougher_near(place: float, height: float, separation: Array, length_scale: float) -> Array:
    """Return the paper's kernel between evenly spaced points, plus a short one under a window."""
    t = np.linspace(0, 1, len(separation))
    window = height * _gaussian(t - place, _FEATURE_WIDTH)
    short = matern52(t[:, None] - t, 1.2 * _FEATURE_WIDTH)
    return matern52(separation, length_scale) + np.outer(window, window) * short


def prior_shapes(grid: InducingGrid) -> Shapes:
    """Return the priors that a mean on this grid may have. A large grid gets fewer, to save time."""
    if grid.size > _MOST_TO_STRETCH:
        return Shapes([np.eye(grid.size)], [])
    others, rest = range(1, len(grid.counts)), []
    for by in _STRETCHES if others else [1]:
        rest.append(np.eye(1))
        for axis in others:
            rest[-1] = np.kron(rest[-1], matrix_root(grid.weights_prior(axis, matern52, by))).astype(
                np.float64
            )

    def roots(kernels: Iterable[tuple[Callable[[Array, float], Array], float]]) -> list[Array]:
        first = [matrix_root(grid.weights_prior(0, *each)) for each in kernels]
        return [np.kron(one, each).astype(np.float64) for one in first for each in rest]

    features = product(_FEATURE_PLACES, _FEATURE_HEIGHTS) if grid.size <= _MOST_FOR_FEATURES else ()
    return Shapes(
        roots([*((matern52, by) for by in _STRETCHES), *((_gaussian, by) for by in _GAUSSIAN_STRETCHES)]),
        roots((partial(_rougher_near, *each), 2) for each in features),
    )


class PriorChoice(NamedTuple):
    """Two roots of one mean's prior covariance, and the evidence between them.

    Attributes:
        even: Of the even shapes alone.
        with_local: Of those and, as much, the local ones. They would widen a smooth profile's errors.
        odds: The Bayes factor of the local shapes over the even ones.
    """

    even: Array
    with_local: Array
    odds: float

    @property
    def is_local(self) -> bool:
        """Whether the data favour the local shapes enough for them to be used."""
        return self.odds > _FEATURE_ODDS

    @property
    def root(self) -> Array:
        """The root to use."""
        return self.with_local if self.is_local else self.even

    def chance_against(self, *, was_local: bool) -> float:
        """Return the probability that a choice was wrong; 0 if neither it nor the data favour a feature."""
        if was_local:
            return _FEATURE_ODDS / (self.odds + _FEATURE_ODDS)
        return self.odds / (self.odds + _FEATURE_ODDS) * (self.odds > 1)


def choose_prior(shapes: Shapes, precision: Array, projection: Array, spread: float) -> PriorChoice:
    """Return one mean's priors, each an average of shapes and amplitudes by their evidence.

    The likelihood of the weights w is exp(projection · w − wᵀ precision w / 2).
    """
    variances, evidence, roots = (spread * _AMPLITUDES) ** 2, [], [*shapes.even, *shapes.local]
    for shape in roots:
        values, vectors = np.linalg.eigh(shape.T @ precision @ shape)
        gain = 1 + variances * np.maximum(values, 0)
        evidence.append(
            np.sum(variances * (projection @ shape @ vectors) ** 2 / gain - np.log(gain), axis=1) / 2
        )

    def average(weights: Array) -> Array:
        shares = weights @ variances[:, 0] / weights.sum()
        parts = [share * each @ each.T for share, each in zip(shares, roots, strict=False)]
        return matrix_root(np.sum(parts, axis=0))

    logs, count = np.array(evidence), len(shapes.even)
    even = average(np.exp(logs[:count] - logs[:count].max()))
    if not shapes.local:
        return PriorChoice(even, even, 0)
    weights = np.exp(logs - logs.max())
    weights[count:] *= count / len(shapes.local)
    odds = weights[count:].sum() / max(weights[:count].sum(), 1e-100)
    return PriorChoice(even, average(weights), float(odds))


def solve_weights(root: Array, precision: Array, projection: Array) -> tuple[Array, Array]:
    """Return the weights' posterior mean and covariance, under a prior of this root."""
    covariance = root @ np.linalg.solve(np.eye(len(root)) + root.T @ precision @ root, root.T)
    covariance = (covariance + covariance.T) / 2
    return covariance @ projection, covariance
