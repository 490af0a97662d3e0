"""The conditional autoregressive prior on a grid (equations 14 to 18): its spectrum, draws and variances.

On a grid, D − κA is the Kronecker sum of one tridiagonal matrix for each axis. Its eigenvalues are sums of
theirs, and its eigenvectors are products, so no B × B matrix is ever formed. The functions take the
decoupling 1 − κ, which is what has precision when κ is near 1.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import eigh_tridiagonal

LN_SIGMA_BOUNDS = (-3.0, 5.0)
LN_DECOUPLING_BOUNDS = (-15.0, 0.0)  # The paper gives no lower bound.
MU_BOUNDS = (-50.0, 100.0)

Shape = tuple[int, ...]


def _outer_sum(vectors: Iterable[NDArray]) -> NDArray:
    return reduce(np.add.outer, vectors)


def _chain_neighbours(bins: int) -> NDArray:
    return np.array([1.0, *[2.0] * (bins - 2), 1.0])


def neighbour_counts(shape: Shape) -> NDArray:
    """Return the diagonal of D, in the shape of the grid."""
    return _outer_sum(map(_chain_neighbours, shape))


def precision_spectrum(shape: Shape, decoupling: float) -> tuple[NDArray, list[NDArray]]:
    """Return the eigenvalues of D − κA in the shape of the grid, and each axis's eigenvectors as columns.

    The first mode is the smoothest. For κ = 1 the eigenvectors are those of the cosine transform.
    """
    solved = {
        bins: eigh_tridiagonal(_chain_neighbours(bins), np.full(bins - 1, decoupling - 1)) for bins in shape
    }
    return _outer_sum(solved[bins][0] for bins in shape), [solved[bins][1] for bins in shape]


def apply_along_axes(matrices: Sequence[Any], array: Any, xp: Any = np) -> Any:
    """Multiply each of the last axes of an array by its own matrix."""
    for axis, matrix in enumerate(matrices, array.ndim - len(matrices)):
        array = xp.moveaxis(xp.tensordot(array, matrix, (axis, 1)), -1, axis)
    return array


def _mode_variances(shape: Shape, decoupling: float) -> tuple[NDArray, list[NDArray]]:
    eigenvalues, vectors = precision_spectrum(shape, decoupling)
    if decoupling == 0:
        eigenvalues.flat[0] = np.inf
    return 1 / eigenvalues, vectors


def draw_field(shape: Shape, decoupling: float, sigma: float, *, rng: np.random.Generator) -> NDArray:
    """Return a draw of ln R − μ from equation 15. With no decoupling, its mean is zero."""
    variances, vectors = _mode_variances(shape, decoupling)
    return apply_along_axes(vectors, sigma * np.sqrt(variances) * rng.standard_normal(shape))


def marginal_variances(shape: Shape, decoupling: float, sigma: float) -> NDArray:
    """Return the variance of each pixel of `draw_field`: the diagonal of σ² (D − κA)⁻¹."""
    variances, vectors = _mode_variances(shape, decoupling)
    return sigma**2 * apply_along_axes([each**2 for each in vectors], variances)


def log_density(field: NDArray, decoupling: float, sigma: float) -> float:
    """Return the logarithm of equation 15 at ln R − μ. The intrinsic prior has one dimension fewer."""
    variances, vectors = _mode_variances(field.shape, decoupling)
    modes = apply_along_axes([each.T for each in vectors], field)[variances > 0]
    variances = sigma**2 * variances[variances > 0]
    return float(-0.5 * np.sum(modes**2 / variances + np.log(2 * np.pi * variances)))


def sigma_and_decoupling(parameters: Mapping[str, NDArray]) -> tuple[NDArray, NDArray]:
    """Return σ and 1 − κ of each draw of a fit."""
    sigma = np.exp(parameters["ln_sigma"], dtype=float)
    return sigma, np.exp(parameters.get("ln_one_minus_kappa", np.full_like(sigma, -np.inf)), dtype=float)
