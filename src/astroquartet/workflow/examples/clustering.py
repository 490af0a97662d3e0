"""Clustering's example: simulated bursts that follow a galaxy field with a known bias."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import healpy as hp
import numpy as np
import pandas as pd

_NSIDE, _BIAS, _EVENTS = 32, 0.8, 500
_SIGMAS_IN_R90 = np.sqrt(-2 * np.log(0.1))

_STUDY = f"""\
  # The study's name. Its tables and figures go to results/studies/bursts/.
  bursts:
    # Clustering asks how strongly events on the sky follow a field, such as the density of galaxies.
    method: clustering
    # A row an event. These are SIMULATED, at a rate that goes as 1 + b x overdensity, with b = {_BIAS}.
    # The row `bias` of summary.csv measures b.
    events: example_bursts.csv
    # The column of each event's error: the radius, in degrees, that holds 90% of it.
    error_radius: {{column: r90_deg, level: 0.9}}
    # A SIMULATED HEALPix map of the overdensity.
    field: example_galaxies.fits
    field_format: {{kind: overdensity}}
    # The grid, and the angles and multipoles (low, high, bands) of the tests.
    nside: {_NSIDE}
    angles_deg: [3, 5, 8]
    multipoles: [2, 40, 4]
"""


def clustering_example(
    *, rng: np.random.Generator
) -> tuple[str, dict[str, pd.DataFrame | Callable[[Path], object]]]:
    """Return the study's lines, its table of events, and what writes its map."""
    normal = hp.smoothing(rng.standard_normal(hp.nside2npix(_NSIDE)), fwhm=np.radians(10))
    density = np.exp(0.5 * normal / normal.std())
    overdensity = density / density.mean() - 1

    rate = 1 + _BIAS * overdensity
    pixels = rng.choice(len(rate), _EVENTS, p=rate / rate.sum())
    within = 4**10 * hp.ring2nest(_NSIDE, pixels) + rng.integers(4**10, size=_EVENTS)
    true = np.column_stack(hp.pix2vec(2**10 * _NSIDE, within, nest=True))
    radii = rng.uniform(1, 4, _EVENTS)
    seen = true + np.radians(radii / _SIGMAS_IN_R90)[:, None] * rng.standard_normal(true.shape)
    ra, dec = hp.vec2ang(seen, lonlat=True)
    return _STUDY, {
        "example_bursts.csv": pd.DataFrame({"ra_deg": ra, "dec_deg": dec, "r90_deg": radii}),
        "example_galaxies.fits": partial(hp.write_map, m=overdensity, coord="C", dtype=np.float32),
    }
