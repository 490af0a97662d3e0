"""Places samples and injections in their pixels and cells, once, and counts what the model leaves out."""

import logging
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from astroquartet.errors import InputError
from astroquartet.gw.cosmology import spacetime_volume_slope
from astroquartet.gw.samples import Injections, Samples, concatenate
from astroquartet.pixelpop.grid import Axis, Grid, shape_of
from astroquartet.pixelpop.model import Model, coordinate

logger = logging.getLogger(__name__)

_COVERAGE_BINS = 10
_WORRYING_SHARE = 0.05


@dataclass(frozen=True)
class Binned:
    """The rows of all events and then of the injections, each of which is one segment.

    A row's weight in equations 6 and 7 is its constant times one entry, for each index, of a table that
    holds the rates of the pixels and then the cells of each parametric factor. For the kernel's sake, each
    segment is filled up to a multiple of four rows by copies of its last, whose constants are zero.

    Attributes:
        indices: The entries of each row, with shape (1 + factors, rows).
        constants: dV_c/dz / (1 + z) / prior, in the pixels' coordinates, over the segment's scale.
        starts: Where each segment starts, and the last one ends.
        draws: N_PE of each event and then N_inj, which count the rows outside the model too.
        log_scales: The logarithm of what turns a segment's sum of weights into equation 6 or 7.
        sizes: The length of each part of the table.
    """

    indices: NDArray
    constants: NDArray
    starts: NDArray
    draws: NDArray
    log_scales: NDArray
    sizes: tuple[int, ...]


def _inside(samples: Samples, model: Model) -> NDArray:
    """At redshift zero there is no volume, so no rate."""
    ranges = [axis.contains(coordinate(samples, axis.name)) for axis in (*model.grid, *model.factors)]
    return np.all(ranges, axis=0) & (samples.redshift > 0)


def _pixel(samples: Samples, grid: Grid) -> NDArray:
    return np.ravel_multi_index([axis.index(coordinate(samples, axis.name)) for axis in grid], shape_of(grid))


def _jacobian(samples: Samples, model: Model) -> NDArray | float:
    """What turns a density in the pixels' masses into one in (m1, q)."""
    factors = {
        "log_mass_1": 1 / samples.mass_1_source,
        "mass_2_source": samples.mass_1_source,
        "log_mass_2": 1 / samples.mass_ratio,
    }
    return math.prod(factors[name] for name in model.pixelated if name in factors)


def _filled(rows: NDArray) -> NDArray:
    return np.append(rows, np.repeat(rows[..., -1:], -rows.shape[-1] % 4, axis=-1), axis=-1)


def rows_inside(events: Mapping[str, Samples], injections: Injections, model: Model) -> Samples:
    """Return the samples and injections that are the rows of `bin_samples`."""
    segments = [*events.values(), injections.found]
    return concatenate([each.select(_filled(np.flatnonzero(_inside(each, model)))) for each in segments])


def _extent(model: Model) -> str:
    def describe(axis: Axis) -> str:
        low, high = np.exp([axis.low, axis.high]) if axis.name.startswith("log_") else (axis.low, axis.high)
        return f"{axis.name.removeprefix('log_')} in [{low:.4g}, {high:.4g}]"

    return ", ".join(map(describe, (*model.grid, *model.factors)))


def bin_samples(events: Mapping[str, Samples], injections: Injections, model: Model) -> Binned:
    """Return the rows that lie inside the model. The others have zero weight."""
    sizes = (math.prod(shape_of(model.grid)), *(cells.bins for cells in model.factors))
    offsets = np.cumsum((0, *sizes))
    indices, constants, log_scales = [], [], []
    segments = [(f"samples of event {name}", each) for name, each in events.items()]
    for name, everything in [*segments, ("injections", injections.found)]:
        if everything.spins != model.spins:
            raise InputError(
                f"The {name} were read with the spins {everything.spins}, and the model has {model.spins}. "
                "Give the same `spins` to both readers and to the model."
            )
        samples = everything.select(_inside(everything, model))
        if len(samples) == 0:
            raise InputError(
                f"None of the {name} lie inside the model, which has {_extent(model)}. "
                "Widen `pixels`, `priors` or `max_redshift`, or leave that file out."
            )
        cells = [axis.index(coordinate(samples, axis.name)) for axis in model.factors]
        entries = np.stack([_pixel(samples, model.grid), *cells]) + offsets[:-1, None]
        indices.append(_filled(entries.astype(np.uint16 if offsets[-1] <= 2**16 else np.uint32)))
        constant = spacetime_volume_slope(samples.redshift) / samples.prior * _jacobian(samples, model)
        scale = np.exp(np.log(constant).mean())
        constants.append(np.pad(constant / scale, (0, -len(constant) % 4)).astype(np.float32))
        log_scales.append(np.log(scale))
    draws = np.array([*map(len, events.values()), injections.total_generated], dtype=float)
    log_scales[-1] += np.log(injections.analysis_time)
    return Binned(
        np.concatenate(indices, axis=1),
        np.concatenate(constants),
        np.cumsum([0, *map(len, constants)]).astype(np.uint64),
        draws,
        np.array(log_scales) - np.log(draws),
        sizes,
    )


def count_injections(binned: Binned, grid: Grid) -> NDArray:
    """Return the number of found injections in each pixel."""
    found = slice(int(binned.starts[-2]), None)
    pixels = binned.indices[0, found][binned.constants[found] > 0]
    return np.bincount(pixels, minlength=binned.sizes[0]).reshape(shape_of(grid))


def count_coverage(events: Mapping[str, Samples], injections: Injections, model: Model) -> dict[str, NDArray]:
    """Count each event's samples, those outside the model, and those where no injection lies; warn of both.

    No injection lies beyond the injections' range in a parameter or the lighter mass, or in an empty block
    of the grid, coarsened to ten bins an axis. There the likelihood puts no upper limit on the rate.
    """
    found = injections.found.select(_inside(injections.found, model))
    blocks = tuple(replace(axis, bins=min(axis.bins, _COVERAGE_BINS)) for axis in model.grid)
    occupied = np.bincount(_pixel(found, blocks), minlength=math.prod(shape_of(blocks))) > 0
    values = {name: coordinate(found, name) for name in (*model.source_parameters, "log_mass_2")}
    spans = [
        Axis(name, each.min(initial=np.inf), each.max(initial=-np.inf), 1) for name, each in values.items()
    ]
    counts = []
    for everything in events.values():
        samples = everything.select(_inside(everything, model))
        within = [span.contains(coordinate(samples, span.name)) for span in spans]
        covered = np.all(within, axis=0) & occupied[_pixel(samples, blocks)]
        counts.append((len(everything), len(everything) - len(samples), np.sum(~covered)))
    total, outside, uncovered = np.array(counts).T

    names = np.array(list(events))
    for count, place in (
        (outside, f"outside the model ({_extent(model)})"),
        (uncovered, "where no injection does"),
    ):
        share = count / total
        if count.any():
            logger.log(
                logging.WARNING if share.max() > _WORRYING_SHARE else logging.INFO,
                "%d of %d samples lie %s; the most are %.1f%% of event %s.",
                *(count.sum(), total.sum(), place, 100 * share.max(), names[share.argmax()]),
            )
    if lost := len(injections.found) - len(found):
        logger.info("%d of %d found injections lie outside the model.", lost, len(injections.found))
    return {"event": names, "samples": total, "outside_model": outside, "beyond_injections": uncovered}
