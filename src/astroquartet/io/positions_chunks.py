"""Reads a large catalogue a piece at a time, so that its length does not set the memory."""

import io
from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
from astropy.io import fits

from astroquartet.errors import InputError
from astroquartet.io.sky_maps import first_bytes, first_table, open_sky_file
from astroquartet.io.tables import read_table
from astroquartet.io.text_layout import find_layout
from astroquartet.io.text_tables import parse_text_table

_ROWS = 250_000
_READ_WHOLE_BYTES = 2**24
_LINES_FOR_LAYOUT = 2000

_Chunks = Iterator[tuple[pd.DataFrame, dict[str, str]]]


def _numbered(columns: dict[str, np.ndarray], start: int) -> pd.DataFrame:
    numeric = {
        name: each.astype(float)
        for name, each in columns.items()
        if each.ndim == 1 and each.dtype.kind in "iuf"
    }
    table = pd.DataFrame(numeric)
    return table.set_axis(pd.RangeIndex(start + 1, start + len(table) + 1, name="row"))


def _fits_chunks(path: str) -> _Chunks:
    with open_sky_file(path) as stream, fits.open(stream) as units:
        table = first_table(units, path)
        stated = {column.name: column.unit for column in table.columns if column.unit}
        for start in range(0, len(table.data), _ROWS):
            rows = table.data[start : start + _ROWS]
            yield _numbered({name: rows[name] for name in rows.names}, start), stated


def _parquet_chunks(path: str) -> _Chunks:
    from pyarrow.parquet import ParquetFile

    with open_sky_file(path) as stream:
        start = 0
        for batch in ParquetFile(stream).iter_batches(_ROWS):
            yield _numbered({name: np.asarray(batch[name]) for name in batch.schema.names}, start), {}
            start += len(batch)


def _hdf5_chunks(path: str) -> _Chunks:
    with open_sky_file(path) as stream, h5py.File(stream) as file:
        vectors = {name: item for name, item in file.items() if getattr(item, "ndim", 0) == 1}
        records = [item for item in vectors.values() if item.dtype.names]
        lengths = {len(item) for item in records or vectors.values()}
        if len(records) > 1 or len(lengths) != 1:
            raise InputError(
                f"{path} needs one dataset of records, or a dataset of one length for each column."
            )
        units = {name: str(item.attrs["units"]) for name, item in vectors.items() if "units" in item.attrs}
        for start in range(0, lengths.pop(), _ROWS):
            if records:
                rows = records[0][start : start + _ROWS]
                yield _numbered({name: rows[name] for name in rows.dtype.names}, start), units
            else:
                yield (
                    _numbered({name: item[start : start + _ROWS] for name, item in vectors.items()}, start),
                    units,
                )


def _text_chunks(path: str) -> _Chunks:
    with open_sky_file(path) as stream, io.TextIOWrapper(stream, "utf-8-sig", errors="replace") as lines:
        opening = list(islice(lines, _LINES_FOR_LAYOUT))
        layout = find_layout([line.rstrip("\n") for line in opening])
        if layout is None or opening[0].startswith("# %ECSV") or "byte-by-byte" in "".join(opening).lower():
            table = read_table(path)
            yield table, table.attrs["units"]
            return
        header, body, done = "".join(opening[: layout.start]), chain(opening[layout.start :], lines), 0
        while rows := list(islice(body, _ROWS)):
            if text := "".join(rows).rstrip():
                place = f"{path} (add {done} to the line number)" if done else path
                table, units = parse_text_table(header + text, place)
                yield table.set_axis(table.index + done), units
            done += len(rows)


def read_table_chunks(path: str) -> Iterator[pd.DataFrame]:
    """Yield what `read_table` gives, in pieces. ECSV, MRT, xlsx and UTF-16 come in one piece at any size."""
    start = first_bytes(path)
    readers = {b"SIMP": _fits_chunks, b"PAR1": _parquet_chunks, b"\x89HDF": _hdf5_chunks}
    is_plain_text = not start.startswith(b"PK") and b"\0" not in start
    reader = readers.get(start[:4], _text_chunks if is_plain_text else None)
    if reader is None or Path(path).stat().st_size < _READ_WHOLE_BYTES:
        yield read_table(path)
        return
    for table, units in reader(path):
        in_names = table.columns.str.extract(r"[\[(](.+)[\])]$", expand=False)
        named = {
            name: unit for name, unit in zip(table.columns, in_names, strict=True) if isinstance(unit, str)
        }
        table.attrs = {"path": path, "units": named | units}
        yield table
