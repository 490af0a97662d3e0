"""Maps of one field under many windows, which share one recurrence of the Legendre functions.

The sums over multipoles are then a product of matrices. ducc0, which is this module's reference, has no such
batches: it runs the recurrence anew for each map.
"""

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import ducc0
import numba
import numpy as np
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

_RINGS = 128  # Pairs of mirrored rings at a time.
# sin^m θ underflows, so a function is kept as a value times 10^(−100 level), and counts as 0 until level 0.
_LEVEL, _LARGEST, _ROWS_BETWEEN_LEVELS = 1e100, 1e80, 4
# Beyond m = ℓ sin θ, a function has died away within this many orders.
_SPARE_ORDERS = 100
_compile = numba.njit(cache=True, nogil=True, fastmath={"contract", "nsz"}, error_model="numpy")


@_compile
def _legendre(m: int, log_first: NDArray, cosines: NDArray, even: NDArray, odd: NDArray) -> int:
    """Fill rows with λ_ℓm at ℓ = m, m + 2, … and at the odd steps between. Return how many begin with zeros.

    `log_first` is ln |λ_mm| on each ring.
    """
    rings, empty, before = len(cosines), 0, 1.0
    levels = np.ceil((np.log(_LARGEST / _LEVEL) - log_first) / np.log(_LEVEL))
    previous, current = np.zeros(rings), (-1.0) ** m * np.exp(log_first + levels * np.log(_LEVEL))
    counts, waiting = np.where(levels == 0, 1.0, 0.0), np.count_nonzero(levels)
    for row in range(len(even)):
        ell = m + 2 * row + 1
        first = np.sqrt((4.0 * ell**2 - 1) / (ell**2 - m * m))
        second = np.sqrt((4.0 * (ell + 1) ** 2 - 1) / ((ell + 1) ** 2 - m * m))
        first_fall, second_fall, before = first / before, second / first, second
        for ring in range(rings):
            value = current[ring]
            following = first * cosines[ring] * value - first_fall * previous[ring]
            even[row, ring], odd[row, ring] = value * counts[ring], following * counts[ring]
            previous[ring], current[ring] = (
                following,
                second * cosines[ring] * following - second_fall * value,
            )
        empty += waiting == rings
        if waiting and row % _ROWS_BETWEEN_LEVELS == 0:
            for ring in range(rings):
                if abs(current[ring]) > _LARGEST:
                    previous[ring], current[ring] = previous[ring] / _LEVEL, current[ring] / _LEVEL
                    levels[ring] -= 1
                    counts[ring] = levels[ring] == 0
                    waiting -= levels[ring] == 0
    return empty


@_compile
def _scale(coefficients: NDArray, windows: NDArray, factors: NDArray) -> None:
    count = np.uint64(windows.shape[1])
    for row in range(len(coefficients)):
        real, imaginary = coefficients[row].real, coefficients[row].imag
        for window in range(count):
            weight = windows[row, window]
            factors[row, window], factors[row, count + window] = real * weight, imaginary * weight


@_compile
def _fourier_modes(coefficients: NDArray, windows: NDArray, theta: NDArray, modes: NDArray) -> None:
    """Fill `modes` with Σ_ℓ w_ℓ a_ℓm λ_ℓm, by window, m and ring: the rings at `theta`, then their mirrors.

    `windows` has the shape (ℓ, window).
    """
    (multipoles, count), rings = windows.shape, len(theta)
    values = np.empty((2, multipoles // 2 + 1, rings), np.float32)
    factors = np.empty((2, multipoles // 2 + 1, 2 * count), np.float32)  # Real parts, then imaginary ones.
    cosines, log_sines, log_norm, start = np.cos(theta), np.log(np.sin(theta)), -0.5 * np.log(4 * np.pi), 0
    for m in range(modes.shape[1]):
        rows = (multipoles - m + 1) // 2
        empty = _legendre(m, log_norm + m * log_sines, cosines, values[0, :rows], values[1, :rows])
        first = min(empty, rows - 1)
        factors[1, rows - 1] = 0
        for parity in range(2):
            steps = slice(2 * first + parity, multipoles - m, 2)
            _scale(coefficients[start:][steps], windows[m:][steps], factors[parity, first:])
        even = factors[0, first:rows].T @ values[0, first:rows]
        odd = factors[1, first:rows].T @ values[1, first:rows]
        for window in range(count):
            for ring in range(rings):
                symmetric = complex(even[window, ring], even[count + window, ring])
                antisymmetric = complex(odd[window, ring], odd[count + window, ring])
                modes[window, m, ring] = symmetric + antisymmetric
                modes[window, m, rings + ring] = symmetric - antisymmetric
        log_norm, start = log_norm + 0.5 * np.log1p(0.5 / (m + 1)), start + multipoles - m


def synthesise_windows(
    coefficients: NDArray[np.complex64],
    windows: NDArray[np.float64],
    rings: Mapping[str, NDArray[Any]],
    is_used: NDArray[np.bool_],
    threads: int = 1,
) -> list[NDArray[np.float32]]:
    """Return a RING map for each window, with zero on rings of which neither they nor their mirrors are used.

    `windows` has a factor for each multipole of the coefficients, and `rings` is ducc0's `sht_info`.
    """
    maps, last = [np.zeros(int(rings["nphi"].sum()), np.float32) for _ in windows], len(is_used) - 1
    northern = np.flatnonzero((is_used | is_used[::-1])[: last // 2 + 1])
    groups = np.array_split(northern, -(-len(northern) // _RINGS))
    by_multipole = np.ascontiguousarray(windows.T, np.float32)

    def fill(thread: int) -> None:
        space = np.empty(windows.size * 2 * _RINGS, np.complex64)
        for north in groups[thread::threads]:
            theta, both = rings["theta"][north], np.append(north, last - north)
            orders = min(len(by_multipole), int(len(by_multipole) * np.sin(theta).max()) + _SPARE_ORDERS)
            modes = space[: len(windows) * orders * len(both)].reshape(len(windows), orders, len(both))
            _fourier_modes(coefficients, by_multipole, theta, modes)
            geometry = {name: rings[name][both] for name in ("nphi", "phi0", "ringstart")}
            for each, filled in zip(modes, maps, strict=True):
                ducc0.sht.leg2map(leg=each.T[None], map=filled[None], nthreads=1, **geometry)

    with threadpool_limits(1), ThreadPoolExecutor(threads) as pool:
        list(pool.map(fill, range(threads)))
    return maps
