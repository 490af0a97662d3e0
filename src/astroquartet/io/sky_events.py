"""Reads events as draws of their positions: from sky maps, posterior samples or exact positions."""

import json
import logging
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from astroquartet.errors import InputError
from astroquartet.io.positions import table_positions
from astroquartet.io.sky_format import SkyFormat
from astroquartet.io.sky_maps import SkyMap, first_bytes, is_sky_map, open_sky_file, read_sky_map
from astroquartet.io.tables import find_column, numeric_column, read_table

logger = logging.getLogger(__name__)

_SAMPLE_COLUMNS = ("ra", "dec", "right_ascension", "declination", "weight", "weights")
_MOST_POSITIONS = 10**8


@dataclass(frozen=True)
class Events:
    """A catalogue of events.

    Attributes:
        positions: Equatorial unit vectors, indexed [draw, event, axis]. Exact positions have one draw.
        dropped_rows: How many samples or rows had no position.
    """

    positions: NDArray[np.float64]
    dropped_rows: int


def _sampler_table(columns: Any, path: str) -> pd.DataFrame:
    """Every sampler's format gives its angles in radians."""
    names = getattr(getattr(columns, "dtype", None), "names", None) or list(columns)
    kept = {name: np.asarray(columns[name], dtype=float) for name in _SAMPLE_COLUMNS if name in names}
    if "logwt" in names or any(each.ndim != 1 for each in kept.values()):
        raise InputError(
            f"{path} holds a sampler's raw chains. Run pycbc_inference_extract_samples on it first."
        )
    if len(kept) < 2:
        raise InputError(f"{path} has no samples of ra and dec. Was the sky position fixed, or marginalised?")
    table = pd.DataFrame(kept).rename_axis("sample")
    table.attrs = {"path": path, "units": dict.fromkeys(kept, "rad")}
    return table


def _hdf5_posterior(file: h5py.File, stated: SkyFormat, path: str) -> Any:
    """Find the samples of PyCBC, bilby, PESummary or the GWTC-1 release; None in any other file."""
    for name in ("samples", "posterior"):
        if isinstance(file.get(name), h5py.Group):
            return file[name]
    analyses = {
        name: item["posterior_samples"] if isinstance(item, h5py.Group) else item
        for name, item in file.items()
        if ("posterior_samples" in item if isinstance(item, h5py.Group) else name.endswith("_posterior"))
    }
    if stated.label in analyses:
        return analyses[stated.label]
    if len(analyses) > 1 or (analyses and stated.label):
        raise InputError(
            f"{path} holds the analyses {', '.join(analyses)}. Set {stated.key}.label to one of them."
        )
    return next(iter(analyses.values()), None)


def _read_sampler_output(path: str, stated: SkyFormat) -> pd.DataFrame | None:
    start = first_bytes(path)
    with open_sky_file(path) as stream:
        if start.startswith(b"\x89HDF"):
            with h5py.File(stream) as file:
                posterior = _hdf5_posterior(file, stated, path)
                return None if posterior is None else _sampler_table(posterior, path)
        if start.lstrip().startswith(b"{"):
            posterior = json.load(stream).get("posterior")
            if not isinstance(posterior, Mapping):
                raise InputError(f"{path} is JSON, but not a bilby result: it has no posterior.")
            return _sampler_table(posterior.get("content", posterior), path)
    return None


def _check_size(events: int, draws: int, path: str) -> None:
    if events * draws > _MOST_POSITIONS:
        raise InputError(
            f"{path}: {draws} draws of {events} events would need {events * draws * 72 / 1e9:.0f} GB, "
            f"and the limit is {_MOST_POSITIONS:.0e} positions. Lower draws."
        )


def _resample(
    positions: NDArray[np.float64],
    weights: NDArray[np.float64],
    draws: int,
    place: str,
    rng: np.random.Generator,
) -> NDArray[np.float64]:
    if not (np.all(np.isfinite(weights) & (weights >= 0)) and weights.sum() > 0):
        raise InputError(f"{place}: the weights must be finite, none negative, and not all zero.")
    return positions[rng.choice(len(positions), draws, p=weights / weights.sum())]


def _read_probability(path: str, stated: SkyFormat) -> SkyMap:
    sky_map = read_sky_map(path, stated)
    if np.any(sky_map.values < 0) or not np.any(sky_map.values > 0):
        raise InputError(f"{path} is not a map of probability: it has negative values, or none above zero.")
    if not sky_map.named_probability:
        total, integral = (
            np.nansum(sky_map.values),
            np.pi / 3 * np.nansum(sky_map.values * 0.25 ** sky_map.cells()[0]),
        )
        if not np.isclose([total, integral], 1, atol=0.02).any():
            raise InputError(
                f"{path} has no PROB or PROBDENSITY column, and its values add up to {total:.3g}, so it may "
                "not be a probability. If it is, normalise it to 1."
            )
    return sky_map


def _weights(table: pd.DataFrame) -> NDArray[np.float64] | None:
    if column := find_column(table, ["log_weight", "log_weights", "ln_weight", "logwt"]):
        logarithms = numeric_column(table, column)
        return np.exp(logarithms - logarithms.max())
    column = find_column(table, ["weight", "weights"])
    return numeric_column(table, column) if column else None


def _holds_exact_positions(table: pd.DataFrame, event: str | None, is_alone: bool) -> bool:
    """Tell a list of events from samples, and refuse a table whose names say otherwise than its place."""
    path, label = table.attrs["path"], event or find_column(table, "name")
    if label and len(table) > 1 and table[label].is_unique and not is_alone:
        raise InputError(
            f"{path} names a different event on each row, but each of several files holds samples. Join the "
            "tables of exact positions into one."
        )
    if event or not is_alone:
        return is_alone and table[event].is_unique
    if label and table[label].dropna().duplicated().any():
        raise InputError(
            f"{path}: column {label!r} repeats. Rename it to event if its rows are samples of those events, "
            "or remove it if each row is an event."
        )
    return find_column(table, ["log_likelihood", "loglikelihood"]) is None


def _read_file(path: str, stated: SkyFormat, draws: int, is_alone: bool, rng: np.random.Generator) -> Events:
    if is_sky_map(path):
        return Events(_read_probability(path, stated).sample(draws, rng=rng)[:, None], 0)

    samples = _read_sampler_output(path, stated)
    table = read_table(path) if samples is None else samples
    positions = table_positions(table, stated)
    known = np.isfinite(positions).all(axis=1)
    if not known.any():
        raise InputError(f"{path} has no row with a position.")
    dropped = int(np.sum(~known))
    if dropped:
        logger.warning("%s: dropped %d of %d rows, which have no position.", path, dropped, len(table))
    table, positions = table[known], positions[known]

    event, weights = find_column(table, ["event", "event_name", "event_id"]), _weights(table)
    if event and table[event].isna().any():
        raise InputError(f"{path}: column {event!r} has empty cells. Name the event on every row.")
    if samples is None and _holds_exact_positions(table, event, is_alone):
        if weights is not None:
            logger.warning("%s: each row is one event, and the weights are not used.", path)
        if repeats := len(positions) - len(np.unique(positions, axis=0)):
            logger.warning(
                "%s: %d rows repeat another's position, which counts as clustering.", path, repeats
            )
        return Events(positions[None], dropped)
    weights = np.ones(len(table)) if weights is None else weights
    groups = table.groupby(event).indices if event else {"": np.arange(len(table))}
    _check_size(len(groups), draws, path)
    drawn = [
        _resample(positions[rows], weights[rows], draws, f"{path} {name}".strip(), rng)
        for name, rows in groups.items()
    ]
    return Events(np.stack(drawn, axis=1), dropped)


def read_events(paths: Sequence[str], stated: SkyFormat, draws: int, *, rng: np.random.Generator) -> Events:
    """Read one catalogue.

    Each of several files is one event: a sky map, or samples. A lone table holds an exact position on each
    row. In any table, rows that share a value in a column `event` are the samples of that event.
    """
    _check_size(len(paths), draws, paths[0])
    names = Counter(name for path in paths for name in re.findall(r"GW\d{6}(?:_\d{6})?", Path(path).name)[:1])
    if repeated := [name for name, count in names.items() if count > 1]:
        logger.warning(
            "Several files are named after %s. An event given twice counts as clustering.",
            ", ".join(repeated),
        )
    files = [_read_file(path, stated, draws, len(paths) == 1, rng) for path in paths]
    positions = np.concatenate([file.positions for file in files], axis=1)
    return Events(positions, sum(file.dropped_rows for file in files))


def group_catalogues(paths: Sequence[str]) -> list[list[str]]:
    """Split files into catalogues: one for each folder, or one for each file if all share a folder."""
    folders: dict[Path, list[str]] = {}
    for path in paths:
        folders.setdefault(Path(path).parent, []).append(path)
    return list(folders.values()) if len(folders) > 1 else [[path] for path in paths]


def read_mocks(paths: Sequence[str], stated: SkyFormat, like: Events, *, rng: np.random.Generator) -> Events:
    """Read mock catalogues along a new first axis. Each must match the data, or the test would be unfair."""
    draws, events, _ = like.positions.shape
    groups = group_catalogues(paths)
    _check_size(len(groups) * events, draws, paths[0])
    positions, dropped = np.empty((len(groups), draws, events, 3)), 0
    for mock, group in zip(positions, groups, strict=True):
        read = read_events(group, stated, max(draws, 2), rng=rng)
        if read.positions.shape != mock.shape:
            found, wanted = (
                f"{each.shape[1]} {'exact position' if len(each) == 1 else 'posterior'}(s)"
                for each in (read.positions, mock)
            )
            raise InputError(
                f"The mock catalogue of {group[0]} has {found}, and the data have {wanted}. They must be "
                "alike. A mock catalogue is one table, or one folder of files."
            )
        mock[:], dropped = read.positions, dropped + read.dropped_rows
    return Events(positions, dropped)
