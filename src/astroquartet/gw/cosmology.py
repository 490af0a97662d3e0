"""Distances and volumes in the Planck 2015 cosmology, interpolated from one table."""

from functools import cache

import numpy as np
from astropy.cosmology import Planck15
from numpy.typing import ArrayLike, NDArray
from scipy.integrate import cumulative_trapezoid

LARGEST_REDSHIFT = 100.0

_HUBBLE_DISTANCE = float(Planck15.hubble_distance.value)


@cache
def _table() -> tuple[NDArray, NDArray, NDArray]:
    """Return redshifts, comoving distances in Mpc, and their derivatives by redshift."""
    redshift = np.expm1(np.linspace(0, np.log1p(LARGEST_REDSHIFT), 8192))
    slope = _HUBBLE_DISTANCE * Planck15.inv_efunc(redshift)
    return redshift, cumulative_trapezoid(slope, redshift, initial=0), slope


def comoving_distance(redshift: ArrayLike) -> NDArray:
    """Return the comoving distance in Mpc."""
    nodes, distance, _ = _table()
    return np.interp(np.asarray(redshift), nodes, distance, right=np.nan)


def _comoving_slope(redshift: ArrayLike) -> NDArray:
    nodes, _, slope = _table()
    return np.interp(np.asarray(redshift), nodes, slope, right=np.nan)


def luminosity_distance(redshift: ArrayLike) -> NDArray:
    """Return the luminosity distance in Mpc."""
    return (1 + np.asarray(redshift)) * comoving_distance(redshift)


def luminosity_distance_slope(redshift: ArrayLike) -> NDArray:
    """Return the derivative of the luminosity distance by redshift, in Mpc."""
    return comoving_distance(redshift) + (1 + np.asarray(redshift)) * _comoving_slope(redshift)


def redshift_at(distance: ArrayLike) -> NDArray:
    """Return the redshift at a luminosity distance in Mpc; NaN beyond `LARGEST_REDSHIFT`."""
    nodes, comoving, _ = _table()
    return np.interp(np.asarray(distance), (1 + nodes) * comoving, nodes, left=np.nan, right=np.nan)


def comoving_volume_slope(redshift: ArrayLike) -> NDArray:
    """Return dV_c/dz over the whole sky, in Gpc³."""
    return 4e-9 * np.pi * comoving_distance(redshift) ** 2 * _comoving_slope(redshift)


def spacetime_volume_slope(redshift: ArrayLike) -> NDArray:
    """Return dV_c/dz / (1 + z) in Gpc³, which turns a comoving rate density into a detector-frame rate."""
    return comoving_volume_slope(redshift) / (1 + np.asarray(redshift))
