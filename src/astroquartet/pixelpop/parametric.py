"""The parametric factors of the rate, tabulated by JAX in the model's fine cells."""

from collections.abc import Mapping
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.scipy.special import logsumexp

from astroquartet.gw.mass_models import PowerLawPeak, log_primary_shape, log_secondary_shape
from astroquartet.pixelpop.bounds import bounded
from astroquartet.pixelpop.grid import REFERENCE_REDSHIFT, Axis
from astroquartet.pixelpop.model import Model

# A hard edge at m_max has no gradient, so the density falls as a logistic function of this scale.
EDGE_SOLAR_MASSES = 1.0
# Seven widths out, a normal stops falling, which keeps the squares of weights within single precision.
_LOG_FLOOR = -25.0


def free_names(model: Model) -> list[str]:
    """Return the parametric parameters that are not fixed."""
    return [name for name, (low, high) in model.bounds.items() if low < high]


def constrain(model: Model, unbounded: Array) -> dict[str, Any]:
    """Return all parametric parameters, from the unbounded coordinates of the free ones."""
    names = free_names(model)
    free = bounded(unbounded, *np.reshape([model.bounds[name] for name in names], (-1, 2)).T)
    return {name: low for name, (low, _) in model.bounds.items()} | dict(zip(names, free, strict=True))


def _normalised(log_shape: Array, widths: Any) -> Array:
    return log_shape - logsumexp(log_shape + np.log(widths))


def _mass_tables(cells: Axis, values: Mapping[str, Any], with_secondary: bool) -> list[Array]:
    """p(q | m1) = m1 f(m2) / ∫ f dm2 splits into a table in m2, and a part that joins p(m1)."""
    masses = PowerLawPeak(**{name: values[name] for name in PowerLawPeak.__match_args__ if name in values})
    mass = np.exp(cells.centres)
    edge = jax.nn.log_sigmoid((masses.m_max - mass) / EDGE_SOLAR_MASSES)
    primary = _normalised(log_primary_shape(mass, masses, jnp) + edge, mass * cells.width)
    if not with_secondary:
        return [primary]
    secondary = log_secondary_shape(mass, masses, jnp)
    in_cell = jnp.exp(secondary) * mass * cells.width
    return [primary + np.log(mass) - jnp.log(jnp.cumsum(in_cell) - in_cell / 2), secondary]


def log_tables(model: Model, values: Mapping[str, Any]) -> Array:
    """Return the logarithm of each factor at the centres of its cells, joined in the model's order."""
    tables = []
    for cells in model.factors:
        x = cells.centres
        if cells.name == "log_mass_1":
            tables += _mass_tables(cells, values, "log_mass_2" in model.factor_names)
        elif cells.name == "mass_ratio":
            tables.append(jnp.log1p(values["beta"]) + values["beta"] * np.log(x))
        elif cells.name == "chi_eff":
            deviation = (x - values["chi_eff_mean"]) * jnp.exp(-values["ln_chi_eff_width"])
            tables.append(_normalised(jnp.maximum(-0.5 * deviation**2, _LOG_FLOOR), cells.width))
        elif cells.name == "redshift":
            tables.append(values["redshift_index"] * jnp.asarray(np.log((1 + x) / (1 + REFERENCE_REDSHIFT))))
    return jnp.concatenate(tables)
