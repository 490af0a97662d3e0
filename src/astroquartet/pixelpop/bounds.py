"""Maps the real line onto the range of a uniform prior.

The map is the identity inside [0, 1] and bends only near the ends. Unlike a logistic map, it keeps a straight
degeneracy between two parameters, such as m_min and delta_m, straight.
"""

from typing import Any

import jax.numpy as jnp
import numpy as np
from jax import Array
from numpy.typing import NDArray
from scipy.special import expit

_SOFTNESS = 0.08
# One over the variance of an unbounded coordinate under its prior.
_LEAST_CURVATURE = 1 / (1 / 12 + (np.pi * _SOFTNESS) ** 2 / 3)


def bounded(unbounded: Array, low: Any, high: Any) -> Array:
    """Return values between `low` and `high`."""
    rise, fall = (jnp.logaddexp(0.0, (unbounded - end) / _SOFTNESS) for end in (0, 1))
    return low + (high - low) * _SOFTNESS * (rise - fall)


def log_prior(unbounded: Array) -> Array:
    """Return the log density, up to a constant, under which each of `bounded` is uniform."""
    return -jnp.sum(
        jnp.logaddexp(0.0, -unbounded / _SOFTNESS) + jnp.logaddexp(0.0, (unbounded - 1) / _SOFTNESS)
    )


def prior_curvature(unbounded: NDArray) -> NDArray:
    """Return the curvature of −`log_prior`, but no less than that of a normal of the prior's width."""
    nearest = expit(np.minimum(unbounded, 1 - unbounded) / _SOFTNESS)
    return np.maximum(nearest * (1 - nearest) / _SOFTNESS**2, _LEAST_CURVATURE)
