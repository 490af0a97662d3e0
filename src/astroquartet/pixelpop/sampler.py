"""NumPyro's No-U-Turn sampler, one iteration at a time, with a unit mass matrix in a fitted frame."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from numpy.typing import NDArray
from numpyro.infer.hmc import hmc
from numpyro.infer.util import ParamInfo

from astroquartet.pixelpop.posterior import Frame, Point, Posterior

_STARTS_TO_TRY = 10


class Iteration(NamedTuple):
    """One draw, with the sampler's statistics under ArviZ's names."""

    point: Point
    statistics: dict[str, Any]


@dataclass
class Chain:
    """Where a chain is, and its step size."""

    position: NDArray
    step_size: float


class Sampler:
    """Compiles once, for all chains and frames."""

    def __init__(self, posterior: Posterior, target_acceptance: float, max_tree_depth: int) -> None:
        self.posterior, self.target_acceptance = posterior, target_acceptance

        def potential_in(frame: Frame) -> Any:
            return lambda position: posterior.potential(position, frame)[0]

        def transition(start: ParamInfo, step_size: float, seed: int, frame: Frame) -> Any:
            initialise, advance = hmc(potential_fn_gen=potential_in)
            state = initialise(
                start,
                num_warmup=0,
                step_size=step_size,
                adapt_step_size=False,
                adapt_mass_matrix=False,
                max_tree_depth=max_tree_depth,
                model_args=(frame,),
                rng_key=jax.random.key(seed),
            )
            state = advance(state, model_args=(frame,))
            statistics = {"diverging": state.diverging, "n_steps": state.num_steps, "energy": state.energy}
            statistics["reached_max_treedepth"] = state.num_steps == 2**max_tree_depth - 1
            return state.z, statistics | {"acceptance_rate": jnp.nan_to_num(state.accept_prob)}

        self._transition = jax.jit(transition, compiler_options=posterior.compiler_options)

    def start(self, frame: Frame, step_size: float, *, rng: np.random.Generator) -> Chain:
        """Return a chain at an overdispersed draw from the frame, but not at a steep one: it would stick."""
        positions = rng.standard_normal((_STARTS_TO_TRY, sum(self.posterior.sizes)), dtype=np.float32)
        positions[:, self.posterior.sizes[0] :] *= 1.5
        slopes = np.array([np.linalg.norm(self.posterior.evaluate(each, frame)[1]) for each in positions])
        if not np.isfinite(slopes).any():
            raise FloatingPointError("No starting point has a finite likelihood.")
        return Chain(positions[np.argmax(slopes <= 1.3 * np.nanmin(slopes))], step_size)

    def run(
        self, chain: Chain, frame: Frame, iterations: int, adapt: bool, *, rng: np.random.Generator
    ) -> Iterator[Iteration]:
        """Advance a chain. To adapt, ln(step size) follows a Robbins-Monro recursion and ends at its mean."""
        (potential, point), gradient = self.posterior.evaluate(chain.position, frame)
        log_steps = []
        for count in range(iterations):
            start, seed = ParamInfo(chain.position, potential, gradient), int(rng.integers(2**31))
            chain.position, statistics = jax.device_get(self._transition(start, chain.step_size, seed, frame))
            (potential, point), gradient = self.posterior.evaluate(chain.position, frame)
            yield Iteration(jax.device_get(point), statistics | {"step_size": chain.step_size})
            if adapt:
                miss = float(statistics["acceptance_rate"]) - self.target_acceptance
                chain.step_size *= float(np.exp(1.5 * miss / (count + 3) ** 0.6))
                log_steps.append(np.log(chain.step_size))
        if log_steps:
            chain.step_size = float(np.exp(np.mean(log_steps[len(log_steps) // 2 :])))
