"""The one style of all figures."""

import textwrap
from collections.abc import Iterable
from contextlib import AbstractContextManager
from typing import Any

import matplotlib as mpl
from cycler import cycler
from matplotlib.figure import Figure

from astroquartet.io.store import PathLike, atomic_path

# Okabe and Ito's palette, which survives colour blindness.
BLUE = "#0072B2"
ORANGE = "#E69F00"
GREEN = "#009E73"
VERMILION = "#D55E00"
PURPLE = "#CC79A7"
SKY = "#56B4E9"
GREY = "#777777"
COLOURS = (BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY)
COLOUR_MAP = "viridis"

_STYLE: dict[Any, Any] = {
    "axes.prop_cycle": cycler(color=COLOURS),
    "figure.constrained_layout.use": True,
    "font.size": 10,
    "image.cmap": COLOUR_MAP,
    "legend.fontsize": 8.5,
    "legend.framealpha": 0.9,
    "pdf.fonttype": 42,
    "savefig.dpi": 150,
    "xtick.direction": "in",
    "xtick.top": True,
    "ytick.direction": "in",
    "ytick.right": True,
}

_CAVEAT_CHARACTERS_PER_INCH = 16


def styled() -> AbstractContextManager[None]:
    """Return the context in which to draw and save figures. Outside it, the user's settings hold."""
    return mpl.rc_context(_STYLE)


def plain(text: str) -> str:
    """Escape a name from a user's file, so that Matplotlib does not take it for mathematics."""
    return text.replace("$", r"\$")


def add_caveat(figure: Figure, *caveats: str) -> None:
    """Print on the figure's face what a reader must know: stand-in data, fitted settings, a poor fit."""
    width = int(figure.get_figwidth() * _CAVEAT_CHARACTERS_PER_INCH)
    lines = [textwrap.fill(caveat, width) for caveat in caveats if caveat]
    if lines:
        figure.supxlabel("\n".join(lines), fontsize=7.5, color="#444444")


def save_figure(figure: Figure, paths: Iterable[PathLike]) -> None:
    """Save a figure in the format of each path's suffix, without dates, so that reruns give equal files."""
    engine = figure.get_layout_engine()
    with mpl.rc_context({"figure.constrained_layout.use": False, "figure.autolayout": False}):
        try:
            for path in paths:
                with atomic_path(path) as partial:
                    is_pdf = partial.suffix == ".pdf"
                    figure.savefig(partial, metadata={"CreationDate": None} if is_pdf else None)
                figure.set_layout_engine(None)  # The layout costs more than the drawing, and is done once.
        finally:
            figure.set_layout_engine(engine)
