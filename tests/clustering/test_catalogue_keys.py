"""A study's keys for catalogues as they come, through the one call."""

import healpy as hp
import numpy as np
import pandas as pd
import pytest
from astropy import units
from astropy.coordinates import SkyCoord
from astropy.cosmology import Planck15
from astropy.table import Table
from scipy.integrate import quad

from astroquartet import clustering
from astroquartet.clustering.inputs import read_sky_inputs
from astroquartet.clustering.masks import pixel_centres, pixels_of
from astroquartet.clustering.repeats import repeats_caveat
from astroquartet.errors import InputError
from astroquartet.studies.call import open_study

SIZES = {"nside": 8, "angles_deg": [10, 20], "k": [1], "multipoles": [2, 11, 2], "nulls": 19}
X, Y, Z = pixel_centres(8, np.arange(768)).T
RADIUS = {"column": "r_deg", "level": 0.9}


def table_of(positions, **columns):
    ra, dec = hp.vec2ang(positions, lonlat=True)
    return pd.DataFrame({"ra_deg": ra, "dec_deg": dec, **columns})


def few(**columns):
    return pd.DataFrame({"ra_deg": [10, 10.5, 100, 200.0], "dec_deg": [20, 20.2, -30, 60.0], **columns})


@pytest.fixture
def saved(tmp_path):
    def save(name, values, **options):
        hp.write_map(tmp_path / f"{name}.fits", values, coord="C", dtype=float, **options)
        return str(tmp_path / f"{name}.fits")

    return save


def read(**keys):
    data = ["events", "field", "mask", "mocks", "exposure"]
    with open_study("clustering", SIZES | keys, data, name="s", seed=1) as study:
        return read_sky_inputs(study.files, study.settings, "studies.s", rng=np.random.default_rng(1))


def test_radii_and_ellipses_are_normal_errors_with_astropy_s_position_angle():
    table = Table.from_pandas(few(a=[60.0] * 4, b=[30.0] * 4, pa_deg=[0, 30, 90, 135.0]))
    table["a"].unit = table["b"].unit = units.arcmin
    round_errors = read(events=table, error_radius={"column": "a", "level": 0.9})["events"]["errors"]
    np.testing.assert_allclose(np.degrees(np.linalg.norm(round_errors, axis=-1)), 1 / 2.146, rtol=1e-4)
    ellipse = {"axes": ["a", "b"], "angle": "pa_deg", "level": 1 - np.exp(-0.5)}
    events = read(events=table, error_ellipse=ellipse)["events"]
    centres = SkyCoord(table["ra_deg"], table["dec_deg"], unit="deg")
    for axis, (turn, length) in enumerate([(0, 1), (90, 0.5)]):
        ends = SkyCoord(
            *hp.vec2ang(events["positions"][0] + events["errors"][:, axis], lonlat=True), unit="deg"
        )
        np.testing.assert_allclose(centres.separation(ends).deg, length, rtol=1e-3)
        np.testing.assert_allclose(
            np.cos(centres.position_angle(ends).rad - np.radians(table["pa_deg"] + turn)), 1
        )


@pytest.mark.parametrize("none", [None, "", "-9999"])
def test_keep_cuts_first_and_each_source_gives_its_best_event(none):
    table = few(r_deg=[2, 1, 1, 1], host=["FRB 1A", "frb1a", none, none], snr=[9, 5, 7, 8])
    keys = {"events": table, "error_radius": RADIUS, "source": "host"}
    for keep, expected in (({}, [10.5, 100, 200]), ({"snr": [7, None]}, [10, 100, 200])):
        inputs = read(**keys, keep=keep)
        np.testing.assert_allclose(hp.vec2ang(inputs["events"]["positions"][0], lonlat=True)[0], expected)
        assert ("taken to name no source" in inputs["caveat"]) == (none == "-9999")


def test_repeats_put_a_caveat_in_every_table_until_their_sources_are_named(isotropic, rng):
    names = np.append(np.arange(100), np.arange(6))
    table = table_of(isotropic(100)[names] + rng.normal(0, 1e-3, (106, 3)), host=names)
    tables = clustering.run_study(events=table, **SIZES).tables
    for name in ("summary", "significance"):
        assert tables[name]["caveat"].str.contains("look like repeats").all()
    assert read(events=table, source="host")["caveat"] == ""


def test_a_small_footprint_does_not_look_like_repeats(isotropic):
    positions = isotropic(20, 6000)
    assert not any(repeats_caveat(each[each[:, 0] > 0.9]) for each in positions)


def test_an_exposure_table_is_averaged_over_pixels_and_ends_with_its_rows():
    declinations = np.linspace(-40, 90, 131)
    table = pd.DataFrame({"dec_deg": declinations, "exposure": 2 + np.sin(np.radians(declinations))})
    fine = pixel_centres(128, np.arange(12 * 128**2))[:, 2]
    expected = hp.ud_grade((2 + fine) * (fine > np.sin(np.radians(-40))), 8)
    np.testing.assert_allclose(
        read(events=few(), exposure=table[::-1])["exposure"], expected / expected.mean(), atol=0.04
    )


def test_posteriors_that_hold_the_exposure_are_freed_of_it(saved):
    exposure = np.where(X > 0, 3.0, 1.0)
    maps = [saved(name, exposure, column_names=["PROB"]) for name in "ab"]
    keys = {"events": maps, "exposure": saved("exposure", exposure), "draws": 4000}
    for holds, share in ((True, np.mean(X > 0)), (False, exposure[X > 0].sum() / exposure.sum())):
        positions = read(**keys, exposure_in_posteriors=holds)["events"]["positions"]
        assert np.mean(X[pixels_of(8, positions)] > 0) == pytest.approx(share, abs=0.02)
    with pytest.raises(InputError, match=r"Set studies\.s\.exposure_in_posteriors"):
        read(**keys)


def test_galaxies_count_by_their_weights_and_are_divided_by_their_completeness(saved):
    completeness, density = 0.8 + 0.2 * Z, 1 + 0.1 * X
    keys = {"events": few(), "mask": saved("mask", completeness)}
    galaxies = table_of(np.column_stack([X, Y, Z]), weight=density * completeness)
    inputs = read(field=galaxies, field_weight="weight", **keys)
    np.testing.assert_allclose(inputs["field"]["overdensity"], 0.1 * X, atol=1e-9)
    assert "since its counts fall with them" in inputs["caveat"]
    assert read(field=galaxies, field_weight="weight", completeness=True, **keys)["caveat"] == ""
    plain = read(field=galaxies.rename(columns={"weight": "w"}), field_weight="w", completeness=False, **keys)
    np.testing.assert_allclose(plain["field"]["overdensity"], density * completeness / 0.8 - 1, atol=1e-9)
    forced = read(field=saved("corrected", density), completeness=True, **keys)
    assert "set completeness to false" in forced["caveat"]
    np.testing.assert_allclose(read(field=saved("delta", 0.1 * X), **keys)["field"]["overdensity"], 0.1 * X)


def test_counts_that_do_not_follow_a_mask_s_fractions_are_left_as_they_are(saved):
    inputs = read(events=few(), field=saved("counts", 1 + 0.1 * X), mask=saved("taper", 0.8 + 0.2 * Z))
    np.testing.assert_allclose(inputs["field"]["overdensity"], 0.1 * X, atol=1e-9)
    assert "was not divided" in inputs["caveat"]


@pytest.mark.parametrize("weight", [5.0, np.nan, -1.0])
def test_a_column_of_weights_is_not_used_until_it_is_named(weight):
    counts = 1 + (X > 0)
    galaxies = table_of(np.column_stack([X, Y, Z]), weight=np.where(Z > 0, weight, 1))
    keys = {"events": few(), "field": galaxies.loc[galaxies.index.repeat(counts)]}
    inputs = read(**keys)
    np.testing.assert_allclose(inputs["field"]["overdensity"], counts / counts.mean() - 1)
    assert "Set field_weight to weight" in inputs["caveat"]
    assert read(**keys, field_weight=False)["caveat"] == ""


def test_a_placeholder_is_no_source_in_a_small_footprint_either():
    table = pd.DataFrame({"ra_deg": [10, 10.1, 12, 13, 14], "dec_deg": [0, 0, 1, 2, 3.0]})
    events = read(events=table.assign(host=[0, 0, -9999, -9999, -9999]), source="host")["events"]
    np.testing.assert_allclose(hp.vec2ang(events["positions"][0], lonlat=True)[0], [10, 12, 13, 14])


def test_results_say_where_they_are_not_calibrated(saved, isotropic):
    keys = {"events": table_of(isotropic(30)), "field": saved("field", X), **SIZES}

    def labelled(words, **others):
        summary = clustering.run_study(**keys | others).tables["summary"]
        return list(summary.loc[summary["caveat"].str.contains(words), "quantity"])

    assert labelled("not been") == []
    assert labelled("not been measured with shifts together", shifts="together") == [
        "bias",
        "detectable_bias",
    ]
    samples = table_of(isotropic(30), event=np.arange(30) // 3)
    exposed = {"exposure": saved("exposure", 2 + Y), "exposure_in_posteriors": False, "draws": 4}
    assert "combined" in labelled("have not been calibrated", events=samples, **exposed)
    shell = {"shells": [[0, 0.2]], "distance": {"column": "z", "unit": "redshift"}, "draws": 4}
    assert "bias" in labelled("with shells and posteriors", events=samples.assign(z=0.1), **shell)


def test_each_shell_has_its_own_bias_and_all_have_one_together(saved, isotropic, rng):
    positions, redshifts = isotropic(4000), rng.uniform(0, 0.3, 4000)
    pixels = pixels_of(8, positions)
    rates = 1 + np.select([redshifts < 0.1, redshifts < 0.2], [0.9 * X[pixels], -0.5 * Y[pixels]])
    table = table_of(positions, z=redshifts)[2 * rng.random(4000) < rates]
    keys = {"field": [saved("near", X), saved("far", Y)], "shells": [[0, 0.1], [0.1, 0.2]]}
    result = clustering.run_study(events=table, distance={"column": "z", "unit": "redshift"}, **keys, **SIZES)
    rows = result.tables["summary"].set_index("quantity")
    np.testing.assert_allclose(
        rows.loc[["bias:near", "bias:far", "bias"], "median"], [0.9, -0.5, 0.2], atol=0.18
    )
    cross = result.tables["significance"].query("statistic == 'cross_correlation'").set_index("field")
    assert cross.loc["near", "amplitude"] > 5 > -4 > cross.loc["far", "amplitude"]
    assert rows.loc["combined", "p_value"] == 0.05
    assert "not been measured" not in rows.loc["bias", "caveat"]
    assert [each.get_text() for each in result.plot()["bias"].axes[0].get_yticklabels()] == [
        "near",
        "far",
        "All shells",
    ]


def test_distances_come_from_errors_samples_and_three_dimensional_maps(saved):
    keys = {"field": saved("field", X), "shells": [[0.1, 0.2]], "draws": 4000}
    near, far = Planck15.luminosity_distance([0.1, 0.2]).value
    distance = {"column": "z", "error": "dz", "unit": "redshift"}
    shares = read(events=few(z=[0.15, 0.2, 0.15, 0.5], dz=[0.05, 0.01, 0, 0]), distance=distance, **keys)[
        "events"
    ]["shares"]
    np.testing.assert_allclose(shares[0, 0], [0.6836, 0.5, 1, 0], atol=1e-4)

    samples = few(event=list("aabb"), d=[near + 1, far + 1, near - 1, far - 1])
    events = read(events=samples, distance={"column": "d", "unit": "Mpc"}, **keys)["events"]
    np.testing.assert_array_equal(
        events["shares"][0] == 1,
        np.isin(hp.vec2ang(events["positions"], lonlat=True)[0].round(1), [10, 200]).reshape(-1, 2),
    )

    layers = [np.full(768, 1 / 768), np.where(Z > 0, 500, np.inf), np.full(768, 300.0)]
    maps = [saved(name, layers, column_names=["PROB", "DISTMU", "DISTSIGMA"]) for name in "ab"]
    inputs = read(events=maps, **keys)
    events, whole = inputs["events"], inputs["posteriors"]
    inside, total = (
        quad(lambda r: r**2 * np.exp(-((r - 500) ** 2) / 18e4), *ends)[0] for ends in ((near, far), (0, 4000))
    )
    north = Z[pixels_of(8, events["positions"])] > 0
    assert events["shares"][0][north].mean() == pytest.approx(inside / total, abs=0.025)
    assert not events["shares"][0][~north].any()
    np.testing.assert_allclose(
        768 * whole["weights"][0], (Z[whole["pixels"]] > 0) * inside / total, rtol=1e-3
    )
    with pytest.raises(InputError, match="no DISTMU"):
        read(events=[saved(name, layers[0], column_names=["PROB"]) for name in "cd"], **keys)


def test_mocks_are_cut_like_the_events_and_bring_their_own_errors():
    keys = {"events": few(r_deg=[1, 1, 1, 9]), "error_radius": RADIUS, "keep": {"r_deg": [None, 5]}}
    inputs = read(**keys, mocks=[few(r_deg=[9, 2, 2, 2])] * 2)
    np.testing.assert_allclose(
        np.linalg.norm(inputs["mocks"]["errors"], axis=-1),
        np.full((2, 3, 2), np.radians(2) / 2.146),
        rtol=1e-4,
    )
    with pytest.raises(InputError, match="has 4 events"):
        read(**keys, mocks=[few(r_deg=[2] * 4)] * 2)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (
            {"error_radius": {"column": "snr", "level": 0.9}},
            r"does not state its unit. Set studies.s.error_radius.unit",
        ),
        ({"error_radius": RADIUS | {"unit": "arcmin"}}, "arcmin or deg"),
        ({"error_radius": RADIUS}, "-9999 is no error of a position"),
        ({"error_radius": {"column": "r_deg", "level": 90}}, "such as 0.9"),
        ({"keep": {"snr": [20, None]}}, "keep.snr leaves no row"),
        ({"keep": {"flux": [1, None]}}, "flux"),
        ({"source": "host"}, "'unknown' lie too far apart"),
        ({"source": "origin"}, "no column 'origin'"),
        (
            {"keep": {"snr": [1, None]}, "events_format": {"rows": "samples"}},
            "keep needs one table with an event",
        ),
        ({"exposure": pd.DataFrame({"dec_deg": [0, 90], "exposure": [1, 1]})}, r"1 event\(s\) lie where"),
        (
            {"exposure": pd.DataFrame({"dec_deg": [0, 90], "hours": [1, 1]})},
            "needs the columns dec_deg and exposure",
        ),
        ({"exposure": few(), "mocks": few()}, "both set"),
        ({"shells": [[0, 0.2], [0.1, 0.3]]}, "no two may overlap"),
        ({"shells": [[0, 0.2]]}, "Name their column under `distance`"),
        ({"shells": [[0, 0.2]], "distance": {"column": "snr", "unit": "Mpc"}}, "a range for each file"),
    ],
)
def test_faults_are_named(keys, message):
    events = few(snr=[9, 5, 7, 8], r_deg=[1, 1, -9999, 1], host=["A", "A", "unknown", "unknown"])
    with pytest.raises(InputError, match=message):
        read(events=events, **keys)
