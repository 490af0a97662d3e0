"""What the weights of samples and injections say of a fit: its Monte Carlo error, and its predictions."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from astroquartet.gw.samples import Samples
from astroquartet.pixelpop.likelihood import Likelihood
from astroquartet.pixelpop.model import Model, coordinate
from astroquartet.pixelpop.posterior_file import Predictions


def _shares(likelihood: Likelihood, log_table: NDArray) -> NDArray:
    """Return the rows' weights, which sum to 1 in each segment."""
    sweep, lengths = likelihood.sweep(log_table), np.diff(likelihood.binned.starts).astype(int)
    return sweep.weights * np.repeat((1 / sweep.first).astype(np.float32), lengths)


def information_lost(likelihood: Likelihood, log_tables: Sequence[NDArray]) -> float:
    """Return the expected divergence in bits of the estimated posterior from the exact one.

    This is the error statistic of Heinzel and Vitale (2025, eqs. 36 to 39). With C the covariance of the
    errors of ln L at two draws, c its mean over the second, and b the bias that is left uncorrected, it is
    [E C(Λ, Λ) − E c + Var(b − c)] / (2 ln 2). An error that all draws share costs nothing.
    """
    starts, draws = likelihood.binned.starts[:-1].astype(int), likelihood.binned.draws
    scale = np.append(np.ones(likelihood.events), likelihood.events**2)
    mean = sum(_shares(likelihood, each) for each in log_tables) / len(log_tables)
    rows = []
    for log_table in log_tables:
        shares = _shares(likelihood, log_table)
        variance, covariance = (
            scale * (np.add.reduceat(shares * other, starts) - 1 / draws) for other in (shares, mean)
        )
        rows.append(
            (variance.sum(), covariance.sum(), 0 if likelihood.corrected else likelihood.bias * variance[-1])
        )
    variances, covariances, biases = np.transpose(rows)
    return float(variances.mean() - covariances.mean() + np.var(biases - covariances)) / (2 * math.log(2))


def predict(
    likelihood: Likelihood,
    log_tables: Sequence[NDArray],
    draws: NDArray,
    rows: Samples,
    model: Model,
    *,
    rng: np.random.Generator,
) -> Predictions:
    """Return, for each table, one sample of each event and as many injections, drawn by their weights."""
    events, picked = likelihood.events, []
    for log_table in log_tables:
        shares = _shares(likelihood, log_table)
        cumulative, starts = np.cumsum(shares, dtype=float), likelihood.binned.starts.astype(int)
        ends, segments = np.append(0, cumulative[starts[1:] - 1]), np.minimum(np.arange(2 * events), events)
        picked.append(np.searchsorted(cumulative, rng.uniform(ends[segments], ends[segments + 1])))
    observed, predicted = (
        {
            name: coordinate(rows, name)[part]
            for name in dict.fromkeys([*model.source_parameters, *model.pixelated])
        }
        for part in np.split(np.array(picked), 2, axis=1)
    )
    return Predictions(draws, observed, predicted)
