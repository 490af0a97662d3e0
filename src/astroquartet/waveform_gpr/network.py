"""The detectors' data, reduced to what a corrected waveform's inner products need."""

import cmath
import math
from collections.abc import Mapping
from contextlib import suppress

import bilby
import numpy as np
from bilby_cython.time import greenwich_mean_sidereal_time

from astroquartet.errors import InputError
from astroquartet.waveform_gpr.arrays import Complex, Real
from astroquartet.waveform_gpr.band import Band
from astroquartet.waveform_gpr.correction import Correction
from astroquartet.waveform_gpr.loops import exponentials, respond, rotations, sum_detectors
from astroquartet.waveform_gpr.marginal import ErrorMarginaliser
from astroquartet.waveform_gpr.quadrature import Quadrature
from astroquartet.waveform_gpr.waveforms import Binary, generate_at

# Signals that arrive within one step of time, in seconds, share their weights.
TIME_STEP = 0.04
_MOST_KEPT_STEPS = 256
_EARTH_RADIUS_SECONDS = 0.0213
# The time left for a signal to ring down, and for its model's own origin of time: seconds, and total masses.
_SLACK_SECONDS, _SLACK_MASSES = 0.01, 80
# The error in ln L that coarse nodes may cause: its scatter in noise, and its offset.
_SCATTER, _OFFSET = 0.04, 0.04
_WANTED_SNR = 50
_FEW_GROUPS = 64
# Coarse nodes end a tenth above where the corners' signals have this share of their squared SNR left.
_TAIL = 1e-8


def data_band(detectors: bilby.gw.detector.InterferometerList) -> Band:
    """Return the frequencies that any detector uses."""
    used = detectors.frequency_array[np.any([each.frequency_mask for each in detectors], axis=0)]
    return Band(used[0], used[-1] + 1 / detectors.duration, 1 / detectors.duration)


def noise_weights(detector: bilby.gw.detector.Interferometer, band: Band) -> Real:
    """Return 4 δf / S_n, which is zero at the frequencies that a detector does not use."""
    density = np.where(detector.frequency_mask, detector.power_spectral_density_array, np.inf)
    return np.asarray(4 * band.spacing / density)[band.bins]


class ReducedData:
    """Detectors at the nodes of a quadrature, for signals that arrive within `span` seconds of a given time.

    Attributes:
        slack: The seconds that a signal may last past its time of arrival.
        loudest: The greatest SNR at which ln L is accurate.
    """

    def __init__(
        self,
        detectors: bilby.gw.detector.InterferometerList,
        correction: Correction,
        quadrature: Quadrature,
        span: float = 0.0,
        slack: float = 0.0,
    ) -> None:
        self.detectors, self.setup, self.quadrature = detectors, correction.setup, quadrature
        self.span, self.slack, self.loudest = span, slack, np.inf
        self.frequencies = quadrature.frequencies
        self.marginaliser = ErrorMarginaliser(
            correction, self.frequencies, *([] if quadrature.is_dense else [_FEW_GROUPS])
        )
        basis = [np.interp(self.frequencies, self.setup.nodes, each) for each in correction.basis]
        self._basis = np.array(basis).view(np.float64)
        band = quadrature.band
        weights = [noise_weights(each, band) for each in detectors]
        self._data = np.array([each.frequency_domain_strain[band.bins] for each in detectors]) * weights
        self._power_weights = np.array([quadrature.power_weights(each) for each in weights])
        self._tensors = np.array([each.geometry.detector_tensor for each in detectors])
        self._vertices = np.array([each.geometry.vertex for each in detectors], dtype=float)
        self._vertices /= bilby.core.utils.speed_of_light
        self._starts = np.array([each.strain_data.start_time for each in detectors], dtype=float)
        plain = bilby.gw.calibration.Recalibrate
        self._is_calibrated = any(type(each.calibration_model) is not plain for each in detectors)
        self._data_weights: dict[float, Complex] = {}
        self._turn = 2 * math.pi * float(band.spacing)

    def factor(self, coefficients: Real) -> Complex:
        """Return h / H at the nodes."""
        parts = coefficients.dot(self._basis)
        return np.exp(parts.view(np.complex128)) if self.quadrature.is_dense else exponentials(parts)

    def approximate(self, binary: Binary) -> Complex:
        """Return H at the nodes."""
        if self.quadrature.is_dense:
            return self.setup.generate(self.setup.approximate, binary, self.quadrature.band)
        return generate_at(self.setup.approximate, binary, self.frequencies, self.setup.reference)

    def delay(self, seconds: float) -> Complex:
        """Return exp(−2πift) at the nodes."""
        return rotations(self.quadrature.bins, -self._turn * seconds)

    def _weights_from(self, earliest: float) -> Complex:
        if self.quadrature.is_dense:
            return self._data
        if earliest not in self._data_weights:
            if len(self._data_weights) >= _MOST_KEPT_STEPS:
                self._data_weights.clear()
            end = earliest + self.span + self.slack
            self._data_weights[earliest] = np.array(
                [self.quadrature.data_weights(each, end) for each in self._data]
            )
        return self._data_weights[earliest]

    def products(
        self, face_on: Complex, values: Mapping[str, float], earliest: float, curves: Complex | None = None
    ) -> tuple[Complex, Real]:
        """Return the terms of ⟨d|h⟩ and of ⟨h|h⟩ at each node, summed over the detectors.

        This is bilby's `get_detector_response` for the dominant mode, whose polarisations are proportional.
        `earliest` is the start of the span of arrival times, in seconds into the segment. `curves` are
        errors of calibration, with shape (detector, node).
        """
        time, cosine = values["geocent_time"], math.cos(values["theta_jn"])
        scale = cmath.exp(2j * values["phase"]) / values["luminosity_distance"]
        plus, cross = scale * (1 + cosine**2) / 2, -1j * scale * cosine
        now, fixed = greenwich_mean_sidereal_time(time), [each.reference_time for each in self.detectors]
        clocks = np.array([greenwich_mean_sidereal_time(each) if each else now for each in fixed] + [now])
        sky = float(values["ra"]), float(values["dec"]), float(values["psi"])
        gains, delays = respond(self._tensors, self._vertices, clocks, *sky, plus, cross)
        turns = self._turn * (delays + (time - self._starts))
        data, weights = self._weights_from(earliest), self._power_weights
        if self._is_calibrated:
            within = np.minimum(self.frequencies, self.quadrature.band.frequencies[-1])
            models = {f"recalib_{each.name}_": each.calibration_model for each in self.detectors}
            factors = [
                each.get_calibration_factor(within, prefix=name, **values) for name, each in models.items()
            ]
            curves = np.array(factors) * (1 if curves is None else curves)
        if curves is not None:
            data, weights = data * curves.conj(), weights * np.abs(curves) ** 2
        return sum_detectors(face_on, data, weights, gains, turns, self.quadrature.bins)

    def measure_loudest(self, correction: Correction, binaries: list[Binary]) -> float:
        """Return the SNR up to which the nodes serve for some binaries, at both ends of the span."""
        band, loudest = data_band(self.detectors), np.inf
        weights = sum(noise_weights(each, band) for each in self.detectors)
        for index, binary in enumerate(binaries):
            means = correction.coefficients(binary)[0]
            whole = correction.waveform(binary, band)
            few = self.approximate(binary) * self.factor(means)
            arrival = -_EARTH_RADIUS_SECONDS if index % 2 else self.span + _EARTH_RADIUS_SECONDS
            rebuilt = self.quadrature.rebuild(few * self.delay(arrival), self.span + self.slack)
            rebuilt = np.pad(rebuilt, (0, band.size - len(rebuilt)))
            error = rebuilt * np.exp(2j * np.pi * band.frequencies * arrival) - whole
            norm = np.sum(weights * np.abs(whole) ** 2)
            scatter = np.sqrt(np.sum(weights * np.abs(error) ** 2) / norm)
            power_error = self._power_weights.sum(axis=0) @ np.abs(few) ** 2 - norm
            offset = abs(np.vdot(whole, weights * error).real - power_error / 2) / norm
            loudest = min(loudest, _SCATTER / max(scatter, 1e-12), np.sqrt(_OFFSET / max(offset, 1e-24)))
        return float(loudest)


def _signal_band(
    detectors: bilby.gw.detector.InterferometerList, correction: Correction, binaries: list[Binary]
) -> Band:
    """Return the data's frequencies, less those beyond the ringdown of all these binaries."""
    band = data_band(detectors)
    weights = sum(noise_weights(each, band) for each in detectors)
    try:
        sums = [np.cumsum(weights * np.abs(correction.waveform(each, band)) ** 2) for each in binaries]
    except InputError:  # One ends below the data's frequencies, but the prior may leave it out.
        return band
    last = max(np.searchsorted(each, (1 - _TAIL) * each[-1]) for each in sums)
    highest = max(1.1 * band.frequencies[last], band.minimum + 64 * band.spacing)
    return Band(band.minimum, min(highest, band.maximum), band.spacing)


def coarse_network(
    detectors: bilby.gw.detector.InterferometerList, correction: Correction, span: float
) -> ReducedData | None:
    """Return the detectors on few nodes, tested at the corners of the ranges; or None if none will do."""
    smooth = bilby.gw.calibration.Recalibrate, bilby.gw.calibration.CubicSpline
    if any(type(each.calibration_model) not in smooth for each in detectors):
        return None
    space = correction.setup.space
    centre = space.from_unit(np.full(len(space.names), 0.5))
    binaries = [space.binary(point) for point in (*space.grid(2), centre)]
    band, best = _signal_band(detectors, correction, binaries), None
    for margin in (0.5, 1, 2, 4, 8):
        slack = margin * (_SLACK_SECONDS + _SLACK_MASSES * max(each.mass_in_seconds for each in binaries))
        slack += _EARTH_RADIUS_SECONDS

        def duration(frequency: float, slack: float = slack) -> float:
            return max(each.duration(frequency) for each in binaries) + span + 2 * slack

        quadrature = Quadrature.design(band, duration)
        if quadrature.is_dense:
            break
        network = ReducedData(detectors, correction, quadrature, span, slack)
        network.loudest = 0.0
        with suppress(InputError):  # LAL has some approximants only at evenly spaced frequencies.
            network.loudest = network.measure_loudest(correction, binaries)
        if network.loudest > (1.2 * best.loudest if best else 0):
            best = network
        if network.loudest > _WANTED_SNR:
            break
    return best
