"""All that the tracer-field statistics need of a field, worked out once for any number of tracer sets."""

from dataclasses import dataclass

import healpy as hp
import numpy as np
from numpy.typing import NDArray

from astroquartet.clustering.caps import Coverage, PixelSet, pack, unpack
from astroquartet.clustering.masks import masked_edge, pixel_centres
from astroquartet.clustering.scales import Scales
from astroquartet.clustering.smoothing import HarmonicField, band_window
from astroquartet.errors import InputError

_THRESHOLD_PERCENTILE = 75
# With less of a band usable than this, the window's ringing outweighs its signal.
_LEAST_BAND_SHARE = 0.01


@dataclass(frozen=True)
class PreparedField:
    """A field at fixed scales.

    Attributes:
        mask: The usable pixels. Tracers elsewhere are left out.
        queries: The usable pixels outside the buffer.
        dense: For each angle, the queries where the smoothed field exceeds its threshold δ*.
        dense_share: For each angle, the share of the queries that are dense: P(> δ*).
        correlation_maps: For each angle, a map whose mean at the tracers is their cross-correlation.
        power_maps: For each band of multipoles, a map whose mean at the tracers is their cross power.
    """

    mask: NDArray[np.bool_]
    queries: PixelSet
    dense: PixelSet
    dense_share: NDArray[np.float64]
    correlation_maps: NDArray[np.float32]
    power_maps: NDArray[np.float32]


def buffer_mask(mask: NDArray[np.bool_], buffer_deg: float) -> NDArray[np.bool_]:
    """Return the usable pixels whose centres are farther than `buffer_deg` from that of every masked one."""
    if buffer_deg == 0 or mask.all():
        return mask
    nside = hp.npix2nside(len(mask))
    near_edge = Coverage(nside, np.radians(buffer_deg), [1]).add(pixel_centres(nside, masked_edge(mask)))
    return mask & ~unpack(near_edge[0], nside)


def _windows(scales: Scales, highest_multipole: int) -> NDArray[np.float64]:
    """Return the window of the cap of each angle, and then that of each band one pixel wide."""
    half_width = hp.nside2resol(scales.nside) / 2
    radii = [(0, angle) for angle in scales.angles]
    radii += [(max(angle - half_width, 0), min(angle + half_width, np.pi)) for angle in scales.angles]
    return np.array([band_window(inner, outer, highest_multipole) for inner, outer in radii])


def _correlation_maps(
    field: HarmonicField, bands: list[NDArray[np.float32]], windows: NDArray[np.float64], renormalise: bool
) -> NDArray[np.float32]:
    """Equations 2.37 and 2.38, less the value for random tracers (section 3.2.3). It empties `bands`."""
    maps = np.empty((len(bands), len(field.mask)), dtype=np.float32)
    for row, window in zip(maps, windows, strict=True):
        band = bands.pop(0)
        share = field.usable_share(window) if renormalise else 1
        band -= float(band.mean(where=field.mask, dtype=float))
        np.divide(band, share if share > _LEAST_BAND_SHARE else np.nan, out=row)
    return maps


def power_maps(field: HarmonicField, lows: NDArray[np.int64], ends: NDArray[np.int64]) -> NDArray[np.float32]:
    """Return, for each band low ≤ ℓ < end, a map whose mean at the tracers is their cross power (2.20).

    The tracers' overdensity is zero on masked sky and has no mean on the rest.
    Σₘ a*ₗₘ bₗₘ is the integral of the tracers' overdensity times the field's multipole ℓ, which is
    4π f_sky times that multipole's mean at the tracers less its mean over the mask.
    """
    maps = np.empty((len(lows), len(field.mask)), dtype=np.float32)
    sky_share = float(field.mask.mean())
    for row, low, end in zip(maps, lows, ends, strict=True):
        multipoles = np.arange(end)
        band = field.filtered((multipoles >= low) / ((2 * multipoles + 1) * (end - low)))
        band -= float(band.mean(where=field.mask, dtype=float))
        np.multiply(band, 4 * np.pi * sky_share, out=row)
    return maps


def prepare_field(
    overdensity: NDArray[np.float64],
    scales: Scales,
    *,
    buffer_deg: float = 0,
    renormalise: bool = True,
    threads: int = 1,
) -> PreparedField:
    """Smooth, threshold and filter a field (sections 2.3 and 3.2.3).

    Args:
        overdensity: An equatorial RING map at `scales.nside`, with NaN where it is masked.
        scales: The angles and multipoles.
        buffer_deg: Query points this near to masked sky are left out.
        renormalise: Average over only the usable part of caps and bands. The thesis does not.
        threads: Changes the speed, and no number.

    Returns:
        What `measure_tracers` takes as its field.
    """
    if len(overdensity) != hp.nside2npix(scales.nside):
        raise InputError(f"The field has {len(overdensity)} pixels, which is not nside {scales.nside}.")
    queries = buffer_mask(np.isfinite(overdensity), buffer_deg)
    if not queries.any():
        raise InputError(f"No usable sky is {buffer_deg:g}° from the mask's edges. Lower mask_buffer_deg.")
    field = HarmonicField(overdensity, threads)
    windows = _windows(scales, field.highest_multipole)
    filtered, dense, shares = field.filtered_by_each(windows), [], []
    for angle, window in zip(scales.angles, windows, strict=False):
        # A cap no wider than the buffer is wholly usable at every query point.
        is_partial = renormalise and angle > np.radians(buffer_deg)
        smoothed = field.as_mean(filtered.pop(0), window, renormalise=is_partial)
        above = queries & (smoothed > np.percentile(smoothed[queries], _THRESHOLD_PERCENTILE))
        dense.append(pack(above))
        shares.append(above.sum() / queries.sum())
    return PreparedField(
        mask=field.mask,
        queries=pack(queries),
        dense=np.array(dense),
        dense_share=np.array(shares),
        correlation_maps=_correlation_maps(field, filtered, windows[len(dense) :], renormalise),
        power_maps=power_maps(field, scales.multipole_edges[:-1], scales.multipole_edges[1:]),
    )
