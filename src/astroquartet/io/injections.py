"""The reader of users' found injections."""

import h5py
import numpy as np
import pandas as pd

from astroquartet.errors import InputError
from astroquartet.gw.samples import Injections
from astroquartet.io.samples_columns import Conventions, to_samples
from astroquartet.io.store import PathLike
from astroquartet.io.tables import find_column, numeric_column, read_table

_LONGEST_YEARS = 1000


def _number(path: PathLike, table: pd.DataFrame, name: str) -> float:
    """Return a scalar dataset or an attribute of an HDF5 file, or a table's constant column."""
    stored = None
    if find_column(table, name):
        stored = numeric_column(table, name)
    elif h5py.is_hdf5(path):
        with h5py.File(path, "r") as file:
            stored = file[name][()] if isinstance(file.get(name), h5py.Dataset) else file.attrs.get(name)
    if stored is None:
        raise InputError(
            f"{path} has no {name}. Add it as a scalar dataset, an attribute or a constant column."
        )
    values = np.unique(stored)
    if len(values) != 1 or values.dtype.kind not in "fiu" or not 0 < values[0] < np.inf:
        raise InputError(f"{path}: {name} must be one positive number, not {values[:3]}.")
    return float(values[0])


def read_injections(path: PathLike, conventions: Conventions = Conventions()) -> Injections:  # noqa: B008
    """Return a table of found injections, with its `total_generated` and `analysis_time`."""
    table = read_table(path)
    found = to_samples(table, conventions, "injection_conventions")
    total, years = (_number(path, table, name) for name in ("total_generated", "analysis_time"))
    if total < len(found):
        raise InputError(
            f"{path}: total_generated is {total:g}, fewer than the {len(found)} that were found."
        )
    if years > _LONGEST_YEARS:
        raise InputError(f"{path}: analysis_time is {years:g}, which looks like seconds. Give it in years.")
    return Injections(found, total, years)
