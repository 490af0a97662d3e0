"""The example of section 3.5: a field's densest pixels as tracers, beside as many random ones."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from astroquartet.clustering.catalogues import Comparison, compare_with_nulls
from astroquartet.clustering.field import prepare_field
from astroquartet.clustering.masks import pixel_centres
from astroquartet.clustering.scales import Scales


def compare_peaks(
    overdensity: NDArray[np.float64],
    scales: Scales,
    tracers: int,
    randoms: int,
    *,
    buffer_deg: float,
    rng: np.random.Generator,
) -> dict[str, Comparison]:
    """Measure the densest pixels, and `randoms` sets of usable pixels, with the thesis's smoothing.

    Counts are whole numbers, so ties for the last places are broken at random.
    """
    field = prepare_field(overdensity, scales, buffer_deg=buffer_deg, renormalise=False)
    usable = rng.permutation(np.flatnonzero(field.mask))
    peaks = pixel_centres(scales.nside, usable[np.argsort(overdensity[usable], kind="stable")[-tracers:]])
    nulls = pixel_centres(scales.nside, rng.choice(usable, (randoms, 1, tracers)))
    return compare_with_nulls(peaks[None], nulls.__getitem__, randoms, scales, field)


def least_significance(excess: Mapping[str, Any], below_deg: float) -> float:
    """Return the least (ψ − null mean) / null sd at angles under `below_deg`, or NaN if there is none."""
    small = excess["scale"] < below_deg
    nulls = excess["nulls"][:, 0, small]
    sigmas = (excess["value"][0, small] - np.nanmean(nulls, axis=0)) / np.nanstd(nulls, axis=0, ddof=1)
    return float(sigmas.min()) if small.any() else np.nan
