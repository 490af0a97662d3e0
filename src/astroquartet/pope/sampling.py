"""Runs NUTS on a PyMC model through JAX, which needs no C compiler, and measures convergence."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import arviz as az
import jax
import numpy as np
import pymc as pm
import pytensor
import xarray as xr
from pymc.sampling.jax import sample_jax_nuts

from astroquartet.pope.profiles import Array


@dataclass(frozen=True)
class Sampler:
    """The settings of NUTS. `tune` and `draws` are for each chain."""

    chains: int = 4
    tune: int = 500
    draws: int = 1000
    target_accept: float = 0.85


def _one_after_another(run_chain: Callable) -> Callable:
    """Run all chains in one compiled loop on one thread. NumPyro's "sequential" compiles for each chain."""
    return jax.jit(lambda starts: jax.lax.map(run_chain, starts))


def sample(
    build: Callable[[], None], names: Sequence[str], sampler: Sampler, *, rng: np.random.Generator
) -> tuple[dict[str, Array], int]:
    """Call `build` inside a new model, and sample it.

    Returns the named variables' draws, each of shape (chain, draw, ...), and the number of divergences.
    """
    # PyTensor evaluates constants and starting points once each: compiling those would cost more than NUTS.
    with pytensor.config.change_flags(cxx="", mode="FAST_COMPILE"), pm.Model() as model:
        build()
        # PyMC's own jitter would check each start by compiling the log density one operation at a time.
        centre = model.initial_point()
        starts = [
            {name: value + rng.uniform(-1, 1, value.shape) for name, value in centre.items()}
            for _ in range(sampler.chains)
        ]
        trace = sample_jax_nuts(
            draws=sampler.draws,
            tune=sampler.tune,
            chains=sampler.chains,
            target_accept=sampler.target_accept,
            random_seed=int(rng.integers(2**31)),
            initvals=starts,
            jitter=False,
            var_names=list(names),
            nuts_sampler="numpyro",
            chain_method=_one_after_another,
            progressbar=False,
            compute_convergence_checks=False,
        )
    draws = {name: trace.posterior[name].to_numpy() for name in names}
    return draws, int(trace.sample_stats["diverging"].sum())


def diagnose(draws: Array) -> tuple[Array, Array]:
    """Return R-hat and the bulk effective sample size of draws (chain, draw, ...); NaN where they are NaN."""
    sampled = ~np.isnan(draws[0, 0])
    dataset = xr.Dataset({"value": (("chain", "draw", "index"), draws[:, :, sampled])})
    r_hat, ess = np.full((2, *sampled.shape), np.nan)
    r_hat[sampled], ess[sampled] = az.rhat(dataset)["value"], az.ess(dataset)["value"]
    return r_hat, ess
