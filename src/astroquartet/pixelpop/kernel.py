"""The two sweeps over all samples and injections that a value and gradient of the likelihood takes.

They go through the rows four at a time, and read the four's indices into a table as words of 64 bits.
"""

from collections.abc import Callable
from functools import cache

import numba
import numpy as np
from numpy.typing import NDArray

# Sums are in single precision within a block of rows, and in double precision across blocks.
_BLOCK = np.uint64(4096)
_1, _2, _3, _4, _16, _32, _48 = np.array(
    [1, 2, 3, 4, 16, 32, 48], np.uint64
)  # Signed ones would cost a check.
_compile = numba.njit(cache=True, nogil=True, fastmath={"contract", "nsz"})


@_compile
def _entries(words: NDArray, factor: int, row: np.uint64, wide: bool) -> tuple:
    """Return the indices of four rows. They have 32 bits if `wide`, and else 16."""
    if wide:
        low, high = words[factor, row // _2], words[factor, row // _2 + _1]
        return np.uint32(low), np.uint32(low >> _32), np.uint32(high), np.uint32(high >> _32)
    word = words[factor, row // _4]
    return np.uint16(word), np.uint16(word >> _16), np.uint16(word >> _32), np.uint16(word >> _48)


@cache
def sweeps(factors: int, wide: bool) -> tuple[Callable, Callable]:
    """Return `sum_weights` and `spread_weights`, compiled with their loop over `factors` indices unrolled."""

    @_compile
    def sum_weights(
        table: NDArray, words: NDArray, constants: NDArray, starts: NDArray, weights: NDArray
    ) -> NDArray:
        """Fill `weights`, and return Σw and Σw² of each segment, with shape (2, segments)."""
        sums = np.zeros((2, len(starts) - 1))
        for segment in range(len(starts) - 1):
            for block in range(starts[segment], starts[segment + 1], _BLOCK):
                first, second = np.float32(0), np.float32(0)
                for four in range(block // _4, min(block + _BLOCK, starts[segment + 1]) // _4):
                    row = _4 * four
                    a, b, c, d = constants[row], constants[row + _1], constants[row + _2], constants[row + _3]
                    for factor in range(factors):
                        i, j, k, m = _entries(words, factor, row, wide)
                        a, b, c, d = a * table[i], b * table[j], c * table[k], d * table[m]
                    weights[row], weights[row + _1], weights[row + _2], weights[row + _3] = a, b, c, d
                    first += (a + b) + (c + d)
                    second += (a * a + b * b) + (c * c + d * d)
                sums[0, segment] += first
                sums[1, segment] += second
        return sums

    @_compile
    def spread_weights(
        size: int, words: NDArray, weights: NDArray, starts: NDArray, linear: NDArray, quadratic: NDArray
    ) -> NDArray:
        """Return, for each of the table's entries, the sum over its rows of linear × w + quadratic × w²."""
        totals = np.zeros(size, np.float32)
        for segment in range(len(starts) - 1):
            first, second = np.float32(linear[segment]), np.float32(quadratic[segment])
            for four in range(starts[segment] // _4, starts[segment + 1] // _4):
                row = _4 * four
                a, b, c, d = weights[row], weights[row + _1], weights[row + _2], weights[row + _3]
                a, b = a * (first + second * a), b * (first + second * b)
                c, d = c * (first + second * c), d * (first + second * d)
                for factor in range(factors):
                    i, j, k, m = _entries(words, factor, row, wide)
                    totals[i] += a
                    totals[j] += b
                    totals[k] += c
                    totals[m] += d
        return totals

    return sum_weights, spread_weights
