"""Split Hamiltonian Monte Carlo (Shahbaba et al. 2014), for a posterior that is nearly a standard normal.

The potential is U(x) = x²/2 + Φ(x). A step of size h kicks the momentum by −(h/2) ∇Φ, rotates position and
momentum by the angle h, and kicks again. The rotation solves the normal part exactly, so the thousands of
modes that only the prior constrains add no error. A quarter turn makes such a mode independent of its start;
the No-U-Turn sampler would go on for half a turn or more. A Metropolis test keeps the draws exact.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

# The duration of a trajectory, in half turns, and the factor on its step size, are uniform between these.
# Varying them avoids resonances, and lets a chain leave a steep place.
DURATIONS = (0.45, 0.7)
_STEP_FACTORS = (0.6, 1.3)
_DIVERGENT_ENERGY = 1000.0  # As in Stan and NumPyro.
_STARTS_TO_TRY, _LEAST_ACCEPTANCE = 10, 0.5


class Evaluation(NamedTuple):
    """The potential U at a position, its gradient, and whatever else the caller keeps of a draw."""

    potential: float
    gradient: NDArray
    point: Any


class Iteration(NamedTuple):
    """One draw, with the sampler's statistics under ArviZ's names."""

    point: Any
    statistics: dict[str, Any]


@dataclass
class Chain:
    """Where a chain is, and its typical step size."""

    position: NDArray
    step_size: float


def _kinetic_energy(momentum: NDArray) -> float:
    return 0.5 * float(np.square(momentum).sum(dtype=float))


@dataclass(frozen=True)
class SplitHamiltonian:
    """Draws from exp(−U). A trajectory has `max_steps` at most."""

    evaluate: Callable[[NDArray], Evaluation]
    target_acceptance: float
    max_steps: int
    durations: tuple[float, float] = DURATIONS

    def start(self, spreads: NDArray, step_size: float, *, rng: np.random.Generator) -> Chain:
        """Return a chain from a normal draw of the given spreads, but not from one where it would stick.

        A draw with a high, sharp m_min can leave a light event without weight. That is a cliff or a pit,
        where tuning shrinks the step a hundredfold. So the draw must have a low Φ, and a trajectory must
        be able to leave it.
        """
        positions = (spreads * rng.standard_normal((_STARTS_TO_TRY, len(spreads)))).astype(np.float32)
        starts = [self.evaluate(each) for each in positions]
        finite = [np.isfinite(each.gradient).all() and np.isfinite(each.potential) for each in starts]
        if not any(finite):
            raise FloatingPointError("No starting point has a finite likelihood.")
        rest = np.where(finite, [each.potential for each in starts], np.inf)
        rest -= list(map(_kinetic_energy, positions))
        for number in np.flatnonzero(rest <= np.median(rest[finite])):
            chain = Chain(positions[number], step_size)
            if self._transition(chain, starts[number], rng=rng)[1]["acceptance_rate"] > _LEAST_ACCEPTANCE:
                return chain
        return Chain(positions[rest.argmin()], step_size)

    def _transition(
        self, chain: Chain, current: Evaluation, *, rng: np.random.Generator
    ) -> tuple[Evaluation, dict[str, Any]]:
        """Move the chain to the end of one trajectory, if that is accepted."""
        duration = np.pi * rng.uniform(*self.durations)
        step = min(chain.step_size * rng.uniform(*_STEP_FACTORS), duration)
        wanted = round(duration / step)
        position, end = chain.position, current
        momentum = rng.standard_normal(len(position), dtype=np.float32)
        energy = current.potential + _kinetic_energy(momentum)
        cosine, sine, steps, error = math.cos(step), math.sin(step), 0, 0.0
        with np.errstate(all="ignore"):  # A wild step gives NaN, which counts as a divergence.
            while steps < min(wanted, self.max_steps) and error < _DIVERGENT_ENERGY:
                momentum = momentum - step / 2 * (end.gradient - position)
                position, momentum = cosine * position + sine * momentum, cosine * momentum - sine * position
                end = self.evaluate(position)
                momentum = momentum - step / 2 * (end.gradient - position)
                steps, error = steps + 1, end.potential + _kinetic_energy(momentum) - energy
        diverging = not -math.inf < error < _DIVERGENT_ENERGY
        acceptance = 0.0 if diverging else math.exp(min(0, -error))
        if rng.random() < acceptance:
            chain.position, current, energy = position, end, energy + error
        return current, {
            "acceptance_rate": acceptance,
            "diverging": diverging,
            "energy": energy,
            "n_steps": steps,
            "reached_max_treedepth": wanted > self.max_steps,
            "step_size": step,
        }

    def run(
        self, chain: Chain, iterations: int, adapt: bool, *, rng: np.random.Generator
    ) -> Iterator[Iteration]:
        """Advance a chain. To adapt, ln(step size) follows a Robbins-Monro recursion and ends at its mean."""
        current, log_steps = self.evaluate(chain.position), []
        for count in range(iterations):
            current, statistics = self._transition(chain, current, rng=rng)
            yield Iteration(current.point, statistics)
            if adapt:
                miss = statistics["acceptance_rate"] - self.target_acceptance
                chain.step_size = min(chain.step_size * math.exp(1.5 * miss / (count + 3) ** 0.6), 1.0)
                log_steps.append(math.log(chain.step_size))
        if log_steps:
            chain.step_size = math.exp(np.mean(log_steps[len(log_steps) // 2 :]))
