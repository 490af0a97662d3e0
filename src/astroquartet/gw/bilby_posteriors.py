"""Full parameter estimation of one mock source with bilby: Gaussian noise, relative binning, dynesty."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import bilby
import lal
import lalsimulation
import numpy as np
from bilby.core.prior import Sine, Uniform

from astroquartet.gw.cosmology import luminosity_distance, redshift_at
from astroquartet.gw.detectors import MERGER_TIME, Network, noise_spectrum
from astroquartet.gw.priors import LEAST_MASS_RATIO, mock_event_prior
from astroquartet.gw.samples import Samples
from astroquartet.gw.snr import SPIN_COLUMNS, SignalModel
from astroquartet.gw.spins import effective_spin

_SAMPLING_FREQUENCY = 2048.0
_SECONDS_AFTER_MERGER = 2.0


@dataclass(frozen=True)
class Convergence:
    """What shows how far a nested sampling run can be trusted."""

    log_bayes_factor: float
    log_evidence_error: float
    likelihood_calls: int
    binning_error: float  # The scatter of ln L about the exact likelihood, over posterior samples.


def _true_parameters(source: Mapping[str, float], frequency: float) -> dict[str, float]:
    mass_1 = source["mass_1_source"] * (1 + source["redshift"])
    mass_2 = mass_1 * source["mass_ratio"]
    angles = lalsimulation.SimInspiralTransformPrecessingWvf2PE(
        source["inclination"],
        *(source[name] for name in SPIN_COLUMNS),
        mass_1,
        mass_2,
        frequency,
        source["phase"],
    )
    return {
        **dict(zip(("theta_jn", "phi_jl", "tilt_1", "tilt_2", "phi_12", "a_1", "a_2"), angles, strict=True)),
        **{name: source[name] for name in ("mass_ratio", "phase", "ra", "dec", "psi")},
        "chirp_mass": bilby.gw.conversion.component_masses_to_chirp_mass(mass_1, mass_2),
        "luminosity_distance": float(luminosity_distance(source["redshift"])),
        "geocent_time": MERGER_TIME,
    }


def _priors(
    chirp_mass: float, max_redshift: float, arrival: float, timed_by: str
) -> bilby.gw.prior.BBHPriorDict:
    """The range of chirp mass is many posterior widths wide: light binaries are measured far better."""
    reach = np.exp(min(0.9, 0.05 * (chirp_mass / 8) ** 2))
    farthest = float(luminosity_distance(max_redshift))
    priors = {
        "chirp_mass": bilby.gw.prior.UniformInComponentsChirpMass(chirp_mass / reach, chirp_mass * reach),
        "mass_ratio": bilby.gw.prior.UniformInComponentsMassRatio(LEAST_MASS_RATIO, 1),
        "luminosity_distance": bilby.gw.prior.UniformComovingVolume(
            10, farthest, name="luminosity_distance", cosmology="Planck15"
        ),
        "psi": Uniform(0, np.pi, boundary="periodic"),
        f"{timed_by}_time": Uniform(arrival - 0.1, arrival + 0.1),
        **{name: Uniform(0, 1) for name in ("a_1", "a_2")},
        **{name: Sine() for name in ("tilt_1", "tilt_2", "theta_jn", "zenith")},
        **{
            name: Uniform(0, 2 * np.pi, boundary="periodic")
            for name in ("phi_12", "phi_jl", "phase", "azimuth")
        },
    }
    return bilby.gw.prior.BBHPriorDict(priors)


def _generator(signals: SignalModel, duration: float, model: object) -> bilby.gw.WaveformGenerator:
    lowest = signals.network.minimum_frequency
    return bilby.gw.WaveformGenerator(
        duration=duration,
        sampling_frequency=_SAMPLING_FREQUENCY,
        frequency_domain_source_model=model,
        parameter_conversion=bilby.gw.conversion.convert_to_lal_binary_black_hole_parameters,
        waveform_arguments={
            "waveform_approximant": signals.approximant,
            "reference_frequency": lowest,
            "minimum_frequency": lowest,
        },
    )


def _observe(
    network: Network, generator: bilby.gw.WaveformGenerator, truth: dict[str, float], snr_noise: float
) -> bilby.gw.detector.InterferometerList:
    """Return the signal in Gaussian noise, whose component along the signal is `snr_noise`.

    That component decided the detection, so the data keep it, and only the rest of the noise is new.
    """
    detectors = bilby.gw.detector.InterferometerList(list(network.detectors))
    for detector, curve in zip(detectors, network.noise_curves, strict=True):
        frequency, spectrum = noise_spectrum(curve)
        detector.minimum_frequency = network.minimum_frequency
        detector.power_spectral_density = bilby.gw.detector.PowerSpectralDensity(
            frequency_array=frequency, psd_array=spectrum
        )
    start = MERGER_TIME + _SECONDS_AFTER_MERGER - generator.duration
    detectors.set_strain_data_from_power_spectral_densities(_SAMPLING_FREQUENCY, generator.duration, start)
    polarisations = generator.frequency_domain_strain(truth)
    pairs = [(detector, detector.get_detector_response(polarisations, truth)) for detector in detectors]
    snr = np.sqrt(sum(detector.optimal_snr_squared(signal).real for detector, signal in pairs))
    along_signal = sum(detector.inner_product(signal).real for detector, signal in pairs) / snr
    for detector, signal in pairs:
        detector.strain_data.frequency_domain_strain += signal * (1 + (snr_noise - along_signal) / snr)
    return detectors


def estimate_parameters(
    source: Mapping[str, float],
    signals: SignalModel,
    max_redshift: float,
    live_points: int,
    accepted_steps: int,
    tolerance: float,
    folder: Path,
    *,
    rng: np.random.Generator,
) -> tuple[Samples, Convergence]:
    """Sample the posterior of a row of `Detections.sources`, until ln Z can rise by under `tolerance`.

    The phase is integrated out, which is exact for waveforms without higher modes, precessing or not.
    The prior is `mock_event_prior`. `folder` takes bilby's checkpoints, from which a killed run resumes.
    """
    bilby.core.utils.random.seed(int(rng.integers(2**31)))
    network, timed_by = signals.network, signals.network.detectors[0]
    truth = _true_parameters(source, network.minimum_frequency)
    masses = bilby.gw.conversion.chirp_mass_and_mass_ratio_to_component_masses(
        truth["chirp_mass"], truth["mass_ratio"]
    )
    chirp_time = lalsimulation.SimInspiralChirpTimeBound(
        network.minimum_frequency, *(mass * lal.MSUN_SI for mass in masses), 1, 1
    )
    duration = 2 ** np.ceil(np.log2(chirp_time + _SECONDS_AFTER_MERGER + 1))
    exact = _generator(signals, duration, bilby.gw.source.lal_binary_black_hole)
    detectors = _observe(network, exact, truth, source["observed_snr"] - source["optimal_snr"])

    arrival = MERGER_TIME + detectors[0].time_delay_from_geocenter(truth["ra"], truth["dec"], MERGER_TIME)
    priors = _priors(truth["chirp_mass"], max_redshift, arrival, timed_by)
    shared: dict = {"reference_frame": list(network.detectors[:2]), "time_reference": timed_by}
    shared["phase_marginalization"] = True
    unmarginalised = priors.copy()  # A likelihood fixes the phase in the priors that it is given.
    likelihood = bilby.gw.likelihood.RelativeBinningGravitationalWaveTransient(
        detectors,
        _generator(signals, duration, bilby.gw.source.lal_binary_black_hole_relative_binning),
        fiducial_parameters=truth | {f"{timed_by}_time": arrival},
        priors=priors,
        epsilon=0.25,
        **shared,
    )
    result = bilby.run_sampler(
        likelihood,
        priors,
        sampler="dynesty",
        sample="acceptance-walk",
        nlive=live_points,
        naccept=accepted_steps,
        dlogz=tolerance,
        outdir=str(folder),
        check_point_plot=False,
        print_method="interval-60",
        save=False,
    )
    posterior = result.posterior
    unbinned = bilby.gw.GravitationalWaveTransient(detectors, exact, priors=unmarginalised, **shared)
    errors = [
        likelihood.log_likelihood_ratio(dict(row)) - unbinned.log_likelihood_ratio(dict(row))
        for row in posterior.sample(min(200, len(posterior)), random_state=rng).to_dict("records")
    ]

    column = {name: posterior[name].to_numpy() for name in posterior}
    redshift, q = redshift_at(column["luminosity_distance"]), column["mass_ratio"]
    mass_1 = column["chirp_mass"] * (1 + q) ** 0.2 / q**0.6 / (1 + redshift)
    chi_eff = effective_spin(q, *(column[f"a_{body}"] * np.cos(column[f"tilt_{body}"]) for body in "12"))
    samples = Samples(mass_1, q, chi_eff, redshift, mock_event_prior(mass_1, q, chi_eff, redshift))
    return samples.select(rng.permutation(len(samples))), Convergence(
        float(result.log_bayes_factor),
        float(result.log_evidence_err),
        int(result.num_likelihood_evaluations),
        float(np.std(errors)),
    )
