"""Averages of a masked field over caps and bands, in harmonic space (appendix A)."""

from functools import cached_property

import healpy as hp
import numpy as np
from numpy.typing import NDArray
from scipy.special import legendre_p_all

# A usable pixel is itself more than this share of any cap, unless the truncated window rings.
_LEAST_USABLE_SHARE = 1e-8


def band_window(inner: float, outer: float, highest_multipole: int) -> NDArray[np.float64]:
    """Return the factor on each multipole of a mean between two radii, in radians; a cap has `inner` = 0.

    Equations A.7 and A.10 give (P_{ℓ−1} − P_{ℓ+1})(cos θ) / ((2ℓ + 1)(1 − cos θ)) for a cap, with P_{−1} = 1.
    A band is the difference of two caps, weighted by their areas (equation 2.38).
    """
    cosines = np.cos([inner, outer])
    legendre = np.vstack([np.ones(2), legendre_p_all(highest_multipole + 1, cosines)[0]])
    integrals = legendre[:-2] - legendre[2:]
    modes = 2 * np.arange(highest_multipole + 1) + 1
    return np.asarray((integrals[:, 1] - integrals[:, 0]) / (modes * (cosines[0] - cosines[1])))


class HarmonicField:
    """A RING map with NaN where it is masked, transformed once and filtered many times."""

    def __init__(self, values: NDArray[np.float64]) -> None:
        self.nside = hp.npix2nside(len(values))
        self.highest_multipole = 3 * self.nside - 1
        self.mask = np.isfinite(values)
        self._mean = values[self.mask].mean()
        self._coefficients = hp.map2alm(np.where(self.mask, values - self._mean, 0))

    @cached_property
    def _mask_coefficients(self) -> NDArray[np.complex128]:
        return np.asarray(hp.map2alm(self.mask.astype(float)))

    def _synthesise(
        self, coefficients: NDArray[np.complex128], window: NDArray[np.float64]
    ) -> NDArray[np.float64]:
        highest, full = len(window) - 1, self.highest_multipole
        kept = coefficients if highest == full else hp.resize_alm(coefficients, full, full, highest, highest)
        return np.asarray(hp.alm2map(hp.almxfl(kept, window), self.nside))

    def filtered(self, window: NDArray[np.float64]) -> NDArray[np.float64]:
        """Return the field less its mean, zero where masked, with each multipole scaled by `window`."""
        return self._synthesise(self._coefficients, window)

    def cap_mean(self, angle: float, *, renormalise: bool = True) -> NDArray[np.float64]:
        """Return the mean within `angle` radians of each usable pixel (equation A.1), and NaN elsewhere.

        With `renormalise`, the mean is over the usable part of the cap. Without, masked sky counts as having
        the field's mean, as in section 3.2.3, which damps the contrast near an edge.
        """
        window = band_window(0, angle, self.highest_multipole)
        smoothed = self.filtered(window)
        if renormalise and not self.mask.all():
            smoothed /= np.maximum(self._synthesise(self._mask_coefficients, window), _LEAST_USABLE_SHARE)
        return np.where(self.mask, smoothed + self._mean, np.nan)

    def usable_share(self, window: NDArray[np.float64]) -> float:
        """Return the share of a cap or band that is usable, on average over usable centres."""
        if self.mask.all():
            return 1.0
        modes = 2 * np.arange(len(window)) + 1
        return float(
            np.sum(modes * window * hp.alm2cl(self._mask_coefficients)) / (4 * np.pi * self.mask.mean())
        )
