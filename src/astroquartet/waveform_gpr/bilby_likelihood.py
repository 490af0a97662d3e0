"""A bilby likelihood that corrects the approximate waveform and marginalises over what error is left."""

import logging
import math
from collections.abc import Iterable, Mapping

import bilby
import numpy as np

from astroquartet.errors import InputError
from astroquartet.io.store import PathLike
from astroquartet.waveform_gpr.arrays import Complex
from astroquartet.waveform_gpr.band import Band
from astroquartet.waveform_gpr.correction import Correction
from astroquartet.waveform_gpr.marginal import ErrorMarginaliser
from astroquartet.waveform_gpr.overlaps import squared_norm
from astroquartet.waveform_gpr.waveforms import Binary

logger = logging.getLogger(__name__)

_NEEDED = ("mass_1", "mass_2", "luminosity_distance", "theta_jn", "phase", "ra", "dec", "psi", "geocent_time")
_UNMODELLED = ("lambda_1", "lambda_2", "lambda_tilde", "delta_lambda_tilde", "eccentricity")


def _convert(parameters: Mapping[str, float]) -> tuple[Binary, dict[str, float]]:
    """Return the binary, and all parameters under the names that bilby's own waveforms take."""
    given = dict(parameters)
    if not given.keys() & {"chi_1", "chi_2", "a_1", "a_2"}:
        given["chi_1"] = given["chi_2"] = given.get("chi_eff", 0.0)
    values, _ = bilby.gw.conversion.convert_to_lal_binary_black_hole_parameters(given)
    if missing := [name for name in _NEEDED if name not in values]:
        raise InputError(
            f"The parameters do not give {', '.join(missing)}. Add a prior or a fixed value for each."
        )
    if unmodelled := [name for name in _UNMODELLED if values.get(name)]:
        raise InputError(f"The waveform has no tides or eccentricity, so remove {', '.join(unmodelled)}.")
    spins = []
    for body in "12":
        size, tilt = values.get(f"a_{body}", 0.0), values.get(f"tilt_{body}", 0.0)
        if abs(size * np.sin(tilt)) > 1e-6:
            raise InputError(
                f"tilt_{body} is {tilt:g}, but spins must be aligned. Sample chi_1 and chi_2, or chi_eff."
            )
        spins.append(float(size * np.cos(tilt)))
    heavy, light = float(values["mass_1"]), float(values["mass_2"])
    implied = (heavy * spins[0] + light * spins[1]) / (heavy + light)
    if abs(parameters.get("chi_eff", implied) - implied) > 1e-6:
        raise InputError(
            f"chi_eff is {parameters['chi_eff']:g}, but the two spins give {implied:g}. Remove one."
        )
    if light > heavy:
        # Renaming the bodies turns the orbit by π, which the dominant mode does not feel.
        heavy, light, spins = light, heavy, spins[::-1]
    return Binary((heavy * light) ** 0.6 / (heavy + light) ** 0.2, light / heavy, *spins), values


def _response(detector: bilby.gw.detector.Interferometer, values: Mapping[str, float], band: Band) -> Complex:
    """Return the factor that turns the face-on waveform at 1 Mpc into a detector's signal.

    This is bilby's `get_detector_response` for the dominant mode, whose two polarisations are proportional.
    """
    sky, time, cosine = (values["ra"], values["dec"]), values["geocent_time"], np.cos(values["theta_jn"])
    antenna_time = time if detector.reference_time is None else detector.reference_time
    plus, cross = (
        detector.antenna_response(*sky, antenna_time, values["psi"], mode) for mode in ("plus", "cross")
    )
    scale = (plus * (1 + cosine**2) / 2 - 1j * cross * cosine) * np.exp(2j * values["phase"])
    delay = (time - detector.strain_data.start_time) + detector.time_delay_from_geocenter(*sky, time)
    # On evenly spaced frequencies, the delay's N exponentials are products of 2√N.
    side, turn = math.isqrt(band.size) + 1, -2j * np.pi * delay
    coarse = scale / values["luminosity_distance"] * np.exp(turn * band.frequencies[::side])
    response = np.outer(coarse, np.exp(turn * band.spacing * np.arange(side))).ravel()[: band.size]
    prefix = f"recalib_{detector.name}_"
    return response * detector.calibration_model.get_calibration_factor(
        band.frequencies, prefix=prefix, **values
    )


class MarginalisedLikelihood(bilby.Likelihood):
    """Takes the place of `bilby.gw.GravitationalWaveTransient`, for the dominant mode with aligned spins.

    The parameters are bilby's: any two masses; `chi_1` and `chi_2`, or `chi_eff` for both; and
    `luminosity_distance`, `theta_jn`, `phase`, `ra`, `dec`, `psi` and `geocent_time`. The phase is that at
    the lowest trained frequency.

    Args:
        interferometers: Bilby's detectors, with their data, all of one duration and sampling frequency.
        model: A trained correction, or its file: the `model.h5` of a study.
    """

    def __init__(
        self, interferometers: Iterable[bilby.gw.detector.Interferometer], model: Correction | PathLike
    ) -> None:
        super().__init__()
        self.interferometers = bilby.gw.detector.InterferometerList(list(interferometers))
        self.correction = model if isinstance(model, Correction) else Correction.load(model)
        frequencies = self.interferometers.frequency_array
        used = frequencies[np.any([each.frequency_mask for each in self.interferometers], axis=0)]
        spacing = 1 / self.interferometers.duration
        self._band = Band(used[0], used[-1] + spacing, spacing)
        self.correction.check_band(self._band)
        self._marginaliser = ErrorMarginaliser(self.correction, self._band.frequencies)
        self._has_warned = False

        self._weights, self._weighted_data, self._noise_log_likelihood = [], [], 0.0
        for each in self.interferometers:
            density = np.where(each.frequency_mask, each.power_spectral_density_array, np.inf)
            weights, data = (
                (4 * spacing / density)[self._band.bins],
                each.frequency_domain_strain[self._band.bins],
            )
            self._weights.append(weights)
            self._weighted_data.append(weights * data)
            self._noise_log_likelihood -= squared_norm(np.sqrt(weights) * data) / 2

    def noise_log_likelihood(self) -> float:
        """Return ln L for pure noise, without its normalisation, as bilby does."""
        return self._noise_log_likelihood

    def log_likelihood(self, parameters: Mapping[str, float] | None = None) -> float:
        """Return ln L."""
        return self.log_likelihood_ratio(parameters) + self._noise_log_likelihood

    def log_likelihood_ratio(self, parameters: Mapping[str, float] | None = None) -> float:
        """Return ln L against pure noise."""
        binary, values = _convert(self.parameters if parameters is None else parameters)
        setup = self.correction.setup
        point = setup.space.point(binary)
        if point is None:
            raise InputError(
                f"The correction knows nothing of {binary}. It was trained on {setup.space}; masses are "
                "equal and spins zero unless stated, and chi_eff means two equal spins. Keep to that, "
                "or train over more parameters."
            )
        means, variances = self.correction.coefficients(binary)
        guess = means
        if not setup.space.contains(binary):
            # The prior is centred on the plain model, which may be many radians from the best fit.
            guess = self.correction.nearest_coefficients(point)
            if not self._has_warned:
                self._has_warned = True
                logger.warning(
                    "%s is outside the trained %s. Such points get plain %s with a wide error.",
                    *(binary, setup.space, setup.approximate),
                )
        face_on = setup.generate(setup.approximate, binary, self._band)
        face_on *= self.correction.factor(guess, self._band.frequencies)

        cross, power = np.zeros(self._band.size, dtype=complex), np.zeros(self._band.size)
        for each, weights, data in zip(self.interferometers, self._weights, self._weighted_data, strict=True):
            signal = face_on * _response(each, values, self._band)
            cross += data * signal.conj()
            power += weights * (signal.real**2 + signal.imag**2)
        return self._marginaliser.log_likelihood_ratio(cross, power, variances, means - guess)
