import copy
import pickle
from dataclasses import replace
from functools import partial

import bilby
import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

from astroquartet.errors import InputError
from astroquartet.waveform_gpr.bilby_likelihood import MarginalisedLikelihood
from astroquartet.waveform_gpr.extrinsic import GridTransform, TimeGrid, distance_table, evaluate_spline
from astroquartet.waveform_gpr.loops import exponentials, sum_while_turning
from astroquartet.waveform_gpr.marginal import ErrorMarginaliser
from astroquartet.waveform_gpr.placement import train_at
from astroquartet.waveform_gpr.space import Space
from astroquartet.waveform_gpr.waveforms import Binary

TRUTH = {
    "chirp_mass": 8.7,
    "mass_ratio": 0.64,
    "chi_1": 0.0,
    "chi_2": 0.0,
    "luminosity_distance": 400.0,
    "theta_jn": 2.1,
    "phase": 1.3,
    "ra": 1.4,
    "dec": -1.2,
    "psi": 2.6,
    "geocent_time": 1126259642.4,
}


def generator(approximant):
    return bilby.gw.WaveformGenerator(
        duration=8,
        sampling_frequency=2048,
        frequency_domain_source_model=bilby.gw.source.lal_binary_black_hole,
        waveform_arguments={
            "waveform_approximant": approximant,
            "reference_frequency": 20,
            "minimum_frequency": 20,
        },
    )


@pytest.fixture(scope="module")
def detectors():
    bilby.core.utils.random.seed(0)
    detectors = bilby.gw.detector.InterferometerList(["H1", "V1"])
    detectors[1].minimum_frequency = 25
    detectors.set_strain_data_from_power_spectral_densities(2048, 8, TRUTH["geocent_time"] - 6)
    detectors.inject_signal(waveform_generator=generator("IMRPhenomXAS"), parameters=TRUTH, raise_error=False)
    return detectors


@pytest.fixture(scope="module")
def likelihood(detectors, correction, tmp_path_factory):
    path = tmp_path_factory.mktemp("study") / "model.h5"
    correction.save(path)
    return MarginalisedLikelihood(detectors, path)


@pytest.mark.parametrize("change", [{}, {"chirp_mass": 8.703}, {"theta_jn": 0.4, "phase": 0.2}])
def test_agrees_with_bilbys_likelihood_for_the_accurate_model(detectors, likelihood, change):
    exact = bilby.gw.GravitationalWaveTransient(detectors, generator("IMRPhenomXAS"))
    expected = exact.log_likelihood(TRUTH | change)
    below_peak = abs(exact.log_likelihood(TRUTH) - expected)
    assert likelihood.log_likelihood(TRUTH | change) == pytest.approx(expected, abs=0.1 + 2e-3 * below_peak)
    assert likelihood.noise_log_likelihood() == pytest.approx(exact.noise_log_likelihood())


def test_calibration_errors_and_a_reference_time_act_as_in_bilby(detectors, correction):
    detectors = copy.deepcopy(detectors)
    detectors[0].calibration_model = bilby.gw.calibration.CubicSpline("recalib_H1_", 20, 1024, 4)
    detectors[1].reference_time = TRUTH["geocent_time"] + 3000
    errors = {f"recalib_H1_{kind}_{node}": 0.1 * node for kind in ("amplitude", "phase") for node in range(4)}
    exact = bilby.gw.GravitationalWaveTransient(detectors, generator("IMRPhenomXAS"))
    value = MarginalisedLikelihood(detectors, correction).log_likelihood(TRUTH | errors)
    assert value == pytest.approx(exact.log_likelihood(TRUTH | errors), abs=0.2)


def test_the_approximate_model_loses_what_the_correction_keeps(detectors, likelihood):
    plain = bilby.gw.GravitationalWaveTransient(detectors, generator("TaylorF2"))
    assert likelihood.log_likelihood_ratio(TRUTH) > plain.log_likelihood_ratio(TRUTH) + 20


def test_other_names_for_the_same_binary(likelihood):
    heavy, light = bilby.gw.conversion.chirp_mass_and_mass_ratio_to_component_masses(8.7, 0.64)
    extrinsic = {name: value for name, value in TRUTH.items() if not name.startswith(("chi", "mass"))}
    for masses in ({"mass_1": heavy, "mass_2": light}, {"mass_1": light, "mass_2": heavy, "chi_eff": 0.0}):
        assert likelihood.log_likelihood(extrinsic | masses) == pytest.approx(
            likelihood.log_likelihood(TRUTH)
        )


def test_precession_and_missing_parameters_are_refused(likelihood):
    spinless = {name: value for name, value in TRUTH.items() if not name.startswith("chi_")}
    with pytest.raises(InputError, match="must be aligned"):
        likelihood.log_likelihood(spinless | {"a_1": 0.5, "tilt_1": 1.0})
    with pytest.raises(InputError, match="do not give psi"):
        likelihood.log_likelihood({name: value for name, value in TRUTH.items() if name != "psi"})


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"chi_2": 0.1}, "knows nothing of.*chi_2 = 0.1"),
        ({"lambda_1": 300}, "remove lambda_1"),
        ({"chi_eff": 0.3}, "the two spins give 0"),
    ],
)
def test_physics_that_was_not_trained_is_refused(likelihood, change, message):
    with pytest.raises(InputError, match=message):
        likelihood.log_likelihood(TRUTH | change)


def without_noise(truth):
    detectors = bilby.gw.detector.InterferometerList(["H1"])
    detectors.set_strain_data_from_zero_noise(2048, 8, truth["geocent_time"] - 6)
    detectors.inject_signal(waveform_generator=generator("IMRPhenomXAS"), parameters=truth, raise_error=False)
    return detectors


@pytest.mark.parametrize("mass", [10.02, 10.2, 11.0])
def test_outside_the_box_the_error_is_wide_enough_to_keep_the_truth(correction, mass, caplog):
    truth = TRUTH | {"chirp_mass": mass}
    detectors = without_noise(truth)
    likelihood = MarginalisedLikelihood(detectors, correction)
    exact = bilby.gw.GravitationalWaveTransient(detectors, generator("IMRPhenomXAS"))
    nearby = [truth | {"chirp_mass": mass + offset} for offset in (0, -0.1, -0.05, -0.02, 0.02, 0.05, 0.1)]
    wide, narrow = ([each.log_likelihood_ratio(point) for point in nearby] for each in (likelihood, exact))
    assert wide[0] > narrow[0] - 25 > 100
    assert wide[0] > max(wide) - 1
    assert wide[0] - wide[4] < 0.1 * (narrow[0] - narrow[4])
    assert caplog.text.count("plain TaylorF2 with a wide error") == 1


def test_marginalising_recovers_a_signal_that_a_sparse_correction_misses(corrections):
    sparse, truth = (
        corrections[0],
        TRUTH | {"chirp_mass": 8.3, "mass_ratio": 0.85, "luminosity_distance": 40.0},
    )
    detectors = without_noise(truth)
    likelihood = MarginalisedLikelihood(detectors, sparse)
    marginalised = likelihood.log_likelihood(truth)
    likelihood = bilby.gw.GravitationalWaveTransient(detectors, likelihood.waveform_generator)
    assert marginalised > -30 > -100 > likelihood.log_likelihood(truth)


def test_laplaces_method_gives_the_integral_over_the_error(correction, setup):
    """Against quadrature over two coefficients."""
    rng, frequencies = np.random.default_rng(0), setup.band.frequencies
    template = correction.waveform(Binary(8.7, 0.64)) * setup.whitening
    template *= 200 / np.linalg.norm(template)
    deviations = np.zeros(len(correction.basis))
    deviations[[2, 3]] = 0.005, 0.003
    data = template * correction.factor(2 * deviations, frequencies) + rng.standard_normal(
        2 * len(template)
    ).view(complex)
    nodes, weights = np.polynomial.hermite_e.hermegauss(20)
    values = np.empty((20, 20))
    for index in np.ndindex(values.shape):
        errors = deviations.copy()
        errors[[2, 3]] *= nodes[list(index)]
        signal = template * correction.factor(errors, frequencies)
        values[index] = np.vdot(signal, data - signal / 2).real
    expected = special.logsumexp(values, b=np.outer(weights, weights) / (2 * np.pi))
    arguments = data * template.conj(), np.abs(template) ** 2
    marginalise = ErrorMarginaliser(correction, frequencies).log_likelihood_ratio
    assert marginalise(*arguments, deviations**2) == pytest.approx(expected, abs=0.05)
    assert abs(marginalise(*arguments, 0 * deviations) - expected) > 0.25


def priors():
    time = TRUTH["geocent_time"]
    ranges = {
        "geocent_time": bilby.core.prior.Uniform(time - 0.05, time + 0.05),
        "phase": bilby.core.prior.Uniform(0, 2 * np.pi),
        "luminosity_distance": bilby.core.prior.PowerLaw(2, 100, 1500),
    }
    return bilby.core.prior.PriorDict(TRUTH | ranges)


def switches(*names):
    return {"priors": priors(), **{f"{name}_marginalization": True for name in names}}


def as_sampled(keywords, **change):
    """The truth, with what a likelihood has fixed in the priors."""
    fixed = {name: each for name, each in keywords["priors"].items() if isinstance(each, float)}
    return TRUTH | fixed | {"time_jitter": 2e-4} | change


@pytest.mark.parametrize("names", [["phase"], ["time"], ["time", "phase"]])
def test_time_and_phase_are_marginalised_as_bilby_does(detectors, correction, names):
    keywords = switches(*names)
    ours = MarginalisedLikelihood(detectors, correction, **keywords)
    theirs = bilby.gw.GravitationalWaveTransient(detectors, generator("IMRPhenomXAS"), **switches(*names))
    assert ours.marginalized_parameters == theirs.marginalized_parameters
    for change in ({}, {"chirp_mass": 8.703}, {"time_jitter": -3e-4}):
        point = as_sampled(keywords, **change)
        assert ours.log_likelihood(point) == pytest.approx(theirs.log_likelihood(point), abs=0.1)


@pytest.fixture(scope="module")
def marginalised(detectors, correction):
    keywords = switches("time", "phase", "distance")
    return MarginalisedLikelihood(detectors, correction, **keywords), keywords


@pytest.fixture(scope="module")
def cube(detectors):
    """Bilby's plain ln L with the accurate model, plus ln prior, over time, phase and distance."""
    exact = bilby.gw.GravitationalWaveTransient(detectors, generator("IMRPhenomXAS"))
    times, phases = np.linspace(-2e-3, 2e-3, 61), np.linspace(0, np.pi, 120, endpoint=False)
    distances, overlaps = np.linspace(250, 700, 150), []
    for time in times:
        point = TRUTH | {"phase": 0.0, "luminosity_distance": 1.0}
        signal = exact.waveform_generator.frequency_domain_strain(point)
        point["geocent_time"] += time
        found = [exact.calculate_snrs(signal, each, parameters=point) for each in detectors]
        overlaps.append(sum(each.d_inner_h for each in found))
    power = sum(each.optimal_snr_squared for each in found)
    values = np.outer(overlaps, np.exp(-2j * phases)).real[..., None] / distances - power / 2 / distances**2
    cell = (times[1] - times[0]) / 0.1 / len(phases) * (distances[1] - distances[0])
    return (times, phases, distances), values + np.log(priors()["luminosity_distance"].prob(distances) * cell)


def test_all_three_together_are_the_integral_of_bilbys_plain_likelihood(marginalised, cube):
    likelihood, keywords = marginalised
    jitters = (np.arange(8) / 8 - 0.5) / 1024
    values = [likelihood.log_likelihood_ratio(as_sampled(keywords, time_jitter=each)) for each in jitters]
    assert special.logsumexp(values, b=1 / 8) == pytest.approx(special.logsumexp(cube[1]), abs=0.1)


def test_a_refined_grid_of_times_gives_that_integral_without_jitter(marginalised, cube):
    likelihood, keywords = copy.copy(marginalised[0]), marginalised[1]
    likelihood.refine_time = True
    values = [likelihood.log_likelihood_ratio(as_sampled(keywords, time_jitter=each)) for each in (0, 4e-4)]
    assert values[0] == pytest.approx(values[1], abs=0.01)
    assert values[0] == pytest.approx(special.logsumexp(cube[1]), abs=0.1)


def test_reconstructed_parameters_follow_their_posterior(marginalised, cube):
    (likelihood, keywords), (axes, values) = marginalised, cube
    bilby.core.utils.random.seed(0)
    draw = likelihood.generate_posterior_sample_from_marginalized_likelihood
    table = pd.DataFrame([draw(as_sampled(keywords)) for _ in range(150)])
    drawn = (
        table["geocent_time"] - TRUTH["geocent_time"],
        table["phase"] % np.pi,
        table["luminosity_distance"],
    )
    for index, (axis, draws) in enumerate(zip(axes, drawn, strict=True)):
        shares = np.cumsum(special.softmax(values).sum(axis=tuple({0, 1, 2} - {index})))
        assert stats.kstest(np.interp(draws, axis + (axis[1] - axis[0]) / 2, shares), "uniform").pvalue > 1e-3


@pytest.mark.parametrize("over_phase", [False, True])
def test_the_table_over_distance_against_a_plain_sum(over_phase):
    overlaps, powers = np.array([0.01, 30, 400, 3000] + [-20] * (not over_phase)), np.array([0.1, 40, 600])
    table = distance_table(overlaps, powers, (0.5, 10), lambda u: u**-4, over_phase=over_phase)
    edges = np.linspace(0.5, 10, 100_001)
    u = (edges[1:] + edges[:-1]) / 2
    signal = overlaps[:, None] * u
    signal = signal + over_phase * np.log(special.i0e(signal))
    expected = [special.logsumexp(signal - each * u**2 / 2, b=u**-4 * 9.5e-5, axis=1) for each in powers]
    np.testing.assert_allclose(table, expected, atol=0.01)


def test_the_table_is_read_as_bilby_reads_it(marginalised):
    spline, overlaps = marginalised[0]._interp_dist_margd_loglikelihood, np.geomspace(1e-4, 1e11, 40)
    for power in (1e-3, 7.0, 600.0, 1e11):
        expected = spline(overlaps, np.full(40, power))
        np.testing.assert_allclose(
            evaluate_spline(*spline.tck, overlaps, power), expected, rtol=1e-9, atol=1e-9
        )


@pytest.mark.parametrize("span", [0.001, 0.2, 0.7])
def test_the_quick_sums_at_many_times_are_the_fourier_transform(span):
    rng, grid = np.random.default_rng(0), TimeGrid.between(2.9, 2.9 + span, 4, 8192)
    bins = np.r_[80:150, 150:2000:8]
    cross = rng.standard_normal(2 * len(bins)).view(complex)
    expected, turn = grid.overlaps(cross, bins), 2 * np.pi / grid.count
    np.testing.assert_allclose(GridTransform(grid, bins)(cross), expected, atol=1e-4)
    np.testing.assert_allclose(
        sum_while_turning(cross, bins, turn, *grid.steps[[0, -1]]), expected, atol=1e-7
    )


def test_the_quick_exponential_is_numpys():
    parts = np.random.default_rng(0).uniform([-20, -500], [20, 500], size=(200, 2)).ravel()
    np.testing.assert_allclose(exponentials(parts), np.exp(parts.view(complex)), rtol=1e-9)


def test_a_borrowed_phase_or_time_is_warned_of_unless_it_is_free(detectors, correction, tmp_path, caplog):
    build = partial(MarginalisedLikelihood, detectors, all_frequencies=True)
    replace(correction, borrows_phase=True).save(tmp_path / "model.h5")
    build(correction)
    build(tmp_path / "model.h5", priors=priors())
    build(tmp_path / "model.h5", **switches("phase"))
    assert "is defined as that of" not in caplog.text
    build(tmp_path / "model.h5", priors=bilby.core.prior.PriorDict(dict(TRUTH)))
    assert "phase is defined as that of TaylorF2" in caplog.text
    assert "time is defined" not in caplog.text
    build(replace(correction, keeps_shifts=False))
    assert "time is defined as that of TaylorF2" in caplog.text


def test_a_wide_error_is_marginalised_jointly_with_the_phase(corrections):
    """Against a sum over phases of the likelihood that marginalises the error alone."""
    truth = TRUTH | {"chirp_mass": 8.3, "mass_ratio": 0.85, "luminosity_distance": 60.0}
    detectors, phases = without_noise(truth), TRUTH["phase"] + np.linspace(-0.3, 0.3, 121)
    alone = MarginalisedLikelihood(detectors, corrections[0])
    values = [alone.log_likelihood_ratio(truth | {"phase": each}) for each in phases]
    joint = MarginalisedLikelihood(detectors, corrections[0], **switches("phase")).log_likelihood_ratio(truth)
    assert joint == pytest.approx(special.logsumexp(values, b=0.005 / np.pi), abs=0.1)


def test_a_detectors_frame_and_clock(detectors, correction, likelihood):
    frame = {"reference_frame": "H1V1", "time_reference": "H1"}
    point = {name: value for name, value in TRUTH.items() if name not in ("ra", "dec", "geocent_time")}
    point |= {"zenith": 1.0, "azimuth": 2.0, "H1_time": TRUTH["geocent_time"] + 0.01}
    exact = bilby.gw.GravitationalWaveTransient(detectors, generator("IMRPhenomXAS"), **frame)
    value = MarginalisedLikelihood(detectors, correction, **frame).log_likelihood(point)
    in_the_sky = TRUTH | exact.get_sky_frame_parameters(point)
    assert value == pytest.approx(likelihood.log_likelihood(in_the_sky), abs=1e-6)
    below_peak = likelihood.log_likelihood(TRUTH) - exact.log_likelihood(point)
    assert value == pytest.approx(exact.log_likelihood(point), abs=0.1 + 2e-3 * below_peak)


def test_calibration_is_marginalised_as_bilby_does(detectors, correction, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    bilby.core.utils.random.seed(0)
    detectors, keywords = copy.deepcopy(detectors), switches("phase", "calibration")
    for each in detectors:
        each.calibration_model = bilby.gw.calibration.CubicSpline(f"recalib_{each.name}_", 20, 1024, 4)
        for name in (
            f"recalib_{each.name}_{kind}_{node}" for kind in ("amplitude", "phase") for node in range(4)
        ):
            keywords["priors"][name] = bilby.core.prior.Gaussian(0, 0.1)
    ours = MarginalisedLikelihood(
        detectors, correction, number_of_response_curves=10, **copy.deepcopy(keywords)
    )
    # It reads the curves that the first has written.
    theirs = bilby.gw.GravitationalWaveTransient(
        detectors, generator("IMRPhenomXAS"), number_of_response_curves=10, **keywords
    )
    point = as_sampled(keywords) | {name: 0.0 for name in keywords["priors"] if "recalib" in name}
    assert ours.log_likelihood(point) == pytest.approx(theirs.log_likelihood(point), abs=0.1)
    assert ours.generate_posterior_sample_from_marginalized_likelihood(point)["recalib_index"] in range(10)


def test_few_frequencies_give_what_all_do_anywhere_in_the_box(detectors, correction, likelihood):
    dense, rng = MarginalisedLikelihood(detectors, correction, all_frequencies=True), np.random.default_rng(0)
    assert len(likelihood._coarse.frequencies) < len(dense._dense.frequencies) / 5
    assert likelihood._coarse.loudest > 40
    for (mass, ratio), time in zip(
        correction.setup.space.draw(12, rng=rng), rng.uniform(-5, 2, 12), strict=True
    ):
        far = {"chirp_mass": mass, "mass_ratio": ratio, "geocent_time": TRUTH["geocent_time"] + time}
        for point in (TRUTH | far, TRUTH | {"chirp_mass": 8.7 + 1e-3 * time}):
            assert likelihood.log_likelihood(point) == pytest.approx(dense.log_likelihood(point), abs=0.05)


def test_few_frequencies_stop_after_the_ringdown(detectors, setup, accurate):
    heavy = replace(setup, approximate="IMRPhenomD", space=Space({"chirp_mass": (50, 60)}))
    correction = train_at(heavy, accurate, heavy.space.grid(4))
    few, every = (
        MarginalisedLikelihood(detectors, correction, all_frequencies=each) for each in (False, True)
    )
    assert few._coarse.frequencies[-1] < 600
    for mass in (50, 54, 60):
        point = TRUTH | {"chirp_mass": mass, "mass_ratio": 1.0, "luminosity_distance": 2000.0}
        assert 0 < abs(few.log_likelihood(point) - every.log_likelihood(point)) < 0.05


def test_a_signal_too_loud_for_few_frequencies_gets_them_all(correction):
    truth = TRUTH | {"luminosity_distance": 0.5}
    detectors = without_noise(truth)
    few, every = (
        MarginalisedLikelihood(detectors, correction, all_frequencies=each) for each in (False, True)
    )
    assert few.log_likelihood(truth) == every.log_likelihood(truth)


def test_a_prior_on_time_outside_the_data_is_refused(detectors, correction):
    keywords = switches("time")
    keywords["priors"]["geocent_time"] = bilby.core.prior.Uniform(-0.1, 0.1)
    with pytest.raises(InputError, match="outside the data"):
        MarginalisedLikelihood(detectors, correction, **keywords)


def test_derived_parameters_and_a_stored_results_waveform(marginalised, detectors, tmp_path):
    likelihood, keywords = pickle.loads(pickle.dumps(marginalised))
    samples = pd.DataFrame([as_sampled(keywords)] * 2)
    posterior = bilby.gw.conversion.generate_all_bbh_parameters(samples, likelihood, keywords["priors"])
    assert {"mass_1_source", "chi_eff", "H1_log_likelihood"} <= set(posterior)
    assert likelihood.log_likelihood(dict(posterior.iloc[0])) == pytest.approx(
        likelihood.log_likelihood(as_sampled(keywords)), abs=1e-3
    )
    injected = detectors[0].meta_data["optimal_SNR"] * TRUTH["luminosity_distance"]
    np.testing.assert_allclose(posterior["H1_optimal_snr"] * posterior["luminosity_distance"], injected, 1e-3)

    meta_data = {"likelihood": likelihood.meta_data}
    bilby.gw.result.CBCResult(
        label="a",
        outdir=tmp_path,
        search_parameter_keys=[],
        priors=priors(),
        posterior=posterior,
        meta_data=meta_data,
    ).save_to_file()
    result = bilby.gw.result.CBCResult.from_json(tmp_path / "a_result.json")
    again = result.waveform_generator_class(
        duration=8,
        sampling_frequency=2048,
        frequency_domain_source_model=result.frequency_domain_source_model,
        waveform_arguments=result.waveform_arguments,
        **result.waveform_generator_meta_data,
    )
    expected = likelihood.waveform_generator.frequency_domain_strain(TRUTH)
    np.testing.assert_array_equal(again.frequency_domain_strain(TRUTH)["cross"], expected["cross"])


@pytest.mark.system
def test_bilby_plots_the_waveform_of_a_result(likelihood, detectors, tmp_path):
    posterior = bilby.gw.conversion.generate_all_bbh_parameters(pd.DataFrame([TRUTH] * 2), likelihood)
    keywords = {"label": "a", "outdir": str(tmp_path), "meta_data": {"likelihood": likelihood.meta_data}}
    bilby.gw.result.CBCResult(posterior=posterior, **keywords).plot_interferometer_waveform_posterior(
        detectors[0]
    )
    assert (tmp_path / "a_H1_waveform.png").exists()
