"""A bilby likelihood that corrects the approximate waveform and marginalises over what error is left."""

import logging
from collections.abc import Iterable, Mapping

import bilby
import numpy as np

from astroquartet.errors import InputError
from astroquartet.io.store import PathLike
from astroquartet.waveform_gpr.band import Band
from astroquartet.waveform_gpr.correction import Correction
from astroquartet.waveform_gpr.marginal import ErrorMarginaliser
from astroquartet.waveform_gpr.overlaps import squared_norm
from astroquartet.waveform_gpr.waveforms import Binary

logger = logging.getLogger(__name__)

_NEEDED = ("mass_1", "mass_2", "luminosity_distance", "theta_jn", "phase", "ra", "dec", "psi", "geocent_time")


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
    spins = []
    for body in "12":
        size, tilt = values.get(f"a_{body}", 0.0), values.get(f"tilt_{body}", 0.0)
        if abs(size * np.sin(tilt)) > 1e-6:
            raise InputError(
                f"tilt_{body} is {tilt:g}, but spins must be aligned. Sample chi_1 and chi_2, or chi_eff."
            )
        spins.append(float(size * np.cos(tilt)))
    heavy, light = float(values["mass_1"]), float(values["mass_2"])
    if light > heavy:
        # Renaming the bodies turns the orbit by π, which the dominant mode does not feel.
        heavy, light, spins = light, heavy, spins[::-1]
    return Binary((heavy * light) ** 0.6 / (heavy + light) ** 0.2, light / heavy, *spins), values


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
        self._series_length = len(frequencies)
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
        setup, bins = self.correction.setup, self._band.bins
        if not self._has_warned and not setup.space.contains(binary):
            self._has_warned = True
            logger.warning(
                "%s is outside the trained %s. Such points get plain %s with a wide error.",
                *(binary, setup.space, setup.approximate),
            )
        means, variances = self.correction.coefficients(binary)
        face_on = np.zeros(self._series_length, dtype=complex)
        face_on[bins] = setup.generate(setup.approximate, binary, self._band)
        face_on[bins] *= self.correction.factor(means, self._band.frequencies)
        scale, cosine = (
            np.exp(2j * values["phase"]) / values["luminosity_distance"],
            np.cos(values["theta_jn"]),
        )
        polarisations = {
            "plus": scale * (1 + cosine**2) / 2 * face_on,
            "cross": -1j * scale * cosine * face_on,
        }

        cross, power = np.zeros(self._band.size, dtype=complex), np.zeros(self._band.size)
        for each, weights, data in zip(self.interferometers, self._weights, self._weighted_data, strict=True):
            signal = each.get_detector_response(polarisations, values)[bins]
            cross += data * signal.conj()
            power += weights * (signal.real**2 + signal.imag**2)
        return self._marginaliser.log_likelihood_ratio(cross, power, variances)
