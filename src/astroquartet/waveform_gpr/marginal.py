"""The likelihood of eq. 9, for an error that lies along the basis of a correction.

The true signal is ĥ exp(Σ ε_k b_k), with independent normal ε_k of variance σ_k². Laplace's method integrates
over them: ln L = max over ε of [ln L(ε) + ln prior(ε)/prior(mean)] − ½ ln det(1 + F), where
F_kl = σ_k σ_l ⟨h b_k|h b_l⟩. Unlike eq. 28 this widens a few directions only, and leaves the noise alone.
"""

import numpy as np

from astroquartet.waveform_gpr.arrays import Complex, Real
from astroquartet.waveform_gpr.correction import Correction

# The b_k are smooth, so the error is taken as constant within each of this many groups of bins.
_GROUPS = 300
_MOST_STEPS = 40
# The search ends once a step promises less than this in ln L. That promise is then added.
_SMALL_GAIN = 0.05


class ErrorMarginaliser:
    """Marginalises over a correction's error, for data at given frequencies."""

    def __init__(self, correction: Correction, frequencies: Real) -> None:
        edges = np.geomspace(frequencies[0], frequencies[-1], _GROUPS, endpoint=False)
        self._starts = np.unique(np.searchsorted(frequencies, edges))
        basis = np.array([np.interp(frequencies, correction.setup.nodes, each) for each in correction.basis])
        sizes = np.diff(self._starts, append=len(frequencies))
        self._basis = (np.add.reduceat(basis, self._starts, axis=1) / sizes).view(np.float64)

    def log_likelihood_ratio(
        self, cross: Complex, power: Real, variances: Real, means: Real | float = 0.0
    ) -> float:
        """Return ln L against pure noise. Gauss-Newton steps find the maximum, starting from ĥ.

        Args:
            cross: s ĥ* in each bin, both whitened, summed over the detectors.
            power: |ĥ|² in each bin, likewise.
            variances: The σ_k².
            means: The prior means of the ε_k, if ĥ is not the waveform that the prior is centred on.
        """
        cross, power = np.add.reduceat(cross, self._starts), np.add.reduceat(power, self._starts)
        deviations = np.sqrt(variances)
        directions = deviations[:, None] * self._basis
        centre = np.divide(means, deviations, out=np.zeros_like(deviations), where=deviations > 0)

        def evaluate(errors: Real) -> tuple[float, Complex, Real]:
            """Return ln L + ln prior, cross and power, for errors in units of σ_k."""
            exponent = (errors @ directions).view(np.complex128)
            factor = np.exp(np.minimum(exponent.real, 20) - 1j * exponent.imag)
            moved_cross, moved_power = cross * factor, power * np.abs(factor) ** 2
            value = moved_cross.real.sum() - (moved_power.sum() + np.sum((errors - centre) ** 2)) / 2
            return float(value), moved_cross, moved_power

        errors = np.zeros_like(deviations)
        value, moved_cross, moved_power = evaluate(errors)
        for _ in range(_MOST_STEPS):
            gradient = directions @ (moved_cross - moved_power).view(np.float64) - (errors - centre)
            precision = np.eye(len(errors)) + (directions * np.repeat(moved_power, 2)) @ directions.T
            step = np.linalg.solve(precision, gradient)
            gain = float(gradient @ step) / 2
            if gain < _SMALL_GAIN:
                value += gain
                break
            while (trial := evaluate(errors + step))[0] < value:
                step /= 2
            errors += step
            value, moved_cross, moved_power = trial
        return value - float(np.linalg.slogdet(precision)[1]) / 2
