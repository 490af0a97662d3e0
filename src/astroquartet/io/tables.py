"""The one reader of users' tables. The content decides the format, not the file's name."""

import difflib
import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from astroquartet.errors import InputError
from astroquartet.io.store import PathLike
from astroquartet.io.text_tables import decode, parse_text_table

_Parsed = tuple[pd.DataFrame, dict[str, str]]

_UNIT_IN_NAME = re.compile(r"(?P<name>.+?)(\s*\[|\s+\()(?P<unit>.+)[\])]")


def _from_astropy(source: Any, file_format: str, **options: Any) -> _Parsed:
    from astropy.table import Table

    table = Table.read(source, format=file_format, **options)
    table.convert_bytestring_to_unicode()
    table = table[[name for name in table.colnames if table[name].ndim == 1]]
    units = {name: str(table[name].unit) for name in table.colnames if table[name].unit is not None}
    return table.to_pandas(), units


def _from_hdf5(source: Any, path: str) -> _Parsed:
    """Read the top level: a dataset for each column, or a single dataset of records."""
    with h5py.File(source, "r") as file:
        vectors = {name: item for name, item in file.items() if getattr(item, "ndim", 0) == 1}
        records = [item for item in vectors.values() if item.dtype.names]
        if len(records) == 1:
            return _from_astropy(file, "hdf5", path=records[0].name.lstrip("/"))
        if records or len({len(item) for item in vectors.values()}) != 1:
            raise InputError(
                f"{path} is not a table: its top level needs one dataset of records, or a dataset for each "
                f"column, all of one length. It holds {', '.join(file) or 'nothing'}."
            )
        columns = {
            name: item.asstr()[()] if h5py.check_string_dtype(item.dtype) else item[()].astype(float)
            for name, item in vectors.items()
        }
        units = {name: str(item.attrs["units"]) for name, item in vectors.items() if "units" in item.attrs}
    return pd.DataFrame(columns), units


def _from_workbook(source: Any, path: str) -> _Parsed:
    """Pass the sheet through the text reader, which knows about titles and rows of units."""
    sheets = pd.read_excel(source, sheet_name=None, header=None, engine="openpyxl")
    filled = {name: sheet for name, sheet in sheets.items() if not sheet.empty}
    if len(filled) != 1:
        raise InputError(f"{path} has {len(filled)} sheets with data. Save the one to read as its own file.")
    return parse_text_table(filled.popitem()[1].to_csv(header=False, index=False, sep="\t"), path)


def _parse(path: str) -> _Parsed:
    source: Any = path
    with Path(path).open("rb") as file:
        start = file.read(8)
    if start.startswith(b"\x1f\x8b"):
        source = io.BytesIO(gzip.decompress(Path(path).read_bytes()))
        start = source.getvalue()[:8]
    if start.startswith(b"\x89HDF"):
        return _from_hdf5(source, path)
    if start.startswith(b"SIMPLE  "):
        return _from_astropy(source, "fits", memmap=False)
    if start.startswith(b"PAR1"):
        return pd.read_parquet(source), {}
    if start.startswith(b"PK\x03\x04"):
        return _from_workbook(source, path)

    text = decode(Path(path).read_bytes() if source is path else source.getvalue(), path)
    if text.startswith("version https://git-lfs"):
        raise InputError(f"{path} is a git-LFS pointer, not the data. Fetch the data with `git lfs pull`.")
    if text.startswith("# %ECSV"):
        return _from_astropy(text.splitlines(), "ascii.ecsv")
    if "byte-by-byte description" in text[:100_000].lower():
        return _from_astropy(text.splitlines(), "ascii.mrt")
    return parse_text_table(text, path)


def read_table(path: PathLike) -> pd.DataFrame:
    """Read delimited text, ECSV, a journal's MRT, FITS, HDF5, Parquet or xlsx, gzipped or not.

    `attrs["path"]` names the file, and `attrs["units"]` maps a column to the unit that the file states for
    it. The index counts lines of the file for text, and rows from 1 otherwise.
    """
    try:
        table, units = _parse(str(path))
    except InputError:
        raise
    except FileNotFoundError as error:
        raise InputError(f"{path} does not exist.") from error
    except (OSError, EOFError, KeyError, TypeError, ValueError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(
            f"{path} cannot be read as a table; it may be cut short or damaged: {error}"
        ) from error
    if table.empty:
        raise InputError(f"{path} has no rows.")
    table.columns = pd.Index([str(name).strip() for name in table.columns])
    if table.index.name != "line":
        table = table.reset_index(drop=table.index.names == [None])
        table.index = pd.RangeIndex(1, len(table) + 1, name="row")
    in_names = {name: found["unit"] for name in table.columns if (found := _UNIT_IN_NAME.fullmatch(name))}
    table.attrs = {"path": str(path), "units": in_names | units}
    return table


def _simplified(name: str) -> str:
    with_unit = _UNIT_IN_NAME.fullmatch(name)
    return "_".join((with_unit["name"] if with_unit else name).lower().split())


def find_column(table: pd.DataFrame, names: str | Sequence[str]) -> str | None:
    """Return the table's own spelling of the first of `names` that it has.

    An exact match wins. Failing one, letter case and a unit in brackets do not count.
    """
    for name in [names] if isinstance(names, str) else names:
        matches = [column for column in table.columns if column == name] or [
            column for column in table.columns if name.lower() in (column.lower(), _simplified(column))
        ]
        if len(matches) > 1:
            raise InputError(
                f"{table.attrs.get('path', 'The table')}: {name!r} could mean any of the columns "
                f"{', '.join(matches)}. Rename all but one."
            )
        if matches:
            return str(matches[0])
    return None


def numeric_column(table: pd.DataFrame, name: str) -> NDArray[np.float64]:
    """Return a column as floats, with NaN for an empty cell. A missing column or a word is an error."""
    path = table.attrs.get("path", "The table")
    column = find_column(table, name)
    if column is None:
        close = difflib.get_close_matches(name, list(table.columns), n=1)
        mend = f" Did you mean {close[0]!r}?" if close else ""
        raise InputError(f"{path} has no column {name!r}. It has {', '.join(table.columns)}.{mend}")
    cells = table[column]
    if not pd.api.types.is_numeric_dtype(cells):
        text = cells.dropna().astype(str)
        plain = text.str.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eEdD][-+]?\d+)?")
        if plain.all() and table.index.name != "line":
            return np.array(cells.astype(float))
        # A column of plain numbers stays text only where the file has decimal commas elsewhere.
        worded = text.str.contains(r"[^-+\d.,eEdD]")
        culprit = next(each for each in (text[worded], text[~plain], text) if not each.empty)
        raise InputError(
            f"{path}, {table.index.name or 'row'} {culprit.index[0]}, column {column!r}: cannot read "
            f"{culprit.iloc[0]!r} as a number. Use one decimal mark throughout, no thousands separator, "
            "and an empty cell for a missing value."
        )
    return np.array(cells.to_numpy(dtype=float, na_value=np.nan))
