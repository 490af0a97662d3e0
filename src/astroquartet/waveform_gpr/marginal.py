"""The likelihood of eq. 9, for an error that lies along the basis of a correction.

To first order the true signal is ĥ (1 + Σ ε_k b_k), with independent ε_k ~ N(0, σ_k²). Integrating over
them adds ½ vᵀ(1 + F)⁻¹v − ½ ln det(1 + F) to the usual log likelihood, where v_k = σ_k ⟨ĥ b_k|s − ĥ⟩ and
F_kl = σ_k σ_l ⟨ĥ b_k|ĥ b_l⟩. Unlike eq. 28 this widens a few directions only, and leaves the noise alone.
"""

import numpy as np

from astroquartet.waveform_gpr.arrays import Complex, Real
from astroquartet.waveform_gpr.correction import Correction

# The b_k are smooth, so in v and F they are taken as constant within each of this many groups of bins.
_GROUPS = 400


class ErrorMarginaliser:
    """Marginalises over a correction's error, for data at given frequencies."""

    def __init__(self, correction: Correction, frequencies: Real) -> None:
        edges = np.geomspace(frequencies[0], frequencies[-1], _GROUPS, endpoint=False)
        self._starts = np.unique(np.searchsorted(frequencies, edges))
        basis = np.array([np.interp(frequencies, correction.setup.nodes, each) for each in correction.basis])
        sizes = np.diff(self._starts, append=len(frequencies))
        self._basis = (np.add.reduceat(basis, self._starts, axis=1) / sizes).view(np.float64)

    def log_likelihood_ratio(self, cross: Complex, power: Real, variances: Real) -> float:
        """Return ln L against pure noise.

        Args:
            cross: s ĥ* in each bin, both whitened, summed over the detectors.
            power: |ĥ|² in each bin, likewise.
            variances: The σ_k².
        """
        cross, power = np.add.reduceat(cross, self._starts), np.add.reduceat(power, self._starts)
        directions = np.sqrt(variances)[:, None] * self._basis
        pull = directions @ (cross - power).view(np.float64)
        precision = np.eye(len(variances)) + (directions * np.repeat(power, 2)) @ directions.T
        gain = pull @ np.linalg.solve(precision, pull) - np.linalg.slogdet(precision)[1]
        return float(cross.real.sum() + (gain - power.sum()) / 2)
