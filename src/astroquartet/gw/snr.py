"""Optimal signal-to-noise ratios: from a waveform on few frequencies, or roughly from a table."""

from collections.abc import Mapping
from functools import cached_property

import lal
import lalsimulation
import numpy as np
from numpy.typing import NDArray
from scipy.integrate import cumulative_trapezoid
from scipy.ndimage import map_coordinates

from astroquartet.gw.cosmology import luminosity_distance
from astroquartet.gw.detectors import Network, antenna_patterns, noise_spectrum

SPIN_COLUMNS = ("spin_1x", "spin_1y", "spin_1z", "spin_2x", "spin_2y", "spin_2z")

_FREQUENCIES = 64
_HIGHEST_FREQUENCY = 1024.0
_TABLE_AXES = (
    np.linspace(np.log(1.5), np.log(1500), 72),  # ln of the detector-frame total mass
    np.linspace(np.log(0.01), 0, 16),  # ln of the mass ratio
    np.linspace(-1, 1, 9),  # chi_eff
)


class SignalModel:
    """One waveform approximant seen by one network. Spins and inclination refer to the lowest frequency."""

    def __init__(self, network: Network, approximant: str) -> None:
        self.network, self.approximant = network, approximant
        self._approximant_number = lalsimulation.GetApproximantFromString(approximant)
        edges = np.geomspace(network.minimum_frequency, _HIGHEST_FREQUENCY, _FREQUENCIES + 1)
        self._frequencies = lal.CreateREAL8Vector(_FREQUENCIES)
        self._frequencies.data = np.sqrt(edges[1:] * edges[:-1])
        # 4 ∫ df / S over each band, shaped by the inspiral's |h|² ∝ f^(−7/3).
        weights = []
        for frequency, spectrum in map(noise_spectrum, network.noise_curves):
            integral = cumulative_trapezoid(4 * frequency ** (-7 / 3) / spectrum, frequency, initial=0)
            weights.append(np.diff(np.interp(edges, frequency, integral)) * self._frequencies.data ** (7 / 3))
        self._weights = np.array(weights)

    def _polarisations(self, binaries: NDArray) -> NDArray:
        """Return h+ and h× at 1 Gpc. A row holds the phase, two masses, six spins and the inclination."""
        strain = np.empty((2, len(binaries), _FREQUENCIES), dtype=complex)
        for row, (phase, mass_1, mass_2, *spins, inclination) in enumerate(binaries.tolist()):
            plus, cross = lalsimulation.SimInspiralChooseFDWaveformSequence(
                *(phase, mass_1 * lal.MSUN_SI, mass_2 * lal.MSUN_SI, *spins, self.network.minimum_frequency),
                *(1e9 * lal.PC_SI, inclination, None, self._approximant_number, self._frequencies),
            )
            strain[0, row], strain[1, row] = plus.data.data, cross.data.data
        return strain

    def optimal_snr(self, sources: Mapping[str, NDArray]) -> NDArray:
        """Return the network's optimal SNR from the waveform, for the columns of `Detections.sources`."""
        mass_1 = sources["mass_1_source"] * (1 + sources["redshift"])
        spins = [sources[name] for name in SPIN_COLUMNS]
        columns = [sources["phase"], mass_1, mass_1 * sources["mass_ratio"], *spins, sources["inclination"]]
        plus, cross = self._polarisations(np.column_stack(columns))
        f_plus, f_cross = antenna_patterns(self.network, sources["ra"], sources["dec"], sources["psi"])
        power = np.abs(f_plus[..., None] * plus + f_cross[..., None] * cross) ** 2
        at_one_gpc = np.sqrt(np.einsum("dsf,df->s", power, self._weights))
        return at_one_gpc * 1000 / luminosity_distance(sources["redshift"])

    @cached_property
    def _log_table(self) -> NDArray:
        log_total, log_ratio, chi = (axis.ravel() for axis in np.meshgrid(*_TABLE_AXES, indexing="ij"))
        mass_1, zero = np.exp(log_total) / (1 + np.exp(log_ratio)), np.zeros_like(chi)
        spin = [zero, zero, 0.99 * chi]
        binaries = np.column_stack([zero, mass_1, mass_1 * np.exp(log_ratio), *spin, *spin, zero])
        power = np.abs(self._polarisations(binaries)[0]) ** 2 @ self._weights.max(axis=0)
        return 0.5 * np.log(np.maximum(power, 1e-12)).reshape([len(axis) for axis in _TABLE_AXES])

    def overhead_snr(self, mass_1: NDArray, mass_ratio: NDArray, chi_eff: NDArray) -> NDArray:
        """Return the tabulated SNR at 1 Gpc, face-on and above the best detector; detector-frame masses."""
        point = (np.log(mass_1 * (1 + mass_ratio)), np.log(mass_ratio), chi_eff)
        index = [(x - axis[0]) / (axis[1] - axis[0]) for x, axis in zip(point, _TABLE_AXES, strict=True)]
        return np.exp(map_coordinates(self._log_table, index, order=1, mode="nearest"))


def orientation_factor(f_plus: NDArray, f_cross: NDArray, cos_inclination: NDArray | float) -> NDArray:
    """Return the network's SNR over `overhead_snr`, for equal detectors and no precession."""
    squared = cos_inclination**2
    return np.sqrt(((1 + squared) / 2) ** 2 * (f_plus**2).sum(axis=0) + squared * (f_cross**2).sum(axis=0))
