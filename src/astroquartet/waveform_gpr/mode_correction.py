"""A correction to each of a waveform's modes, for signals that are not seen face on."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from functools import cached_property

import numpy as np

from astroquartet.errors import InputError
from astroquartet.io.store import PathLike, read_result, write_result
from astroquartet.waveform_gpr.arrays import Complex, Real
from astroquartet.waveform_gpr.band import Band
from astroquartet.waveform_gpr.correction import UNITS, Setup
from astroquartet.waveform_gpr.differences import node_indices
from astroquartet.waveform_gpr.modes import MODES, align_modes, carriers, generate_modes, harmonics
from astroquartet.waveform_gpr.one_point import PointPredictor
from astroquartet.waveform_gpr.regression import Regression
from astroquartet.waveform_gpr.waveforms import Binary

_MOST_SHAPES = 14
# A mode's shapes are dropped once the rest hold less than this share of the squared SNR.
_NEGLIGIBLE_POWER = 1e-6


def _inputs(setup: Setup, points: Real) -> Real:
    unit = setup.space.to_unit(points)
    return setup.space.turn_spins(unit) if setup.space.has_two_spins else unit


@dataclass(frozen=True, eq=False)
class ModeCorrection:
    """h_lm = H_lm + C_lm Σ c_k(λ) b_k(f), with a Gaussian process for each coefficient c_k.

    The carrier C_lm takes out the mode's fast phase. A difference is learnt, and not a ratio, since
    odd modes vanish for equal bodies and the approximate model may lack a mode altogether. The origins of
    time, phase and polarisation are the approximate model's.

    Attributes:
        setup: The approximate model H, the ranges, the band and the noise curve.
        basis: The b_k, with shape (coefficient, node), at the frequencies `setup.nodes`.
        owners: The mode of each b_k, as its place in (2, 2), (2, 1), (3, 3), (3, 2), (4, 4), (4, 3), (5, 5).
        regression: The Gaussian processes.
    """

    setup: Setup
    basis: Complex
    owners: np.ndarray
    regression: Regression

    @classmethod
    def train(cls, setup: Setup, points: Real, accurate: Iterable[Complex]) -> "ModeCorrection":
        """Learn from the accurate model's modes at some points."""
        nodes, rows, norms = node_indices(setup.band), [], []
        for binary, modes in zip(map(setup.space.binary, points), accurate, strict=True):
            plain = generate_modes(setup.approximate, binary, setup.band, setup.reference)
            difference = align_modes(modes, plain, setup.band.frequencies, setup.whitening) - plain
            rows.append(difference[:, nodes] / carriers(binary, setup.nodes, setup.reference))
            norms.append(np.linalg.norm(plain[0] * setup.whitening) / binary.chirp_mass ** (5 / 6))
        weights = setup.whitening[nodes] * np.sqrt(np.gradient(nodes)) / np.mean(norms)
        basis, coefficients, owners = [], [], []
        for mode, own in enumerate(np.swapaxes(rows, 0, 1)):
            left, singular, _ = np.linalg.svd((own * weights).view(np.float64), full_matrices=False)
            rest = np.cumsum(singular[::-1] ** 2) / len(own)
            kept = int(np.clip(np.sum(rest > _NEGLIGIBLE_POWER), mode == 0, _MOST_SHAPES))
            basis.append(left[:, :kept].T @ own / np.maximum(singular[:kept, None], 1e-12))
            coefficients.append(left[:, :kept] * singular[:kept])
            owners += [mode] * kept
        return cls(
            setup,
            np.vstack(basis),
            np.array(owners),
            Regression.train(_inputs(setup, points), np.hstack(coefficients), retries=True),
        )

    @cached_property
    def _predictor(self) -> PointPredictor:
        return PointPredictor(self.regression)

    def modes(self, binary: Binary, band: Band | None = None) -> Complex:
        """Return the corrected modes at 1 Mpc, in 1/Hz, with shape (mode, frequency)."""
        setup, band = self.setup, band or self.setup.band
        setup.check_band(band)
        if (point := setup.space.point(binary)) is None or not setup.space.contains(binary):
            raise InputError(f"The modes were trained on {setup.space}, which does not hold {binary}.")
        shapes = self._predictor.means(_inputs(setup, point))[:, None] * self.basis
        slow = [
            np.interp(band.frequencies, setup.nodes, shapes[self.owners == mode].sum(axis=0))
            for mode in range(len(MODES))
        ]
        plain = generate_modes(setup.approximate, binary, band, setup.reference)
        return plain + carriers(binary, band.frequencies, setup.reference) * np.array(slow)

    def polarisations(
        self, binary: Binary, theta_jn: float, phase: float, band: Band | None = None
    ) -> Complex:
        """Return the corrected waveform, seen from any direction.

        Args:
            binary: The masses and spins, within the trained ranges.
            theta_jn: The inclination, in radians.
            phase: The orbital phase at the reference frequency, in radians, as in LAL and bilby.
            band: Frequencies within the trained ones; by default, `setup.band`.

        Returns:
            The plus and the cross polarisation at 1 Mpc, in 1/Hz, with shape (2, frequency).
        """
        return harmonics(theta_jn, phase) @ self.modes(binary, band)

    def save(self, path: PathLike, *, seed: int | None = None) -> None:
        """Write the correction as HDF5."""
        write_result(path, {**asdict(self), "frequencies": self.setup.nodes}, seed=seed, units=UNITS)

    @classmethod
    def load(cls, path: PathLike) -> "ModeCorrection":
        """Return what `save` wrote."""
        stored = read_result(path)
        if "owners" not in stored:
            raise InputError(
                f"{path} holds no corrected modes. Give the modes.h5 of a study with higher_modes."
            )
        return cls(
            Setup.from_stored(stored["setup"]),
            stored["basis"],
            stored["owners"],
            Regression(**stored["regression"]),
        )
