"""Fits a resample of whole objects with the study's own search, which starts near its answer to save time."""

from concurrent.futures import Executor
from copy import copy
from dataclasses import replace

import numpy as np

from astroquartet.pope.objects.likelihood import State
from astroquartet.pope.objects.lines import Lines
from astroquartet.pope.objects.search import _PRIOR_ROUNDS
from astroquartet.pope.objects.weights import expand_weights

BY_OBJECT = "owners rows bins present features basis log_gaps lags error_roots rough".split()  # noqa: SIM905


class Once(Executor):
    """Works once on a batch that is listed k times, because its objects were drawn k times."""

    def map(self, function, batches, states):
        last = None
        for batch, state in zip(batches, states, strict=True):
            if batch is not last:
                last, result = batch, function(batch, state)
            yield result


def take_objects(batch, state, taken, weights, covariance):
    """Return a batch of these of its objects, and their state about the means of these weights."""

    def follow(where):
        """Return the new places of some entries, and which of the old each is."""
        owner, old = np.nonzero(taken[:, None] == where[0])
        return (owner, where[1][old]), old

    own = {key: each[taken] for key, each in vars(batch).items() if key in BY_OBJECT and each is not None}
    where, old = follow(batch.where)
    sites = {key: getattr(batch, key)[old] for key in ("entries", "offsets", "units")}
    new = replace(batch, **own, **sites, where=where)
    means = expand_weights(new, weights, covariance)
    arrays = (state.precisions[old], state.shifts[old], *means, np.ones(len(taken)))
    if not state.lines:
        return new, State(*arrays)
    tied, old = follow(batch.tied)
    new = replace(new, tied=tied, curves=tuple(each[old] for each in batch.curves))
    return new, State(*arrays, Lines(*(each[old] for each in state.lines)))


def refit(whole, errors, counts, shapes, spreads):
    """Return the search of a resample that has each object `counts` times, and whether it converged."""
    search, extra = copy(whole), counts - 1
    search.departures = whole.moved(np.clip(extra @ errors.parameters[: len(counts)], -1, 1))
    search.weights, search.batches, search.states = whole.weights + extra @ errors.moves, [], []
    for batch, state in zip(whole.batches, whole.states, strict=True):
        for times in np.setdiff1d(counts[batch.owners], 0):
            taken = np.flatnonzero(counts[batch.owners] == times)
            part, its_state = take_objects(batch, state, taken, search.weights, whole.covariance)
            search.batches += [part] * times
            search.states += [its_state] * times
    search.pool, search.rounds = Once(), _PRIOR_ROUNDS[-1]  # The last round that chooses the means' prior.
    return search, search.run(shapes, spreads)
