"""A trained correction, which turns an approximate waveform into an accurate one and knows its own error."""

from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from astroquartet.errors import InputError
from astroquartet.io.store import PathLike, read_result, write_result
from astroquartet.waveform_gpr.arrays import Complex, Real
from astroquartet.waveform_gpr.band import Band
from astroquartet.waveform_gpr.differences import SHIFTS, Difference, decompose, node_indices
from astroquartet.waveform_gpr.noise import whitening
from astroquartet.waveform_gpr.one_point import PointPredictor
from astroquartet.waveform_gpr.regression import Regression
from astroquartet.waveform_gpr.space import Space
from astroquartet.waveform_gpr.waveforms import Binary, generate, is_time_domain

UNITS = {
    "chirp_mass": "solMass",
    "noise_density": "1/Hz",
    **dict.fromkeys(["minimum", "maximum", "spacing", "frequencies", "reference_frequency"], "Hz"),
}

# Outside the box, the correction fades to nothing over this fraction of a range.
_FADE = 0.05
# Shifts in time and phase that cannot be predicted to this many radians are taken to be arbitrary.
_WORST_SHIFT_ERROR = 0.5
# So is a typical shift of more than this many seconds, such as the merger's place in a transformed segment.
_LONGEST_SHIFT = 0.1


@dataclass(frozen=True)
class Setup:
    """What a correction is trained for: a LAL approximant, over a box and a band, under a noise curve.

    Attributes:
        reference_frequency: Where the phase is defined, in Hz; by default, at the lowest frequency.
        noise_density: A user's own S_n at the band's frequencies. `noise_curve` is then only its name.
    """

    approximate: str
    space: Space
    band: Band
    noise_curve: str
    reference_frequency: float | None = None
    noise_density: Real | None = field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        if is_time_domain(self.approximate):
            raise InputError(
                f"{self.approximate} is a time-domain approximant, which can be `accurate` but not "
                "`approximate`. Try IMRPhenomXAS."
            )
        if self.reference_frequency and not self.band.minimum <= self.reference_frequency < self.band.maximum:
            raise InputError(
                f"reference_frequency is {self.reference_frequency:g} Hz, and must be among the frequencies, "
                f"{self.band.minimum:g} to {self.band.maximum:g} Hz."
            )

    @cached_property
    def reference(self) -> float:
        """The frequency at which the phase is defined."""
        return float(self.reference_frequency or self.nodes[0])

    @cached_property
    def whitening(self) -> Real:
        """The factor that whitens a waveform."""
        if self.noise_density is not None:
            return np.sqrt(4 * self.band.spacing / self.noise_density)
        return whitening(self.noise_curve, self.band)

    @cached_property
    def nodes(self) -> Real:
        """The frequencies at which differences are kept."""
        return self.band.frequencies[node_indices(self.band)]

    def check_band(self, band: Band) -> None:
        """Refuse frequencies at which nothing was learnt."""
        trained = self.band
        if band.frequencies[0] < trained.minimum - 1e-6 or band.frequencies[-1] > trained.maximum + 1e-6:
            raise InputError(
                f"The correction was trained from {trained.minimum:g} to {trained.maximum:g} Hz, but the "
                f"data run from {band.frequencies[0]:g} to {band.frequencies[-1]:g} Hz. Cut them, or retrain."
            )

    @classmethod
    def from_stored(cls, stored: dict[str, Any]) -> "Setup":
        """Return a setup from its fields, as a file holds them."""
        parts: dict[str, Any] = {"space": Space(**stored["space"]), "band": Band(**stored["band"])}
        return cls(**stored | parts)

    def generate(self, approximant: str, binary: Binary, band: Band | None = None) -> Complex:
        """Return a LAL waveform whose phase is referred to the reference frequency."""
        return generate(approximant, binary, band or self.band, self.reference)


@dataclass(frozen=True, eq=False)
class Correction:
    """ln(h / H) = Σ c_k(λ) b_k(f), with a Gaussian process for each coefficient c_k.

    Attributes:
        setup: The approximate model H, the ranges, the band and the noise curve.
        basis: The b_k, with shape (coefficient, node), at the frequencies `setup.nodes`.
        regression: The Gaussian processes.
        left_over: The mean square of the differences that the basis misses.
        keeps_shifts: Whether the result has the accurate model's origins of time and phase. If those
            were arbitrary, it has the approximate model's.
        caution: κ. The shapes' means μ are scaled by Σμ² / (Σμ² + κ Σσ²), so that the correction fades
            where it is small beside its own error. At 0 it is whole; at infinity only the shifts remain.
        turns_spins: Whether the processes run over χ_eff and the spins' difference, not the two spins.
        borrows_phase: Whether the phase at the reference frequency is the approximate model's, as it is when
            the accurate waveforms were time series.
    """

    setup: Setup
    basis: Complex
    regression: Regression
    left_over: float
    keeps_shifts: bool
    caution: float = 0.0
    turns_spins: bool = False
    borrows_phase: bool = False

    @classmethod
    def train(cls, setup: Setup, points: Real, differences: list[Difference]) -> "Correction":
        """Fit the differences that were measured at some points."""
        basis, coefficients, left_over = decompose(differences, setup.nodes)
        unit, turns_spins = setup.space.to_unit(points), setup.space.has_two_spins
        inputs = setup.space.turn_spins(unit) if turns_spins else unit
        regression = Regression.train(inputs, coefficients, retries=turns_spins)
        squares = regression.leave_one_out_errors() ** 2
        shift_error, shape_error = (
            np.median(part.sum(axis=1)) ** 0.5 for part in np.hsplit(squares, [SHIFTS])
        )
        seconds = coefficients[:, 1] * np.ptp(basis[1].imag) / np.ptp(setup.nodes) / (2 * np.pi)
        is_smooth = shift_error < max(_WORST_SHIFT_ERROR, 10 * shape_error)
        keeps_shifts = bool(is_smooth and np.median(np.abs(seconds)) < _LONGEST_SHIFT)
        return cls(setup, basis, regression, left_over, keeps_shifts, turns_spins=turns_spins)

    @property
    def points(self) -> Real:
        """The training points."""
        space, inputs = self.setup.space, self.regression.points
        return space.from_unit(space.unturn_spins(inputs) if self.turns_spins else inputs)

    def inputs(self, unit: Real) -> Real:
        """Return points of the unit cube as the Gaussian processes take them."""
        return self.setup.space.turn_spins(unit) if self.turns_spins else unit

    @cached_property
    def _in_use(self) -> Real:
        return np.where(np.arange(len(self.basis)) < SHIFTS, float(self.keeps_shifts), 1.0)

    @cached_property
    def _prior_variances(self) -> Real:
        """The mean square of each coefficient, which plays the part of the paper's σ_f²."""
        return np.mean(self.regression.values**2, axis=0) * self._in_use

    @cached_property
    def _predictor(self) -> PointPredictor:
        return PointPredictor(self.regression)

    def predict_quickly(self, unit: Real) -> tuple[Real, Real]:
        """Do as `predict`, in compiled loops. The variances are good to 0.1% of their usual size."""
        return self._apply(*self._predictor.predict(self.inputs(unit)))

    def predict(self, unit: Real) -> tuple[Real, Real]:
        """Return the mean and the variance of each coefficient, at a point of the unit cube."""
        means, variances = self.regression.predict(self.inputs(unit)[None])
        return self._apply(means[0], variances[0])

    def _apply(self, means: Real, variances: Real) -> tuple[Real, Real]:
        """Leave out arbitrary shifts, and withhold what the caution asks."""
        if not self.keeps_shifts:
            means[:SHIFTS] = variances[:SHIFTS] = 0
        if self.caution and (size := means[SHIFTS:] @ means[SHIFTS:]):
            withheld = means[SHIFTS:] * (1 - size / (size + self.caution * variances[SHIFTS:].sum()))
            means[SHIFTS:] -= withheld
            variances[SHIFTS:] += withheld**2
        return means, variances

    def coefficients(self, binary: Binary) -> tuple[Real, Real]:
        """Return the mean and the variance of each coefficient.

        Away from the box the mean is zero and the variance is that of the whole difference (section IV C).
        """
        point = self.setup.space.point(binary)
        if point is not None:
            unit = self.setup.space.to_unit(point)
            distance = np.linalg.norm(unit - np.clip(unit, 0, 1)) / _FADE
            if distance < 1:
                means, variances = self.predict(unit)
                trust = np.cos(np.pi / 2 * distance) ** 2
                return trust * means, trust * variances + (1 - trust) ** 2 * self._prior_variances
        return np.zeros(len(self.basis)), self._prior_variances

    def factor(self, coefficients: Real, frequencies: Real) -> Complex:
        """Return h / H for some coefficients, at frequencies inside the trained band."""
        log_ratio = (coefficients @ self.basis.view(np.float64)).view(np.complex128)
        log_ratio = np.interp(frequencies, self.setup.nodes, log_ratio)
        # Within one turn, single precision is good to 2e-7 rad, and its sines are several times faster.
        phase = (log_ratio.imag - 2 * np.pi * np.rint(log_ratio.imag / (2 * np.pi))).astype(np.float32)
        return np.exp(log_ratio.real) * (np.cos(phase) + 1j * np.sin(phase))

    def waveform(self, binary: Binary, band: Band | None = None) -> Complex:
        """Return the corrected waveform H exp(Σ c_k b_k).

        Args:
            binary: The masses and spins.
            band: Frequencies within the trained ones; by default, `setup.band`.

        Returns:
            The plus polarisation, face on at 1 Mpc, in 1/Hz, with shape (frequency,).
        """
        band = band or self.setup.band
        self.setup.check_band(band)
        approximate = self.setup.generate(self.setup.approximate, binary, band)
        return approximate * self.factor(self.coefficients(binary)[0], band.frequencies)

    def predicted_mismatch(self, binary: Binary) -> float:
        """Return the mismatch with the accurate waveform that the variances lead one to expect."""
        return float(-np.expm1(-(self.coefficients(binary)[1][SHIFTS:].sum() + self.left_over) / 2))

    def save(self, path: PathLike, *, seed: int | None = None) -> None:
        """Write the correction as HDF5."""
        points = dict(zip(self.setup.space.names, self.points.T, strict=True))
        values = {**asdict(self), "frequencies": self.setup.nodes, "training_points": points}
        write_result(path, values, seed=seed, units=UNITS)

    @classmethod
    def load(cls, path: PathLike) -> "Correction":
        """Return what `save` wrote."""
        stored = read_result(path)
        if not {"setup", "basis", "regression"} <= set(stored):
            raise InputError(
                f"{path} holds no trained correction. Give the model.h5 of a waveform_gpr study."
            )
        return cls(
            Setup.from_stored(stored["setup"]),
            stored["basis"],
            Regression(**stored["regression"]),
            stored["left_over"],
            stored["keeps_shifts"],
            stored.get("caution", 0.0),
            stored.get("turns_spins", False),
            stored.get("borrows_phase", False),
        )
