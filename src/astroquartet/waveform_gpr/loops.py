"""The likelihood's inner loops, compiled: on arrays this short, NumPy's overhead would be the cost."""

import math

import numpy as np
from numba import njit

from astroquartet.waveform_gpr.arrays import Complex, Real

compiled = njit(cache=True, fastmath={"reassoc", "contract"})

_MOST_STEPS, _MOST_HALVINGS = 40, 60
# The search ends once a step promises less than this in ln L. That promise is then added.
_SMALL_GAIN = 0.05


@compiled
def _dot(first: Real, second: Real, count: int) -> float:
    total = 0.0
    for index in range(count):
        total += first[index] * second[index]
    return total


@compiled
def exponentials(parts: Real) -> Complex:
    """Return exp z, for real and imaginary parts in turn, to 1e-9. Real parts are cut off at ±20.

    It squares Taylor's series for exp(z / 64) six times. Unlike exp, sin and cos, that is vectorised.
    """
    values = np.empty(len(parts))
    for index in range(len(parts) // 2):
        size, angle = min(max(parts[2 * index], -20.0), 20.0), parts[2 * index + 1]
        x, y = size / 64, (angle - 2 * math.pi * np.rint(angle * (0.5 / math.pi))) / 64
        real, imaginary = 1.0, 0.0
        for order in range(9, 0, -1):
            share = 1 / order
            real, imaginary = 1 + (real * x - imaginary * y) * share, (real * y + imaginary * x) * share
        for _ in range(6):
            real, imaginary = real * real - imaginary * imaginary, 2 * real * imaginary
        values[2 * index], values[2 * index + 1] = real, imaginary
    return values.view(np.complex128)


@compiled
def _evaluate(
    cross: Complex, power: Real, directions: Real, centre: Real, errors: Real
) -> tuple[float, Real, Real]:
    """Return ln L + ln prior at some errors; and cross − power, and power, laid out as a direction is."""
    factors, value = exponentials(errors @ directions), 0.0
    for row in range(len(errors)):
        value -= (errors[row] - centre[row]) ** 2 / 2
    residual, weights = np.empty(2 * len(cross)), np.empty(2 * len(cross))
    for index in range(len(cross)):
        factor = factors[index]
        moved, louder = cross[index] * factor.conjugate(), power[index] * (factor.real**2 + factor.imag**2)
        value += moved.real - louder / 2
        residual[2 * index], residual[2 * index + 1] = moved.real - louder, moved.imag
        weights[2 * index] = weights[2 * index + 1] = louder
    return value, residual, weights


@compiled
def _factorise(directions: Real, weights: Real) -> Real:
    """Return the lower Cholesky factor of 1 + F. No pivot is below 1, whatever rounding says."""
    count = len(directions)
    root, weighted = np.zeros((count, count)), np.empty_like(directions)
    for row in range(count):
        for index in range(len(weights)):
            weighted[row, index] = directions[row, index] * weights[index]
    fisher = weighted @ directions.T
    # Column by column, so that no sum waits for the one before it.
    for column in range(count):
        rest = fisher[column, column] - _dot(root[column], root[column], column)
        root[column, column] = math.sqrt(1 + max(rest, 0.0))
        inverse = 1 / root[column, column]
        for row in range(column + 1, count):
            rest = fisher[column, row]
            for earlier in range(column):
                rest -= root[row, earlier] * root[column, earlier]
            root[row, column] = rest * inverse
    return root


@compiled
def _find_peak(cross: Complex, power: Real, directions: Real, centre: Real) -> tuple[float, Real, Real]:
    """Return the greatest ln L + ln prior, the errors there, and the Cholesky factor of their precision.

    The errors have a unit normal prior about `centre`, and ln h changes by `errors @ directions`, whose
    columns are real and imaginary parts in turn. Gauss-Newton steps start from zero.
    """
    count = len(centre)
    errors, step = np.zeros(count), np.empty(count)
    value, residual, weights = _evaluate(cross, power, directions, centre, errors)
    for _ in range(_MOST_STEPS):
        root = _factorise(directions, weights)
        for row in range(count):
            slope = _dot(directions[row], residual, len(residual)) - (errors[row] - centre[row])
            step[row] = (slope - _dot(root[row], step, row)) / root[row, row]
        gain = _dot(step, step, count) / 2
        for row in range(count - 1, -1, -1):
            for later in range(row + 1, count):
                step[row] -= root[later, row] * step[later]
            step[row] /= root[row, row]
        for row in range(count):
            errors[row] += step[row]
        if gain < _SMALL_GAIN:
            return value + gain, errors, root
        last = value
        for _ in range(_MOST_HALVINGS):
            value, residual, weights = _evaluate(cross, power, directions, centre, errors)
            if value >= last:
                break
            for row in range(count):
                step[row] /= 2
                errors[row] -= step[row]
    return value, errors, root


@compiled
def fit_errors(
    cross: Complex, power: Real, starts: np.ndarray, free: Real, basis: Real, variances: Real, means: Real
) -> tuple[float, Real, float, Real]:
    """Sum the terms in the groups that begin at `starts`, and return the fields of an `ErrorFit`.

    The rows of `free` are directions with unit variance that are fitted too, but not marginalised.
    """
    crosses, powers = np.zeros(len(starts), dtype=np.complex128), np.zeros(len(starts))
    for group in range(len(starts)):
        for index in range(starts[group], starts[group + 1] if group + 1 < len(starts) else len(cross)):
            crosses[group] += cross[index]
            powers[group] += power[index]
    deviations, skip = np.sqrt(variances), len(free)
    directions, centre = np.empty((skip + len(basis), basis.shape[1])), np.zeros(skip + len(basis))
    for row in range(skip):
        for index in range(basis.shape[1]):
            directions[row, index] = free[row, index]
    for row in range(len(basis)):
        deviation = deviations[row]
        centre[skip + row] = means[row] / deviation if deviation > 0 else 0.0
        for index in range(basis.shape[1]):
            directions[skip + row, index] = deviation * basis[row, index]
    value, errors, root = _find_peak(crosses, powers, directions, centre)
    # With the free directions first, the rest of the diagonal is that of the errors' own marginal.
    width, pull = 0.0, 0.0
    for row in range(len(basis)):
        width += math.log(root[skip + row, skip + row])
        pull += (errors[skip + row] - centre[skip + row]) ** 2 / 2
        deviations[row] *= errors[skip + row]
    return value - width, deviations, pull + width, root


@compiled
def respond(
    tensors: Real,
    vertices: Real,
    clocks: Real,
    ra: float,
    dec: float,
    psi: float,
    plus: complex,
    cross: complex,
) -> tuple[Complex, Real]:
    """Return each detector's response to two polarisations, and its seconds of delay from the geocentre.

    `vertices` are in light seconds. `clocks` are sidereal times: for each detector's response, and last for
    the delays. The conventions are bilby's, whose functions would each work out the sidereal time again.
    """
    gains, delays = np.zeros(len(tensors), dtype=np.complex128), np.empty(len(tensors))
    up, out, turn = math.sin(dec), math.cos(dec), complex(math.cos(psi), math.sin(psi))
    for row in range(len(tensors)):
        cosine, sine = math.cos(ra - clocks[row]), math.sin(ra - clocks[row])
        # The two axes of polarisation, as real and imaginary parts.
        axes = complex(sine, -cosine * up), complex(-cosine, -sine * up), complex(0, out)
        pattern = 0j
        for first in range(3):
            for second in range(3):
                pattern += tensors[row, first, second] * axes[first] * axes[second]
        pattern /= turn * turn
        gains[row] = plus * pattern.real + cross * pattern.imag
        x, y, z = vertices[row]
        delays[row] = -out * (x * math.cos(ra - clocks[-1]) + y * math.sin(ra - clocks[-1])) - up * z
    return gains, delays


@compiled
def rotations(bins: np.ndarray, turn: float) -> Complex:
    """Return exp(i turn × bin). Each follows from the last, by a factor that changes only with the stride."""
    factors, factor, step, previous, stride = np.empty(len(bins), dtype=np.complex128), 1 + 0j, 1 + 0j, 0, 0
    for index in range(len(bins)):
        if bins[index] - previous != stride:
            stride = bins[index] - previous
            step = complex(math.cos(turn * stride), math.sin(turn * stride))
        factor, previous = factor * step, bins[index]
        factors[index] = factor
    return factors


@compiled
def sum_detectors(
    face_on: Complex, data: Complex, weights: Real, gains: Complex, turns: Real, bins: np.ndarray
) -> tuple[Complex, Real]:
    """Return Σ data h* and Σ weights |h|² over detectors, for h = face_on × gain × exp(−i turn × bin)."""
    cross, power = np.zeros(len(bins), dtype=np.complex128), np.zeros(len(bins))
    for row in range(len(gains)):
        factors, gain, loudness = rotations(bins, turns[row]), gains[row].conjugate(), abs(gains[row]) ** 2
        for index in range(len(bins)):
            own = face_on[index]
            cross[index] += data[row, index] * factors[index] * gain * own.conjugate()
            power[index] += weights[row, index] * loudness * (own.real**2 + own.imag**2)
    return cross, power


@compiled
def sum_while_turning(cross: Complex, bins: np.ndarray, turn: float, first: int, last: int) -> Complex:
    """Return Σ cross × exp(i n turn × bin), for n from `first` to `last`."""
    terms, turns, count = cross * rotations(bins, first * turn), rotations(bins, turn), last + 1 - first
    real, imaginary = terms.real.copy(), terms.imag.copy()
    cosines, sines, sums = turns.real.copy(), turns.imag.copy(), np.empty(count, dtype=np.complex128)
    for step in range(count):
        along, across = 0.0, 0.0
        for index in range(len(real)):
            x, y = real[index], imaginary[index]
            along, across = along + x, across + y
            real[index] = x * cosines[index] - y * sines[index]
            imaginary[index] = x * sines[index] + y * cosines[index]
        sums[step] = complex(along, across)
    return sums
