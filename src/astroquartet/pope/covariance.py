"""Step 2 (Algorithm 2): the intrinsic covariance in bins, by NUTS on one PyMC model of all bins."""

from collections.abc import Mapping, Sequence
from itertools import combinations_with_replacement

import numpy as np
from pytensor.tensor import TensorVariable
from threadpoolctl import threadpool_limits

from astroquartet.convergence import r_hat_and_ess
from astroquartet.errors import InputError
from astroquartet.pope.bins import Bins
from astroquartet.pope.imports import pm, pt
from astroquartet.pope.mean import MeanProfile
from astroquartet.pope.posterior import CovariancePosterior, name_quantities
from astroquartet.pope.priors import correlation_matrices, correlation_prior, mean_steps, scatter_prior
from astroquartet.pope.profiles import Profiles
from astroquartet.pope.residuals import (
    MIN_ROWS,
    Residuals,
    count_rows,
    find_residuals,
    find_upper_limits,
    join,
    require_a_full_bin,
)
from astroquartet.pope.sampler import Sampler
from astroquartet.pope.sampling import sample

MEAN_COVARIANCES = ("diagonal", "full", "joint")

# Up to this many observables, an expression for each element of Σ is the fastest, and compiles quickly.
_MOST_UNROLLED = 3

Matrix = Mapping[tuple[int, int], TensorVariable]


def normal_log_density(residuals: Sequence[TensorVariable], covariance: Matrix) -> TensorVariable:
    """Return Σ_i ln N(r_i | 0, C_i) without its factors of 2π, from the elements j ≤ k of the C_i.

    Each observable in turn is scored, and the rest are conditioned on it. That is a Cholesky factorisation
    of all rows at once, in elementwise operations that XLA fuses.
    """
    residuals, covariance = list(residuals), dict(covariance)
    total = 0.0
    for j, _ in enumerate(residuals):
        total += pt.log(covariance[j, j]) + residuals[j] ** 2 / covariance[j, j]
        for k in range(j + 1, len(residuals)):
            gain = covariance[j, k] / covariance[j, j]
            residuals[k] = residuals[k] - gain * residuals[j]
            for n in range(k, len(residuals)):
                covariance[k, n] = covariance[k, n] - gain * covariance[j, n]
    return -pt.sum(total) / 2


def stacked_log_density(residuals: TensorVariable, covariance: TensorVariable, size: int) -> TensorVariable:
    """Return `normal_log_density` from arrays of shape (M, ...) and (M, M, ...), in M steps, not M³ / 6."""
    total = 0.0
    for remaining in range(size, 0, -1):
        variance, first = covariance[0, 0], residuals[0]
        total += pt.log(variance) + first**2 / variance
        if remaining > 1:
            gains = covariance[1:, 0] / variance
            residuals = residuals[1:] - gains * first
            covariance = covariance[1:, 1:] - gains[:, None] * covariance[0, 1:][None]
    return -pt.sum(total) / 2


def _add_likelihood(data: Residuals, steps: TensorVariable | None) -> None:
    """Add the priors on Σ and eq. 15 to the model; `steps` holds the z of each block."""
    bins, size = data.units.shape
    scatter = scatter_prior(data.units.T)
    bin_of_block = np.repeat(np.arange(bins), data.blocks)
    seen = np.logical_or.reduceat(data.present.any(axis=1), data.blocks.cumsum() - data.blocks)
    if not seen.all():
        # A τ with no data is not reported, but its prior's long tail would make the shared chain diverge.
        pm.Potential("unseen", -pt.sum(~seen.T * pt.log(scatter / data.units.T) ** 2) * 8)
    residuals = [pt.as_tensor(data.values[..., j]) for j in range(size)]
    if steps is not None:
        for j in range(size):
            residuals[j] -= pt.sum(data.modes[:, :, j] * steps[:, None, j], axis=-1)
    if size > _MOST_UNROLLED:
        matrices = correlation_matrices(size, bins)
        pm.Deterministic("quantities", pt.concatenate([scatter, matrices[np.triu_indices(size, 1)]]).T)
        present = np.moveaxis(data.present, -1, 0).astype(float)
        intrinsic = (scatter[:, None] * scatter[None] * matrices)[:, :, bin_of_block, None]
        total = intrinsic * (present[:, None] * present) + np.moveaxis(data.noise, (-2, -1), (0, 1))
        pm.Potential("likelihood", stacked_log_density(pt.stack(residuals), total, size))
        return
    correlation, covariance = correlation_prior(size, bins), {}
    pm.Deterministic("quantities", pt.stack([*(scatter[j] for j in range(size)), *correlation.values()], 1))
    for j, k in combinations_with_replacement(range(size), 2):
        intrinsic = scatter[j] * scatter[k] * correlation.get((j, k), 1.0)
        both = data.present[..., j] & data.present[..., k]
        covariance[j, k] = pt.switch(both, intrinsic[bin_of_block][:, None], 0.0) + data.noise[..., j, k]
    pm.Potential("likelihood", normal_log_density(residuals, covariance))


def fit_covariances(
    data_sets: Sequence[tuple[Profiles, Mapping[str, MeanProfile]]],
    bins: Bins,
    *,
    mean_covariance: str = "diagonal",
    min_rows: int = MIN_ROWS,
    sampler: Sampler | None = None,
    rng: np.random.Generator,
) -> list[CovariancePosterior]:
    """Do `fit_covariance` on independent data sets of the same observables, with one compilation."""
    if mean_covariance not in MEAN_COVARIANCES:
        raise InputError(f"mean_covariance is {mean_covariance!r}; use one of {', '.join(MEAN_COVARIANCES)}.")
    names = data_sets[0][0].observable_names
    means = [[by_name[name] for name in names] for _, by_name in data_sets]
    rows, parts = [], []
    for (profiles, _), its_means in zip(data_sets, means, strict=True):
        index = bins.locate(profiles)
        rows.append(count_rows(profiles.present, index, bins))
        require_a_full_bin(rows[-1], min_rows)
        enough = rows[-1][:, : len(names)] >= min_rows
        with threadpool_limits(1):  # Or the draws would depend on how many threads BLAS has.
            parts.append(
                find_residuals(profiles, its_means, index, enough, diagonal=mean_covariance == "diagonal")
            )

    def build() -> None:
        steps = None
        if mean_covariance != "diagonal":
            set_of_block = np.repeat(np.arange(len(parts)), [len(part.values) for part in parts])
            steps = mean_steps(means, joint=mean_covariance == "joint")[set_of_block]
        _add_likelihood(join(parts), steps)

    sampled, divergences = sample(build, ["quantities"], sampler or Sampler(), rng=rng)
    fitted = np.array(rows) >= min_rows
    draws = np.full((*sampled["quantities"].shape[:2], *fitted.shape), np.nan)
    draws[:, :, fitted.any(axis=-1)] = sampled["quantities"]
    draws[:, :, ~fitted] = np.nan
    return [
        CovariancePosterior(
            bins,
            name_quantities(names),
            each,
            its_rows,
            *r_hat_and_ess(each),
            divergences,
            find_upper_limits(profiles, its_means, bins, np.median(each, axis=(0, 1))),
        )
        for (profiles, _), its_means, each, its_rows in zip(
            data_sets, means, np.moveaxis(draws, 2, 0), rows, strict=True
        )
    ]


def fit_covariance(
    profiles: Profiles,
    means: Mapping[str, MeanProfile],
    bins: Bins,
    *,
    mean_covariance: str = "diagonal",
    min_rows: int = MIN_ROWS,
    sampler: Sampler | None = None,
    rng: np.random.Generator,
) -> CovariancePosterior:
    """Sample Σ in each bin, with ŝ_i ~ N(⟨s⟩_i, Σ_err,i + Σ) over the observables that row i has (eq. 15).

    Args:
        profiles: The data.
        means: Step 1's fit to them.
        bins: The bins.
        mean_covariance: The prior on the ⟨s⟩_i. `diagonal` is the paper's: step 1's posterior, row by row
            (eq. 16), which is integrated out. `full` keeps its covariance between rows (Section 5.3). `joint`
            samples the mean afresh from step 1's prior, so that the data are not used twice.
        min_rows: A scatter or a correlation with fewer rows in a bin is left as NaN.
        sampler: The settings of NUTS.
        rng: The source of its seed.
    """
    return fit_covariances(
        [(profiles, means)],
        bins,
        mean_covariance=mean_covariance,
        min_rows=min_rows,
        sampler=sampler,
        rng=rng,
    )[0]
