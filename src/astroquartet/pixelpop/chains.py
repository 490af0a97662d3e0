"""Runs the sampler: the mode, a pilot that refines the frame, and then the chains, side by side."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Future
from contextlib import ExitStack, closing
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import jax
import numpy as np
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

from astroquartet.io.checkpoints import resume
from astroquartet.pixelpop.frames import fit_frame, frame_at_mode, plain_frame
from astroquartet.pixelpop.marginals import parametric_densities
from astroquartet.pixelpop.parametric import free_names
from astroquartet.pixelpop.posterior import Frame, Point, Posterior
from astroquartet.pixelpop.progress import Progress
from astroquartet.pixelpop.sampler import Chain, Evaluation, Iteration, SplitHamiltonian
from astroquartet.pixelpop.worker import Worker

_DRAWS_BETWEEN_VARIANCES = 10
_DRAWS_BETWEEN_CHECKPOINTS = 200
_KEPT_TABLES = 100
_FIRST_STEP_SIZE = 0.1
_OVERDISPERSION = 1.5
# The pilot has two rounds: one run, while the workers compile, and then two side by side.
_PILOT_RUNS = (1, 2)


@dataclass(frozen=True)
class Sampling:
    """Settings of Hamiltonian Monte Carlo.

    Attributes:
        chains: The number of chains.
        warmup: Iterations of the pilot, which tunes the sampler. Each chain then warms up for half as many.
        draws: The draws that each chain keeps.
        target_acceptance: A higher value takes smaller steps, and diverges less.
        max_tree_depth: A trajectory has fewer steps than 2 to this power.
    """

    chains: int = 2
    warmup: int = 200
    draws: int = 1000
    target_acceptance: float = 0.8
    max_tree_depth: int = 7

    @property
    def iterations(self) -> int:
        """All iterations of the pilot and the chains."""
        return self.warmup + self.chains * (self.warmup // 2 + self.draws)

    @property
    def thinning(self) -> int:
        """The checks of a fit use every so many draws of a chain."""
        return min(max(1, self.chains * self.draws // _KEPT_TABLES), self.draws)


def _stack(rows: Sequence[Mapping[str, Any]], join: Any = np.array) -> dict[str, Any]:
    """Turn a list of nested mappings into a nested mapping of arrays."""
    return {
        name: (partial(_stack, join=join) if isinstance(first, Mapping) else join)(
            [row[name] for row in rows]
        )
        for name, first in rows[0].items()
    }


def _record(posterior: Posterior, point: Point, statistics: dict[str, Any]) -> dict[str, Any]:
    terms, row = point.terms, posterior.record(point)
    parameters = {name: point.parameters[name] for name in free_names(posterior.model)}
    row["parameters"] = parameters | {"expected_detections": np.exp(point.globals[0])} | row["parameters"]
    row["densities"] = parametric_densities(posterior.model, point.log_table)
    row["statistics"] = statistics | {
        "ln_likelihood": float(terms.log_likelihood) + posterior.likelihood.constant,
        "likelihood_variance": terms.event_variance + terms.selection_variance,
        "selection_variance": terms.selection_variance,
        "lp": float(terms.tapered),
    }
    return row


class _Stages:
    """The stages of a fit. Each has its own generator and returns plain arrays, so that it can be resumed."""

    def __init__(
        self, posterior: Posterior, sampling: Sampling, checkpoints: Path | None, count: Callable[[int], None]
    ) -> None:
        self.posterior, self.sampling, self.checkpoints, self.count = posterior, sampling, checkpoints, count
        modes, *others = posterior.sizes
        self.spreads = np.repeat([1, _OVERDISPERSION], [modes, sum(others)])

    def resume(self, name: str, iterations: int, stage: Callable[[], dict[str, Any]]) -> dict[str, Any]:
        """Return a stage's arrays, from its checkpoint if it has one."""
        if self.checkpoints and any(self.checkpoints.glob(f"{name}.*")):
            self.count(iterations)
        return resume(self.checkpoints, name, stage)

    def progress(self, iterations: Iterator[Iteration]) -> Iterator[Iteration]:
        """Pass on iterations, and count them."""
        for iteration in iterations:
            self.count(1)
            yield iteration

    def compile(self) -> None:
        """Compile the posterior now, so that a worker is ready for its first task."""
        with jax.enable_x64(False):
            self.sampler(plain_frame(self.posterior)).evaluate(np.zeros(len(self.spreads), np.float32))

    def sampler(self, frame: Frame) -> SplitHamiltonian:
        frame = jax.device_put(frame)

        def evaluate(position: NDArray) -> Evaluation:
            (potential, point), gradient = self.posterior.evaluate(position, frame)
            return Evaluation(float(potential), np.asarray(gradient), point)

        target = self.sampling.target_acceptance
        target += (1 - target) * (1 - self.posterior.rejection_share)
        return SplitHamiltonian(
            evaluate, target, 2**self.sampling.max_tree_depth - 1, self.posterior.durations
        )

    def explore(
        self, pilot: dict[str, Any], length: int, rng: np.random.Generator
    ) -> tuple[list[Point], float]:
        """Return the later draws of one run of the pilot, and its tuned step size."""
        with jax.enable_x64(False), threadpool_limits(1):
            sampler = self.sampler(Frame(**pilot["frame"]))
            chain = sampler.start(self.spreads, pilot["step_size"], rng=rng)
            run = self.progress(sampler.run(chain, length, True, rng=rng))
            return [jax.device_get(each.point) for each in run][length // 3 :], chain.step_size

    def warm_up(self, sampler: SplitHamiltonian, step_size: float, rng: np.random.Generator) -> dict:
        """Return a chain that has tuned its step size."""
        chain = sampler.start(self.spreads, step_size, rng=rng)
        for _ in self.progress(sampler.run(chain, self.sampling.warmup // 2, True, rng=rng)):
            pass
        return vars(chain)

    def draw(
        self, sampler: SplitHamiltonian, chain: Chain, first: int, count: int, rng: np.random.Generator
    ) -> dict:
        """Return `count` draws from the chain's draw `first` on, and the chain after them."""
        rows, variances, tables = [], [], []
        for index, (point, statistics) in enumerate(self.progress(sampler.run(chain, count, False, rng=rng))):
            point = jax.device_get(point)
            rows.append(_record(self.posterior, point, statistics))
            if index % _DRAWS_BETWEEN_VARIANCES == 0:
                variances.append(self.posterior.likelihood.event_variances(point.log_table))
            if (first + index) % self.sampling.thinning == 0:
                tables.append(point.log_table)
        log_tables = np.array(tables, np.float32).reshape(-1, self.posterior.likelihood.size)
        thinned = {"event_variances": np.array(variances), "log_tables": log_tables}
        return {"chain": vars(chain), "draws": _stack(rows) | thinned}

    def chain(self, pilot: dict[str, Any], number: int, rng: np.random.Generator, length: int) -> dict:
        """Return the draws of one chain, with a checkpoint after every `length` of them."""
        with jax.enable_x64(False), threadpool_limits(1):  # A worker has its own settings.
            sampler, sampling = self.sampler(Frame(**pilot["frame"])), self.sampling
            warm_up = partial(self.warm_up, sampler, pilot["step_size"], *rng.spawn(1))
            chain, blocks = Chain(**self.resume(f"chain_{number}_warmup", sampling.warmup // 2, warm_up)), []
            for first in range(0, sampling.draws, length):
                count = min(length, sampling.draws - first)
                draw = partial(self.draw, sampler, chain, first, count, *rng.spawn(1))
                block = self.resume(f"chain_{number}_from_{first}", count, draw)
                chain = Chain(**block["chain"])
                blocks.append(block["draws"])
        return _stack(blocks, np.concatenate)


class _Lanes:
    """Shares tasks out between this process's stages and those of its workers."""

    def __init__(
        self,
        arguments: tuple[Posterior, Sampling, Path | None],
        lanes: int,
        progress: Progress,
        stack: ExitStack,
    ) -> None:
        self._progress, self.stages = progress, _Stages(*arguments, self._count)
        self._workers = [
            stack.enter_context(closing(Worker(_Stages, arguments, progress.add))) for _ in range(1, lanes)
        ]
        self._submitted = [worker.submit("compile") for worker in self._workers]

    def _count(self, iterations: int) -> None:
        self._progress.add(iterations)
        for each in filter(Future.done, self._submitted):
            each.result()  # A worker's fault stops the fit now, and not after this process's own tasks.

    def map(self, method: str, tasks: Sequence[tuple]) -> list:
        """Return what a method of the stages gives for each task's arguments."""
        lanes = 1 + len(self._workers)
        elsewhere = {
            number: self._workers[number % lanes - 1].submit(method, *task)
            for number, task in enumerate(tasks)
            if number % lanes
        }
        self._submitted += elsewhere.values()
        here = [getattr(self.stages, method)(*task) for task in tasks[::lanes]]
        return [elsewhere[n].result() if n % lanes else here[n // lanes] for n in range(len(tasks))]


def _run_pilot(lanes: _Lanes, rng: np.random.Generator) -> dict[str, Any]:
    """Return a frame and a step size. Each round refits the frame to the draws of all its runs."""
    posterior, runs = lanes.stages.posterior, sum(_PILOT_RUNS)
    lengths = ((lanes.stages.sampling.warmup + number) // runs for number in range(runs))
    pilot: dict[str, Any] = {"frame": frame_at_mode(posterior)._asdict(), "step_size": _FIRST_STEP_SIZE}
    for count in _PILOT_RUNS:
        tasks = [(jax.device_get(pilot), next(lengths), each) for each in rng.spawn(count)]
        points, step_sizes = zip(*lanes.map("explore", tasks), strict=True)
        frame = fit_frame(posterior, [point for run in points for point in run], Frame(**pilot["frame"]))
        pilot = {"frame": frame._asdict(), "step_size": float(np.mean(step_sizes))}
    return pilot


def run_chains(
    posterior: Posterior,
    sampling: Sampling,
    checkpoints: Path | None,
    cores: int,
    *,
    rng: np.random.Generator,
) -> dict[str, Any]:
    """Return all draws, by chain and draw. Each chain has its own generator, so `cores` changes no draw."""
    pilot_rng, *rngs = rng.spawn(1 + sampling.chains)
    with closing(Progress(sampling.iterations)) as progress, ExitStack() as stack:
        lanes = _Lanes((posterior, sampling, checkpoints), min(cores, sampling.chains), progress, stack)
        pilot = lanes.stages.resume("pilot", sampling.warmup, partial(_run_pilot, lanes, pilot_rng))
        tasks = [(pilot, number, each, _DRAWS_BETWEEN_CHECKPOINTS) for number, each in enumerate(rngs)]
        return _stack(lanes.map("chain", tasks))
