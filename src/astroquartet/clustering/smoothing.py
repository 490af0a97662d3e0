"""Averages of a masked field over caps and bands, in harmonic space (appendix A)."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import ducc0
import healpy as hp
import numpy as np
from numpy.typing import NDArray
from scipy.special import legendre_p_all

from astroquartet.clustering.many_windows import synthesise_windows

# A usable pixel is itself more than this share of any cap, unless the truncated window rings.
_LEAST_USABLE_SHARE = 1e-8
_ITERATIONS = 3
# From this grid on, `_round_trip_error` is good to 2 × 10⁻⁵ of white noise. Its error falls as 1 / NSIDE².
_FINE_NSIDE = 512
# On a fine grid, this many windows or more are quicker together than one by one.
_FEWEST_TOGETHER = 8
# Aliasing is followed for this many rings beyond the polar caps, and the error at the poles up to this m.
_MARGIN_RINGS, _POLAR_ORDERS = 32, 32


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


def _round_trip_error(
    coefficients: NDArray[np.complex64], rings: Mapping[str, NDArray[Any]], threads: int
) -> NDArray[np.complex64]:
    """Return what a synthesis followed by a plain analysis adds to coefficients, at half of their cost.

    Up to ℓ = 3 NSIDE that has two parts. The short rings of the polar caps alias one order m into another;
    elsewhere the aliases of staggered rings cancel, if they are faded out smoothly. And the sum over rings
    errs near the poles, where only the lowest orders reach.
    """
    nside, highest = (len(rings["theta"]) + 1) // 4, hp.Alm.getlmax(coefficients.size)
    area, options = hp.nside2pixarea(nside), {"lmax": highest, "spin": 0, "nthreads": threads}
    numbers = np.arange(1, 4 * nside)
    fading = np.minimum(1 - (np.minimum(numbers, numbers[::-1]) - nside) / _MARGIN_RINGS, 1)
    caps = {name: each[fading > 0] for name, each in rings.items()}
    theta = caps.pop("theta")
    modes = ducc0.sht.alm2leg(alm=coefficients, theta=theta, **options)
    aliases = ducc0.sht.map2leg(
        map=ducc0.sht.leg2map(leg=modes, nthreads=threads, **caps), mmax=highest, nthreads=threads, **caps
    )
    modes *= caps["nphi"][:, None].astype(np.float32)
    aliases -= modes
    aliases *= np.float32(area * np.sin(np.pi / 2 * fading[fading > 0, None]) ** 2)
    error = ducc0.sht.leg2alm(leg=aliases, theta=theta, **options)

    orders = np.arange(_POLAR_ORDERS + 1)
    starts = hp.Alm.getidx(highest, 0, orders)
    options |= {"theta": rings["theta"], "mval": orders.astype(np.uint64), "mstart": starts.astype(np.uint64)}
    modes = ducc0.sht.alm2leg(alm=coefficients, **options)
    summed = ducc0.sht.leg2alm(leg=modes * np.float32(area * rings["nphi"][:, None]), **options)
    error[:, : summed.size] += summed - coefficients[:, : summed.size]
    return np.asarray(error)


class HarmonicField:
    """A RING map with NaN where it is masked, transformed once and filtered many times.

    Maps and coefficients are kept in single precision; ducc0 sums in double.
    """

    def __init__(self, values: NDArray[np.float64], threads: int = 1) -> None:
        self.nside = hp.npix2nside(len(values))
        self.highest_multipole = 3 * self.nside - 1
        self.mask = np.isfinite(values)
        if ducc0.misc.thread_pool_size() < threads:
            ducc0.misc.resize_thread_pool(threads)
        rings = ducc0.healpix.Healpix_Base(self.nside, "RING").sht_info()
        is_used = np.logical_or.reduceat(self.mask, rings["ringstart"].astype(np.int64))
        options = {"spin": 0, "nthreads": threads}
        self._rings, self._threads, self._all_rings = rings, threads, rings | options
        self._is_used = is_used
        self._used_rings = {name: each[is_used] for name, each in rings.items()} | options
        self._mean = values[self.mask].mean()
        self._coefficients = self._analyse(np.where(self.mask, values - self._mean, 0))

    @cached_property
    def _mask_coefficients(self) -> NDArray[np.complex64]:
        """On a fine grid they are plain sums over pixels: only averages of the mask are ever taken."""
        return self._analyse(self.mask, _ITERATIONS * (self.nside < _FINE_NSIDE))

    def _analyse(self, values: NDArray[Any], iterations: int = _ITERATIONS) -> NDArray[np.complex64]:
        """Return what healpy's `map2alm` does, with its iterations against aliasing."""
        maps, highest = values[None].astype(np.float32), self.highest_multipole
        area = np.float32(hp.nside2pixarea(self.nside))
        coefficients = plain = area * ducc0.sht.adjoint_synthesis(map=maps, lmax=highest, **self._used_rings)
        for _ in range(iterations):
            if self.nside >= _FINE_NSIDE:
                coefficients = plain - _round_trip_error(coefficients, self._rings, self._threads)
            else:
                residual = maps - ducc0.sht.synthesis(alm=coefficients, lmax=highest, **self._all_rings)
                coefficients += area * ducc0.sht.adjoint_synthesis(
                    map=residual, lmax=highest, **self._all_rings
                )
        return np.asarray(coefficients[0])

    def _synthesise(
        self, coefficients: NDArray[np.complex64], window: NDArray[np.float64]
    ) -> NDArray[np.float32]:
        """Return the filtered map on the rings that have a usable pixel, and zero on the others."""
        highest, full = len(window) - 1, self.highest_multipole
        kept = coefficients if highest == full else hp.resize_alm(coefficients, full, full, highest, highest)
        factors, maps = window.astype(np.float32), np.zeros((1, len(self.mask)), np.float32)
        scaled = np.asarray(kept * np.concatenate([factors[m:] for m in range(highest + 1)]), np.complex64)
        ducc0.sht.synthesis(alm=scaled[None], map=maps, lmax=highest, **self._used_rings)
        return np.asarray(maps[0])

    @cached_property
    def _mask_power(self) -> NDArray[np.float64]:
        return np.asarray(hp.alm2cl(self._mask_coefficients.astype(complex)))

    def filtered(self, window: NDArray[np.float64]) -> NDArray[np.float32]:
        """Return, at the usable pixels, the field less its mean with each multipole scaled by `window`."""
        return self._synthesise(self._coefficients, window)

    def filtered_by_each(self, windows: NDArray[np.float64]) -> list[NDArray[np.float32]]:
        """Return what `filtered` does for each of several windows, which have all multipoles."""
        if self.nside >= _FINE_NSIDE and len(windows) >= _FEWEST_TOGETHER:
            return synthesise_windows(self._coefficients, windows, self._rings, self._is_used, self._threads)
        return [self.filtered(window) for window in windows]

    def cap_mean(self, angle: float, *, renormalise: bool = True) -> NDArray[np.float64]:
        """Return the mean within `angle` radians of each usable pixel (equation A.1), and NaN elsewhere.

        With `renormalise`, the mean is over the usable part of the cap. Without, masked sky counts as having
        the field's mean, as in section 3.2.3, which damps the contrast near an edge.
        """
        window = band_window(0, angle, self.highest_multipole)
        return self.as_mean(self.filtered(window), window, renormalise=renormalise)

    def as_mean(
        self, smoothed: NDArray[np.float32], window: NDArray[np.float64], *, renormalise: bool
    ) -> NDArray[np.float64]:
        """Return `cap_mean` from the field filtered by the cap's window, which is overwritten."""
        if renormalise and not self.mask.all():
            share = self._synthesise(self._mask_coefficients, window)
            smoothed /= np.maximum(share, _LEAST_USABLE_SHARE, out=share)
        return np.where(self.mask, smoothed + np.float64(self._mean), np.nan)

    def usable_share(self, window: NDArray[np.float64]) -> float:
        """Return the share of a cap or band that is usable, on average over usable centres."""
        if self.mask.all():
            return 1.0
        modes = 2 * np.arange(len(window)) + 1
        return float(np.sum(modes * window * self._mask_power) / (4 * np.pi * self.mask.mean()))
