"""The population likelihood with its variance and taper (equations 6 to 12), as a function for JAX.

The table gives the rate only up to a factor, which is set by the expected number of detections N_exp. That
is an exact change of variable, and it takes the stiffest direction out of the posterior.

The corrected likelihood differs from the paper's in three ways. With s² the relative variance of N_exp:

- The injections' variance is N² s² for N events, and not N_exp² s², so the taper cannot favour a low rate.
- ln L loses N (N + 1) s² / 2, by which the estimate is too high on average (Heinzel and Vitale 2025).
- The taper is 100 ln²(variance / limit). That is equation 12 near the limit, and no cliff far beyond it.
"""

from collections.abc import Callable
from typing import NamedTuple

import jax
import numpy as np
from jax import Array
from numpy.typing import NDArray

from astroquartet.pixelpop.binning import Binned
from astroquartet.pixelpop.kernel import sweeps

TAPER_STRENGTH = 100.0


class Terms(NamedTuple):
    """What one evaluation gives.

    Attributes:
        tapered: ln L with its correction and taper, less the likelihood's `constant`.
        log_likelihood: Equation 8, less the same constant.
        event_variance: The events' part of equation 9.
        selection_variance: The injections' part.
        log_level: What to add to the table's logarithms of the pixels to get rates in Gpc⁻³ yr⁻¹.
    """

    tapered: Array
    log_likelihood: Array
    event_variance: Array
    selection_variance: Array
    log_level: Array


def differentiable(evaluate: Callable[[Array], NDArray], size: int) -> Callable[[Array, Array], Terms]:
    """Return `Likelihood.evaluate` as a function of JAX, for a table of the given size."""

    @jax.custom_vjp
    def terms(log_table: Array, log_expected: Array) -> Terms:
        return forward(log_table, log_expected)[0]

    def forward(log_table: Array, log_expected: Array) -> tuple[Terms, Array]:
        # One array each way: every array costs the callback tens of microseconds.
        shape = jax.ShapeDtypeStruct((size + 1 + len(Terms._fields),), np.float32)
        both = jax.pure_callback(evaluate, shape, jax.numpy.append(log_table, log_expected))
        both = both.astype(log_table.dtype)
        return Terms(*both[size + 1 :]), both[: size + 1]

    def backward(gradient: Array, cotangents: Terms) -> tuple[Array, Array]:
        return cotangents.tapered * gradient[:-1], cotangents.tapered * gradient[-1]

    terms.defvjp(forward, backward)
    return terms


class Sweep(NamedTuple):
    """The rows' weights, each segment's Σw and Σw²/(Σw)², and ln of the factor taken out of all weights."""

    weights: NDArray
    first: NDArray
    ratio: NDArray
    shift: float


class Likelihood:
    """Call with the table's logarithm and ln N_exp. Of the `Terms`, only `tapered` has a gradient."""

    def __init__(self, binned: Binned, variance_limit: float = 1.0, corrected: bool = True) -> None:
        self.binned, self.events, self.size = binned, len(binned.starts) - 2, sum(binned.sizes)
        self.variance_limit, self.corrected = variance_limit, corrected
        self.constant = float(binned.log_scales[:-1].sum() - self.events * binned.log_scales[-1])
        # The share of the injections' variance that ln L loses.
        self.bias = (self.events + 1) / (2 * self.events)
        self._sum_weights, self._spread_weights = sweeps(len(binned.sizes), binned.indices.itemsize == 4)
        self._words, self._weights = binned.indices.view(np.uint64), np.empty_like(binned.constants)
        counts = sum(np.bincount(each, minlength=self.size) for each in binned.indices)
        self._occupancy = counts / len(binned.constants)
        self._part_starts = np.cumsum((0, *binned.sizes[:-1]))
        self._terms = differentiable(self.evaluate, self.size)

    def __reduce__(self) -> tuple:
        return type(self), (self.binned, self.variance_limit, self.corrected)

    def __call__(self, log_table: Array, log_expected: Array) -> Terms:
        return self._terms(log_table, log_expected)

    def sweep(self, log_table: NDArray) -> Sweep:
        """Weigh all rows. The next sweep overwrites the weights.

        Each part of the table is divided by its geometric mean over the rows, so that no weight overflows.
        """
        binned, weights = self.binned, self._weights
        shifts = np.add.reduceat(self._occupancy * log_table, self._part_starts)
        table = np.exp((log_table - np.repeat(shifts, binned.sizes)).astype(np.float32))
        first, second = self._sum_weights(table, self._words, binned.constants, binned.starts, weights)
        return Sweep(weights, first, second / first**2, shifts.sum())

    def _spread(
        self, sweep: Sweep, linear: NDArray, quadratic: NDArray, segments: slice = slice(None)
    ) -> NDArray:
        first, last, _ = segments.indices(self.events + 1)
        starts = self.binned.starts[first : last + 1]
        return self._spread_weights(
            self.size, self._words, sweep.weights, starts, linear[segments], quadratic[segments]
        )

    def _variance_terms(self, sweep: Sweep, expected: float) -> tuple[NDArray, ...]:
        """Return each segment's variance, and (c1, c2) of its derivative by ln w, which is c1 w + c2 w²."""
        _, first, ratio, _ = sweep
        scale = np.append(np.ones(self.events), (self.events if self.corrected else expected) ** 2)
        return scale * (ratio - 1 / self.binned.draws), -2 * scale * ratio / first, 2 * scale / first**2

    def _excess(self, variance: float) -> tuple[float, float]:
        """Return what the taper squares, and its derivative by the variance where that is over the limit."""
        over = np.maximum(variance / self.variance_limit, 1)
        return (
            (np.log(over), 1 / (over * self.variance_limit))
            if self.corrected
            else (over - 1, 1 / self.variance_limit)
        )

    def evaluate(self, arguments: Array) -> NDArray:
        """Return the gradient by the table's logarithm and by ln N_exp, and then the `Terms`."""
        values = np.asarray(arguments)
        log_expected = np.float64(values[-1])
        # A wild leapfrog step gives NaN, which the sampler rejects.
        with np.errstate(all="ignore"):
            sweep = self.sweep(values[:-1])
            expected, log_first = np.exp(log_expected), np.log(sweep.first)
            log_likelihood = log_first[:-1].sum() + self.events * (log_expected - log_first[-1]) - expected
            variances, linear, quadratic = self._variance_terms(sweep, expected)
            excess, steepness = self._excess(variances.sum())
            slopes = np.full(self.events + 1, 2 * TAPER_STRENGTH * excess * steepness)
            tapered, by_expected = log_likelihood - TAPER_STRENGTH * excess**2, self.events - expected
            if self.corrected:
                tapered -= self.bias * variances[-1]
                slopes[-1] += self.bias
            else:
                by_expected -= 2 * slopes[-1] * variances[-1]
            multiplicity = np.append(np.ones(self.events), -self.events)
            by_table = self._spread(sweep, multiplicity / sweep.first - slopes * linear, -slopes * quadratic)
            level = log_expected - log_first[-1] - self.binned.log_scales[-1] - sweep.shift
            scalars = [by_expected, tapered, log_likelihood, variances[:-1].sum(), variances[-1], level]
            return np.concatenate([by_table, scalars], dtype=np.float32)

    def event_variances(self, log_table: NDArray) -> NDArray:
        """Return each event's term of equation 9."""
        return (self.sweep(log_table).ratio - 1 / self.binned.draws)[:-1]

    def scores(self, log_table: NDArray, log_expected: float) -> NDArray:
        """Return rows whose outer products sum to about the curvature of −(ln L − T) in the table.

        They are each event's gradient of ln(L_n / N_exp), and last the gradient of the variance, scaled by
        the taper's curvature if the taper acts.
        """
        sweep = self.sweep(log_table)
        inverse, none = 1 / sweep.first, np.zeros_like(sweep.first)
        rows = np.array([self._spread(sweep, inverse, none, slice(n, n + 1)) for n in range(self.events + 1)])
        rows[:-1] -= rows[-1]
        variances, linear, quadratic = self._variance_terms(sweep, np.exp(log_expected))
        excess, steepness = self._excess(variances.sum())
        rows[-1] = (
            np.sqrt(2 * TAPER_STRENGTH) * (excess > 0) * steepness * self._spread(sweep, linear, quadratic)
        )
        return rows
