"""Sums over the time of arrival, the phase and the distance, and draws of each.

All start from z = ⟨d|h⟩, complex, and ρ² = ⟨h|h⟩, for a waveform at zero phase and the reference distance.
A later time multiplies each term of z by exp(2πift), a phase φ multiplies z by exp(−2iφ), and a nearer source
multiplies z by u = reference / distance and ρ² by u².
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from astroquartet.waveform_gpr.arrays import Complex, Real
from astroquartet.waveform_gpr.loops import compiled

_TABLE_NODES = 64
# The integrand over distance is followed until its logarithm has fallen by this much.
_TABLE_DEPTH = 40
# A Fourier transform costs about as much, for each of its times, as this many terms of a matrix product.
_PRODUCTS_PER_TIME = 80
# Times whose best ln L is this far below the best of all are left out of a sum.
_NEGLIGIBLE = 30.0


def log_bessel(values: Real) -> Real:
    """Return ln I₀, which is the average of exp(x cos φ) over φ, for x ≥ 0."""
    return np.asarray(np.log(special.i0e(values)) + values)


def distance_table(
    overlaps: Real,
    powers: Real,
    nearness: tuple[float, float],
    density: Callable[[Real], Real],
    *,
    over_phase: bool,
) -> Real:
    """Return ln ∫ p(u) exp(zu − ρ²u²/2) du, or the same with I₀(zu), with shape (power, overlap).

    Gauss-Legendre nodes in ln u cover only that part of the range `nearness` where the integrand matters.
    """
    nodes, weights = np.polynomial.legendre.leggauss(_TABLE_NODES)
    table = np.empty((len(powers), len(overlaps)))
    for row, power in enumerate(powers):
        peak = overlaps / power
        inside = np.clip(peak, *nearness)
        beyond, width = np.abs(peak - inside), 2 * _TABLE_DEPTH / power
        reach = width / (np.sqrt(beyond**2 + width) + beyond)
        reach = np.maximum(reach, 1e-12 * inside)
        low, high = (np.log(np.clip(inside + sign * reach, *nearness))[:, None] for sign in (-1, 1))
        u = np.exp((high + low) / 2 + (high - low) / 2 * nodes)
        signal = overlaps[:, None] * u
        exponent = signal - power * u**2 / 2
        top = exponent.max(axis=1, keepdims=True)
        terms = np.exp(exponent - top) * density(u) * u * (high - low) / 2
        total = (terms * special.i0e(signal) if over_phase else terms) @ weights
        table[row] = np.log(np.maximum(total, 1e-300)) + top[:, 0]
    return table


@compiled
def _cubic_basis(knots: Real, place: float, basis: Real) -> int:
    """Fill in the four cubic B-splines that are not zero at a place, and return the index of the first."""
    span = min(int(np.searchsorted(knots, place, "right")) - 1, len(knots) - 5)
    basis[0] = 1.0
    for degree in range(1, 4):
        carried = 0.0
        for index in range(degree):
            low, high = knots[span + 1 + index - degree], knots[span + 1 + index]
            share = basis[index] / (high - low)
            basis[index], carried = carried + (high - place) * share, (place - low) * share
        basis[degree] = carried
    return span - 3


@compiled
def evaluate_spline(
    overlap_knots: Real, power_knots: Real, weights: Real, overlaps: Real, power: float
) -> Real:
    """Return a bicubic spline, given as SciPy's `tck`, at some overlaps and one power.

    It is −∞ above its knots, as bilby's is. Below them it keeps its last value, which is as good as noise.
    """
    values, along, across = np.full(len(overlaps), -np.inf), np.empty(4), np.empty(4)
    if not power <= power_knots[-1]:
        return values
    column, width = _cubic_basis(power_knots, max(power, power_knots[0]), across), len(power_knots) - 4
    for index, overlap in enumerate(overlaps):
        if overlap <= overlap_knots[-1]:
            row, total = _cubic_basis(overlap_knots, max(overlap, overlap_knots[0]), along), 0.0
            for down in range(4):
                for right in range(4):
                    total += along[down] * across[right] * weights[(row + down) * width + column + right]
            values[index] = total
    return values


@compiled
def _at_best_distance(signal: Real, power: float, farthest: float, nearest: float) -> Real:
    """Return the greatest zu − ρ²u²/2 for each z, between two values of u."""
    best = np.empty(len(signal))
    for index in range(len(signal)):
        nearness = min(max(signal[index] / max(power, 1e-300), farthest), nearest)
        best[index] = nearness * (signal[index] - nearness * power / 2)
    return best


@compiled
def fit_parabola(values: Real) -> tuple[float, float]:
    """Return the place of the peak of evenly spaced values, and minus their second difference there."""
    best = int(values.argmax())
    centre = min(max(best, 1), len(values) - 2)
    if centre < 1:
        return float(best), 0.0
    before, middle, after = values[centre - 1], values[centre], values[centre + 1]
    curvature = max(2 * middle - before - after, 0.0)
    return best + ((after - before) / 2 / curvature if curvature and centre == best else 0.0), curvature


@compiled
def plan_finer_times(signal: Real, power: float, farthest: float, nearest: float) -> tuple[int, int, int]:
    """Return the first and last times that matter, and the parts of a step that are within the peak's σ."""
    best = _at_best_distance(signal, power, farthest, nearest)
    curvature, first, last = fit_parabola(best)[1], 0, len(best) - 1
    # A peak between two steps is higher than either by an eighth of its curvature.
    least = best[best.argmax()] - _NEGLIGIBLE - curvature / 4
    while best[first] < least:
        first += 1
    while best[last] < least:
        last -= 1
    return max(first - 1, 0), min(last + 1, len(best) - 1), math.ceil(math.sqrt(curvature))


@compiled
def times_that_matter(signal: Real, power: float, farthest: float, nearest: float, prior: Real) -> np.ndarray:
    """Return the places at which the prior is not zero, and the likelihood not negligible."""
    best, top = _at_best_distance(signal, power, farthest, nearest), -np.inf
    for index in range(len(best)):
        if prior[index] > 0:
            top = max(top, best[index])
    kept, count = np.empty(len(best), dtype=np.int64), 0
    for index in range(len(best)):
        if prior[index] > 0 and best[index] > top - _NEGLIGIBLE:
            kept[count], count = index, count + 1
    return kept[:count]


@compiled
def log_sum(logarithms: Real, weights: Real) -> float:
    """Return ln Σ weights × exp(logarithms). For an empty sum it is the lowest float, as bilby's is."""
    top, total = -np.inf, 0.0
    for each in logarithms:
        top = max(top, each)
    for index in range(len(weights)):
        total += weights[index] * math.exp(logarithms[index] - top)
    return top + math.log(total) if total > 0 else float(np.finfo(np.float64).min)


@dataclass(frozen=True, eq=False)
class TimeGrid:
    """Even times, `count` to a whole segment, of which the `steps` lie within the prior or beside it."""

    duration: float
    count: int
    steps: np.ndarray

    @classmethod
    def between(cls, earliest: float, latest: float, duration: float, count: int) -> "TimeGrid":
        """Return the grid for a prior's limits, in seconds into the segment."""
        first, last = int(np.floor(earliest / duration * count)), int(np.ceil(latest / duration * count))
        return cls(duration, count, np.arange(max(first, 0), min(last + 1, count)))

    @property
    def seconds(self) -> Real:
        """The times, in seconds into the segment."""
        return self.steps * (self.duration / self.count)

    def overlaps(self, cross: Complex, bins: np.ndarray) -> Complex:
        """Return z at each time, from its terms at frequencies that are `bins` / duration."""
        spectrum = np.zeros(self.count, dtype=complex)
        np.add.at(spectrum, bins % self.count, cross)
        return np.fft.ifft(spectrum, norm="forward", out=spectrum)[self.steps[0] : self.steps[-1] + 1]


@compiled
def _sum_by_strides(cross: Complex, long: np.ndarray, short: np.ndarray) -> Complex:
    """Return z before and after each long stride. Both tables hold cosines, and then sines."""
    rows, half = long.shape[1], short.shape[1] // 2
    terms = np.empty((2 * rows, len(cross)), dtype=np.float32)
    real, imaginary = cross.real.astype(np.float32), cross.imag.astype(np.float32)
    for row in range(rows):
        cosines, sines, upper, lower = long[0, row], long[1, row], terms[2 * row], terms[2 * row + 1]
        for index in range(len(cross)):
            upper[index] = real[index] * cosines[index] - imaginary[index] * sines[index]
            lower[index] = real[index] * sines[index] + imaginary[index] * cosines[index]
    sums, overlaps = terms @ short, np.empty(2 * half * rows, dtype=np.complex128)
    for row in range(rows):
        upper, lower, middle = sums[2 * row], sums[2 * row + 1], (2 * row + 1) * half
        for step in range(half):
            even, odd = complex(upper[step], lower[step]), complex(-lower[half + step], upper[half + step])
            overlaps[middle + step], overlaps[middle - 1 - step] = even + odd, even - odd
    return overlaps


class GridTransform:
    """Does as `TimeGrid.overlaps` for few bins and a short grid, by one product of small matrices.

    Each time is a long stride, plus or minus a short one. Single precision gives z to a few parts in 10⁷.
    """

    def __init__(self, grid: TimeGrid, bins: np.ndarray) -> None:
        self._size, turns = len(grid.steps), 2 * np.pi / grid.count * bins
        half = 8 * math.ceil(math.sqrt(self._size) / 12)
        long = np.outer(grid.steps[:: 2 * half] + half - 0.5, turns)
        short = np.outer(turns, np.arange(half) + 0.5)
        self._long = np.array([np.cos(long), np.sin(long)], dtype=np.float32)
        self._short = np.hstack([np.cos(short), np.sin(short)], dtype=np.float32)

    @staticmethod
    def is_faster(grid: TimeGrid, bins: np.ndarray) -> bool:
        """Return whether this costs less than a Fourier transform of the whole segment."""
        return len(grid.steps) * len(bins) < _PRODUCTS_PER_TIME * grid.count

    def __call__(self, cross: Complex) -> Complex:
        return _sum_by_strides(cross, self._long, self._short)[: self._size]


def draw_from_grid(places: Real, log_density: Real, *, rng: np.random.Generator) -> float:
    """Return a draw from a density that is known at evenly spaced places, and is constant around each."""
    cumulative = np.cumsum(np.exp(log_density - log_density.max()))
    index = np.searchsorted(cumulative, rng.uniform(0, cumulative[-1]))
    place = places[index] + rng.uniform(-0.5, 0.5) * (places[1] - places[0])
    return float(np.clip(place, places[0], places[-1]))


def draw_phase(overlap: complex, *, rng: np.random.Generator) -> float:
    """Return a phase from exp(Re z e^(−2iφ)), between 0 and 2π."""
    return float((rng.vonmises(np.angle(overlap), abs(overlap)) / 2 + np.pi * rng.integers(2)) % (2 * np.pi))
