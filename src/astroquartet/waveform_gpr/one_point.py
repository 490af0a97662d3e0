"""The Gaussian processes at one point, as a sampler asks for them. `Regression.predict` is the reference.

The cost is that of reading each process's L⁻¹ from memory. So only its lower triangle is kept, and in single
precision wherever that is enough.
"""

import math
from functools import cached_property

import numpy as np
from scipy.stats import qmc

from astroquartet.waveform_gpr.arrays import Real
from astroquartet.waveform_gpr.loops import compiled
from astroquartet.waveform_gpr.regression import Regression

# Rows of L⁻¹ are padded to a multiple of this, which suits the processor's vectors.
_PADDING = 16
# A variance is the prior's less a sum, which single precision gives to about 1e-6 of the prior's. That is
# enough for a process whose usual variance is more than this share of the prior's.
_LEAST_SHARE = 1e-3
# Smaller factors and farther points add nothing, and their subnormal products would be slow.
_TINY, _FARTHEST = 1e-15, 42.0


@compiled
def _correlate(target: Real, axes: Real, metrics: Real, weights: Real) -> tuple[Real, Real]:
    """Return each process's sum of `weights` × correlations, and those Matérn-5/2 correlations.

    They are between a target and the columns of `axes`, under each row of `metrics`. exp(−x) is Taylor's
    series for exp(−x / 64), squared six times, which is vectorised and good to 1e-14.
    """
    sums, correlations = np.empty(len(weights)), np.zeros(weights.shape)
    for process in range(len(weights)):
        own, weight, total = correlations[process], weights[process], 0.0
        for axis in range(len(target)):
            metric, place, places = metrics[process, axis], target[axis], axes[axis]
            for point in range(len(own)):
                own[point] += metric * (places[point] - place) ** 2
        for point in range(len(own)):
            distance, decay = min(math.sqrt(own[point]), _FARTHEST), 1.0
            for order in range(9, 0, -1):
                decay = 1 - decay * distance * (1 / (64 * order))
            for _ in range(6):
                decay *= decay
            own[point] = decay * (1 + distance + distance * distance * (1 / 3))
            total += own[point] * weight[point]
        sums[process] = total
    return sums, correlations


@compiled
def _explain(packed: np.ndarray, processes: np.ndarray, correlations: Real, explained: Real) -> None:
    """Fill in ‖L⁻¹k‖² for some processes, in the precision of their packed factors, four rows at a time."""
    size = correlations.shape[1]
    own = np.zeros(size + _PADDING, packed.dtype)
    for factor, process in enumerate(processes):
        for point in range(size):
            own[point] = correlations[process, point]
        rest, total = packed[factor], 0.0
        for row in range(0, size, 4):
            length = (row // _PADDING + 1) * _PADDING
            a, b, c, d = rest, rest[length:], rest[2 * length :], rest[3 * length :]
            first = second = third = fourth = own[size]  # Zero, in the right precision.
            for point in range(length):
                first += a[point] * own[point]
                second += b[point] * own[point]
                third += c[point] * own[point]
                fourth += d[point] * own[point]
            total += np.float64(first) ** 2 + np.float64(second) ** 2
            total += np.float64(third) ** 2 + np.float64(fourth) ** 2
            rest = rest[4 * length :]
        explained[process] = total


@compiled
def _variances(
    double: tuple[Real, np.ndarray], single: tuple[np.ndarray, np.ndarray], correlations: Real, scales: Real
) -> Real:
    """Return eq. 25. The rows of `scales` are the prior variances and the white noise."""
    explained = np.empty(len(correlations))
    _explain(double[0], double[1], correlations, explained)
    _explain(single[0], single[1], correlations, explained)
    return scales[0] * np.maximum(1 - explained, 0) + scales[1]


def _pack(factors: Real) -> Real:
    """Return lower triangular matrices a row each, as `_explain` reads them."""
    padded = np.pad(np.where(np.abs(factors) > _TINY, factors, 0), ((0, 0), (0, _PADDING), (0, _PADDING)))
    blocks = [
        padded[:, row : row + 4, : (row // _PADDING + 1) * _PADDING] for row in range(0, factors.shape[1], 4)
    ]
    return np.hstack([each.reshape(len(factors), -1) for each in blocks])


class PointPredictor:
    """Predicts a regression at one point of the unit cube at a time."""

    def __init__(self, regression: Regression) -> None:
        self._regression, self._prior = regression, np.exp(regression.hyperparameters[:, 1])
        self._axes = np.ascontiguousarray(regression.points.T)
        self._metrics = np.ascontiguousarray(5 * np.exp(-regression.hyperparameters[:, 2:]))
        self._weights = np.ascontiguousarray(regression.solved_values.T * self._prior[:, None])
        self._centres = regression.values.mean(axis=0)
        self._scales = np.array([self._prior, regression.noise]) * regression.scales**2

    @cached_property
    def _factors(self) -> list[tuple[np.ndarray, np.ndarray]]:
        """The packed factors and their processes, in double precision and then in single."""
        regression, (low, high) = self._regression, np.quantile(self._axes, [0, 1], axis=1)
        trials = low + (high - low) * qmc.Halton(len(low), scramble=False).random(32)
        is_rough = np.median(regression.predict(trials)[1], axis=0) > _LEAST_SHARE * self._scales[0]
        packed = _pack(regression.inverse_factors * np.sqrt(self._prior)[:, None, None])
        return [
            (np.ascontiguousarray(packed[chosen], precision), np.flatnonzero(chosen))
            for chosen, precision in ((~is_rough, np.float64), (is_rough, np.float32))
        ]

    def means(self, target: Real) -> Real:
        """Return each process's mean."""
        return self._centres + _correlate(target, self._axes, self._metrics, self._weights)[0]

    def predict(self, target: Real) -> tuple[Real, Real]:
        """Return each process's mean and variance."""
        sums, correlations = _correlate(target, self._axes, self._metrics, self._weights)
        double, single = self._factors
        return self._centres + sums, _variances(double, single, correlations, self._scales)
