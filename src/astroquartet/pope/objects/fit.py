"""Both steps for objects, limits and errors that are not normal in the profile."""

import logging
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from astroquartet.cores import available_cores
from astroquartet.pope.bins import Bins
from astroquartet.pope.kernel import InducingGrid
from astroquartet.pope.mean import MeanProfile
from astroquartet.pope.objects.influence import Errors, measure_errors
from astroquartet.pope.objects.moments import Moments
from astroquartet.pope.objects.problem import MIN_OBJECTS, Problem, object_grid, pose_problem
from astroquartet.pope.objects.reports import (
    doubt_errors,
    tabulate_denoised,
    tabulate_lengths,
    tabulate_oddness,
    tabulate_radial,
)
from astroquartet.pope.objects.search import Search
from astroquartet.pope.objects.sites import Kind
from astroquartet.pope.objects.ties import find_correlated_errors, tie_errors
from astroquartet.pope.objects.weights import matrix_root
from astroquartet.pope.observations import Observations
from astroquartet.pope.posterior import NO_SCATTER, CovariancePosterior, name_quantities
from astroquartet.pope.profiles import Array
from astroquartet.pope.residuals import MIN_ROWS
from astroquartet.pope.sampler import Sampler

logger = logging.getLogger(__name__)

_FEW_OBJECTS = 20
# A scatter is an upper limit if its variance is under two deviations from 0, and the errors are to blame.
_VAGUE, _HIDDEN = 0.25, 0.3


@dataclass(frozen=True)
class ObjectFit:
    """The outcome of `fit_objects`.

    Attributes:
        means: Each observable's mean profile, by name.
        posterior: The scatters and correlations in each bin.
        tables: With objects: `radial_correlation`, `correlation_lengths`, `object_profiles` and `objects`.
    """

    means: dict[str, MeanProfile]
    posterior: CovariancePosterior
    tables: dict[str, pd.DataFrame]


def run_search(problem: Problem, error_correlation: float | None, pool: Executor) -> tuple[Search, bool]:
    """Return a finished search, and whether it converged. It begins with independent errors in its sites."""
    search = Search(problem.batches, problem.prior, problem.first_weights, pool)
    shapes, size = problem.shapes, len(problem.units)
    converged = search.run(shapes, problem.spreads, briefly=True)
    if any((each.entries.kinds == Kind.VALUE).any() for each in problem.batches):
        inferred = error_correlation is None
        tied = find_correlated_errors(search) if inferred else np.full(size, error_correlation != 0)
        if tied.any():
            tie_errors(search, tied, fit_correlations=inferred)
            converged = False
    return search, converged or search.run(shapes, problem.spreads)


def _means(problem: Problem, search: Search, errors: Errors) -> list[MeanProfile]:
    scatters = [search.departures.loadings(each.basis[each.rows >= 0])[0] for each in problem.batches]
    scatter = np.sqrt(np.mean(np.concatenate(scatters) ** 2, axis=0))
    parts = np.split(np.arange(len(search.weights)), len(scatter))
    return [
        replace(
            start,
            scatter=float(unit * its_scatter),
            weights=unit * search.weights[own],
            root=unit * matrix_root(errors.weights[np.ix_(own, own)]),
        )
        for start, unit, its_scatter, own in zip(problem.starts, problem.units, scatter, parts, strict=True)
    ]


def _draw_binned(
    errors: Errors, fitted: Array, units: Array, sampler: Sampler, rng: np.random.Generator
) -> Array:
    """Return draws that are normal in ln τ and in Fisher's z, shape (chain, draw, bin, quantity)."""
    size, chosen, shape = len(units), np.flatnonzero(fitted), (sampler.chains, sampler.draws)
    root = np.linalg.qr(errors.deviations[:, chosen], mode="r")
    draws = np.full((*shape, fitted.size), np.nan)
    draws[..., chosen] = errors.estimates[chosen] + rng.standard_normal((*shape, len(root))) @ root
    draws = draws.reshape(*shape, *fitted.shape)
    return np.concatenate([units * np.exp(draws[..., :size]), np.tanh(draws[..., size:])], axis=-1)


def fit_objects(
    data: Observations,
    bins: Bins,
    grid: InducingGrid | None = None,
    *,
    min_rows: int = MIN_ROWS,
    error_correlation: float | None = None,
    sampler: Sampler | None = None,
    rng: np.random.Generator,
) -> ObjectFit:
    """Fit the means and the covariance where object i has the profile s_i(x) = ⟨s|x⟩ + d_i(x).

    The departures d_i are independent draws of a Gaussian process, which is correlated between radii and
    between observables. They and the means are integrated out. The process takes its most probable
    parameters, and each result's error comes from how far each object moves it. No Markov chain is run.

    Args:
        data: The measurements. Without `objects`, each row has a departure of its own.
        bins: The bins of the scatters and correlations.
        grid: The means' inducing points; with objects, by default 30, or 24 × 6. Longer scales are tried too.
        min_rows: A quantity with fewer rows in a bin, or with fewer than 5 objects, is left as NaN.
        error_correlation: That of the errors of neighbouring shells; None to infer it.
        sampler: Its chains and draws give the shape of the draws, which are independent.
        rng: The source of those draws.

    Returns:
        The means, the binned covariance, and the tables about the objects.

    Example:
        Each of 100 objects lies off the mean by one number, so the mean is known to 1 / √100.

        >>> rng = np.random.default_rng(0)
        >>> objects, r = np.repeat(np.arange(100), 5), np.tile(np.linspace(0, 1, 5), 100)[:, None]
        >>> values = rng.normal(rng.normal(size=100)[objects, None] - r, 0.1)
        >>> data = Observations(("r",), r, ("s",), values, np.full_like(r, 0.1), objects=objects)
        >>> fit = fit_objects(data, Bins({}), rng=rng)
        >>> fit.means["s"].predict(np.array([[0.5]]))[1].round(1)
        array([0.1])
    """
    names, grid = data.observable_names, grid or object_grid(data)
    with threadpool_limits(1), ThreadPoolExecutor(available_cores()) as pool:
        problem = pose_problem(data, bins, grid, min_rows, error_correlation)
        search, converged = run_search(problem, error_correlation if data.objects is not None else 0, pool)
        moments = Moments(len(names), bins.size, problem.radii / np.ptp(data.covariates[:, 0]))
        errors, tables = measure_errors(search, moments, problem.shapes, problem.spreads), {}
        means = dict(zip(names, _means(problem, search, errors), strict=True))

        (counted,) = search.total(lambda each: (np.count_nonzero(moments.counts(each), axis=0)[:, 0],))
        widths = np.linalg.norm(errors.deviations, axis=0)
        objects, widths, unseen, offsets = (
            each[: moments.binned].reshape(problem.rows.shape)
            for each in (counted, widths, errors.unseen, errors.offsets)
        )
        fitted, is_scatter = (problem.rows >= min_rows) & (objects >= MIN_OBJECTS), moments.a == moments.b
        draws = _draw_binned(errors, fitted, problem.units, sampler or Sampler(), rng)
        limited, blank = is_scatter & (widths > _VAGUE) & (unseen > _HIDDEN), np.full(fitted.shape, np.nan)
        posterior = CovariancePosterior(
            bins, name_quantities(names), draws, problem.rows, blank, blank, 0, limited, converged
        )
        if data.objects is None and converged:
            # Programs filter rows on these, which a chain gives for the same keys. The draws are independent.
            ones = np.where(fitted, 1.0, np.nan)
            posterior = replace(posterior, r_hat=ones, ess=ones * len(draws) * draws.shape[1])
        if data.objects is not None:
            offsets = np.where(is_scatter & fitted, offsets * problem.units[moments.a], np.nan)
            doubts = doubt_errors(search, data)
            posterior = replace(posterior, offsets=offsets, objects=objects.astype(np.int64), doubts=doubts)
            tables = {
                "radial_correlation": tabulate_radial(errors, moments, problem.radii, data),
                "correlation_lengths": tabulate_lengths(
                    search, errors, moments, problem.radii, names, rng=rng
                ),
                "object_profiles": tabulate_denoised(search, data, problem.offsets, problem.units),
                "objects": tabulate_oddness(search, problem.labels, problem.lengths),
            }
            # Where most of an observable's scatters may be 0, its correlations are the prior's.
            absent = np.array(names)[(2 * posterior.limited.sum(axis=0) > fitted.sum(axis=0))[: len(names)]]
            for table in (tables["radial_correlation"], tables["correlation_lengths"]):
                of_errors = table.get("quantity", "") == "error_correlation"
                table.loc[table["observable"].isin(absent) & np.logical_not(of_errors), "status"] = NO_SCATTER
            if (count := len(problem.labels)) < _FEW_OBJECTS:
                logger.warning("The errors come from only %d objects, so they tend to be too small.", count)
    return ObjectFit(means, posterior, tables)
