"""A Gaussian process for each coefficient of the basis: trained by george, and predicted all at once."""

from dataclasses import dataclass
from functools import cached_property, partial

import george
import numpy as np
from scipy import linalg, optimize

from astroquartet.waveform_gpr.arrays import Real

# For coefficients of unit variance, on the unit cube. The limits keep the covariance invertible.
_LOG_NOISE_LIMITS = (np.log(1e-9), 0.0)
_LOG_VARIANCE_LIMITS = (np.log(1e-2), np.log(1e4))
_LOG_SQUARED_LENGTH_LIMITS = (2 * np.log(0.05), 2 * np.log(100))


def build_process(hyperparameters: Real) -> george.GP:
    """Return george's Matérn-5/2 process for [ln noise variance, ln variance, ln length² on each axis]."""
    dimensions = len(hyperparameters) - 2
    constant = george.kernels.ConstantKernel(hyperparameters[1] - np.log(dimensions), ndim=dimensions)
    matern = george.kernels.Matern52Kernel(np.exp(hyperparameters[2:]), ndim=dimensions)
    return george.GP(constant * matern, white_noise=hyperparameters[0], fit_white_noise=True)


def _maximise(points: Real, values: Real, retries: bool) -> Real:
    dimensions = points.shape[1]
    # George's constant kernel sums over the axes, so its parameter is the variance for each.
    offset = np.r_[0, np.log(dimensions), np.zeros(dimensions)]
    start = np.r_[np.log(1e-4), np.zeros(1 + dimensions)]
    process = build_process(start)
    process.compute(points)

    def cost(vector: Real) -> tuple[float, Real]:
        # A unit normal prior keeps the ln length² together. Without it, a few points can write an axis off.
        unlike = np.r_[0, 0, vector[2:] - vector[2:].mean()]
        value, gradient = process.nll(vector - offset, values), process.grad_nll(vector - offset, values)
        return value + unlike @ unlike / 2, gradient + unlike

    limits = [_LOG_NOISE_LIMITS, _LOG_VARIANCE_LIMITS, *[_LOG_SQUARED_LENGTH_LIMITS] * dimensions]
    options = {"ftol": 1e-4, "maxfun": 60}
    search = partial(optimize.minimize, cost, jac=True, method="L-BFGS-B", bounds=limits, options=options)
    best = search(start)
    # Rough values can throw the search to where no point knows of any other. It then starts from more noise.
    if retries and np.all(best.x[2:] < _LOG_SQUARED_LENGTH_LIMITS[0] + 1):
        best = min(best, search(np.r_[-4, 0, np.full(dimensions, -1.5)]), key=lambda found: found.fun)
    return best.x


@dataclass(frozen=True, eq=False)
class Regression:
    """Independent Gaussian processes on the same points.

    Attributes:
        points: The training points in the unit cube, a row each.
        values: A row a point, and a column a process.
        hyperparameters: A row a process, as `build_process` takes them, for values of unit variance.
    """

    points: Real
    values: Real
    hyperparameters: Real

    @classmethod
    def train(cls, points: Real, values: Real, *, retries: bool = False) -> "Regression":
        """Find the most probable hyperparameters of each column. `retries` restarts a lost search."""
        standard = (values - values.mean(axis=0)) / _spread(values)
        return cls(points, values, np.array([_maximise(points, column, retries) for column in standard.T]))

    @cached_property
    def scales(self) -> Real:
        """The spread of each column, by which its process is scaled."""
        return _spread(self.values)

    @cached_property
    def noise(self) -> Real:
        """The variance of each process's white noise, for values of unit variance."""
        return np.exp(self.hyperparameters[:, 0])

    def covariance(self, first: Real, second: Real) -> Real:
        """Return george's kernels between two sets of points, as (process, first, second)."""
        squares = (first[:, None] - second[None]) ** 2
        x = np.sqrt(np.tensordot(5 * np.exp(-self.hyperparameters[:, 2:]), squares, axes=(1, 2)))
        return np.exp(self.hyperparameters[:, 1, None, None] - x) * (1 + x + x * x / 3)

    @cached_property
    def inverse_factors(self) -> Real:
        """L⁻¹ for each process, where LLᵀ is its covariance at the training points."""
        identity = np.eye(len(self.points))
        matrices = self.covariance(self.points, self.points) + self.noise[:, None, None] * identity
        factors = np.linalg.cholesky(matrices)
        return np.array(
            [linalg.solve_triangular(factor, identity, lower=True) for factor in factors], order="C"
        )

    @cached_property
    def _whitened_values(self) -> Real:
        return np.einsum("kij,jk->ki", self.inverse_factors, self.values - self.values.mean(axis=0))

    def project(self, targets: Real) -> Real:
        """Return L⁻¹K_*, as (process, training point, target)."""
        covariances = self.covariance(self.points, targets)
        if len(targets) > 1:
            return self.inverse_factors @ covariances
        # For a sampler's single point, reading the factors is the whole cost, and this reads only half.
        pairs = zip(self.inverse_factors, covariances[:, :, 0], strict=True)
        return np.array([linalg.blas.dtrmv(factor.T, column, trans=1) for factor, column in pairs])[
            :, :, None
        ]

    def variance_left(self, projected: Real) -> Real:
        """Return eq. 25 with the white noise, as (process, target), for values of unit variance."""
        prior = np.exp(self.hyperparameters[:, 1, None])
        return np.maximum(prior - np.sum(projected**2, axis=1), 0) + self.noise[:, None]

    def predict(self, targets: Real) -> tuple[Real, Real]:
        """Return the means and the variances (eqs. 24 and 25), as (target, process)."""
        projected = self.project(targets)
        means = self.values.mean(axis=0) + np.einsum("kit,ki->tk", projected, self._whitened_values)
        return means, self.variance_left(projected).T * self.scales**2

    @cached_property
    def solved_values(self) -> Real:
        """K⁻¹y for the values y less their means, as (point, process)."""
        return np.einsum("kij,ki->jk", self.inverse_factors, self._whitened_values)

    def leave_one_out_errors(self) -> Real:
        """Return the error at each training point when it is left out, as (point, process)."""
        return self.solved_values / np.sum(self.inverse_factors**2, axis=1).T


def _spread(values: Real) -> Real:
    return np.maximum(values.std(axis=0), 1e-12)
