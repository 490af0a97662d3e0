"""The posterior under the smooth prior. h is ln σ and the logarithms of the lengths.

With s the amplitudes' scales at h, the frame's likelihood is |B a/s − y|²/2, where B = √d V s/s* and
y ≈ b/√d. If C Cᵀ = 1 + B Bᵀ, then

    a/s = e + Bᵀ C⁻ᵀ [C⁻¹ y − (C + 1)⁻¹ B e]

has that likelihood's posterior for a standard normal e (Andrews 1968), and its Jacobian is 1 / det C.
"""

from collections.abc import Sequence
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.scipy.linalg import solve_triangular
from numpy.typing import NDArray

from astroquartet.pixelpop import bounds, parametric
from astroquartet.pixelpop.grid import shape_of
from astroquartet.pixelpop.lighter_mass import LighterMassCut
from astroquartet.pixelpop.likelihood import Likelihood
from astroquartet.pixelpop.model import Model
from astroquartet.pixelpop.posterior import QUICK_COMPILATION, Frame, Point, Posterior
from astroquartet.pixelpop.smooth import SmoothField, hyperparameter_names

# Along a direction of less curvature, the pilot's mean is mostly noise, and the frame all but ignores it.
_WEAK_CURVATURE = 0.3


class SmoothPosterior(Posterior):
    """A Matérn field that multiplies a parametric baseline."""

    # Its posterior has steeper corners than the CAR prior's, where the usual steps diverge.
    rejection_share = 0.5
    # Its statistics are wider than the frame has them, and forget their start only after this long. Longer
    # still would mirror each draw, which flatters the effective sample size and does nothing for an interval.
    durations = (0.55, 0.85)

    def __init__(self, model: Model, likelihood: Likelihood, brief: bool = False) -> None:
        self.field = SmoothField(model.grid)
        self.cut = LighterMassCut(model) if model.cuts_lighter_mass else None
        super().__init__(model, likelihood, self.field.modes, 1 + len(model.grid), brief)

        def pull_back(rows: Array, unbounded: Array, amplitudes: Array) -> tuple[Array, Array]:
            return jax.vmap(jax.vjp(self.log_table, unbounded, amplitudes)[1])(rows)

        self._pull_back = jax.jit(pull_back, compiler_options=QUICK_COMPILATION)  # It runs some 20 times.

    def log_table(self, unbounded: Array, amplitudes: Array) -> Array:
        """Return the likelihood's argument, from the unbounded parameters and the amplitudes."""
        values, log_pixels = (
            parametric.constrain(self.model, unbounded),
            self.field.log_shape(amplitudes, jnp),
        )
        factors = parametric.log_tables(self.model, values)
        if self.cut:
            log_mean = self.cut.log_mean(log_pixels, values)
            factors -= jnp.pad(log_mean, (0, len(factors) - len(log_mean)))
        return jnp.concatenate([log_pixels.ravel(), factors])

    def potential(self, position: Array, frame: Frame) -> tuple[Array, Point]:
        e, u, v = jnp.split(position, np.cumsum(self.sizes[:2]))
        hyper = frame.hyper_centre + frame.hyper_scale @ v
        scales = self.field.scales(hyper, jnp)
        relative = scales / self.field.scales(frame.hyper_centre, jnp)

        roots, identity = jnp.sqrt(frame.curvatures), jnp.eye(len(frame.curvatures))
        design = roots[:, None] * frame.directions * relative
        factor = jnp.linalg.cholesky(identity + design @ design.T)
        pull = solve_triangular(factor, frame.pulls * roots / (roots**2 + _WEAK_CURVATURE), lower=True)
        pull -= solve_triangular(factor + identity, design @ e, lower=True)
        whitened = e + solve_triangular(factor, pull, lower=True, trans=1) @ design
        globals_ = frame.globals_centre - frame.regression @ (relative * whitened) + frame.globals_root @ u

        amplitudes = scales * whitened
        log_table = self.log_table(globals_[1:], amplitudes)
        terms = self.terms(log_table, globals_[0])
        log_prior = bounds.log_prior(globals_[1:]) - 0.5 * jnp.sum(whitened**2 - 1)
        log_prior -= 0.5 * jnp.sum(((hyper - self.field.hyper_means) / self.field.hyper_widths) ** 2)
        parameters = parametric.constrain(self.model, globals_[1:])
        point = Point(amplitudes, globals_, hyper, 1.0, 0.0, log_table, parameters, terms)
        return -(terms.tapered + log_prior - jnp.sum(jnp.log(jnp.diag(factor)))), point

    def first_hyper(self) -> tuple[Any, Any]:
        return self.field.hyper_means, np.diag(0.8 * self.field.hyper_widths)

    def hyper_scale(self, points: Sequence[Point], previous: NDArray) -> NDArray:
        offsets = np.array([point.hyper for point in points], float)
        offsets -= offsets.mean(axis=0)
        return np.linalg.cholesky(
            (offsets.T @ offsets + 10 * np.dot(previous, previous.T)) / (len(points) + 10)
        )

    def units(self, hyper: NDArray) -> Any:
        return self.field.scales(hyper).astype(np.float32)

    def pull_back(self, rows: NDArray, point: Point, frame: Frame) -> tuple[NDArray, NDArray]:
        return jax.device_get(self._pull_back(rows, point.globals[1:], point.amplitudes))

    def record(self, point: Point) -> dict[str, Any]:
        grid, baseline, level = self.model.grid, self.field.baseline, point.terms.log_level
        log_pixels, log_factors = np.split(point.log_table, [np.prod(shape_of(grid))])
        log_rate = log_pixels.reshape(shape_of(grid)) + level
        whitened = point.amplitudes / self.field.scales(point.hyper)
        offsets = (point.hyper - self.field.hyper_means) / self.field.hyper_widths
        names = [*hyperparameter_names(grid), *baseline.kept, "mu"]
        values = [*point.hyper, *self.field.coefficients(point.amplitudes)[~baseline.drifts], level]
        row = {"log_rate": log_rate, "parameters": dict(zip(names, values, strict=True))}
        if self.cut:
            row["log_cut"] = self.cut.log_share(log_factors).astype(np.float32)
            np.moveaxis(log_rate, self.cut.position, -1)[...] += row["log_cut"]
        return row | {"log_prior": -0.5 * (whitened @ whitened + offsets @ offsets)}

    def finish(self, draws: dict[str, Any], *, rng: np.random.Generator) -> None:
        draws["statistics"]["lp"] += draws["log_prior"]
