"""Fits a PixelPop model to a catalogue."""

from collections.abc import Mapping
from pathlib import Path

import jax
import numpy as np
from numpy.typing import NDArray
from scipy.special import logsumexp
from threadpoolctl import threadpool_limits

from astroquartet.cores import available_cores
from astroquartet.errors import InputError
from astroquartet.gw.samples import Injections, Samples
from astroquartet.pixelpop.binning import bin_samples, count_coverage, count_injections, rows_inside
from astroquartet.pixelpop.car_posterior import CarPosterior
from astroquartet.pixelpop.chains import Sampling, run_chains
from astroquartet.pixelpop.checks import information_lost, predict
from astroquartet.pixelpop.grid import log_allowed_share
from astroquartet.pixelpop.likelihood import Likelihood
from astroquartet.pixelpop.model import Model
from astroquartet.pixelpop.posterior import Posterior
from astroquartet.pixelpop.posterior_file import Fit
from astroquartet.pixelpop.smooth_posterior import SmoothPosterior

# A shorter fit is not worth a thorough compilation, and would end before a second process had loaded.
_BRIEF_ITERATIONS = 200


def _redshift_index(log_rate: NDArray, model: Model, detections: NDArray) -> NDArray:
    """Return the power of 1 + z that fits each draw's rate best, with each bin weighted by its detections."""
    position = model.pixelated.index("redshift")
    others = tuple(each for each in range(len(model.grid)) if each != position)
    weights, x = detections.sum(axis=others) + 1e-9, np.log1p(model.grid[position].centres)
    x -= np.average(x, weights=weights)
    marginals = [
        logsumexp(chain, axis=tuple(each + 1 for each in others)) if others else chain for chain in log_rate
    ]
    return np.array(marginals) @ (weights * x) / (weights @ x**2)


class Fitter:
    """Fits one model to any number of catalogues in turn. Those of equal length share a compilation."""

    def __init__(self, model: Model, sampling: Sampling) -> None:
        self.model, self.sampling = model, sampling
        self._posterior: Posterior | None = None

    # The kernel is in single precision, and importing PyMC's JAX switches to double.
    @jax.enable_x64(False)
    def fit(
        self,
        events: Mapping[str, Samples],
        injections: Injections,
        *,
        rng: np.random.Generator,
        checkpoints: Path | None = None,
        cores: int = 1,
    ) -> Fit:
        """Return what `fit_population` does."""
        model, sampling = self.model, self.sampling
        binned, coverage = bin_samples(events, injections, model), count_coverage(events, injections, model)
        likelihood = Likelihood(binned, model.variance_limit, model.likelihood == "corrected")
        if self._posterior is None:
            kind = SmoothPosterior if model.field == "smooth" else CarPosterior
            self._posterior = kind(model, likelihood, brief=sampling.iterations < _BRIEF_ITERATIONS)
        self._posterior.likelihood = likelihood
        cores = cores if sampling.iterations >= _BRIEF_ITERATIONS else 1
        with threadpool_limits(1):  # Or the draws would depend on how many threads BLAS has.
            draws = run_chains(self._posterior, sampling, checkpoints, cores, rng=rng)
            self._posterior.finish(draws, rng=rng)
        log_rate, parameters = draws["log_rate"], draws["parameters"]
        log_rate += log_allowed_share(model.grid)
        coverage["variance"] = draws["event_variances"].mean(axis=(0, 1))

        tables = list(np.concatenate(draws["log_tables"]))
        kept = np.arange(sampling.chains * sampling.draws).reshape(sampling.chains, -1)[
            :, :: sampling.thinning
        ]
        predictions = predict(
            likelihood, tables, kept.ravel(), rows_inside(events, injections, model), model, rng=rng
        )
        if model.field == "smooth" and "redshift" in model.pixelated:
            parameters["redshift_index"] = _redshift_index(log_rate, model, predictions.counts(model.grid)[1])
        in_pixel = count_injections(binned, model.grid)
        return Fit(
            model,
            log_rate,
            parameters,
            draws["statistics"],
            coverage,
            in_pixel,
            injections_outside_model=len(injections.found) - int(in_pixel.sum()),
            log_cut=draws.get("log_cut"),
            information_lost=information_lost(likelihood, tables),
            predictions=predictions,
            densities=draws["densities"],
        )


def fit_population(
    events: Mapping[str, Samples],
    injections: Injections,
    model: Model,
    sampling: Sampling,
    *,
    rng: np.random.Generator,
    checkpoints: Path | None = None,
    cores: int | None = None,
) -> Fit:
    """Draw the merger rate in each pixel from its posterior (Heinzel et al. 2025, eq. 19).

    Args:
        events: Each event's posterior samples, from `read_events`.
        injections: The found injections, from `read_injections`.
        model: The pixels, the parametric factors and the priors.
        sampling: The settings of the sampler.
        rng: The source of all random draws.
        checkpoints: A folder that keeps the finished stages. A second call with the same arguments resumes
            from them, and returns the same draws as an unbroken one.
        cores: How many chains run side by side, each further one in a process of its own; by default,
            OMP_NUM_THREADS or else as many as there are cores. It changes no draw.

    Returns:
        The draws. Their `log_rate` has the shape (chain, draw, bins of each axis).
    """
    if cores is not None and cores < 1:
        raise InputError(f"cores: give 1 or more, not {cores}.")
    cores = cores or available_cores()
    return Fitter(model, sampling).fit(events, injections, rng=rng, checkpoints=checkpoints, cores=cores)
