"""Inner products, overlaps and mismatches of whitened waveforms."""

import numpy as np
from scipy import fft

from astroquartet.waveform_gpr.arrays import Complex, Real


def squared_norm(whitened: Complex) -> float:
    """Return ⟨x|x⟩ (eqs. 5 and 6)."""
    return float(np.vdot(whitened, whitened).real)


def overlap(first: Complex, second: Complex) -> float:
    """Return ⟨a|b⟩ / ‖a‖‖b‖ (eq. 84), with nothing maximised."""
    return float(np.vdot(first, second).real / np.sqrt(squared_norm(first) * squared_norm(second)))


def overlap_matrix(whitened: Complex) -> Real:
    """Return M_ij = ⟨x_i|x_j⟩ for the rows of an array."""
    parts = np.ascontiguousarray(whitened).view(np.float64)
    return parts @ parts.T


def align(template: Complex, target: Complex) -> Complex:
    """Return `template` shifted in time and phase to its greatest overlap with `target`.

    Both are on one `Band`. A padded Fourier transform finds the peak, and Newton's method polishes it.
    """
    product = target * template.conj()
    length = fft.next_fast_len(4 * len(product))
    step = 2 * np.pi / length
    slope = step * float(np.argmax(np.abs(fft.fft(product, length))))
    index = np.arange(len(product), dtype=float)
    for _ in range(20):
        rotation = np.exp(1j * slope * index)
        terms = product * rotation.conj()
        value, first, second = terms.sum(), -1j * (terms * index).sum(), -(terms * index**2).sum()
        gradient = (first * value.conjugate()).real
        curvature = (second * value.conjugate()).real + abs(first) ** 2
        if curvature >= 0 or gradient**2 <= -1e-14 * curvature * abs(value) ** 2:
            break
        slope -= np.clip(gradient / curvature, -step, step)
    return template * rotation * np.exp(1j * np.angle(value))


def mismatch(template: Complex, target: Complex) -> float:
    """Return 1 − overlap, minimised over time and phase."""
    aligned = align(template, target)
    return squared_norm(aligned / np.linalg.norm(aligned) - target / np.linalg.norm(target)) / 2
