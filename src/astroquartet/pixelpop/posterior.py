"""The posterior of equation 19, in coordinates where it is close to a standard normal.

A point has three parts: the field's amplitudes a; the globals θ, which are ln N_exp and the parametric
parameters; and the field's hyperparameters h. Those with uniform priors are in the unbounded coordinates of
`bounds`. The sampler moves in (e, u, v), with

    h = h* + S v,
    a = the prior's normal at h, updated by a normal likelihood of low rank, as a function of e,
    θ = θ* − G a + L u.

That likelihood has the curvatures d along the rows of V, which are the directions that the data constrain.
Along them a is centred, and elsewhere non-centred, which removes the funnel between h and the field. Any
`Frame` gives the exact posterior; a good one gives short trajectories.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, NamedTuple

import jax
import numpy as np
from jax import Array
from numpy.typing import NDArray

from astroquartet.pixelpop import parametric
from astroquartet.pixelpop.likelihood import Likelihood, Terms, differentiable
from astroquartet.pixelpop.model import Model
from astroquartet.pixelpop.sampler import DURATIONS

QUICK_COMPILATION = {"xla_backend_optimization_level": 0}


class Frame(NamedTuple):
    """The constants of the change of coordinates."""

    directions: Any  # V
    curvatures: Any  # d
    pulls: Any  # b
    globals_centre: Any  # θ*
    regression: Any  # G
    globals_root: Any  # L
    hyper_centre: Any  # h*
    hyper_scale: Any  # S


class Point(NamedTuple):
    """A point in the model's own terms. `log_table` is the argument of the likelihood.

    The amplitudes have the standard deviation `sigma` times `Posterior.units`. Only the CAR prior has a
    `decoupling`, 1 − κ.
    """

    amplitudes: Any
    globals: Any
    hyper: Any
    sigma: Any
    decoupling: Any
    log_table: Any
    parameters: dict[str, Any]
    terms: Terms


class Posterior(ABC):
    """The posterior of one model. For `brief` use, it compiles fast and runs slowly.

    Its `likelihood` may be replaced by that of other data, which spares a compilation.
    """

    # The share of the rejections that `target_acceptance` allows, at which the sampler aims.
    rejection_share = 1.0
    durations = DURATIONS

    def __init__(self, model: Model, likelihood: Likelihood, modes: int, hypers: int, brief: bool) -> None:
        self.model, self.likelihood, self._brief = model, likelihood, brief
        self.sizes = (modes, 1 + len(parametric.free_names(model)), hypers)
        self.terms = differentiable(lambda arguments: self.likelihood.evaluate(arguments), likelihood.size)
        self.evaluate = jax.jit(
            jax.value_and_grad(self.potential, has_aux=True),
            compiler_options=QUICK_COMPILATION if brief else None,
        )

    def __reduce__(self) -> tuple:
        return type(self), (self.model, self.likelihood, self._brief)

    @abstractmethod
    def potential(self, position: Array, frame: Frame) -> tuple[Array, Point]:
        """Return minus the log density of (e, u, v) up to a constant, and the point that it stands for."""

    @abstractmethod
    def first_hyper(self) -> tuple[Any, Any]:
        """Return h* and S before any data are seen."""

    @abstractmethod
    def hyper_scale(self, points: Sequence[Point], previous: NDArray) -> NDArray:
        """Return S from the spread of some points, with the previous one counted as ten more."""

    @abstractmethod
    def units(self, hyper: NDArray) -> Any:
        """Return the units of the amplitudes, in a frame whose h* is `hyper`."""

    @abstractmethod
    def pull_back(self, rows: NDArray, point: Point, frame: Frame) -> tuple[NDArray, NDArray]:
        """Turn rows of gradients by the table into those by the parametric parameters, and the amplitudes."""

    @abstractmethod
    def record(self, point: Point) -> dict[str, Any]:
        """Return a draw's `log_rate`, its field's `parameters`, and what else a `Fit` keeps of it."""

    @abstractmethod
    def finish(self, draws: dict[str, Any], *, rng: np.random.Generator) -> None:
        """Add `mu` to the parameters of all draws, and the field's prior to their `lp`."""
