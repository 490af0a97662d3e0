"""Runs NUTS on a PyMC model through JAX, which needs no C compiler, and leaves the process as it was."""

import operator
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import jax
import numpy as np
import pytensor

from astroquartet.cores import available_cores
from astroquartet.pope.imports import pm, restoring
from astroquartet.pope.profiles import Array
from astroquartet.pope.sampler import Sampler


def _load_nuts() -> Callable:
    """Return PyMC's NUTS on JAX. Importing it sets JAX's precision and devices, which is undone here."""
    precision = jax.enable_x64.get_global()
    with restoring("XLA_FLAGS"):
        from pymc.sampling.jax import sample_jax_nuts
    jax.config.update("jax_enable_x64", precision)
    return sample_jax_nuts


def _in_threads(run_chain: Callable) -> Callable:
    """Compile a chain once, and run the chains on all cores. NumPyro's "sequential" compiles for each."""

    def run_chains(starts: Any) -> Any:
        chains = len(jax.tree.leaves(starts)[0])
        each = [jax.tree.map(operator.itemgetter(chain), starts) for chain in range(chains)]
        compiled = jax.jit(run_chain).lower(each[0]).compile()

        def run(start: Any) -> Any:
            with jax.enable_x64():
                return jax.device_get(compiled(start))

        with ThreadPoolExecutor(available_cores()) as pool:
            return jax.tree.map(lambda *parts: jax.numpy.asarray(np.stack(parts)), *pool.map(run, each))

    return run_chains


def sample(
    build: Callable[[], None], names: Sequence[str], sampler: Sampler, *, rng: np.random.Generator
) -> tuple[dict[str, Array], int]:
    """Call `build` inside a new model, and sample it.

    Returns the named variables' draws, each of shape (chain, draw, ...), and the number of divergences.
    """
    sample_jax_nuts = _load_nuts()
    # PyTensor evaluates constants and starting points once each: compiling those would cost more than NUTS.
    with (
        jax.enable_x64(),
        pytensor.config.change_flags(cxx="", mode="FAST_COMPILE"),
        warnings.catch_warnings(),
        pm.Model() as model,
    ):
        build()
        warnings.filterwarnings("ignore", "Some donated buffers")  # Of PyMC's own bookkeeping.
        # PyMC's own jitter would check each start by compiling the log density one operation at a time.
        centre = model.initial_point()
        starts = [
            {name: value + rng.uniform(-1, 1, value.shape) for name, value in centre.items()}
            for _ in range(sampler.chains)
        ]
        trace = sample_jax_nuts(
            draws=sampler.draws,
            tune=sampler.warmup,
            chains=sampler.chains,
            target_accept=sampler.target_acceptance,
            random_seed=int(rng.integers(2**31)),
            initvals=starts,
            jitter=False,
            var_names=list(names),
            nuts_sampler="numpyro",
            chain_method=_in_threads,
            progressbar=False,
            compute_convergence_checks=False,
        )
    draws = {name: trace.posterior[name].to_numpy() for name in names}
    return draws, int(trace.sample_stats["diverging"].sum())
