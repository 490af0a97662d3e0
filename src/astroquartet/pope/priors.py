"""The priors on the covariance of each bin (eqs. 17 to 21), as PyMC variables."""

from itertools import combinations

import numpy as np
import pymc as pm
import pytensor.tensor as pt
from pytensor.tensor import TensorVariable

from astroquartet.pope.profiles import Array

# α and β of eq. 18, for τ in units of the scatter of all bins together: nearly flat in ln τ above 0.1.
ALPHA = 0.1
BETA = 0.01
# ν of eq. 19.
LKJ_SHAPE = 2.0


def scatter_prior(units: Array) -> TensorVariable:
    """Return τ, in the shape of `units`, with (τ / unit)² ~ InverseGamma(α, β) (eq. 18)."""
    variance = pm.InverseGamma("variance", ALPHA, BETA, shape=units.shape, initval=np.ones(units.shape))
    return pt.sqrt(variance) * units


def correlation_prior(size: int, bins: int) -> dict[tuple[int, int], TensorVariable]:
    """Return R_jk of each bin for j < k, with R ~ LKJ(ν) (eqs. 19 to 21).

    R is LKJ when the partial correlation of j and k, given all observables before j, is an independent
    Beta(b, b) on (−1, 1), with b = ν + (M − 2 − j) / 2 (Lewandowski, Kurowicka and Joe 2009). They give the
    Cholesky factor L of R row by row, for all bins at once.
    """
    pairs = list(combinations(range(size), 2))
    if not pairs:
        return {}
    shape = np.array([[LKJ_SHAPE + (size - 2 - j) / 2] for j, _ in pairs])
    partial = 2 * pm.Beta("partial_correlation", shape, shape, shape=(len(pairs), bins)) - 1
    lower = {}
    for k in range(size):
        remainder = 1.0
        for j in range(k):
            value = partial[pairs.index((j, k))]
            lower[k, j] = value * remainder
            remainder = remainder * pt.sqrt(1 - value**2)
        lower[k, k] = remainder
    return {(j, k): pt.add(0.0, *(lower[j, i] * lower[k, i] for i in range(j + 1))) for j, k in pairs}
