"""Finds the most probable parameters of the departures, with the means integrated out."""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from dataclasses import replace
from itertools import pairwise
from typing import TypeVar

import numpy as np
from scipy.linalg import block_diag

from astroquartet.pope.objects.batches import Batch
from astroquartet.pope.objects.departures import DeparturePrior, Departures
from astroquartet.pope.objects.likelihood import (
    DAMPING,
    BatchPosterior,
    State,
    calm_sites,
    first_state,
    refine_sites,
)
from astroquartet.pope.objects.weights import (
    PriorChoice,
    Shapes,
    choose_prior,
    expand_weights,
    project_matrices,
    project_vectors,
    solve_weights,
)
from astroquartet.pope.profiles import Array

_Result = TypeVar("_Result")

_MOST_ROUNDS = 150
# The search ends when all steps together are under 0.05 standard deviations.
_TOLERANCE = 0.05**2
_LONGEST_STEP = 1.0
_SECANTS = 8
_PRIOR_ROUNDS = (0, 2, 5)
_CALMING_ROUND = 9


def _with_secants(information: Array, history: list[tuple[Array, Array]]) -> Array:
    """Correct a curvature by BFGS, from the last points and their gradients: real objects are not normal."""
    for (start, before), (end, after) in pairwise(history[-_SECANTS:]):
        step, change = end - start, before - after
        expected = information @ step
        if step @ change > 0.05 * step @ expected > 0:
            information = information + np.outer(change, change) / (step @ change)
            information -= np.outer(expected, expected) / (step @ expected)
    return information


def _bounded_step(curvature: Array, gradient: Array) -> Array:
    """Return a Newton step that holds back the parameters which would go too far, and not the others."""
    for _ in range(4):
        inverse = np.linalg.inv(curvature)
        step = inverse @ gradient
        if not (excess := np.maximum(abs(step) / _LONGEST_STEP - 1, 0)).any():
            return step
        curvature = curvature + np.diag(excess / np.diag(inverse))
    return step * min(1, _LONGEST_STEP / abs(step).max())


class Search:
    """Improves in turn the sites, the means (step 1) and the departures' parameters (step 2), until all rest.

    Attributes:
        departures: The parameters so far.
        weights: The means' weights.
        precision: The data's precision on those.
        covariance: Their posterior covariance, at fixed parameters.
        information: The approximate curvature of the log posterior in the free parameters.
        rounds: How many have been run.
        choices: Each mean's priors, as they were last weighed.
    """

    def __init__(self, batches: list[Batch], prior: DeparturePrior, weights: Array, pool: Executor) -> None:
        self.batches, self.prior, self.pool = batches, prior, pool
        self.departures, self.weights = Departures(len(weights), prior.centre), weights.ravel()
        self.states = [
            first_state(each, (each.features @ weights.T).reshape(each.rough.shape)) for each in batches
        ]
        self.precision = self.covariance = self.root = np.zeros((weights.size, weights.size))
        self.information, self.rounds = prior.precision, 0
        self.choices: list[PriorChoice] = []
        self._history: list[tuple[Array, Array]] = []

    def over_batches(
        self,
        function: Callable[[BatchPosterior], _Result],
        departures: Departures | None = None,
        sweeps: int = 0,
        damping: float = DAMPING,
    ) -> Iterator[_Result]:
        """Yield a function of each batch's posterior, in an order that no number of threads changes."""

        def run(batch: Batch, state: State) -> _Result:
            return function(refine_sites(batch, state, departures or self.departures, sweeps, damping))

        return self.pool.map(run, self.batches, self.states)

    def total(
        self,
        function: Callable[[BatchPosterior], tuple],
        departures: Departures | None = None,
        sweeps: int = 0,
        damping: float = DAMPING,
    ) -> list:
        """Return the sums over the batches of what a function returns."""
        results = self.over_batches(function, departures, sweeps, damping)
        sums = list(next(results))
        for result in results:
            sums = [a + b for a, b in zip(sums, result, strict=True)]
        return sums

    def moved(self, step: Array) -> Departures:
        """Return the departures after a step in the free parameters."""
        vector = self.departures.vector.copy()
        vector[self.prior.free] += step
        return replace(self.departures, vector=vector)

    def _choose_priors(self, shapes: Shapes, spreads: Array, gradient: Array) -> list[PriorChoice]:
        choices = []
        for own, spread in zip(np.split(np.arange(len(gradient)), len(spreads)), spreads, strict=True):
            block = self.precision[np.ix_(own, own)]
            choices.append(choose_prior(shapes, block, gradient[own] + block @ self.weights[own], spread))
        return choices

    def doubt_priors(self, shapes: Shapes, spreads: Array, gradient: Array) -> Array:
        """Return how far each mean's other prior would move the weights, times √(the chance it is right).

        `gradient` is that of the log likelihood in the weights. The result has the shape (M, weight).
        """
        moves, projection = np.zeros((len(spreads), len(gradient))), gradient + self.precision @ self.weights
        for j, now in enumerate(self._choose_priors(shapes, spreads, gradient) if shapes.local else ()):
            if chance := now.chance_against(was_local=self.choices[j].is_local):
                roots = [each.root for each in self.choices]
                roots[j] = now.even if self.choices[j].is_local else now.with_local
                other = solve_weights(block_diag(*roots), self.precision, projection)[0]
                moves[j] = np.sqrt(chance) * (other - self.weights)
        return moves

    def _fit_means(self, shapes: Shapes | None, spreads: Array) -> float:
        """Update the sites and the means, and with `shapes` their prior. Return the step's squared length."""
        calming = self.rounds >= _CALMING_ROUND

        def equations(posterior: BatchPosterior) -> tuple[State, Array, Array]:
            posterior = calm_sites(posterior) if calming else posterior
            pulls = project_vectors(posterior.batch, posterior.pulls).sum(axis=0)
            return posterior.state, project_matrices(posterior.batch, posterior.inverse), pulls

        states, self.precision, gradient = [], 0 * self.precision, 0 * self.weights
        for state, precision, pulls in self.over_batches(equations, sweeps=0 if calming else 2):
            states.append(state)
            self.precision, gradient = self.precision + precision, gradient + pulls
        if shapes:
            self.choices = self._choose_priors(shapes, spreads, gradient)
            self.root, self._history = block_diag(*(each.root for each in self.choices)), []
        before = self.weights
        self.weights, self.covariance = solve_weights(
            self.root, self.precision, gradient + self.precision @ before
        )

        def centred(batch: Batch, state: State) -> State:
            mean, covariance = expand_weights(batch, self.weights, self.covariance)
            return replace(state, mean=mean, mean_covariance=covariance)

        self.states = list(self.pool.map(centred, self.batches, states))
        return float(abs((self.weights - before) @ self.precision @ (self.weights - before)))

    def _fit_departures(self) -> float:
        """Take a Newton step in the parameters, shortened until it gains. Return its full squared length."""
        free = self.prior.free
        value, gradient, information = self.total(
            lambda each: (each.log_likelihood(), each.scores().sum(axis=0), each.information())
        )
        prior_value, prior_gradient = self.prior.log_density(self.departures.vector)
        values, vectors = np.linalg.eigh(information[np.ix_(free, free)])
        self.information = (vectors * abs(values)) @ vectors.T + self.prior.precision
        gradient = gradient[free] + prior_gradient
        self._history.append((self.departures.vector[free], gradient))
        curvature = _with_secants(self.information, self._history)
        length, step = (
            float(gradient @ np.linalg.solve(curvature, gradient)),
            _bounded_step(curvature, gradient),
        )
        for _ in range(8):
            trial = self.moved(step)
            (new_value,) = self.total(lambda each: (each.log_likelihood(),), trial)
            gain = new_value + self.prior.log_density(trial.vector)[0] - prior_value
            if gain >= value + 0.2 * step @ gradient and np.isfinite(gain):
                self.departures = trial
                break
            step /= 2
        return length

    def run(self, shapes: Shapes, spreads: Array, *, briefly: bool = False) -> bool:
        """Search, and say whether that converged. `spreads` are the standard deviations of the values.

        `briefly` stops a round after the means' prior is settled; another call goes on from there.
        """
        while self.rounds < _MOST_ROUNDS and not (briefly and self.rounds > _PRIOR_ROUNDS[-1] + 1):
            length = self._fit_means(shapes if self.rounds in _PRIOR_ROUNDS else None, spreads)
            length += self._fit_departures()
            self.rounds += 1
            if length < _TOLERANCE and self.rounds > _PRIOR_ROUNDS[-1]:
                return True
        return False
