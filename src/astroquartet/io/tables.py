"""The one reader of users' tables."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from astroquartet.errors import InputError
from astroquartet.io.store import PathLike


def read_table(path: PathLike) -> pd.DataFrame:
    """Return a table. `attrs["path"]` names its file, and `attrs["units"]` maps columns to stated units."""
    table = pd.read_csv(path)
    table.attrs = {"path": str(path), "units": {}}
    return table


def find_column(table: pd.DataFrame, names: str | Sequence[str]) -> str | None:
    """Return the table's own spelling of the first of `names` that it has, in any letter case."""
    for name in [names] if isinstance(names, str) else names:
        for column in table.columns:
            if column.lower() == name.lower():
                return str(column)
    return None


def numeric_column(table: pd.DataFrame, name: str) -> NDArray[np.float64]:
    """Return a column as floats, with NaN for an empty cell. A missing column or a word is an error."""
    column = find_column(table, name)
    if column is None:
        raise InputError(f"{table.attrs['path']} has no column {name!r}.")
    return table[column].to_numpy(float)
