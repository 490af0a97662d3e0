"""Sums over whole posteriors, against many draws from them."""

import healpy as hp
import numpy as np
import pandas as pd
import pytest

from astroquartet import clustering
from astroquartet.clustering import linear
from astroquartet.clustering.bias import estimate_bias
from astroquartet.clustering.field import prepare_field
from astroquartet.clustering.masks import pixel_centres, pixels_of
from astroquartet.clustering.nulls import shifted_nulls, sky_catalogue
from astroquartet.clustering.overlaps import measure_overlaps
from astroquartet.clustering.scales import Scales
from astroquartet.clustering.two_point import field_statistics
from astroquartet.io.sky import posteriors
from astroquartet.io.sky.posteriors import WholePosteriors
from astroquartet.io.sky.sky_map import SkyMap

CENTRES = pixel_centres(32, np.arange(12 * 32**2))
SIZES = {"nside": 32, "angles_deg": [10], "k": [1], "multipoles": [2, 11, 2], "nulls": 9}


def scattered(centres, sigma, count, rng):
    moved = centres + sigma * rng.normal(size=(count, *centres.shape))
    return moved / np.linalg.norm(moved, axis=-1, keepdims=True)


def gathered(samples, nside=32):
    whole = WholePosteriors(nside)
    for each in samples.swapaxes(0, 1):
        whole.add_samples(each, np.ones(len(each)))
    return whole.gathered()


@pytest.fixture
def quarter_turns(monkeypatch):
    """Shift by quarter turns, which take every pixel exactly to another."""

    def turns(events, *, together, rng):
        return np.resize(rng.integers(4, size=1 if together else events), events) / 4

    for module in ("catalogues", "nulls"):
        monkeypatch.setattr(f"astroquartet.clustering.{module}.random_turns", turns)


@pytest.mark.usefixtures("quarter_turns")
def test_the_two_point_statistics_are_the_mean_of_endless_draws(isotropic, smooth_field, rng):
    """Three wide events on half of the sky: the number inside the mask varies, and is often 0."""
    scales = Scales(32, [1], [6, 15], [2, 21, 2])
    field = prepare_field(np.where(CENTRES[:, 0] > 0, smooth_field, np.nan), scales)
    samples = scattered(isotropic(3), 0.6, 20, rng)
    catalogue = sky_catalogue({"positions": samples}, rng=rng)
    nulls = shifted_nulls(catalogue, 2, "each", gathered(samples), rng=rng)
    exact = linear.expected_field_statistics(nulls.posteriors, 2, field)
    every_draw = np.indices((20, 20, 20)).reshape(3, -1).T
    for row, each in enumerate([catalogue, nulls.make(0), nulls.make(1)]):
        pixels = pixels_of(32, each.positions)[every_draw, np.arange(3)]
        for name, draws in field_statistics(pixels, field.mask[pixels], field).items():
            np.testing.assert_allclose(
                exact[name][row], np.nanmean(draws, axis=0), atol=1e-6 * np.nanstd(draws)
            )


def test_among_many_events_the_weights_in_the_mean_sum_to_one(rng):
    chances = np.vstack([rng.random(2000), np.ones(2000), np.eye(2000)[0], rng.random(2000) ** 200])
    np.testing.assert_allclose(np.sum(chances * linear._shares_of_mean(chances), axis=1), 1, rtol=1e-9)
    assert np.isnan(linear._shares_of_mean(np.zeros((1, 3)))).all()


@pytest.mark.usefixtures("quarter_turns")
@pytest.mark.parametrize("kind", ["each", "together"])
def test_overlaps_in_shells_are_those_of_the_draws(isotropic, smooth_field, rng, monkeypatch, kind):
    monkeypatch.setattr(linear, "_PLACED_EVENTS_AT_ONCE", 70 * 200)
    fields, samples = [smooth_field, CENTRES[:, 0] + CENTRES[:, 2]], scattered(isotropic(70), 0.1, 40, rng)
    samples = CENTRES[pixels_of(32, samples)]
    shares = 0.5 * rng.random((2, 40, 70))
    catalogue = sky_catalogue({"positions": samples, "shares": shares}, rng=rng)
    whole = gathered(np.concatenate([samples, np.moveaxis(shares, 0, -1)], axis=-1))
    exact, drawn = (
        measure_overlaps(
            catalogue, shifted_nulls(catalogue, 9, kind, each, rng=np.random.default_rng(1)), fields
        )
        for each in (whole, None)
    )
    assert len(exact) == 3
    for ours, theirs in zip(exact, drawn, strict=True):
        for name, expected in vars(theirs).items():
            np.testing.assert_allclose(getattr(ours, name), expected, atol=1e-5 * np.abs(expected).max())


def test_any_shift_moves_a_posterior_to_within_half_a_pixel(isotropic, rng):
    samples, turns = scattered(isotropic(5), 0.1, 100, rng), rng.random((30, 5))
    whole = linear.TurnedPosteriors(gathered(samples), turns.__getitem__)
    sums = linear.turned_sums(whole, whole.of_shell("weights", 0), CENTRES[:, 0], turns)
    expected = np.exp(2j * np.pi * turns) * (samples[..., 0] + 1j * samples[..., 1]).mean(axis=0)
    np.testing.assert_allclose(sums, expected.real, atol=0.5 * 2 * np.pi / 128)


def test_few_samples_do_not_dilute_the_bias(isotropic, rng):
    field, trials = rng.choice([-1.0, 1.0], 3072), isotropic(4000)
    truths = trials[2 * rng.random(4000) < 1 + 0.9 * field[pixels_of(16, trials)]]
    samples = scattered(scattered(truths, 0.035, 1, rng)[0], 0.035, 4, rng)
    catalogue = sky_catalogue({"positions": samples}, rng=rng)
    nulls = shifted_nulls(catalogue, 39, "each", gathered(samples, 16), rng=rng)
    bias = estimate_bias(measure_overlaps(catalogue, nulls, [field])[0])
    median, low, high = bias.interval
    assert abs(median - 0.9) < 0.91 * (high - low)
    assert 0.9 * bias.kept < low


@pytest.mark.parametrize("frame", ["equatorial", "galactic"])
def test_a_multi_order_map_gives_each_pixel_its_share_of_the_draws(rng, frame):
    uniq = np.concatenate([4 * 2**2 + np.arange(1, 48), 4 * 16**2 + np.arange(64)])
    sky_map, whole = SkyMap(rng.random(len(uniq)) ** 4, frame, uniq), WholePosteriors(8)
    whole.add_map(sky_map)
    entries, draws = whole.gathered(), sky_map.sample(200_000, rng=rng)
    counts = np.bincount(pixels_of(8, draws), minlength=768) / len(draws)
    assert entries["weights"].sum() == pytest.approx(1)
    distance = np.abs(np.bincount(entries["pixels"], entries["weights"][0], 768) - counts).sum() / 2
    assert distance < (0.025 if frame == "equatorial" else 0.1)  # Four points a pixel leave a moiré.


def test_a_study_s_linear_results_do_not_depend_on_its_draws(tmp_path, smooth_field, isotropic, monkeypatch):
    def saved(name, values, **options):
        hp.write_map(tmp_path / f"{name}.fits", values, coord="C", dtype=float, **options)
        return str(tmp_path / f"{name}.fits")

    def linear_results(**keys):
        result = clustering.run_study(events=events, field=field, **SIZES, **keys)
        power = result.statistics["cross_power"]
        assert (power["error"] > 0).all()
        return np.append(power["nulls"], [*power["value"], result.tables["summary"]["median"][0]]), result

    blob, field = np.exp(30 * CENTRES @ isotropic(1)[0]), saved("field", smooth_field)
    events = [saved("map", blob / blob.sum(), column_names=["PROB"])]
    for name, samples in (
        ("samples", scattered(isotropic(1)[0], 0.1, 500, np.random.default_rng(1))),
        ("exact", isotropic(1)),
    ):
        ra, dec = hp.vec2ang(samples, lonlat=True)
        pd.DataFrame({"ra_deg": ra, "dec_deg": dec}).to_csv(tmp_path / f"{name}.csv", index=False)
        events.append(str(tmp_path / f"{name}.csv"))
    few, result = linear_results(draws=4)
    np.testing.assert_array_equal(few, linear_results(draws=8, threads=2)[0])
    assert set(result.inputs["posteriors"]["events"]) == {0, 1, 2}
    monkeypatch.setattr(posteriors, "_MOST_WEIGHTS", 100)
    drawn, result = linear_results(draws=1000)
    assert any("take their draws" in each for each in result.warnings)
    np.testing.assert_allclose(few[:-1], drawn[:-1], atol=0.15 * np.abs(drawn[:-1]).max())
