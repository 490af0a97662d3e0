"""The likelihood of eq. 9, for an error that lies along the basis of a correction.

The true signal is ĥ exp(Σ ε_k b_k), with independent normal ε_k of variance σ_k². Laplace's method integrates
over them: ln L = max over ε of [ln L(ε) + ln prior(ε)/prior(mean)] − ½ ln det(1 + F), where
F_kl = σ_k σ_l ⟨h b_k|h b_l⟩. Unlike eq. 28 this widens a few directions only, and leaves the noise alone.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from astroquartet.waveform_gpr.arrays import Complex, Real
from astroquartet.waveform_gpr.correction import Correction
from astroquartet.waveform_gpr.loops import fit_errors

# The b_k are smooth, so the error is taken as constant within each of this many groups of bins.
_GROUPS = 300


@dataclass(frozen=True, eq=False)
class ErrorFit:
    """Laplace's approximation to the posterior of the errors.

    Attributes:
        log_likelihood_ratio: ln L, marginalised over the errors. It holds only if no direction was free.
        errors: The most probable ε_k.
        penalty: What marginalising takes from the ln L of the waveform that has those errors.
        root: The Cholesky factor of the posterior's precision, for the free directions and then ε_k / σ_k.
    """

    log_likelihood_ratio: float
    errors: Real
    penalty: float
    root: Real

    def draw(self, variances: Real, *, rng: np.random.Generator) -> Real:
        """Return ε_k from the posterior."""
        scatter = np.linalg.solve(self.root.T, rng.standard_normal(len(self.root)))
        return self.errors + np.sqrt(variances) * scatter[-len(variances) :]


class ErrorMarginaliser:
    """Marginalises over a correction's error, for data at given frequencies."""

    def __init__(self, correction: Correction, frequencies: Real, groups: int = _GROUPS) -> None:
        edges = np.geomspace(frequencies[0], frequencies[-1], groups, endpoint=False)
        self._starts = np.unique(np.searchsorted(frequencies, edges))
        basis = np.array([np.interp(frequencies, correction.setup.nodes, each) for each in correction.basis])
        sizes = np.diff(self._starts, append=len(frequencies))
        self._basis = (np.add.reduceat(basis, self._starts, axis=1) / sizes).view(np.float64)
        centres = np.add.reduceat(frequencies, self._starts) / sizes
        # How ln h changes with each, over a range that is far wider than a signal's posterior.
        free = {
            "time": 0.1j * centres,
            "phase": np.full(len(sizes), 10j),
            "distance": np.ones(len(sizes), complex),
        }
        self._free = {
            names: np.array([free[name] for name in names], complex).reshape(-1, len(sizes)).view(np.float64)
            for count in range(len(free) + 1)
            for names in itertools.combinations(free, count)
        }
        self._zeros = np.zeros(len(basis))

    def log_likelihood_ratio(
        self, cross: Complex, power: Real, variances: Real, means: Real | None = None
    ) -> float:
        """Return ln L against pure noise. The arguments are those of `fit`."""
        return self.fit(cross, power, variances, means).log_likelihood_ratio

    def fit(
        self,
        cross: Complex,
        power: Real,
        variances: Real,
        means: Real | None = None,
        free: Sequence[str] = (),
    ) -> ErrorFit:
        """Find the most probable errors by Gauss-Newton steps, starting from ĥ.

        Args:
            cross: s ĥ* in each bin, both whitened, summed over the detectors.
            power: |ĥ|² in each bin, likewise.
            variances: The σ_k².
            means: The prior means of the ε_k, if ĥ is not the waveform that the prior is centred on.
            free: Which of `time`, `phase` and `distance`, in that order, vary along with the errors.
        """
        directions, means = self._free[tuple(free)], self._zeros if means is None else means
        return ErrorFit(*fit_errors(cross, power, self._starts, directions, self._basis, variances, means))
