"""The two sweeps over all samples and injections that a value and gradient of the likelihood takes."""

from collections.abc import Callable
from functools import cache

import numba
import numpy as np
from numpy.typing import NDArray

# Sums are in single precision within a block, where they vectorise, and in double precision across blocks.
_BLOCK = np.uint64(4096)
_compile = numba.njit(cache=True, nogil=True, fastmath={"reassoc", "contract", "nsz"})


@cache
def sweeps(factors: int) -> tuple[Callable, Callable]:
    """Return `sum_weights` and `spread_weights`, compiled with their loop over `factors` indices unrolled."""

    @_compile
    def sum_weights(
        table: NDArray, indices: NDArray, constants: NDArray, starts: NDArray, weights: NDArray
    ) -> NDArray:
        """Fill `weights`, and return Σw and Σw² of each segment, with shape (2, segments)."""
        sums = np.zeros((2, len(starts) - 1))
        for segment in range(len(starts) - 1):
            for block in range(starts[segment], starts[segment + 1], _BLOCK):
                first, second = np.float32(0), np.float32(0)
                for row in range(block, min(block + _BLOCK, starts[segment + 1])):
                    weight = constants[row]
                    for factor in range(factors):
                        weight *= table[indices[factor, row]]
                    weights[row] = weight
                    first += weight
                    second += weight * weight
                sums[0, segment] += first
                sums[1, segment] += second
        return sums

    @_compile
    def spread_weights(
        size: int, indices: NDArray, weights: NDArray, starts: NDArray, linear: NDArray, quadratic: NDArray
    ) -> NDArray:
        """Return, for each of the table's entries, the sum over its rows of linear × w + quadratic × w²."""
        totals = np.zeros(size, np.float32)
        for segment in range(len(starts) - 1):
            first, second = np.float32(linear[segment]), np.float32(quadratic[segment])
            for row in range(starts[segment], starts[segment + 1]):
                share = weights[row] * (first + second * weights[row])
                for factor in range(factors):
                    totals[indices[factor, row]] += share
        return totals

    return sum_weights, spread_weights
