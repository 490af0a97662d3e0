"""Spins that are uniform in magnitude and isotropic in direction, and the densities of chi_eff."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import spence

_TINY = 1e-13
_CANDIDATES = 128


def effective_spin(mass_ratio: NDArray, spin_1z: NDArray, spin_2z: NDArray) -> NDArray:
    """Return chi_eff = (s1z + q s2z) / (1 + q)."""
    return (spin_1z + mass_ratio * spin_2z) / (1 + mass_ratio)


def _log_abs(x: NDArray) -> NDArray:
    return np.log(np.maximum(np.abs(x), 1e-300))


def _real_dilogarithm(x: NDArray) -> NDArray:
    above = np.maximum(x, 1)
    value = spence(1 - np.where(x > 1, 1 / above, x))
    return np.where(x > 1, np.pi**2 / 3 - 0.5 * np.log(above) ** 2 - value, value)


def isotropic_chi_eff_density(chi_eff: ArrayLike, mass_ratio: ArrayLike, max_spin: float = 1.0) -> NDArray:
    """Return p(chi_eff | q) for isotropic spins with magnitudes uniform up to `max_spin`.

    Each aligned component has the density −ln|s| / 2. With c = (1 + q)|chi_eff|, their convolution is
    (1 + q) / (4q) ∫ ln|s| ln|(c − s) / q| ds, over |s| < 1 and |c − s| < q.
    """
    q = np.asarray(mass_ratio)
    scaled = np.abs(chi_eff) / max_spin
    c = np.maximum((1 + q) * scaled, _TINY)

    def antiderivative(s: NDArray) -> NDArray:
        log_s, log_rest = _log_abs(s), _log_abs(c - s)
        product = (s * log_s - s + c) * log_rest - s * log_s + 2 * s
        product -= c * (log_s * (log_rest - np.log(c)) + _real_dilogarithm(s / c))
        return product - np.log(q) * (s * log_s - s)

    integral = antiderivative(np.minimum(1, c + q)) - antiderivative(c - q)
    return np.where(scaled < 1, np.maximum((1 + q) / (4 * q) * integral, _TINY) / max_spin, 0.0)


def aligned_chi_eff_density(chi_eff: ArrayLike, mass_ratio: ArrayLike, max_spin: float = 1.0) -> NDArray:
    """Return p(chi_eff | q), a trapezium, for aligned spins that are each uniform in ±`max_spin`."""
    q = np.asarray(mass_ratio)
    overlap = np.clip((1 + q) * (1 - np.abs(chi_eff) / max_spin), 0, 2 * q)
    return (1 + q) / (4 * q * max_spin) * overlap


def draw_aligned_components(count: int, *, rng: np.random.Generator) -> NDArray:
    """Return s1z and s2z of isotropic spins, with shape (2, count)."""
    return rng.random((2, count)) * rng.uniform(-1, 1, (2, count))


def split_effective_spin(chi_eff: NDArray, mass_ratio: NDArray, *, rng: np.random.Generator) -> NDArray:
    """Return s1z and s2z of isotropic spins, given chi_eff: each is chosen among stratified candidates."""
    q, total = mass_ratio[:, None], ((1 + mass_ratio) * chi_eff)[:, None]
    low, high = np.maximum(-1, (total - 1) / q), np.minimum(1, (total + 1) / q)
    second = low + (high - low) * (np.arange(_CANDIDATES) + rng.random(q.shape)) / _CANDIDATES
    first = total - q * second
    cumulative = np.cumsum(_log_abs(first) * _log_abs(second), axis=1)
    chosen = (cumulative < rng.random(q.shape) * cumulative[:, -1:]).sum(axis=1)
    return np.stack([first, second])[:, np.arange(len(q)), chosen]


def draw_in_plane_components(aligned: NDArray, *, rng: np.random.Generator) -> tuple[NDArray, NDArray]:
    """Return the x and y components of isotropic spins given z; the magnitude a has p ∝ 1/a above |z|."""
    magnitude = np.abs(aligned) ** rng.random(aligned.shape)
    in_plane = np.sqrt(np.maximum(magnitude**2 - aligned**2, 0))
    azimuth = rng.uniform(0, 2 * np.pi, aligned.shape)
    return in_plane * np.cos(azimuth), in_plane * np.sin(azimuth)
