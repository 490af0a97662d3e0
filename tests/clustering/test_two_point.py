import healpy as hp
import numpy as np
import pytest
from scipy.special import eval_legendre

from astroquartet.clustering import smoothing
from astroquartet.clustering.catalogues import measure_tracers
from astroquartet.clustering.field import prepare_field
from astroquartet.clustering.masks import pixel_centres, pixels_of
from astroquartet.clustering.scales import Scales
from astroquartet.clustering.smoothing import HarmonicField
from astroquartet.clustering.two_point import landy_szalay, power_spectrum
from astroquartet.errors import InputError
from astroquartet.papers.clustering.footprints import latitude_mask

SCALES = Scales(32, [1], [6, 15], [2, 31, 5])
CENTRES = pixel_centres(32, np.arange(12 * 32**2))


def overdensity_of(tracers, mask=None):
    counts = np.bincount(pixels_of(32, tracers), minlength=len(CENTRES))
    mask = np.ones(len(counts), bool) if mask is None else mask
    return np.where(mask, counts / counts[mask].mean() - 1, 0)


def field_power_and_correlation(tracers, scales, field):
    measured = measure_tracers(tracers, scales, field)
    return measured["cross_power"], measured["cross_correlation"]


def in_bands(spectrum):
    return spectrum[2:32].reshape(5, 6).mean(axis=1)


@pytest.mark.parametrize("count", [53, 400], ids=["pairs", "transform"])
def test_auto_and_cross_power_of_points_equal_anafast(isotropic, count):
    first, second = isotropic(count), isotropic(count + 7)
    maps, tolerance = (overdensity_of(first), overdensity_of(second)), 1e-3 * 4 * np.pi / count
    np.testing.assert_allclose(
        power_spectrum(first, SCALES), in_bands(hp.anafast(maps[0])), atol=3 * tolerance
    )
    np.testing.assert_allclose(
        power_spectrum(first, SCALES, second), in_bands(hp.anafast(*maps)), atol=3 * tolerance
    )


def test_both_paths_give_the_same_power(isotropic):
    tracers = isotropic(40)
    np.testing.assert_allclose(
        power_spectrum(np.tile(tracers, (20, 1)), SCALES), power_spectrum(tracers, SCALES)
    )


def test_masked_cross_power_equals_anafast(isotropic, smooth_field):
    mask, tracers = latitude_mask(32, 20), isotropic(53)
    field = prepare_field(np.where(mask, smooth_field, np.nan), SCALES)
    zero_filled = np.where(mask, smooth_field - smooth_field[mask].mean(), 0)
    expected = in_bands(hp.anafast(overdensity_of(tracers, mask), zero_filled))
    measured = field_power_and_correlation(tracers, SCALES, field)[0]
    np.testing.assert_allclose(measured, expected, atol=3e-3 * np.abs(expected).max())
    assert np.isnan(field_power_and_correlation(CENTRES[~mask][:3], SCALES, field)[0]).all()


def test_cross_correlation_of_one_multipole_is_its_legendre_polynomial():
    field = eval_legendre(8, CENTRES[:, 0])
    tracer = CENTRES[[field.argmax()]]
    correlation = field_power_and_correlation(tracer, SCALES, prepare_field(field, SCALES))[1]
    radii = SCALES.angles + np.linspace(-0.5, 0.5, 201)[:, None] * hp.nside2resol(32)
    over_band = np.average(eval_legendre(8, np.cos(radii)), weights=np.sin(radii), axis=0)
    np.testing.assert_allclose(correlation, field.max() * over_band, atol=1e-4)


def test_masked_cross_correlation_equals_a_count_of_pixel_pairs(smooth_field):
    mask = latitude_mask(32, 35)
    scales, contrast = Scales(32, [1], [4]), smooth_field - smooth_field[mask].mean()
    field = prepare_field(np.where(mask, smooth_field, np.nan), scales)
    separation = np.degrees(
        np.arccos(np.clip(CENTRES[mask].astype("f4") @ CENTRES[mask].astype("f4").T, -1, 1))
    )
    pairs = np.abs(separation - 4) < 0.92
    dense = contrast[mask] > 0
    sums = pairs @ contrast[mask].astype("f4")
    expected = (sums[dense].mean() - sums.mean()) / pairs.sum(axis=1).mean()
    measured = field_power_and_correlation(CENTRES[mask][dense], scales, field)[1]
    assert measured[0] == pytest.approx(expected, rel=0.03)


def test_cap_mean_equals_the_mean_over_a_disc_at_a_masked_edge_too(smooth_field):
    mask = CENTRES[:, 0] > 0
    field = np.where(mask, 3 + smooth_field + CENTRES[:, 1], np.nan)
    pixels = np.flatnonzero(mask & (CENTRES[:, 0] < 0.4))[::40]
    discs = [field[hp.query_disc(32, CENTRES[pixel], 0.3)] for pixel in pixels]
    harmonic = HarmonicField(field)
    np.testing.assert_allclose(
        harmonic.cap_mean(0.3)[pixels], [np.nanmean(each) for each in discs], atol=0.02
    )
    filled = [np.nan_to_num(each, nan=np.nanmean(field)).mean() for each in discs]
    np.testing.assert_allclose(harmonic.cap_mean(0.3, renormalise=False)[pixels], filled, atol=0.02)


def test_landy_szalay_recovers_the_correlation_of_a_dipole(isotropic, rng):
    def dipole(sign):
        points = isotropic(4000)
        return points[2 * rng.random(4000) < 1 + sign * points[:, 2]]

    edges = np.array([0, 40, 80, 120, 180])
    expected = np.convolve(np.cos(np.radians(edges)), [0.5, 0.5], "valid") / 3
    np.testing.assert_allclose(landy_szalay(dipole(1), isotropic(5000), edges), expected, atol=0.05)
    opposed = landy_szalay(dipole(1), isotropic(5000), edges, (dipole(-1), isotropic(4000)))
    np.testing.assert_allclose(opposed, -expected, atol=0.05)


def test_landy_szalay_is_unbiased_for_few_tracers(isotropic):
    estimates = [landy_szalay(isotropic(10), isotropic(100), np.array([0, 90]))[0] for _ in range(300)]
    assert abs(np.mean(estimates)) < 0.03  # Dividing by N² would give −0.1.


def test_multipoles_beyond_the_grid_are_refused():
    with pytest.raises(InputError, match="between 1 and 95"):
        Scales(32, [1], [5], [6, 180, 10])


def test_the_filter_equals_healpy_s_whatever_the_threads(rng):
    values, window = rng.normal(size=len(CENTRES)), 1 / np.arange(1, 97)
    expected = hp.alm2map(hp.almxfl(hp.map2alm(values - values.mean()), window), 32)
    np.testing.assert_allclose(HarmonicField(values).filtered(window), expected, atol=1e-5 * expected.std())
    np.testing.assert_array_equal(
        HarmonicField(values, 2).filtered(window), HarmonicField(values).filtered(window)
    )


def test_iterating_on_the_polar_caps_alone_gives_the_plain_iteration(rng, monkeypatch):
    values, window = rng.normal(size=12 * 128**2), np.ones(3 * 128)
    plain = HarmonicField(values).filtered(window)
    monkeypatch.setattr(smoothing, "_FINE_NSIDE", 128)
    errors = HarmonicField(values).filtered(window) - plain
    assert 0 < errors.std() < 5e-4 * plain.std()  # Without any iteration it is 0.2.
    assert np.abs(errors).max() < 0.01 * plain.std()


def test_a_fine_grid_s_shortcuts_hardly_move_the_statistics(isotropic, rng, monkeypatch):
    scales, tracers = Scales(128, [1], [1.5, 6], [2, 41, 2]), isotropic(2000)
    values = np.where(latitude_mask(128, 20), rng.normal(size=12 * 128**2), np.nan)
    plain = measure_tracers(tracers, scales, prepare_field(values, scales))
    monkeypatch.setattr(smoothing, "_FINE_NSIDE", 128)
    for name, fast in measure_tracers(tracers, scales, prepare_field(values, scales)).items():
        np.testing.assert_allclose(fast, plain[name], atol=1e-3 * np.abs(plain[name]).max(), err_msg=name)
