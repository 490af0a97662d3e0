"""The effective prior (equations 25 and 27), and what the data add to it in each pixel (equation 28)."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import CubicSpline
from scipy.ndimage import gaussian_filter1d

from astroquartet.pixelpop import car
from astroquartet.pixelpop.grid import log_allowed_share
from astroquartet.pixelpop.posterior_file import Fit
from astroquartet.pixelpop.smooth import SmoothField, hyperparameter_names

_PRIOR_COMPONENTS = 400
_PIXELS_AT_ONCE = 2000
# The kernel estimate lives on these nodes, in standard deviations about a pixel's mean.
_NODES = np.linspace(-7, 7, 141)
# The prior is far smoother than the posterior, so its logarithm is interpolated from fewer.
_PRIOR_NODES = np.linspace(-7, 7, 15)


def _hyperparameters(fit: Fit, count: int | None = None) -> Iterator[tuple[float, float, float]]:
    """Yield 1 − κ, σ and μ of evenly spaced draws."""
    sigma, decoupling = car.sigma_and_decoupling(fit.parameters)
    rows = np.column_stack([decoupling.ravel(), sigma.ravel(), fit.parameters["mu"].ravel()])
    yield from map(tuple, rows[:: max(1, len(rows) // (count or len(rows)))])


def _smooth_priors(
    fit: Fit, field: SmoothField, count: int | None = None, *, rng: np.random.Generator
) -> Iterator[tuple[NDArray, NDArray]]:
    """Yield the hyperparameters and the mean ln R of evenly spaced draws.

    The drifts that couple two axes come from their prior, so that no correlation is built in.
    """
    grid, baseline = fit.model.grid, field.baseline
    draws = list(np.ndindex(fit.log_rate.shape[:2]))
    for index in draws[:: max(1, len(draws) // (count or len(draws)))]:
        hyper, kept = (
            np.array([fit.parameters[name][index] for name in names], float)
            for names in (hyperparameter_names(grid), baseline.kept)
        )
        coefficients = np.asarray(rng.normal(baseline.means, baseline.widths))
        coefficients[~baseline.drifts] = kept
        mean = np.full(fit.log_rate.shape[2:], fit.parameters["mu"][index]) + baseline.log_shape(coefficients)
        if fit.log_cut is not None:
            mean += fit.log_cut[index].reshape([-1 if axis.name == "mass_ratio" else 1 for axis in grid])
        yield hyper, mean


def draw_effective_prior(fit: Fit, *, rng: np.random.Generator) -> Iterator[NDArray]:
    """Yield ln R from the field's prior, once for each posterior draw of its parameters."""
    allowed = log_allowed_share(fit.model.grid)
    if fit.model.field == "smooth":
        field = SmoothField(fit.model.grid)
        for hyper, mean in _smooth_priors(fit, field, rng=rng):
            yield mean + field.draw(hyper, rng=rng) + allowed
    else:
        for decoupling, sigma, mu in _hyperparameters(fit):
            yield mu + car.draw_field(allowed.shape, decoupling, sigma, rng=rng) + allowed


def kl_divergence(draws: NDArray, prior_means: NDArray, prior_variances: NDArray) -> NDArray:
    """Return the divergence in bits of each column of draws from an equal mixture of normals.

    The draws' density is a Gaussian kernel estimate with Scott's bandwidth. `prior_variances` has the shape
    (components, columns), and `prior_means` that shape too, or a value for each component.
    """
    count, columns = draws.shape
    mean, width, step = draws.mean(axis=0), draws.std(axis=0), _NODES[1] - _NODES[0]
    node = np.clip(np.rint(((draws - mean) / width - _NODES[0]) / step), 0, len(_NODES) - 1).astype(int)
    counts = np.bincount((node * columns + np.arange(columns)).ravel(), minlength=len(_NODES) * columns)
    shares = gaussian_filter1d(counts.reshape(-1, columns) / count, count**-0.2 / step, axis=0)
    log_posterior = np.log(np.maximum(shares, 1e-300) / (step * width))

    means = prior_means.reshape(len(prior_means), -1)
    log_heights, log_prior = -0.5 * np.log(2 * np.pi * prior_variances), []
    for deviation in _PRIOR_NODES:
        terms = log_heights - 0.5 * (mean + deviation * width - means) ** 2 / prior_variances
        log_prior.append(terms.max(axis=0) + np.log(np.exp(terms - terms.max(axis=0)).mean(axis=0)))
    interpolated = CubicSpline(_PRIOR_NODES, log_prior)(_NODES)
    return np.sum(shares * (log_posterior - interpolated), axis=0) / np.log(2)


def _prior_mixture(fit: Fit, rng: np.random.Generator) -> tuple[NDArray, NDArray]:
    """Return the means and variances of the effective prior's parts, with shape (components, pixels)."""
    if fit.model.field == "smooth":
        field = SmoothField(fit.model.grid)
        pairs = [
            (mean, field.variances(hyper))
            for hyper, mean in _smooth_priors(fit, field, _PRIOR_COMPONENTS, rng=rng)
        ]
    else:
        pairs = [
            (np.array(mu), car.marginal_variances(fit.log_rate.shape[2:], decoupling, sigma))
            for decoupling, sigma, mu in _hyperparameters(fit, _PRIOR_COMPONENTS)
        ]
    means, variances = (
        np.array(each, np.float32).reshape(len(pairs), -1) for each in zip(*pairs, strict=True)
    )
    return np.broadcast_to(means, variances.shape), variances


def information_gain(fit: Fit, *, rng: np.random.Generator) -> NDArray:
    """Return each pixel's divergence of posterior from effective prior, in bits; NaN where m2 > m1."""
    allowed, (means, variances) = log_allowed_share(fit.model.grid).ravel(), _prior_mixture(fit, rng)
    draws, gains = fit.log_rate.reshape(-1, len(allowed)), np.full(len(allowed), np.nan)
    for start in range(0, len(allowed), _PIXELS_AT_ONCE):
        block = start + np.flatnonzero(np.isfinite(allowed[start : start + _PIXELS_AT_ONCE]))
        if len(block):
            parts = (each.take(block, axis=1) for each in (means, variances))
            gains[block] = kl_divergence(draws.take(block, axis=1) - allowed[block], *parts)
    return np.maximum(gains, 0).reshape(fit.log_rate.shape[2:])  # Only the estimate's error is below 0.
