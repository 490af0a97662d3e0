"""The cost of the marginalised likelihoods beside their peers, on one thread, and the fast one's error."""

import logging
import time

import bilby
import numpy as np
from bilby.gw.likelihood import RelativeBinningGravitationalWaveTransient
from scipy import optimize
from threadpoolctl import threadpool_limits

from astroquartet.papers.waveform_gpr.likelihoods import log_likelihood, log_marginalised_likelihood
from astroquartet.papers.waveform_gpr.training_sets import build_training_set
from astroquartet.waveform_gpr import run_study
from astroquartet.waveform_gpr.band import Band
from astroquartet.waveform_gpr.bilby_likelihood import MarginalisedLikelihood
from astroquartet.waveform_gpr.conventions import WaveformPair
from astroquartet.waveform_gpr.hyperlikelihood import maximise
from astroquartet.waveform_gpr.interpolant import Interpolant

ROUNDS = 31
CALLS = 10
POINTS = 300
PEER = "Relative binning, IMRPhenomXAS"
SUMMED = ", over time, phase and distance"
TRUTH = {"chirp_mass": 30.5, "mass_ratio": 0.8, "chi_1": 0.1, "chi_2": -0.2, "luminosity_distance": 1150.0}
TRUTH |= {"theta_jn": 2.6, "phase": 1.3, "ra": 1.4, "dec": -1.2, "psi": 2.6, "geocent_time": 1126259642.4}
WIDTHS = {"chirp_mass": 0.3, "mass_ratio": 0.05, "chi_1": 0.05, "phase": 0.3, "geocent_time": 5e-4}


def compare(title, plain, marginalised, arguments):
    """Time the two in turn, so that a change in the machine's load falls on both."""
    times = np.empty((ROUNDS, 2))
    for round_, column in np.ndindex(times.shape):
        function, start = (plain, marginalised)[column], time.process_time()
        for argument in arguments:
            function(argument)
        times[round_, column] = (time.process_time() - start) / len(arguments)
    first, second = 1e3 * np.median(times, axis=0)
    print(f"{title}: plain {first:.2f} ms, marginalised {second:.2f} ms, ratio {second / first:.2f}")


def the_papers(rng):
    pair = WaveformPair(Band(10, 2048, 1 / 16), 0.75, "fitted")
    training = build_training_set(pair, "advanced_virgo", 5 + 0.01 * np.arange(60))
    fit = maximise("squared_exponential", training.points, training.overlaps, 0.01)
    interpolant = Interpolant(fit, training.points, training.differences * training.whitening, 0.01)
    data = pair.accurate(5.045) * training.whitening

    def plain(mass):
        return log_likelihood(data, pair.approximate(mass) * training.whitening)

    def marginalised(mass):
        approximate = pair.approximate(mass) * training.whitening
        return log_marginalised_likelihood(data, approximate, *interpolant.predict(mass))

    compare(f"Eq. 28 on D0, {pair.band.size:,} bins", plain, marginalised, rng.uniform(5, 5.59, CALLS))


def generator(approximant, duration, model=bilby.gw.source.lal_binary_black_hole):
    arguments = {"waveform_approximant": approximant, "reference_frequency": 20, "minimum_frequency": 20}
    return bilby.gw.WaveformGenerator(duration, 4096, 0, model, waveform_arguments=arguments)


def switches():
    priors = {
        "geocent_time": bilby.core.prior.Uniform(TRUTH["geocent_time"] - 0.1, TRUTH["geocent_time"] + 0.1),
        "phase": bilby.core.prior.Uniform(0, 2 * np.pi),
        "luminosity_distance": bilby.core.prior.PowerLaw(2, 50, 5000),
    }
    marginalised = {f"{name}_marginalization": True for name in ("time", "phase", "distance")}
    return {"priors": bilby.core.prior.PriorDict(priors), **marginalised}


def relative_binning(detectors, **keywords):
    binned = generator("IMRPhenomXAS", 4, bilby.gw.source.lal_binary_black_hole_relative_binning)
    return RelativeBinningGravitationalWaveTransient(
        detectors, binned, fiducial_parameters=TRUTH | {"time_jitter": 0.0}, **keywords
    )


def noisy_detectors():
    """A signal like GW150914, in 4 s of two detectors' noise."""
    bilby.core.utils.random.seed(0)
    detectors = bilby.gw.detector.InterferometerList(["H1", "L1"])
    for each in detectors:
        each.maximum_frequency = 1024
    detectors.set_strain_data_from_power_spectral_densities(4096, 4, TRUTH["geocent_time"] - 3)
    detectors.inject_signal(
        waveform_generator=generator("IMRPhenomXAS", 4), parameters=TRUTH, raise_error=False
    )
    print(f"SNR {np.linalg.norm([each.meta_data['optimal_SNR'] for each in detectors]):.1f}")
    return detectors


def near_the_peak(likelihood, rng):
    """Return points around the truth, at the time and phase that suit the likelihood's model."""

    def shifted(shift):
        return TRUTH | {"geocent_time": TRUTH["geocent_time"] + shift[0], "phase": shift[1]}

    limits = (-0.01, 0.01), (0, np.pi)
    peak = shifted(
        optimize.brute(lambda shift: -likelihood.log_likelihood_ratio(shifted(shift)), limits, Ns=40)
    )
    return [
        peak | {name: rng.normal(peak[name], scale * width) for name, width in WIDTHS.items()}
        for scale in rng.permutation(np.geomspace(0.03, 1, POINTS))
    ]


def as_sampled(name, likelihood, point):
    """Return a point as a sampler would pass it to bilby's relative binning."""
    if name == PEER + SUMMED:
        fixed = {"geocent_time": likelihood.interferometers.start_time, "phase": 0.0, "time_jitter": 0.0}
        point = point | fixed | {"luminosity_distance": likelihood._ref_dist}
    return point | {"fiducial": 0} if name.startswith(PEER) else point


def time_in_turn(likelihoods, places):
    """Print each one's cost in each place. A ratio is the median of those within a round."""
    times = {(place, name): [] for place in places for name in likelihoods}
    for round_ in range(ROUNDS):
        for (place, name), own in times.items():
            some = places[place][round_ % 10 :: POINTS if "SEOB" in name else 10]
            some = [as_sampled(name, likelihoods[name], point) for point in some]
            start = time.process_time()
            if name != "SEOBNRv4" or round_ % 6 == 0:
                for point in some:
                    likelihoods[name].log_likelihood_ratio(point)
                own.append((time.process_time() - start) / len(some))
            else:
                own.append(np.nan)
    for (place, name), own in times.items():
        plain, summed = (np.nanmedian(np.divide(own, times[place, each])) for each in (PEER, PEER + SUMMED))
        print(
            f"{place}, {name}: {1e3 * np.nanmedian(own):.3g} ms, {plain:.3g} times relative binning"
            + f", and {summed:.3g} times that with the same sums" * name.endswith(SUMMED)
        )


def beside_bilby(rng):
    ranges = {"chirp_mass": [24, 38], "mass_ratio": [0.3, 1], "chi_1": [-0.99, 0.99], "chi_2": [-0.99, 0.99]}
    keys = {"training_points": 200, "frequencies": {"maximum": 1024, "spacing": 0.25}, "cores": 1}
    correction = run_study(
        accurate="SEOBNRv4_opt", approximate="IMRPhenomXAS", ranges=ranges, **keys
    ).correction
    detectors, space = noisy_detectors(), correction.setup.space
    as_events = MarginalisedLikelihood(detectors, correction, refine_time=True, **switches())
    # Bilby would take minutes over its own table of distances.
    table = {
        "distance_array": as_events._distance_array,
        "prior_array": as_events.distance_prior_array,
        "reference_distance": as_events._ref_dist,
        "phase_marginalization": True,
        "lookup_table": as_events._dist_margd_loglikelihood_array,
    }
    likelihoods = {
        PEER: relative_binning(detectors),
        PEER + SUMMED: relative_binning(detectors, distance_marginalization_lookup_table=table, **switches()),
        "Marginalised": MarginalisedLikelihood(detectors, correction),
        "Marginalised" + SUMMED: as_events,
        "All frequencies": MarginalisedLikelihood(detectors, correction, all_frequencies=True),
        **{
            name: bilby.gw.GravitationalWaveTransient(detectors, generator(name, 4))
            for name in ("IMRPhenomXAS", "SEOBNRv4_opt", "SEOBNRv4")
        },
    }
    near = near_the_peak(likelihoods["Marginalised"], rng)
    anywhere = [TRUTH | vars(space.binary(each)) for each in space.draw(POINTS, rng=rng)]
    time_in_turn(likelihoods, {"Near the peak": near, "Anywhere": anywhere})
    references = {
        "Marginalised": likelihoods["All frequencies"],
        "Marginalised" + SUMMED: MarginalisedLikelihood(
            detectors, correction, all_frequencies=True, refine_time=True, **switches()
        ),
        PEER: likelihoods["IMRPhenomXAS"],
    }
    for name, plain in references.items():
        # IMRPhenomXAS has other origins of time and phase, so its peak is not the corrected model's.
        own, points = likelihoods[name], (near_the_peak(plain, rng) if name == PEER else near) + anywhere
        quick = [own.log_likelihood_ratio(as_sampled(name, own, point)) for point in points]
        exact = np.array([plain.log_likelihood_ratio(point) for point in points])
        for depth in (20, 100, np.inf):
            errors = np.abs(quick - exact)[exact > exact.max() - depth]
            print(f"{name}: at {len(errors)} points within {depth} of the peak, {errors.max():.2g} at most")


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    with threadpool_limits(1):
        the_papers(np.random.default_rng(0))
        beside_bilby(np.random.default_rng(0))
