"""The reader of users' event posteriors: a file an event, or files of many events."""

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
from scipy.io import netcdf_file

from astroquartet.errors import InputError
from astroquartet.gw.samples import Samples
from astroquartet.io.samples_columns import Conventions, to_samples
from astroquartet.io.store import PathLike
from astroquartet.io.tables import find_column, read_table

_EVENT_COLUMNS = ("event", "event_name", "event_id")

_Events = Iterator[tuple[str, pd.DataFrame]]


def _event_table(path: PathLike, name: str, columns: dict, units: dict[str, str]) -> pd.DataFrame:
    if len({len(values) for values in columns.values()}) != 1:
        raise InputError(f"{path}, event {name}: needs a dataset for each column, all of one length.")
    table = pd.DataFrame(columns)
    table.index = pd.RangeIndex(1, len(table) + 1, name="row")
    table.attrs = {"path": f"{path}, event {name}", "units": units}
    return table


def _from_groups(path: PathLike) -> _Events:
    """Yield the groups of an HDF5 file that has no columns at its top level, or those under `events`."""
    with h5py.File(path, "r") as file:
        parent = file["events"] if isinstance(file.get("events"), h5py.Group) else file
        if any(getattr(item, "ndim", 0) == 1 for item in parent.values()):
            return
        for name, group in parent.items():
            if isinstance(group, h5py.Group):
                vectors = {key: item for key, item in group.items() if getattr(item, "ndim", 0) == 1}
                units = {
                    key: str(item.attrs["units"]) for key, item in vectors.items() if "units" in item.attrs
                }
                columns = {
                    key: item[()].astype(float) for key, item in vectors.items() if item.dtype.kind in "fiu"
                }
                yield name, _event_table(path, name, columns, units)


def _from_netcdf(path: PathLike) -> _Events:
    """Yield the variables with dimensions (param, sample) of a classic NetCDF file from GWInferno."""
    with netcdf_file(path, mmap=False) as file:
        names = [b"".join(letters).decode() for letters in file.variables["param"][:]]
        for name, variable in file.variables.items():
            if variable.dimensions == ("param", "sample"):
                yield (
                    name,
                    _event_table(path, name, dict(zip(names, variable[:].astype(float), strict=True)), {}),
                )


def _from_table(path: PathLike, name: str) -> _Events:
    table = read_table(path)
    if (column := find_column(table, _EVENT_COLUMNS)) is None:
        yield name, table
        return
    if (empty := table[column].isna()).any():
        raise InputError(f"{path}, {table.index.name} {table.index[empty][0]}: the column {column} is empty.")
    for label, rows in table.groupby(column, sort=False):
        yield str(int(label) if isinstance(label, float) and label.is_integer() else label), rows


def _events_of(path: PathLike, name: str) -> list[tuple[str, pd.DataFrame]]:
    try:
        with Path(path).open("rb") as file:
            start = file.read(4)
        reader = {b"\x89HDF": _from_groups, b"CDF\x01": _from_netcdf, b"CDF\x02": _from_netcdf}.get(start)
        events = list(reader(path)) if reader else []
    except InputError:
        raise
    except (OSError, IndexError, KeyError, TypeError, ValueError) as error:
        raise InputError(f"{path} cannot be read as event samples; it may be cut short: {error}") from error
    return events or list(_from_table(path, name))


def read_events(paths: Sequence[PathLike], conventions: Conventions = Conventions()) -> dict[str, Samples]:  # noqa: B008
    """Return each event's samples by name.

    A table is one event, named after its file, unless it has a column `event`. An HDF5 file may instead
    have a group for each event, and a NetCDF file a variable.
    """
    stems = Counter(Path(path).stem for path in paths)
    events: dict[str, Samples] = {}
    fingerprints: dict[bytes, str] = {}
    for path in paths:
        for name, table in _events_of(path, Path(path).stem if stems[Path(path).stem] == 1 else str(path)):
            if len(table) < 2:
                raise InputError(f"{path}: event {name} has fewer than two samples, so it is no posterior.")
            samples = to_samples(table, conventions, "posterior_conventions")
            fingerprint = np.concatenate([samples.mass_1_source[:50], samples.chi_eff[:50]]).tobytes()
            if name in events or fingerprint in fingerprints:
                other = fingerprints.get(fingerprint, name)
                raise InputError(f"{path}: event {name} repeats event {other}. Give each event once.")
            events[name], fingerprints[fingerprint] = samples, name
    return events
