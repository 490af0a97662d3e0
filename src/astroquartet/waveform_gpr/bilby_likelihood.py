"""A bilby likelihood that corrects the approximate waveform and marginalises over what error is left."""

import logging
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import bilby
import numpy as np

from astroquartet.errors import InputError
from astroquartet.io.store import PathLike
from astroquartet.waveform_gpr.arrays import Complex, Real
from astroquartet.waveform_gpr.bilby_marginals import MarginalTransient
from astroquartet.waveform_gpr.bilby_waveforms import CorrectedGenerator, polarisations
from astroquartet.waveform_gpr.correction import Correction
from astroquartet.waveform_gpr.marginal import ErrorFit
from astroquartet.waveform_gpr.network import ReducedData, coarse_network, data_band
from astroquartet.waveform_gpr.quadrature import Quadrature
from astroquartet.waveform_gpr.waveforms import Binary

logger = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class _Comparison:
    """A corrected waveform set against the data: the terms of its inner products, and its fitted errors."""

    network: ReducedData
    face_on: Complex
    cross: Complex
    power: Real
    variances: Real
    fit: ErrorFit

    def with_errors(self, errors: Real) -> tuple[Complex, float]:
        """Return the terms of ⟨d|h⟩, and ⟨h|h⟩, for the waveform with some errors."""
        factor = self.network.factor(errors)
        return self.cross * factor.conj(), float(np.vdot(factor, self.power * factor).real)


class MarginalisedLikelihood(MarginalTransient):
    """A `bilby.gw.GravitationalWaveTransient` for a corrected waveform, marginalised over its error.

    The signal is ĥ exp(Σ ε_k b_k), for the corrected waveform ĥ and normal errors ε_k, and ln L is eq. 9:
    the integral over them. It is the dominant mode, with aligned spins.

    The parameters are bilby's: any two masses; `chi_1` and `chi_2`, or `chi_eff` for both; and the distance,
    orientation, sky position and time. The phase is that at the study's reference frequency. If the accurate
    model gave time series, it is the approximate model's phase, and must be sampled or marginalised.

    Args:
        interferometers: Bilby's detectors, with their data, all of one duration and sampling frequency.
        model: A trained correction, or its file: the `model.h5` of a study.
        all_frequencies: Whether to sum over every frequency. That is slower, and serves as a check.
        refine_time: Whether `time_marginalization` sums over a grid as fine as the peak needs. There is
            then no `time_jitter` to sample, and a sampler needs far fewer calls.
        **keywords: Those of `GravitationalWaveTransient`, such as `priors`, `time_marginalization`,
            `phase_marginalization`, `distance_marginalization`, `reference_frame` and `time_reference`.
    """

    def __init__(
        self,
        interferometers: Iterable[bilby.gw.detector.Interferometer],
        model: Correction | PathLike,
        *,
        all_frequencies: bool = False,
        refine_time: bool = False,
        **keywords: Any,
    ) -> None:
        if refine_time and keywords.get("calibration_marginalization"):
            raise InputError("refine_time does not work with calibration_marginalization. Leave one out.")
        detectors = bilby.gw.detector.InterferometerList(list(interferometers))
        self.correction = model if isinstance(model, Correction) else Correction.load(model)
        band = data_band(detectors)
        self.correction.setup.check_band(band)
        generator = CorrectedGenerator.for_band(self.correction, band)
        super().__init__(detectors, generator, refine_time=refine_time, **keywords)
        self._dense = ReducedData(self.interferometers, self.correction, Quadrature(band))
        self._coarse = None
        if not (all_frequencies or self.calibration_marginalization):
            self._coarse = coarse_network(self.interferometers, self.correction, self._span)
        self._has_warned = False
        self._warn_of_fixed_origins()

    def _warn_of_fixed_origins(self) -> None:
        """Warn of a time or a phase that is not the accurate model's, unless it is known to be free."""
        borrowed = ["phase"] * self.correction.borrows_phase
        for name in borrowed if self.correction.keeps_shifts else ["time", "phase"]:
            prior = (self.priors or {}).get("phase" if name == "phase" else f"{self.time_reference}_time")
            if name not in self._free and getattr(prior, "is_fixed", True):
                logger.warning(
                    "This correction's %s is defined as that of %s, not of the accurate model, so holding it "
                    "at an injected value gives a wrong posterior. Sample it or marginalise it. Passing "
                    "`priors` that do so ends this warning.",
                    *(name, self.correction.setup.approximate),
                )

    def _locate(self, binary: Binary) -> tuple[Real, bool]:
        """Return a binary's point of the unit cube, and whether it is inside."""
        setup = self.correction.setup
        point = setup.space.point(binary)
        if point is None:
            raise InputError(
                f"The correction knows nothing of {binary}. It was trained on {setup.space}; masses are "
                "equal and spins zero unless stated, and chi_eff means two equal spins. Keep to that, "
                "or train over more parameters."
            )
        unit = setup.space.one_to_unit(point)
        is_inside = min(unit) > -1e-9 and max(unit) < 1 + 1e-9
        if not (is_inside or self._has_warned):
            self._has_warned = True
            logger.warning(
                "%s is outside the trained %s. Such points get plain %s with a wide error.",
                *(binary, setup.space, setup.approximate),
            )
        return np.array(unit), is_inside

    def _compare(self, binary: Binary, values: Mapping[str, float]) -> _Comparison:
        unit, is_inside = self._locate(binary)
        if (network := self._coarse) and is_inside:
            means, variances = self.correction.predict_quickly(unit)
            face_on = network.approximate(binary) * network.factor(means)
            cross, power = network.products(face_on, values, self._earliest(values))
            best_cross, best_power, snr = self._at_best(network, cross, power)
            if snr < network.loudest:
                fit = network.marginaliser.fit(best_cross, best_power, variances, free=self._free)
                return _Comparison(network, face_on, cross, power, variances, fit)
        # Outside the box the prior is centred on the plain model, which may be radians from the best fit.
        guess, (means, variances) = (
            self.correction.predict(np.clip(unit, 0, 1))[0],
            self.correction.coefficients(binary),
        )
        face_on = self._dense.approximate(binary) * self._dense.factor(guess)
        cross, power = self._dense.products(face_on, values, 0.0)
        best_cross, best_power, _ = self._at_best(self._dense, cross, power)
        fit = self._dense.marginaliser.fit(best_cross, best_power, variances, means - guess, self._free)
        return _Comparison(self._dense, face_on, cross, power, variances, fit)

    def _as_bilby(self, found: _Comparison, errors: Real, values: Mapping[str, float]) -> dict[str, Complex]:
        face_on, length = (
            found.face_on * found.network.factor(errors),
            len(self.interferometers.frequency_array),
        )
        return polarisations(face_on, values, found.network.quadrature.band, length)

    def log_likelihood_ratio(self, parameters: Mapping[str, float] | None = None) -> float:
        """Return ln L against pure noise."""
        binary, values = self._read(parameters)
        found = self._compare(binary, values)
        if self.calibration_marginalization:
            signal, total = self._as_bilby(found, found.fit.errors, values), self._CalculatedSNRs()
            for each in self.interferometers:
                total += self.calculate_snrs(signal, each, parameters=values)
            return (
                float(self.compute_log_likelihood_from_snrs(total, parameters=values).real)
                - found.fit.penalty
            )
        # The fit groups the nodes. Summing over each again leaves an error of only the second order.
        return (
            self._marginalise(found.network, *found.with_errors(found.fit.errors), values) - found.fit.penalty
        )

    def generate_posterior_sample_from_marginalized_likelihood(
        self, parameters: Mapping[str, float] | None = None
    ) -> dict[str, float]:
        """Return the parameters with a draw of each marginalised one, given one of the waveform's errors."""
        sample = dict(self.parameters if parameters is None else parameters)
        if not self._marginalized_parameters:
            return sample
        rng = bilby.core.utils.random.rng
        binary, values = self._read(sample)
        found = self._compare(binary, values)
        errors = found.fit.draw(found.variances, rng=rng)
        if not self.calibration_marginalization:
            return sample | self._reconstruct(found.network, *found.with_errors(errors), values, rng=rng)
        signal = self._as_bilby(found, errors, values)
        index = self.generate_calibration_sample_from_marginalized_likelihood(signal, parameters=dict(values))
        face_on = found.face_on * found.network.factor(errors)
        cross, power = found.network.products(face_on, values, 0.0, self._calibration_curves(index))
        return (
            sample
            | {"recalib_index": index}
            | self._reconstruct(found.network, cross, power.sum(), values, rng=rng)
        )

    def _calibration_curves(self, index: int) -> Complex:
        curves = np.ones(
            (len(self.interferometers), len(self.interferometers.frequency_array)), dtype=complex
        )
        for curve, each in zip(curves, self.interferometers, strict=True):
            curve[each.frequency_mask] = self.calibration_draws[each.name][index]
        return curves[:, self._dense.quadrature.band.bins]

    def weigh_exact(
        self, face_on: Complex, parameters: Mapping[str, float], *, rng: np.random.Generator
    ) -> tuple[float, dict[str, float]]:
        """Return ln L against pure noise for a waveform taken as exact, and draws of what is marginalised.

        Args:
            face_on: The plus polarisation, face on at 1 Mpc, in 1/Hz, at the data's frequencies.
            parameters: A sample, for its orientation and sky position.
            rng: For the draws of time, phase and distance.
        """
        _, values = self._read(parameters)
        cross, power = self._dense.products(face_on, values, 0.0)
        arguments = self._dense, cross, float(power.sum()), values
        return self._marginalise(*arguments), self._reconstruct(*arguments, rng=rng)
