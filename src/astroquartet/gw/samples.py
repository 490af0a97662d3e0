"""Posterior samples and found injections, in the four parameters of a population analysis."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

PARAMETERS = ("mass_1_source", "mass_ratio", "chi_eff", "redshift")


@dataclass(frozen=True)
class Samples:
    """Binaries, with the density that they were drawn under.

    Attributes:
        mass_1_source: The heavier mass in the source frame, in solar masses.
        mass_ratio: The lighter mass over the heavier.
        chi_eff: The effective aligned spin.
        redshift: The redshift.
        prior: A density in those four. It must be normalised for injections, and need not be for an event.
    """

    mass_1_source: NDArray
    mass_ratio: NDArray
    chi_eff: NDArray
    redshift: NDArray
    prior: NDArray

    def __len__(self) -> int:
        return len(self.prior)

    def select(self, rows: NDArray | slice) -> "Samples":
        """Return some of the rows."""
        return Samples(*(column[rows] for column in vars(self).values()))


@dataclass(frozen=True)
class Injections:
    """The simulated signals that a search found, of `total_generated` in `analysis_time` years."""

    found: Samples
    total_generated: float
    analysis_time: float


def concatenate(parts: Iterable[Samples]) -> Samples:
    """Return the rows of all parts, in order."""
    return Samples(*map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True)))


def pool(campaigns: Sequence[Injections]) -> Injections:
    """Return injections whose estimates are the means of those of repeated campaigns in one survey.

    Separate observing runs need a sum, and must not be pooled.
    """
    total = sum(each.total_generated for each in campaigns)
    found = concatenate(
        replace(each.found, prior=each.found.prior * len(campaigns) * each.total_generated / total)
        for each in campaigns
    )
    return Injections(found, total, campaigns[0].analysis_time)
