"""A catalogue as it comes: cut, with one event for each source, and with its errors and distances."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from astroquartet.errors import InputError
from astroquartet.io.sky.choice import kept_rows, one_row_a_source
from astroquartet.io.sky.conventions import SkyFormat
from astroquartet.io.sky.distances import map_shares, row_shares
from astroquartet.io.sky.error_columns import read_errors
from astroquartet.io.sky.events import (
    Events,
    events_of_rows,
    group_catalogues,
    read_mocks,
    read_positions,
    read_sky_events,
)
from astroquartet.io.sky.maps import is_sky_map, read_sky_map
from astroquartet.io.sky.posteriors import WholePosteriors
from astroquartet.io.sky.rows import holds_exact_positions
from astroquartet.io.tables.events import EVENT_COLUMNS, check_repeated_names
from astroquartet.io.tables.names import find_column

_ROW_KEYS = ("keep", "source", "error_radius", "error_ellipse")

_Settings = Mapping[str, Any]


def _needs_rows(path: str, settings: _Settings, place: str) -> InputError:
    key = next(key for key in _ROW_KEYS if settings[key])
    return InputError(f"{place}.{key} needs one table with an event on each row, and {path} is no such one.")


def _read_table(
    path: str,
    stated: SkyFormat,
    settings: _Settings,
    place: str,
    whole: WholePosteriors | None,
    *,
    is_alone: bool,
    rng: np.random.Generator,
) -> dict[str, Any]:
    distance = settings["distance"]
    if settings["shells"] and not distance:
        raise InputError(f"{place}.shells needs the distances in {path}. Name their column under `distance`.")
    named = (
        {distance["column"]: distance["column"]} if distance else {}
    )  # A sampler's file gives only those named.
    table, positions, dropped = read_positions(path, replace(stated, names=named | dict(stated.names)))
    errors = None
    if any(settings[key] for key in _ROW_KEYS):
        event = find_column(table, EVENT_COLUMNS)
        if "is_samples" in table.attrs or stated.rows == "samples":
            raise _needs_rows(path, settings, place)
        kept = kept_rows(table, settings["keep"], place)
        table, positions = table[kept], positions[kept]
        errors = read_errors(table, positions, settings, stated, place)
        if settings["source"]:
            kept = one_row_a_source(table, positions, errors, settings["source"], stated)
            table, positions, errors = table[kept], positions[kept], None if errors is None else errors[kept]
        if not holds_exact_positions(table, event, stated, is_alone=True):
            raise _needs_rows(path, settings, place)
    if distance:
        positions = np.column_stack([positions, row_shares(table, distance, settings["shells"]).T])
    drawn = events_of_rows(
        table, positions, stated, settings["draws"], rng=rng, is_alone=is_alone, whole=whole
    ).positions
    shares = np.moveaxis(drawn[..., 3:], -1, 0) if distance else None
    read = {"positions": drawn[..., :3], "dropped_rows": dropped, "errors": errors, "shares": shares}
    return {name: each for name, each in read.items() if each is not None}


def _read_map(
    path: str, stated: SkyFormat, settings: _Settings, whole: WholePosteriors | None, rng: np.random.Generator
) -> dict[str, Any]:
    positions = read_sky_events([path], stated, settings["draws"], rng=rng).positions
    chances = map_shares(path, stated, positions[:, 0], settings["shells"])
    if whole:
        whole.add_map(
            read_sky_map(path, stated), partial(map_shares, path, stated, shells=settings["shells"])
        )
    # Each draw falls in one shell at most, as a sample's does.
    ends, chosen = np.cumsum(chances, axis=0), rng.random(len(positions))
    shares = 1.0 * ((ends - chances <= chosen) & (chosen < ends))
    return {"positions": positions, "dropped_rows": 0, "shares": shares[..., None]}


def _is_plain(settings: _Settings) -> bool:
    return not any(settings[key] for key in (*_ROW_KEYS, "shells"))


def read_transients(
    paths: Sequence[str],
    stated: SkyFormat,
    settings: _Settings,
    place: str,
    *,
    rng: np.random.Generator,
    whole: WholePosteriors | None = None,
) -> dict[str, Any]:
    """Return an Events' fields, with any `errors` of `read_errors` and `shares` by shell, draw and event."""
    if _is_plain(settings):
        return vars(read_sky_events(paths, stated, settings["draws"], rng=rng, whole=whole))
    if any(settings[key] for key in _ROW_KEYS) and (len(paths) > 1 or is_sky_map(paths[0], stated)):
        raise _needs_rows(paths[0], settings, place)
    check_repeated_names(paths)
    files = [
        _read_map(path, stated, settings, whole, rng)
        if is_sky_map(path, stated)
        else _read_table(path, stated, settings, place, whole, is_alone=len(paths) == 1, rng=rng)
        for path in paths
    ]
    if len(files) == 1:
        return files[0]
    most = max(len(each["positions"]) for each in files)  # An exact position is the same in every draw.
    joined = {
        name: np.concatenate(
            [each[name].repeat(most // len(each["positions"]), axis) for each in files], axis + 1
        )
        for name, axis in (("positions", 0), ("shares", 1))
    }
    return joined | {"dropped_rows": sum(each["dropped_rows"] for each in files)}


def read_mock_transients(
    paths: Sequence[str],
    stated: SkyFormat,
    settings: _Settings,
    place: str,
    like: Mapping[str, Any],
    *,
    rng: np.random.Generator,
) -> dict[str, Any]:
    """Read mock catalogues as the events were read, along a new first axis."""
    if _is_plain(settings):
        return vars(read_mocks(paths, stated, Events(**like), rng=rng))
    mocks = []
    for group in group_catalogues(paths):
        mocks.append(read_transients(group, stated, settings, place, rng=rng))
        found, wanted = (each["positions"].shape[:2] for each in (mocks[-1], like))
        if found != wanted:
            raise InputError(
                f"After the study's cuts, the mock catalogue of {group[0]} has {found[1]} events in "
                f"{found[0]} draw(s), and the data have {wanted[1]} in {wanted[0]}. They must be alike."
            )
    stacked = {name: np.array([each[name] for each in mocks]) for name in like}
    return stacked | {"dropped_rows": int(stacked["dropped_rows"].sum())}
