"""Fits a PixelPop model to a catalogue: the mode, a pilot run that refines the frame, then the chains."""

import logging
import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from astroquartet.gw.samples import Injections, Samples
from astroquartet.pixelpop import car
from astroquartet.pixelpop.binning import bin_samples, count_coverage, count_injections
from astroquartet.pixelpop.frames import fit_frame, frame_at_mode
from astroquartet.pixelpop.likelihood import Likelihood
from astroquartet.pixelpop.model import Model
from astroquartet.pixelpop.parametric import free_names
from astroquartet.pixelpop.posterior import Frame, Posterior
from astroquartet.pixelpop.posterior_file import Fit
from astroquartet.pixelpop.sampler import Iteration, Sampler

logger = logging.getLogger(__name__)

_SECONDS_BETWEEN_REPORTS = 60
_DRAWS_BETWEEN_VARIANCES = 10
_BRIEF_ITERATIONS = 100


@dataclass(frozen=True)
class Sampling:
    """Settings of NUTS. A pilot chain runs `warmup` iterations; each chain, half as many and then `draws`."""

    chains: int = 2
    warmup: int = 200
    draws: int = 1000
    target_acceptance: float = 0.8
    max_tree_depth: int = 7


class _Progress:
    def __init__(self, total: int) -> None:
        self.total, self.done, self.started, self.reported = total, 0, 0.0, 0.0

    def __call__(self, iterations: Iterator[Iteration], stage: str) -> Iterator[Iteration]:
        for iteration in iterations:
            self.done, now = self.done + 1, time.monotonic()
            if self.done == 1:  # Compiling is over.
                self.started = self.reported = now
            if now - self.reported > _SECONDS_BETWEEN_REPORTS:
                self.reported, left = now, (now - self.started) * (self.total / self.done - 1)
                logger.info(
                    "%s: %d of %d iterations, about %.0f min left.", stage, self.done, self.total, left / 60
                )
            yield iteration


def _pilot(
    sampler: Sampler, warmup: int, progress: _Progress, *, rng: np.random.Generator
) -> tuple[Frame, float]:
    """Return a frame and a step size, after two runs that each refit the frame to their later draws."""
    frame, step_size = frame_at_mode(sampler.posterior), sum(sampler.posterior.sizes) ** -0.25
    for length in (warmup // 3, warmup - warmup // 3):
        chain = sampler.start(frame, step_size, rng=rng)
        points = [each.point for each in progress(sampler.run(chain, frame, length, True, rng=rng), "Pilot")]
        frame, step_size = fit_frame(sampler.posterior, points[length // 3 :], frame), chain.step_size
    return frame, step_size


def _record(posterior: Posterior, iteration: Iteration) -> tuple[NDArray, dict, dict]:
    point, terms = iteration.point, iteration.point.terms
    log_rate = point.log_table[: posterior.field.modes + 1].reshape(posterior.field.shape) + terms.log_level
    parameters = {name: point.parameters[name] for name in free_names(posterior.model)}
    parameters |= {"expected_detections": np.exp(point.globals[0]), "ln_sigma": np.log(point.sigma)}
    if posterior.proper:
        parameters["ln_one_minus_kappa"] = np.log(point.decoupling)
    statistics = iteration.statistics | {
        "ln_likelihood": float(terms.log_likelihood) + posterior.likelihood.constant,
        "likelihood_variance": terms.event_variance + terms.selection_variance,
        "selection_variance": terms.selection_variance,
        "lp": float(terms.tapered),
    }
    return log_rate, parameters, statistics


def fit_population(
    events: Mapping[str, Samples],
    injections: Injections,
    model: Model,
    sampling: Sampling,
    *,
    rng: np.random.Generator,
) -> Fit:
    """Return draws from the posterior of equation 19."""
    binned, coverage = bin_samples(events, injections, model), count_coverage(events, injections, model)
    progress = _Progress(sampling.warmup + sampling.chains * (sampling.warmup // 2 + sampling.draws))
    posterior = Posterior(model, Likelihood(binned), brief=progress.total < _BRIEF_ITERATIONS)
    sampler = Sampler(posterior, sampling.target_acceptance, sampling.max_tree_depth)
    frame, step_size = _pilot(sampler, sampling.warmup, progress, rng=rng)

    by_draw = (sampling.chains, sampling.draws)
    log_rate = np.empty((*by_draw, *posterior.field.shape), np.float32)
    scalars, variances = [], []
    for number, chain_rng in enumerate(rng.spawn(sampling.chains)):
        stage, chain = f"Chain {number + 1}", sampler.start(frame, step_size, rng=chain_rng)
        for _ in progress(sampler.run(chain, frame, sampling.warmup // 2, True, rng=chain_rng), stage):
            pass
        iterations = progress(sampler.run(chain, frame, sampling.draws, False, rng=chain_rng), stage)
        for draw, iteration in enumerate(iterations):
            log_rate[number, draw], *both = _record(posterior, iteration)
            scalars.append(both)
            if draw % _DRAWS_BETWEEN_VARIANCES == 0:
                variances.append(posterior.likelihood.event_variances(iteration.point.log_table))
    coverage["variance"] = np.mean(variances, axis=0)
    parameters, statistics = (
        {name: np.reshape([row[name] for row in rows], by_draw) for name in rows[0]}
        for rows in zip(*scalars, strict=True)
    )

    sigma, decoupling = car.sigma_and_decoupling(parameters)
    if posterior.proper:
        parameters["mu"] = posterior.field.draw_mu(log_rate, decoupling, sigma, rng=rng)
    else:
        parameters["mu"] = log_rate.reshape(*by_draw, -1).mean(axis=-1)
    for index in np.ndindex(by_draw):
        statistics["lp"][index] += car.log_density(
            log_rate[index] - parameters["mu"][index], float(decoupling[index]), float(sigma[index])
        )
    return Fit(model, log_rate, parameters, statistics, coverage, count_injections(binned, model.grid))
