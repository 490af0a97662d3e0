"""The errors of an example study, over the spread of its results in resamples of whole objects.

Usage: python benchmarks/pope/bootstrap.py accept|camels [REFITS [EVERY]]. It needs the example's table.
EVERY = 5 keeps every fifth shell of each object, which makes a refit of ACCEPT far cheaper.

There are three bootstraps:
- refit: the departures' parameters, the sites and the means are found again, starting from the whole
  sample's. Only the means' prior and the growth of errors are held.
- held: the means alone are solved again, at the whole sample's parameters and sites.
- plain: the paper's step 1, which shares nothing with the fit. It estimates the average of the
  rows, and not of all objects.
"""

import sys
import time
from concurrent.futures import ThreadPoolExecutor
from copy import copy
from dataclasses import fields, replace
from pathlib import Path

import numpy as np
import pandas as pd
import yaml
from threadpoolctl import threadpool_limits

from astroquartet.cores import available_cores
from astroquartet.pope.bins import make_bins
from astroquartet.pope.layout import Layout
from astroquartet.pope.mean import fit_means
from astroquartet.pope.objects.fit import run_search
from astroquartet.pope.objects.influence import measure_errors
from astroquartet.pope.objects.lines import Lines
from astroquartet.pope.objects.moments import Moments
from astroquartet.pope.objects.problem import object_grid, pose_problem
from astroquartet.pope.objects.weights import prior_shapes, project_vectors, solve_weights
from astroquartet.pope.tables import read_tables

ROOT = Path(__file__).resolve().parents[2]
HELD, PLAIN = 1000, 100
BY_OBJECT = (
    "owners",
    "rows",
    "bins",
    "present",
    "features",
    "basis",
    "log_gaps",
    "lags",
    "error_roots",
    "rough",
)
name, (refits, every) = sys.argv[1], [*map(int, sys.argv[2:]), *[100, 1][len(sys.argv) - 2 :]]


def take_rows(data, rows):
    return replace(data, **{key: each[rows] for key, each in vars(data).items() if type(each) is np.ndarray})


def take_objects(batch, state, taken):
    """Return a batch and its state with these of its objects, which may repeat."""

    def follow(where):
        """Return the new places of some entries, and which of the old each is."""
        owner, old = np.nonzero(taken[:, None] == where[0])
        return (owner, where[1][old]), old

    own = {key: each[taken] for key, each in vars(batch).items() if key in BY_OBJECT and each is not None}
    where, old = follow(batch.where)
    sites = {key: getattr(batch, key)[old] for key in ("entries", "offsets", "units")}
    new = replace(batch, **own, **sites, where=where)
    arrays = (state.precisions[old], state.shifts[old], state.mean[taken], state.mean_covariance[taken])
    arrays += (state.paces[taken],)
    if not state.lines:
        return new, type(state)(*arrays)
    tied, old = follow(batch.tied)
    new = replace(new, tied=tied, curves=tuple(each[old] for each in batch.curves))
    return new, type(state)(*arrays, Lines(*(each[old] for each in state.lines)))


def refit(counts):
    """Return the weights and the binned quantities, and whether they converged, for each object's count."""
    search = copy(whole)
    taken = [np.repeat(np.arange(len(each.owners)), counts[each.owners]) for each in whole.batches]
    parts = [
        take_objects(*each) for each in zip(whole.batches, whole.states, taken, strict=True) if len(each[2])
    ]
    search.batches, search.states = map(list, zip(*parts, strict=True))
    search._history, search.rounds = [], 6  # Past the rounds that choose the means' prior.
    converged = search.run(shapes, problem.spreads)
    sums, terms = search.total(lambda each: (moments.sums(each).sum(0), moments.counts(each).sum(0)))
    return search.weights, moments.transform(sums / np.maximum(terms, 1)), converged


def equations(posterior):
    """Return each object's precision on the weights, and its pull on them."""
    design = np.einsum("bsm,jk->bsjkm", posterior.batch.features, np.eye(size))
    design = design.reshape(*posterior.pulls.shape, -1)
    return design.swapaxes(1, 2) @ posterior.inverse @ design, project_vectors(
        posterior.batch, posterior.pulls
    )


def report(label, stated, results):
    ratios = np.ravel(stated / np.std(results, axis=0, ddof=1))
    within = np.count_nonzero(abs(ratios - 1) <= 0.3)
    print(
        f"{label}, {len(results)} resamples: range and median {np.quantile(ratios, [0, 0.5, 1]).round(2)};",
        f"{within} of {len(ratios)} within 30%\n   ",
        *ratios.round(2),
        flush=True,
    )


study = yaml.safe_load((ROOT / f"config/examples/pope_{name}.yaml").read_text())["studies"][name]
layout = Layout(**{field.name: study[field.name] for field in fields(Layout) if field.name in study})
data = read_tables([ROOT / study["table"]], layout)[0]
data = take_rows(data, pd.Series(data.objects).groupby(data.objects).cumcount().to_numpy() % every == 0)
x, size, owners = data.covariates, len(data.observable_names), pd.factorize(data.objects)[0]
bins, grid, count = make_bins(data.as_profiles(), study["bins"]), object_grid(data), owners.max() + 1
moments, shapes, rng = Moments(size, bins.size, np.empty(0)), prior_shapes(grid), np.random.default_rng(1)
resamples = rng.multinomial(count, np.full(count, 1 / count), max(HELD, refits))

# Nine even distances across the central 98% of the rows, at three values of any second covariate.
distances = np.linspace(*np.quantile(x[:, 0], [0.01, 0.99]), 9)
others = np.quantile(x[:, 1], [0.1, 0.5, 0.9])[:, None] if x.shape[1] > 1 else [[]]
points = np.array([[distance, *other] for other in others for distance in distances])

with threadpool_limits(1), ThreadPoolExecutor(available_cores()) as pool:
    start, problem = time.process_time(), pose_problem(data, bins, grid, 20, None)
    whole, converged = run_search(problem, None, pool)
    errors, seconds = measure_errors(whole, moments), time.process_time() - start
    print(f"{name}: {count} objects, {len(x)} rows; converged: {converged}; {seconds:.0f} CPU-s", flush=True)
    print("The errors' correlations:", whole.departures.radial[3].round(2), "Distances:", distances.round(2))
    means, slopes = (np.kron(np.diag(problem.units), grid.features(points, each)) for each in (0, 1))
    stated = [np.sqrt(np.einsum("ij,jk,ik->i", each, errors.weights, each)) for each in (means, slopes)]

    precisions, pulls = map(np.concatenate, zip(*whole.over_batches(equations), strict=True))
    order, held = np.concatenate([each.owners for each in whole.batches]), []
    for counts in resamples[: HELD if whole.weights.size < 100 else PLAIN, order]:
        precision = np.tensordot(counts, precisions, 1)
        held.append(
            means @ solve_weights(whole.root, precision, counts @ pulls + precision @ whole.weights)[0]
        )
    report("Mean, held", stated[0], held)

    def paper(counts):
        rows = take_rows(data, np.repeat(np.arange(len(x)), counts[owners])).as_profiles()
        return np.hstack([each.predict(points) for each in fit_means(rows).values()])

    plain = [paper(counts)[0] for counts in resamples[:PLAIN]]
    report("Mean, plain", stated[0], plain)
    report("The paper's own error of the mean, plain", paper(np.ones(count, int))[1], plain)

    if refits:
        weights, binned, converged = map(np.array, zip(*map(refit, resamples[:refits]), strict=True))
        print(f"{np.count_nonzero(~converged)} refits did not converge.")
        report("Mean, refit", stated[0], weights @ means.T)
        report("Slope, refit", stated[1], weights @ slopes.T)
        (objects,) = whole.total(lambda each: (np.count_nonzero(moments.counts(each), axis=0)[:, 0],))
        for label, kind in {"Scatter": moments.is_scatter, "Correlation": ~moments.is_scatter}.items():
            kept = kind & (objects >= 20)
            report(f"{label}, refit", np.linalg.norm(errors.deviations, axis=0)[kept], binned[:, kept])
    print(f"{time.process_time():.0f} CPU-s in all")
