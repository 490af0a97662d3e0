"""Reads events as draws of their positions: from sky maps, posterior samples or exact positions."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from astroquartet.errors import InputError
from astroquartet.io.binaries.posterior_files import read_sampler_file
from astroquartet.io.limits import require_within
from astroquartet.io.sky.account import Account, log_accounts
from astroquartet.io.sky.conventions import SkyFormat
from astroquartet.io.sky.coordinate_names import is_coordinate_name
from astroquartet.io.sky.map_values import require_probability
from astroquartet.io.sky.maps import account_of_map, is_sky_map, read_sky_map
from astroquartet.io.sky.positions import locate_rows, question_degrees
from astroquartet.io.sky.posteriors import WholePosteriors
from astroquartet.io.sky.rows import holds_exact_positions
from astroquartet.io.tables.events import (
    EVENT_COLUMNS,
    LOG_WEIGHT_COLUMNS,
    WEIGHT_COLUMNS,
    check_repeated_names,
    require_usable_weights,
    row_weights,
)
from astroquartet.io.tables.names import apply_names, find_column
from astroquartet.io.tables.reader import describe_format, read_table
from astroquartet.io.tables.stated import TableFormat

logger = logging.getLogger(__name__)

_SAMPLE_COLUMNS = ("ra", "dec", "right_ascension", "declination", *LOG_WEIGHT_COLUMNS, *WEIGHT_COLUMNS)
_MOST_POSITIONS, _BYTES_A_POSITION = 10**8, 72


@dataclass(frozen=True)
class Events:
    """A catalogue of events.

    Attributes:
        positions: Equatorial unit vectors, indexed [draw, event, axis]. Exact positions have one draw.
        dropped_rows: How many samples or rows had no position.
    """

    positions: NDArray[np.float64]
    dropped_rows: int


def _check_size(events: int, draws: int, path: str) -> None:
    require_within(
        _MOST_POSITIONS,
        events * draws,
        what=f"{path}: {draws} draws of {events} events are {{}} positions",
        bytes_each=_BYTES_A_POSITION,
        mend="Lower draws.",
    )


def _resample(
    positions: NDArray[np.float64],
    weights: NDArray[np.float64],
    draws: int,
    place: str,
    rng: np.random.Generator,
) -> NDArray[np.float64]:
    require_usable_weights(weights, place)
    return positions[rng.choice(len(positions), draws, p=weights / weights.sum())]


def _read_samples(path: str, stated: SkyFormat) -> pd.DataFrame | None:
    """Return the samples of a sampler's own file, or None for any other."""
    named = [str(each).lower() for each in stated.names.values()]
    table = read_sampler_file(path, (*_SAMPLE_COLUMNS, *named), stated.label, stated.key)
    if table is None:
        return None
    if any(isinstance(each, int) for each in stated.names.values()):
        raise InputError(f"{stated.key}.names: {path} is a sampler's file. Give its columns by name.")
    if len(set(table) & set(_SAMPLE_COLUMNS[:4])) < 2 and not any(map(is_coordinate_name, stated.names)):
        raise InputError(f"{path} has no samples of ra and dec. Was the sky position fixed, or marginalised?")
    labels = [stated.label] if isinstance(stated.label, str) else stated.label or []
    if any(label in table.attrs["format"] for label in labels):
        stated.use("label")
    table.attrs["is_samples"] = True
    return table


def _read_rows(path: str, stated: SkyFormat, *, is_mock: bool) -> pd.DataFrame:
    """Return a sampler's samples or any other table. A mock need not have the columns that the data have."""
    table = _read_samples(path, stated) if stated.table is None else None
    if table is None:
        if stated.table_format.counts_columns or not is_mock:
            return read_table(path, stated.table_format)
        table = read_table(path, replace(stated.table_format, names={}))
    names = {ours: own for ours, own in stated.use("names").items() if not is_mock or find_column(table, own)}
    return apply_names(table, TableFormat(stated.key, names))


def _located_rows(
    path: str, stated: SkyFormat, *, is_mock: bool = False
) -> tuple[pd.DataFrame, NDArray[np.float64], Account]:
    table = _read_rows(path, stated, is_mock=is_mock)
    stated.assumed.extend(each for each in table.attrs.get("assumed", []) if each not in stated.assumed)
    positions, reading = locate_rows(table, stated)
    known = np.isfinite(positions).all(axis=1)
    if not known.any():
        raise InputError(f"{path} has no row with a position.")
    question_degrees([reading], stated, path)
    if dropped := int(np.sum(~known)):
        logger.warning("%s: dropped %d of %d rows, which have no position.", path, dropped, len(table))
    account = Account(path, f"{describe_format(table)}, {reading.words}", len(table), "rows", dropped)
    return table[known], positions[known], account


def read_positions(path: str, stated: SkyFormat) -> tuple[pd.DataFrame, NDArray[np.float64], int]:
    """Return a file's rows that have a position, their equatorial unit vectors, and how many had none."""
    table, positions, account = _located_rows(path, stated)
    log_accounts("Events", [account])
    stated.use("rows")  # It bears on what the caller does with these, as may any column.
    stated.use_names(*table.columns)
    stated.report_unused([path])
    return table, positions, account.dropped


def _draw_rows(
    table: pd.DataFrame,
    positions: NDArray[np.float64],
    stated: SkyFormat,
    draws: int,
    is_alone: bool,
    rng: np.random.Generator,
    whole: WholePosteriors | None,
) -> tuple[NDArray[np.float64], str]:
    """Return positions as (draw, event, axis), and in words what the rows were taken for."""
    path, event = table.attrs["path"], find_column(table, EVENT_COLUMNS)
    if event and stated.rows != "events" and table[event].isna().any():
        raise InputError(f"{path}: column {event!r} has empty cells. Name the event on every row.")
    weighted = find_column(table, (*LOG_WEIGHT_COLUMNS, *WEIGHT_COLUMNS))
    stated.use_names(event, weighted)
    if "is_samples" in table.attrs and stated.use("rows") == "events":
        raise InputError(f"{path} is a sampler's file, but {stated.key}.rows says events. Remove that key.")
    if "is_samples" not in table.attrs and holds_exact_positions(table, event, stated, is_alone=is_alone):
        if weighted:
            logger.warning("%s: each row is one event, and the weights are not used.", path)
        if repeats := len(positions) - len(np.unique(positions, axis=0)):
            logger.warning(
                "%s: %d rows repeat another's position, which counts as clustering.", path, repeats
            )
        if whole and not is_alone:
            for position in positions:
                whole.add_samples(position[None], np.ones(1))
        return positions[None], "each row is an event"
    weights = row_weights(table)
    weights = np.ones(len(table)) if weights is None else weights
    groups = table.groupby(event).indices if event else {"": np.arange(len(table))}
    _check_size(len(groups), draws, path)
    drawn = [
        _resample(positions[rows], weights[rows], draws, f"{path} {name}".strip(), rng)
        for name, rows in groups.items()
    ]
    if whole:
        for rows in groups.values():
            whole.add_samples(positions[rows], weights[rows])
    words = f"samples of each {event}" if event else "samples of one event"
    return np.stack(drawn, axis=1), words + (f", weighted by {weighted}" if weighted else "")


def events_of_rows(
    table: pd.DataFrame,
    positions: NDArray[np.float64],
    stated: SkyFormat,
    draws: int,
    *,
    rng: np.random.Generator,
    is_alone: bool = True,
    whole: WholePosteriors | None = None,
) -> Events:
    """Return the events that rows of `read_positions` stand for: exact positions, or samples."""
    drawn, words = _draw_rows(table, positions, stated, draws, is_alone, rng, whole)
    logger.info("%s: %s.", table.attrs["path"], words)
    return Events(drawn, 0)


def _read_catalogue(
    paths: Sequence[str],
    stated: SkyFormat,
    draws: int,
    rng: np.random.Generator,
    whole: WholePosteriors | None = None,
    *,
    is_mock: bool = False,
) -> tuple[Events, list[Account]]:
    _check_size(len(paths), draws, paths[0])
    check_repeated_names(paths)
    files, accounts = [], []
    for path in paths:
        if is_sky_map(path, stated):
            sky_map = read_sky_map(path, stated)
            require_probability(sky_map, stated, path)
            files.append(sky_map.sample(draws, rng=rng)[:, None])
            accounts.append(account_of_map(sky_map, path))
            if whole:
                whole.add_map(sky_map)
        else:
            table, positions, account = _located_rows(path, stated, is_mock=is_mock)
            drawn, words = _draw_rows(table, positions, stated, draws, len(paths) == 1, rng, whole)
            files.append(drawn)
            accounts.append(replace(account, words=f"{account.words}; {words}"))
    most = max(map(len, files))  # Exact positions beside posteriors are the same in every draw.
    positions = np.concatenate([np.broadcast_to(each, (most, *each.shape[1:])) for each in files], axis=1)
    return Events(positions, sum(each.dropped for each in accounts)), accounts


def read_sky_events(
    paths: Sequence[str],
    stated: SkyFormat,
    draws: int,
    *,
    rng: np.random.Generator,
    whole: WholePosteriors | None = None,
) -> Events:
    """Read one catalogue, and add its posteriors to any `whole`.

    Each of several files is one event: a sky map, or samples. A lone table holds an exact position on each
    row. In any table, rows that share a value in a column `event` are the samples of that event. The key
    `rows` settles otherwise.
    """
    events, accounts = _read_catalogue(paths, stated, draws, rng, whole)
    log_accounts("Events", accounts)
    stated.report_unused(paths)
    return events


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
    positions, accounts = np.empty((len(groups), draws, events, 3)), []
    for mock, group in zip(positions, groups, strict=True):
        read, own_accounts = _read_catalogue(group, stated, max(draws, 2), rng, is_mock=True)
        if read.positions.shape != mock.shape:
            found, wanted = (
                f"{each.shape[1]} {'exact position' if len(each) == 1 else 'posterior'}(s)"
                for each in (read.positions, mock)
            )
            raise InputError(
                f"The mock catalogue of {group[0]} has {found}, and the data have {wanted}. They must be "
                "alike. A mock catalogue is one table, or one folder of files."
            )
        mock[:] = read.positions
        accounts += own_accounts
    log_accounts("Mocks", accounts)
    return Events(positions, sum(each.dropped for each in accounts))
