from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from astroquartet.errors import InputError
from astroquartet.papers.waveform_gpr.extensions import ACCURATE, SETUP
from astroquartet.waveform_gpr.band import Band
from astroquartet.waveform_gpr.correction import Correction
from astroquartet.waveform_gpr.differences import SHIFTS, measure_difference
from astroquartet.waveform_gpr.one_point import PointPredictor
from astroquartet.waveform_gpr.overlaps import mismatch
from astroquartet.waveform_gpr.placement import grow_greedily, most_uncertain, train_at
from astroquartet.waveform_gpr.regression import Regression
from astroquartet.waveform_gpr.space import Space
from astroquartet.waveform_gpr.study import Outcome, study_approximant
from astroquartet.waveform_gpr.validation import coverage, held_out_mismatches, is_harmed, restrain
from astroquartet.waveform_gpr.waveforms import Binary

INSIDE = Binary(8.7, 0.64)


def test_three_dimensions_reach_a_mismatch_of_1e_4_and_cover_their_error():
    mismatches = study_approximant(SETUP, ACCURATE, 150, 100, rng=np.random.default_rng(0)).mismatches
    assert mismatches["corrected"].max() < 1e-4 < mismatches["approximate"].min()
    assert coverage(mismatches) >= 0.95
    assert np.median(mismatches["corrected"] / mismatches["predicted"]) > 0.03


def test_the_accurate_time_and_phase_are_kept_on_another_band(correction, setup):
    band = Band(30, 512, 1 / 3)
    factor = replace(setup, band=band).whitening
    expected = setup.generate("IMRPhenomXAS", INSIDE, band) * factor
    corrected = correction.waveform(INSIDE, band) * factor
    assert np.linalg.norm(corrected - expected) < 2e-3 * np.linalg.norm(expected)


@pytest.mark.parametrize(("accurate", "approximate"), [("IMRPhenomC", "TaylorF2"), ("TaylorF2", "TaylorF2")])
def test_other_pairs_even_where_one_ends_inside_the_band(setup, accurate, approximate):
    heavy = replace(
        setup, approximate=approximate, space=Space({"chirp_mass": (20, 24)}, {"mass_ratio": 0.7})
    )
    outcome = study_approximant(heavy, accurate, 12, 10, rng=np.random.default_rng(0))
    assert outcome.mismatches["corrected"].max() < 1e-4


def test_arbitrary_origins_of_time_and_phase_do_no_harm(setup, accurate):
    rng = np.random.default_rng(0)

    def scrambled(binary):
        return accurate(binary) * np.exp(
            2j * np.pi * (rng.uniform() + rng.uniform(0, 4) * setup.band.frequencies)
        )

    correction = train_at(setup, scrambled, setup.space.grid(4))
    assert not correction.keeps_shifts
    assert held_out_mismatches(correction, accurate, setup.space.draw(10, rng=rng))["corrected"].max() < 1e-4
    assert not np.any(np.array(correction.coefficients(INSIDE))[:, :SHIFTS])


@pytest.mark.parametrize("binary", [Binary(11, 0.7), Binary(9, 0.3), Binary(9, 0.7, 0.3, 0.3)])
def test_outside_the_box_is_the_plain_model_with_a_wide_error(correction, setup, binary):
    np.testing.assert_array_equal(correction.waveform(binary), setup.generate("TaylorF2", binary))
    assert correction.predicted_mismatch(binary) > 0.05 > 1e3 * correction.predicted_mismatch(INSIDE)


def test_the_correction_is_continuous_at_the_edge(correction):
    within, beyond = (correction.coefficients(Binary(10 + step, 0.7)) for step in (-1e-9, 1e-9))
    np.testing.assert_allclose(within, beyond, rtol=1e-4, atol=1e-8)


def test_greedy_choices_are_those_of_refitting_after_each(corrections):
    regression = corrections[1].regression
    candidates = np.random.default_rng(0).uniform(size=(200, 2))
    points = regression.points
    for chosen in most_uncertain(regression, candidates, 6):
        refitted = Regression(points, np.zeros((len(points), 1)), regression.hyperparameters)
        variances = refitted.variance_left(refitted.project(candidates))
        assert chosen == np.argmax(regression.scales[SHIFTS:] ** 2 @ variances[SHIFTS:])
        points = np.vstack([points, candidates[chosen]])


def test_the_fast_factor_is_the_plain_exponential(correction, setup):
    coefficients = correction.coefficients(INSIDE)[0]
    expected = np.exp(coefficients @ correction.basis)
    np.testing.assert_allclose(correction.factor(coefficients, setup.nodes), expected, rtol=5e-7)


def test_a_stored_correction_gives_the_same_waveform(correction, training, tmp_path):
    correction.save(tmp_path / "model.h5")
    np.testing.assert_array_equal(
        Correction.load(tmp_path / "model.h5").waveform(INSIDE), correction.waveform(INSIDE)
    )
    training.save(tmp_path / "other.h5")
    with pytest.raises(InputError, match="holds no trained correction"):
        Correction.load(tmp_path / "other.h5")


def test_untrained_frequencies_are_refused(correction):
    with pytest.raises(InputError, match="trained from 20 to 1024 Hz"):
        correction.waveform(INSIDE, Band(10, 512, 0.25))


def test_a_phase_that_cannot_be_unwrapped_is_refused(setup):
    def far_off(binary):
        return setup.generate("TaylorF2", replace(binary, chirp_mass=binary.chirp_mass / 2))

    with pytest.raises(InputError, match="turns too fast"):
        train_at(setup, far_off, setup.space.grid(2))


def test_too_few_training_points_are_refused(setup):
    with pytest.raises(InputError, match="5 training points or more"):
        next(grow_greedily(setup, partial(setup.generate, "IMRPhenomD"), 4, rng=np.random.default_rng(0)))


@pytest.mark.parametrize(
    ("ranges", "fixed", "message"),
    [
        ({"chirp_mass": (6, 5)}, {}, "must rise"),
        ({"chirp_mass": (5, 6), "mass_ratio": (1, 2)}, {}, "m2 / m1"),
        ({"mass_ratio": (0.5, 1)}, {}, "chirp_mass"),
        ({"chirp_mass": (5, 6)}, {"chirp_mass": 5}, "both a range and a fixed value"),
        ({"chirp_mass": (5, 6), "chi_eff": (0, 0.5)}, {"chi_1": 0}, "sets both spins"),
        ({"total_mass": (5, 6)}, {}, "Unknown parameter"),
    ],
)
def test_unusable_boxes_are_refused(ranges, fixed, message):
    with pytest.raises(InputError, match=message):
        Space(ranges, fixed)


def test_higher_modes_are_warned_of(setup, caplog):
    outcome = study_approximant(setup, "IMRPhenomXHM", 5, 1, rng=np.random.default_rng(0))
    outcome.report()
    assert outcome.face_on_only == ["IMRPhenomXHM"]
    assert "IMRPhenomXHM has higher modes" in caplog.text


def test_a_correction_that_does_harm_is_not_applied_and_says_so(correction, setup, tmp_path, caplog):
    truth, points = partial(setup.generate, "TaylorF2"), setup.space.draw(5, rng=np.random.default_rng(0))
    restrained, mismatches = restrain(correction, truth, points)
    assert not is_harmed(mismatches).any()
    restrained.save(tmp_path / "model.h5")
    loaded = Correction.load(tmp_path / "model.h5")
    assert mismatch(loaded.waveform(INSIDE) * setup.whitening, truth(INSIDE) * setup.whitening) < 1e-10
    assert loaded.predicted_mismatch(INSIDE) > 0.01
    Outcome(restrained, mismatches, 0, []).report()
    assert "worse than none, and is not applied" in caplog.text
    Outcome(correction, held_out_mismatches(correction, truth, points), 0, []).report()
    assert "worse than plain TaylorF2 at 5 of 5 held-out points" in caplog.text


def test_one_badly_harmed_point_fades_a_correction_but_does_not_withhold_it(correction, setup, accurate):
    points = setup.space.draw(4, rng=np.random.default_rng(0))

    def truth(binary):
        is_odd = binary == setup.space.binary(points[0])
        return setup.generate("TaylorF2", binary) if is_odd else accurate(binary)

    points[0] = 8, 1  # Where the models differ least, so that the worst mismatch does not rise.
    restrained, mismatches = restrain(correction, truth, points)
    assert is_harmed(mismatches).tolist() == [True, False, False, False]
    assert restrained.caution == 3


def test_a_good_correction_is_left_whole_and_caution_hardly_touches_it(correction, setup, accurate):
    points = setup.space.draw(5, rng=np.random.default_rng(0))
    assert restrain(correction, accurate, points)[0] is correction
    assert held_out_mismatches(replace(correction, caution=1.0), accurate, points)["corrected"].max() < 1e-5


def test_past_the_ringdown_a_shift_in_time_stays_a_pure_shift(setup):
    """Or else the basis would take its kink for a shape, where lighter binaries are loud."""
    plain = setup.generate("IMRPhenomD", Binary(60, 1))
    assert not plain[-1]
    shifted = plain * np.exp(0.05j * setup.band.frequencies)
    difference = measure_difference(shifted, plain, setup.band, setup.whitening)
    np.testing.assert_allclose(difference.log_ratio.imag, 0.05 * setup.nodes, atol=1e-6)


def test_two_spins_are_learnt_along_their_sum_and_their_difference(setup, tmp_path):
    space = Space({"chi_2": (-0.8, 0.4), "mass_ratio": (0.4, 1), "chi_1": (-0.5, 0.8)}, {"chirp_mass": 30})
    setup = replace(setup, approximate="IMRPhenomD", space=space, band=Band(20, 512, 1))

    def rippled(binary):
        effective = (binary.chi_1 + binary.mass_ratio * binary.chi_2) / (1 + binary.mass_ratio)
        error = 0.3j * np.sin(9 * effective) * (setup.band.frequencies / 200) ** 2
        return setup.generate("IMRPhenomD", binary) * np.exp(error)

    points = space.draw(50, rng=np.random.default_rng(0))
    train_at(setup, rippled, points[:30]).save(tmp_path / "model.h5")
    correction = Correction.load(tmp_path / "model.h5")
    np.testing.assert_allclose(correction.points, points[:30], atol=1e-12)
    medians = held_out_mismatches(correction, rippled, points[30:]).median()
    assert medians["corrected"] < medians["approximate"] / 100


@pytest.mark.parametrize("caution", [0.0, 1.0])
def test_the_quick_prediction_is_the_plain_one(correction, caution):
    unit, correction = np.array([0.3, 0.6]), replace(correction, caution=caution)
    plain, quick = correction.predict(unit), correction.predict_quickly(unit)
    np.testing.assert_allclose(quick[0], plain[0], rtol=1e-6, atol=1e-9)
    np.testing.assert_allclose(quick[1], plain[1], rtol=1e-3)


def test_the_quick_prediction_holds_for_rough_and_smooth_processes():
    rng = np.random.default_rng(0)
    hyperparameters = np.array([[-5, 0.3, -3, -2], [-14, 4, 2, 1], [-2, 0, -6, -6]])
    regression = Regression(rng.uniform(size=(61, 2)), rng.normal(size=(61, 3)), hyperparameters)
    targets = np.vstack([rng.uniform(size=(20, 2)), regression.points[:5]])
    predictor = PointPredictor(regression)
    quick, plain = np.array([predictor.predict(each) for each in targets]), regression.predict(targets)
    np.testing.assert_allclose(quick[:, 0], plain[0], atol=1e-4)
    np.testing.assert_allclose(quick[:, 1], plain[1], rtol=1e-3)


def test_one_point_is_mapped_as_many_are():
    space = Space({"chi_2": (-0.8, 0.4), "mass_ratio": (0.4, 1), "chi_1": (-0.5, 0.8)}, {"chirp_mass": 30})
    points = space.draw(3, rng=np.random.default_rng(0))
    singly = [space.turn_spins(np.array(space.one_to_unit(each))) for each in points]
    np.testing.assert_allclose(singly, space.turn_spins(space.to_unit(points)), atol=1e-14)


def test_each_octave_of_a_wide_range_is_tested_alike():
    space = Space({"mass_ratio": (0.5, 1), "chirp_mass": (5, 80)})
    masses = space.draw_for_testing(4000, rng=np.random.default_rng(0))[:, 1]
    np.testing.assert_allclose(np.histogram(masses, [5, 10, 20, 40, 80])[0], 1000, rtol=0.1)
