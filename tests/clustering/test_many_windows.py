"""Maps that share their Legendre functions, against ducc0's of one window at a time."""

import healpy as hp
import numpy as np
import pytest

from astroquartet.clustering import smoothing
from astroquartet.clustering.many_windows import _legendre
from astroquartet.clustering.smoothing import HarmonicField, band_window


@pytest.mark.parametrize("southmost", [-1, 0.3])
def test_each_map_is_ducc_s_on_any_number_of_threads(southmost, monkeypatch):
    rng, z = np.random.default_rng(0), hp.pix2vec(128, np.arange(12 * 128**2))[2]
    values = np.where(z > southmost, rng.normal(size=len(z)), np.nan)
    one, two = HarmonicField(values), HarmonicField(values, 2)
    windows = np.array([band_window(0.9 * angle, angle, 383) for angle in np.geomspace(0.005, 0.5, 8)])
    plain = one.filtered_by_each(windows)
    monkeypatch.setattr(smoothing, "_FINE_NSIDE", 128)
    together = one.filtered_by_each(windows)
    assert not np.array_equal(together, plain)
    np.testing.assert_array_equal(two.filtered_by_each(windows), together)
    for ours, theirs in zip(together, plain, strict=True):
        np.testing.assert_allclose(ours[one.mask], theirs[one.mask], atol=2e-5 * theirs.std())


def test_functions_that_start_far_below_the_smallest_float_are_still_normalised():
    """At m = 2,200, sin^m θ is 10⁻⁹⁰⁰ where λ of ℓ = 6,000 turns. Over the sphere, λ² integrates to 1."""
    m, rows, theta = 2200, 1901, (np.arange(4000) + 0.5) * np.pi / 8000
    log_norm = 0.5 * (np.log1p(0.5 / np.arange(1, m + 1)).sum() - np.log(4 * np.pi))
    even, odd = np.empty((2, rows, len(theta)), np.float32)
    _legendre(m, log_norm + m * np.log(np.sin(theta)), np.cos(theta), even, odd)
    for values in (even, odd):
        np.testing.assert_allclose(
            values[::100] ** 2 @ np.sin(theta) * 4 * np.pi * np.pi / 8000, 1, rtol=1e-4
        )
