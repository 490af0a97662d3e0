"""The errors of an example study, over the spread of its results in resamples of whole objects.

Usage: python benchmarks/pope/bootstrap.py accept|camels [REFITS [TOLERANCE]]. It needs the example's table.
A refit ends when all its steps together are under TOLERANCE standard deviations; by default, as a study's do.

A refit finds the departures' parameters, the sites, the means' prior and the means again. It holds the bins,
the knots, the inducing points, the growth of errors, and which observables' errors count as correlated.

Each spread is given twice. The second has less noise: it is corrected by how far these resamples misjudge the
variance of the refits' first-order part, which is known exactly (a control variate). A ratio's noise is
its standard deviation when the refits are themselves resampled.
"""

import sys
import time
from dataclasses import fields, replace
from functools import partial
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd
import yaml
from refits import Once, refit
from threadpoolctl import threadpool_limits

from astroquartet.pope.bins import make_bins
from astroquartet.pope.layout import Layout
from astroquartet.pope.mean import fit_means
from astroquartet.pope.objects.fit import run_search
from astroquartet.pope.objects.influence import measure_errors
from astroquartet.pope.objects.moments import Moments
from astroquartet.pope.objects.problem import object_grid, pose_problem
from astroquartet.pope.objects.search import _TOLERANCE
from astroquartet.pope.tables import read_tables

ROOT = Path(__file__).resolve().parents[2]
name, refits = sys.argv[1], int(sys.argv[2]) if sys.argv[2:] else 100
tolerance = float(sys.argv[3]) ** 2 if sys.argv[3:] else _TOLERANCE
PAPER_REFITS = 100


def report(label, stated, variances_of, refits=refits):
    """Print the ratios; `variances_of` gives the results' variances over some of the refits."""
    ratios = stated / np.sqrt(variances_of(np.arange(refits)))
    again = np.random.default_rng(2).integers(refits, size=(300, refits))
    noise = np.std([stated / np.sqrt(variances_of(each)) for each in again], axis=0)
    print(
        f"{label}: least, median and most {np.quantile(ratios, [0, 0.5, 1]).round(2)};",
        f"median noise {np.median(noise):.2f};",
        f"{np.count_nonzero(abs(ratios - 1) <= 0.3)} of {len(ratios)} within 30%\n   ",
        *(f"{ratio:.2f}±{its_noise:.2f}" for ratio, its_noise in zip(ratios, noise, strict=True)),
        flush=True,
    )


def variances(results, chosen):
    return np.var(results[chosen], axis=0, ddof=1)


def compare(label, stated, results, moves):
    """Report on results of shape (resample, place), which each object moves by `moves` to first order."""
    moves = moves - moves.mean(axis=0)
    linear = (
        resamples[:refits] @ moves / np.linalg.norm(moves, axis=0)
    )  # Over all resamples, its variance is 1.
    report(label, stated, partial(variances, results))
    report(
        f"{label}, with less noise", stated, lambda each: variances(results, each) / variances(linear, each)
    )


def fit_resample(counts):
    with patch("astroquartet.pope.objects.search._TOLERANCE", tolerance):
        search, converged = refit(whole, errors, counts, problem.shapes, problem.spreads)
    sums, terms = search.total(lambda each: (moments.sums(each).sum(0), moments.counts(each).sum(0)))
    return search.weights, moments.transform(sums / np.maximum(terms, 1)), converged


def fit_as_the_paper(counts):
    """Return the paper's means and their errors. They are of the rows, and not of all objects."""
    rows = np.repeat(np.arange(len(x)), counts[owners])
    taken = replace(data, **{key: each[rows] for key, each in vars(data).items() if type(each) is np.ndarray})
    return np.hstack([each.predict(points) for each in fit_means(taken.as_profiles()).values()])


study = yaml.safe_load((ROOT / f"config/examples/pope_{name}.yaml").read_text())["studies"][name]
layout = Layout(**{field.name: study[field.name] for field in fields(Layout) if field.name in study})
data = read_tables([ROOT / study["table"]], layout)[0]
x, size, owners = data.covariates, len(data.observable_names), pd.factorize(data.objects)[0]
bins, grid, count = make_bins(data.as_profiles(), study["bins"]), object_grid(data), owners.max() + 1
moments = Moments(size, bins.size, np.empty(0))
resamples = np.random.default_rng(1).multinomial(count, np.full(count, 1 / count), max(refits, PAPER_REFITS))

# Nine even distances across the central 98% of the rows, at three values of any second covariate.
distances = np.linspace(*np.quantile(x[:, 0], [0.01, 0.99]), 9)
others = np.quantile(x[:, 1], [0.1, 0.5, 0.9])[:, None] if x.shape[1] > 1 else [[]]
points = np.array([[distance, *other] for other in others for distance in distances])

with threadpool_limits(1):
    problem = pose_problem(data, bins, grid, 20, None)
    whole, converged = run_search(problem, None, Once())
    errors = measure_errors(whole, moments, problem.shapes, problem.spreads)
    print(f"{name}: {count} objects, {len(x)} rows; converged: {converged}; {time.process_time():.0f} CPU-s")
    print("The errors' correlations:", whole.departures.radial[3].round(2), "Distances:", distances.round(2))

    weights, binned, converged = map(np.array, zip(*map(fit_resample, resamples[:refits]), strict=True))
    print(f"{np.count_nonzero(~converged)} of {refits} refits did not converge.")
    stated = {}
    for derivative, label in enumerate(["Mean", "Slope"]):
        design = np.kron(np.diag(problem.units), grid.features(points, derivative))
        stated[label] = np.sqrt(np.einsum("ij,jk,ik->i", design, errors.weights, design))
        compare(label, stated[label], weights @ design.T, errors.moves @ design.T)
    (objects,) = whole.total(lambda each: (np.count_nonzero(moments.counts(each), axis=0)[:, 0],))
    for label, kind in {"Scatter": moments.is_scatter, "Correlation": ~moments.is_scatter}.items():
        kept = kind & (objects >= 20)
        deviations = errors.deviations[:, kept]
        compare(label, np.linalg.norm(deviations, axis=0), binned[:, kept], deviations[:count])

    of_paper = partial(variances, np.array([fit_as_the_paper(each)[0] for each in resamples[:PAPER_REFITS]]))
    its_errors = fit_as_the_paper(np.ones(count, int))[1]
    report("The paper's error, over the spread of its means", its_errors, of_paper, PAPER_REFITS)
    report("Mean, over the spread of the paper's means", stated["Mean"], of_paper, PAPER_REFITS)
    print(f"{time.process_time():.0f} CPU-s in all")
