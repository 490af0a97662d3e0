"""What PoPE's figures have in common."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from astroquartet.figures.style import plain
from astroquartet.pope.profiles import Array

_FEW_POINTS, _MAX_POINTS = 2000, 8000


def with_unit(name: str, units: Mapping[str, str]) -> str:
    """Return an axis's label."""
    return plain(f"{name} [{units[name]}]" if name in units else name)


def draw_points(axes: Axes, x: Array, y: Array, **style: Any) -> None:
    """Draw a cloud of rows; of a large one, a fixed random part."""
    shown = np.random.default_rng(0).permutation(len(x))[:_MAX_POINTS]
    grey, size = ("0.5", 4) if len(x) < _FEW_POINTS else ("0.65", 2)
    style = {"color": grey, "marker": ".", "markersize": size, "alpha": 0.5, **style}
    axes.plot(x[shown], y[shown], linestyle="none", markeredgewidth=0, rasterized=True, zorder=1, **style)


def draw_band(axes: Axes, x: Array, centre: Array, low: Array, high: Array, **style: Any) -> None:
    """Draw a curve inside its interval."""
    (curve,) = axes.plot(x, centre, linewidth=1.4, **style)
    axes.fill_between(x, low, high, color=curve.get_color(), alpha=0.35, linewidth=0, zorder=2)


def draw_intervals(axes: Axes, table: pd.DataFrame, along: str, shift: float = 0.0, **style: Any) -> None:
    """Draw rows of a covariance table at their bins' centres, moved by a fraction of a bin's width."""
    low, high = table[f"{along}_low"], table[f"{along}_high"]
    errors = [table["median"] - table["low"], table["high"] - table["median"]]
    style = {"marker": "o", "markersize": 4, "capsize": 2, "linestyle": "none", **style}
    axes.errorbar(low + (0.5 + shift) * (high - low), table["median"], errors, **style)
