"""The pixels: uniform bins along one, two or three parameters (equation 13)."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from astroquartet.errors import InputError

# Where redshift is parametric, the rates of the pixels are those at this redshift.
REFERENCE_REDSHIFT = 0.2
MOST_PIXELS = 300_000

_DOMAINS = {"mass_1_source": (0, np.inf), "mass_ratio": (0, 1), "chi_eff": (-1, 1), "redshift": (0, 100)}


@dataclass(frozen=True)
class Axis:
    """Uniform bins of one quantity."""

    name: str
    low: float
    high: float
    bins: int

    @property
    def width(self) -> float:
        return (self.high - self.low) / self.bins

    @property
    def edges(self) -> NDArray:
        return np.linspace(self.low, self.high, self.bins + 1)

    @property
    def centres(self) -> NDArray:
        return self.edges[:-1] + self.width / 2

    def contains(self, values: NDArray) -> NDArray:
        return (values >= self.low) & (values <= self.high)

    def index(self, values: NDArray | float) -> NDArray:
        """Return each value's bin. The upper edge, and any value outside, goes to the nearest bin."""
        return np.clip((np.asarray(values) - self.low) / self.width, 0, self.bins - 1).astype(np.int64)


Grid = tuple[Axis, ...]


def shape_of(grid: Grid) -> tuple[int, ...]:
    """Return the bins along each axis."""
    return tuple(axis.bins for axis in grid)


def make_grid(pixels: Mapping[str, Sequence[float]]) -> Grid:
    """Return the grid of a mapping from each pixelated parameter to (low, high, bins)."""
    if not 1 <= len(pixels) <= 3 or not set(pixels) <= set(_DOMAINS):
        raise InputError(f"pixels: name one, two or three of {', '.join(_DOMAINS)}.")
    grid = tuple(Axis(name, float(low), float(high), int(bins)) for name, (low, high, bins) in pixels.items())
    for axis in grid:
        least, most = _DOMAINS[axis.name]
        if not (least <= axis.low < axis.high <= most and axis.bins >= 2):
            raise InputError(
                f"pixels.{axis.name}: give [low, high, bins] with {least} ≤ low < high ≤ {most} and two bins "
                f"or more, not [{axis.low:g}, {axis.high:g}, {axis.bins}]."
            )
    if (count := math.prod(shape_of(grid))) > MOST_PIXELS:
        raise InputError(
            f"pixels: {count:,} pixels are over the limit of {MOST_PIXELS:,}; 2,000 draws of them would "
            f"take {count * 8e-6:.1f} GB. Use fewer bins."
        )
    return grid
