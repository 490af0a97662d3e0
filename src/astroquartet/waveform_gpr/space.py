"""The box of binary parameters over which a correction is trained."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from astroquartet.errors import InputError
from astroquartet.waveform_gpr.arrays import Real
from astroquartet.waveform_gpr.waveforms import Binary

PARAMETERS = ("chirp_mass", "mass_ratio", "chi_eff", "chi_1", "chi_2")
_LOGARITHMIC = ("chirp_mass", "mass_ratio")


def check_physical(name: str, values: Sequence[float] | Real) -> None:
    """Refuse an unknown parameter, or values that no binary has."""
    if name not in PARAMETERS:
        raise InputError(f"Unknown parameter {name!r}. The parameters are {', '.join(PARAMETERS)}.")
    lowest, highest = np.min(values), np.max(values)
    if name == "chirp_mass":
        allowed, wanted = 0 < lowest <= highest < np.inf, "above 0"
    elif name == "mass_ratio":
        allowed, wanted = 0 < lowest <= highest <= 1, "above 0 and at most 1, as it is m2 / m1"
    else:
        allowed, wanted = -1 <= lowest <= highest <= 1, "between −1 and 1"
    if not allowed:
        raise InputError(f"{name} runs from {lowest:g} to {highest:g}, but must be {wanted}.")


@dataclass(frozen=True)
class Space:
    """Ranges for some parameters, and values for the rest.

    `chi_eff` gives both bodies that spin; `chi_1` and `chi_2` give them one each. A parameter that is in
    neither mapping is that of equal masses without spin. Points are rows, in the order of `ranges`.
    """

    ranges: Mapping[str, Sequence[float]]
    fixed: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name, (low, high) in self.ranges.items():
            check_physical(name, [low, high])
            if low >= high:
                raise InputError(f"The range of {name} must rise, not run from {low:g} to {high:g}.")
        for name, value in self.fixed.items():
            check_physical(name, [value])
            if name in self.ranges:
                raise InputError(f"{name} has both a range and a fixed value. Remove one.")
        given = {*self.ranges, *self.fixed}
        if not self.ranges or "chirp_mass" not in given:
            raise InputError("Give at least one range, and a range or a fixed value for chirp_mass.")
        if "chi_eff" in given and given & {"chi_1", "chi_2"}:
            raise InputError("chi_eff sets both spins. Give either it, or chi_1 and chi_2.")

    def __str__(self) -> str:
        ranges = [f"{name} {low:g} to {high:g}" for name, (low, high) in self.ranges.items()]
        return ", ".join(ranges + [f"{name} = {value:g}" for name, value in self.fixed.items()])

    @property
    def names(self) -> list[str]:
        """The parameters that vary."""
        return list(self.ranges)

    @cached_property
    def bounds(self) -> Real:
        """The lowest point and the highest point."""
        return np.array(list(self.ranges.values()), dtype=float).T

    @cached_property
    def _is_logarithmic(self) -> np.ndarray:
        return np.array([name in _LOGARITHMIC for name in self.ranges])

    def _warp(self, points: Real) -> Real:
        return np.log(points, out=np.array(points, dtype=float), where=self._is_logarithmic)

    @cached_property
    def _warped_bounds(self) -> Real:
        return self._warp(self.bounds)

    def to_unit(self, points: Real) -> Real:
        """Map the box to the unit cube, with the chirp mass and the mass ratio on logarithmic scales."""
        low, high = self._warped_bounds
        return (self._warp(points) - low) / (high - low)

    @cached_property
    def _axes(self) -> list[tuple[bool, float, float]]:
        return list(zip(self._is_logarithmic.tolist(), *self._warped_bounds.tolist(), strict=True))

    def one_to_unit(self, point: Real) -> list[float]:
        """Do as `to_unit` for one point, without NumPy's overhead."""
        return [
            ((math.log(value) if is_logarithmic else value) - low) / (high - low)
            for value, (is_logarithmic, low, high) in zip(point.tolist(), self._axes, strict=True)
        ]

    def from_unit(self, unit: Real) -> Real:
        """Undo `to_unit`, for points inside the cube."""
        low, high = self._warped_bounds
        warped = low + unit * (high - low)
        return np.clip(np.where(self._is_logarithmic, np.exp(warped), warped), *self.bounds)

    @property
    def has_two_spins(self) -> bool:
        """Whether the two spins vary apart."""
        return {"chi_1", "chi_2"} <= set(self.ranges)

    @cached_property
    def _spin_axes(self) -> tuple[int, int, float]:
        first, second = self.names.index("chi_1"), self.names.index("chi_2")
        return first, second, float(np.diff(self.bounds, axis=0)[0, [first, second]].mean())

    def _mass_ratios(self, columns: Any) -> Any:
        if "mass_ratio" not in self.ranges:
            return self.fixed.get("mass_ratio", 1.0)
        low, high = self.ranges["mass_ratio"]
        return low * (high / low) ** columns[self.names.index("mass_ratio")]

    def turn_spins(self, unit: Real) -> Real:
        """Replace the two spins of points of the unit cube by χ_eff and (χ_1 − χ_2) / 2, on the same scale.

        Models differ quickly along the first and slowly along the second, which a kernel's axes must follow.
        """
        first, second, span = self._spin_axes
        columns = unit.tolist() if unit.ndim == 1 else list(unit.T)  # Floats are quicker for one point.
        heavy, light = (
            low + columns[axis] * (high - low)
            for axis, (_, low, high) in ((first, self._axes[first]), (second, self._axes[second]))
        )
        ratio = self._mass_ratios(columns)
        columns[first] = (heavy + ratio * light) / (1 + ratio) / span
        columns[second] = (heavy - light) / 2 / span
        return np.ascontiguousarray(np.array(columns).T)

    def unturn_spins(self, turned: Real) -> Real:
        """Undo `turn_spins`."""
        first, second, span = self._spin_axes
        ratio, unit = self._mass_ratios(turned.T), turned.copy()
        for axis, share in ((first, ratio), (second, -1)):
            spin = span * (turned[..., first] + 2 * share / (1 + ratio) * turned[..., second])
            unit[..., axis] = (spin - self.bounds[0, axis]) / np.ptp(self.bounds[:, axis])
        return unit

    def grid(self, side: int) -> Real:
        """Return a regular grid that includes the corners."""
        axes = [np.linspace(0, 1, side)] * len(self.ranges)
        return self.from_unit(np.array(list(itertools.product(*axes))))

    def draw(self, count: int, *, rng: np.random.Generator) -> Real:
        """Return points that are uniform in the parameters."""
        return rng.uniform(self.bounds[0], self.bounds[1], size=(count, len(self.ranges)))

    def draw_for_testing(self, count: int, *, rng: np.random.Generator) -> Real:
        """Do as `draw`, but uniformly in ln chirp mass if that spans more than an octave.

        Light binaries have the most cycles, and uniform points would hardly test them.
        """
        points, (low, high) = self.draw(count, rng=rng), self.ranges.get("chirp_mass", (1, 1))
        if high > 2 * low:
            masses = points[:, self.names.index("chirp_mass")]
            masses[:] = low * (high / low) ** ((masses - low) / (high - low))
        return points

    def binary(self, point: Real) -> Binary:
        """Return the binary at a point."""
        values = {"mass_ratio": 1.0, **self.fixed, **dict(zip(self.ranges, map(float, point), strict=True))}
        if "chi_eff" in values:
            values["chi_1"] = values["chi_2"] = values.pop("chi_eff")
        return Binary(**values)

    def point(self, binary: Binary) -> Real | None:
        """Return a binary's point, in the box or not; or None if it lacks the values that are fixed."""
        values = {**vars(binary), "chi_eff": binary.chi_1}
        point = np.array([values[name] for name in self.ranges])
        if len(point) == len(vars(binary)):  # Nothing is fixed.
            return point
        nearest = vars(self.binary(point))
        return point if all(abs(nearest[name] - values[name]) < 1e-6 for name in nearest) else None

    def contains(self, binary: Binary) -> bool:
        """Return whether a binary is in the box, but for rounding."""
        point = self.point(binary)
        return point is not None and bool(np.all(np.abs(self.to_unit(point) - 0.5) < 0.5 + 1e-9))
