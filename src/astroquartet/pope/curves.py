"""Quantities derived from the mean profile (Section 5.1): curves, their derivatives and their integrals."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
import pandas as pd
from scipy.integrate import cumulative_simpson

from astroquartet.pope.mean import MeanProfile
from astroquartet.pope.profiles import Array


def line(distances: Array, *others: float) -> Array:
    """Return points along the first covariate, with the others held fixed, shape (n, N)."""
    return np.column_stack([distances, np.tile(others, (len(distances), 1))])


def draw_curves(
    mean: MeanProfile, x: Array, count: int, *, derivative: int = 0, along: int = 0, rng: np.random.Generator
) -> Array:
    """Return posterior curves of ⟨s|x⟩, shape (count, n), or their first or second derivative.

    Derivatives are exact, and are taken along the covariate with the index `along`. Generators in the same
    state give the same curves, whatever the points and the derivative.
    """
    weights = mean.weights + rng.standard_normal((count, mean.grid.size)) @ mean.root.T
    return weights @ mean.grid.features(x, derivative, along).T + (0.0 if derivative else mean.offset)


def integrate_curves(
    mean: MeanProfile,
    x: Array,
    integrand: Callable[[Array, Array], Array],
    count: int,
    *,
    rng: np.random.Generator,
) -> Array:
    """Return ∫ integrand(t, ⟨s|x⟩) dt of posterior curves, from the first point of x to each, (count, n).

    t is the first covariate, which must rise along x. The mass inside r, from s = ln ρ against t = ln r, has
    the integrand `lambda t, s: 4 * np.pi * np.exp(3 * t + s)`.
    """
    curves = draw_curves(mean, x, count, rng=rng)
    return cumulative_simpson(integrand(x[:, 0], curves), x=x[:, 0], initial=0)


def tabulate_means(means: Mapping[str, MeanProfile], covariate_names: Sequence[str]) -> pd.DataFrame:
    """Return each mean and its slope along the first covariate, on a grid over the covariates' range."""
    others = len(covariate_names) - 1
    counts = [101, *[{1: 21, 2: 7, 3: 3}.get(others, 2)] * others]
    tables = []
    for name, mean in means.items():
        axes = map(np.linspace, mean.grid.low, mean.grid.high, counts)
        x = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, len(counts))
        table = pd.DataFrame(x, columns=list(covariate_names)).assign(observable=name)
        table["mean"], table["sd"] = mean.predict(x)
        table["slope"], table["slope_sd"] = mean.predict(x, derivative=1)
        tables.append(table)
    return pd.concat(tables, ignore_index=True)
