"""Fits the sampler's frame: a Gaussian approximation of low rank, about the mode or about pilot draws."""

from collections.abc import Sequence

import jax
import jax.numpy as jnp
import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize

from astroquartet.pixelpop import bounds, car, parametric
from astroquartet.pixelpop.posterior import Frame, Point, Posterior

_RANK = 48
_SCORED_POINTS = 8
_DIFFERENCE = 1e-3
_FIRST_LN_SIGMA, _FIRST_LN_DECOUPLING = 0.0, -11.0
# Where the search for the mode starts, as a share of each prior's range: a broad population that any event
# fits. The others start in the middle.
_FIRST_SHARES = {
    "m_min": 0.1,
    "m_max": 0.9,
    "peak_fraction": 0.0,
    "alpha": 0.4,
    "beta": 0.3,
    "ln_chi_eff_width": 0.7,
}


def _single(frame: Frame) -> Frame:
    return Frame(*(jnp.asarray(np.asarray(each, dtype=np.float32)) for each in frame))


def _rank(posterior: Posterior) -> int:
    return min(_RANK, posterior.field.modes, posterior.likelihood.events)


def _plain_frame(posterior: Posterior) -> Frame:
    """Return a frame that knows nothing of the data but the number of events."""
    (modes, globals_, hypers), rank, events = posterior.sizes, _rank(posterior), posterior.likelihood.events
    shares = [_FIRST_SHARES.get(name, 0.5) for name in parametric.free_names(posterior.model)]
    first = ((_FIRST_LN_SIGMA, car.LN_SIGMA_BOUNDS), (_FIRST_LN_DECOUPLING, car.LN_DECOUPLING_BOUNDS))
    hyper = [(value - low) / (high - low) for value, (low, high) in first[:hypers]]
    no_data = (np.zeros((rank, modes)), np.zeros(rank), np.zeros(rank))
    globals_part = (
        [np.log(events), *shares],
        np.zeros((globals_, modes)),
        0.3 * np.eye(globals_) / events**0.5,
    )
    return _single(Frame(*no_data, *globals_part, hyper, [0.015, 0.2][:hypers]))


def _table_jacobian(posterior: Posterior, globals_: NDArray, frame: Frame) -> NDArray:
    """Return the table's derivatives by the parametric parameters. Differences spare a compilation."""
    origin = np.zeros(sum(posterior.sizes), np.float32)

    def table(shift: NDArray) -> NDArray:
        centre = jnp.asarray((globals_ + shift).astype(np.float32))
        return np.asarray(posterior.evaluate(origin, frame._replace(globals_centre=centre))[0][1].log_table)

    frame = frame._replace(regression=jnp.asarray(np.zeros(frame.regression.shape, np.float32)))
    central = table(np.zeros(len(globals_)))
    changes = [table(shift) - central for shift in _DIFFERENCE * np.eye(len(globals_))[1:]]
    return np.reshape(changes, (-1, len(central))).T.astype(np.float32) / _DIFFERENCE


def _scores(posterior: Posterior, points: Sequence[Point], frame: Frame) -> tuple[NDArray, NDArray]:
    """Return the likelihood's mean scores by the parametric parameters, and by the amplitudes."""
    pixels = posterior.field.modes + 1
    by_parameters, by_amplitudes = np.float32(0), np.float32(0)
    for point in points:
        rows = posterior.likelihood.scores(point.log_table, point.globals[0]) / len(points)
        by_parameters += rows @ _table_jacobian(posterior, point.globals, frame)
        by_amplitudes += posterior.field.pull_back(rows[:, :pixels], float(point.decoupling))
    return np.asarray(by_parameters), np.asarray(by_amplitudes)


def fit_frame(posterior: Posterior, points: Sequence[Point], previous: Frame) -> Frame:
    """Return the frame about the mean of some points.

    The likelihood's curvature is the sum of the outer products of its scores. Projecting θ out of it leaves
    the curvature in a, whose leading eigenvectors are kept. Several points also set the scale of h.
    """
    chosen = points[:: -max(1, len(points) // _SCORED_POINTS)]
    by_parameters, by_amplitudes = _scores(posterior, chosen, previous)
    amplitudes, globals_, hyper, sigma = (
        np.mean([getattr(point, part) for point in points], axis=0)
        for part in ("amplitudes", "globals", "hyper", "sigma")
    )

    prior_curvature = bounds.prior_curvature(globals_[1:])
    covariance = np.linalg.inv(by_parameters.T.astype(float) @ by_parameters + np.diag(prior_curvature))
    regression = (covariance @ by_parameters.T).astype(np.float32) @ by_amplitudes
    # Of the Gram matrix of the rows, the part that θ cannot absorb: (1 − P)^½ J Jᵀ (1 − P)^½.
    absorbed, basis = np.linalg.eigh(by_parameters @ covariance @ by_parameters.T)
    residual = ((basis * np.sqrt(np.maximum(1 - absorbed, 0))) @ basis.T).astype(np.float32) @ by_amplitudes
    _, mixtures = np.linalg.eigh((residual @ residual.T).astype(float))
    leading = mixtures[:, : -_rank(posterior) - 1 : -1].T @ residual
    _, singular, directions = np.linalg.svd(leading, full_matrices=False)
    curvatures = singular**2

    regression = np.vstack([np.zeros_like(amplitudes), regression])
    root = np.zeros((len(globals_),) * 2)
    root[0, 0], root[1:, 1:] = posterior.likelihood.events**-0.5, np.linalg.cholesky(covariance)
    spread = np.std([point.hyper for point in points], axis=0)
    hyper_scale = np.sqrt(
        (len(points) * spread**2 + 10 * np.square(previous.hyper_scale)) / (len(points) + 10)
    )
    pulls = (directions @ amplitudes) * (curvatures + sigma**-2)
    centre = globals_ + regression @ amplitudes
    return _single(Frame(directions, curvatures, pulls, centre, regression, root, hyper, hyper_scale))


def _mode(posterior: Posterior, frame: Frame, iterations: int) -> Point:
    """Return the mode at the frame's own σ and κ. Jointly with them, the density has no useful mode."""
    fixed = np.zeros(posterior.sizes[2])

    def evaluate(free: NDArray) -> tuple:
        return jax.device_get(posterior.evaluate(np.append(free, fixed).astype(np.float32), frame))

    def objective(free: NDArray) -> tuple[float, NDArray]:
        (value, _), gradient = evaluate(free)
        if not (np.isfinite(value) and np.isfinite(gradient).all()):
            return 1e30, np.zeros_like(free)
        return float(value), gradient[: len(free)].astype(float)

    start = np.zeros(sum(posterior.sizes[:2]))
    found = minimize(
        objective, start, jac=True, method="L-BFGS-B", options={"maxiter": iterations, "ftol": 1e-6}
    )
    return evaluate(found.x)[0][1]


def frame_at_mode(posterior: Posterior) -> Frame:
    """Return the frame about the mode. Each round's frame conditions the next round's search."""
    frame = _plain_frame(posterior)
    for iterations in (15, 30, 30):
        frame = fit_frame(posterior, [_mode(posterior, frame, iterations)], frame)
    return frame
