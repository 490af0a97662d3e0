"""Brings a table to one row for each measurement, with its object's label and properties."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from astroquartet.errors import InputError
from astroquartet.io.tables.columns import text_column
from astroquartet.io.tables.names import LIMIT_PREFIX, find_array, find_column, list_columns, no_such_column
from astroquartet.io.tables.reader import numeric_column

SHELL = "shell"

_OBJECT_NAME = re.compile(
    r"name|^id|id$|halo|cluster|galaxy|object|source|target|group|system", re.IGNORECASE
)


def _parts(table: pd.DataFrame, name: str, given: str | Sequence) -> tuple[list, list[int] | None]:
    """Return a column or a number for each shell, and the shells' numbers if a pattern gives them."""
    if isinstance(given, str) and "*" in given:
        pattern = r"(\d+)".join(map(re.escape, given.split("*", 1))) + r"(\s*[\[(].+[\])])?"
        exact, in_any_case = (
            [(int(match[1]), each) for each in table.columns if (match := re.fullmatch(pattern, each, flags))]
            for flags in (0, re.IGNORECASE)
        )
        found = sorted(exact or in_any_case)
        if not found:
            raise InputError(
                f"shells.{name}: no column of {table.attrs['path']} is {given} with a number for the *. "
                f"It has {list_columns(table)}."
            )
        return [each for _, each in found], [number for number, _ in found]
    if isinstance(given, str):
        if (array := find_array(table, given)) is None:
            raise InputError(f"shells.{name}: {given!r} is no array column. Use a * for the shell's number.")
        return list(table.attrs["arrays"][array]), None
    for each in given:
        if isinstance(each, str) and find_column(table, each) is None:
            raise InputError(f"shells.{name}: {no_such_column(table, each)}")
    return [find_column(table, each) if isinstance(each, str) else each for each in given], None


def _stack(table: pd.DataFrame, parts: Sequence) -> NDArray:
    cells = [table[each].to_numpy() if isinstance(each, str) else np.full(len(table), each) for each in parts]
    return np.column_stack(cells).ravel()


def unfold_shells(table: pd.DataFrame, shells: Mapping[str, Any], needed: Sequence[str]) -> pd.DataFrame:
    """Return a row for each shell of each row, if `shells` is given or a needed column is an array.

    Each of `shells` is a pattern such as `rho_*`, a list of columns or numbers, or `{edges: one of those}`,
    which gives `<name>_low`, `<name>_high` and their midpoint. The column `shell` numbers the shells.
    """
    wanted = {name: name for name in needed if name not in table.columns and find_array(table, name)}
    parts: dict[str, list] = {}
    numbers: dict[str, list[int]] = {}
    midpoints = []
    for name, given in (wanted | dict(shells)).items():
        if name in table.columns:
            raise InputError(
                f"shells: {name!r} is already a column of {table.attrs['path']}. Use another name."
            )
        if isinstance(given, Mapping):
            edges = _parts(table, name, given["edges"])[0]
            parts |= {f"{name}_low": edges[:-1], f"{name}_high": edges[1:]}
            midpoints.append(name)
        else:
            parts[name], numbered = _parts(table, name, given)
            numbers |= {name: numbered} if numbered else {}
    if not parts:
        return table
    if len({len(each) for each in parts.values()}) > 1:
        counts = ", ".join(f"{len(each)} of {name}" for name, each in parts.items())
        raise InputError(
            f"{table.attrs['path']}: the shells differ in number: {counts}. If one holds the shells' edges, "
            "give it as shells: {name: {edges: ...}}."
        )
    if len({tuple(each) for each in numbers.values()}) > 1:
        raise InputError(f"shells: the columns of {' and '.join(numbers)} have different numbers. List them.")

    count, units = len(next(iter(parts.values()))), dict(table.attrs.get("units", {}))
    taken = {part for each in (*parts.values(), *table.attrs.get("arrays", {}).values()) for part in each}
    long = table.loc[:, ~table.columns.isin(taken)].iloc[np.repeat(np.arange(len(table)), count)].copy()
    for name, each in parts.items():
        long[name] = _stack(table, each)
        flags = [flag if (flag := f"{LIMIT_PREFIX}{part}") in table.columns else np.nan for part in each]
        if any(isinstance(flag, str) for flag in flags):
            long[LIMIT_PREFIX + name] = _stack(table, flags)
        if len(stated := {units[part] for part in each if part in units}) > 1:
            raise InputError(
                f"{table.attrs['path']} has the shells of {name!r} in {' and '.join(sorted(stated))}."
            )
        units |= dict.fromkeys([name], *stated) if stated else {}
    for name in midpoints:
        long[name] = (numeric_column(long, f"{name}_low") + numeric_column(long, f"{name}_high")) / 2
        units |= {name: units[f"{name}_low"]} if f"{name}_low" in units else {}
    if SHELL not in long.columns:
        long[SHELL] = np.tile(next(iter(numbers.values()), np.arange(count)), len(table))
    long.attrs = table.attrs | {"units": units, "arrays": {}, "shells": count}
    return long


def refuse_if_wide(table: pd.DataFrame, needed: Sequence[str]) -> None:
    """Name the key `shells`, if a needed column is absent and numbered ones have its name."""
    absent = [name for name in needed if find_column(table, name) is None]
    for name in absent:
        found = [
            match for each in table.columns if (match := re.fullmatch(rf"({re.escape(name)}\W?_?)\d+", each))
        ]
        if len(found) > 1:
            other = next((each for each in absent if each != name), "radius")
            raise InputError(
                f"{no_such_column(table, absent[0])} If it has a column for each shell, the key `shells` "
                f"makes them rows, as in {{{name}: {found[0][1]}*, {other}: [a number for each]}}."
            )


def _labels(table: pd.DataFrame, column: str) -> NDArray[np.str_]:
    labels, cells = text_column(table, column), table[find_column(table, column)]
    if cells.dtype.kind == "f" and cells.abs().max() >= 2.0 ** (np.finfo(cells.to_numpy().dtype).nmant + 1):
        raise InputError(
            f"{table.attrs['path']}: the labels in {column!r} are too long for the floats that they were "
            "read as, so objects would merge. Remove the rows that have none, or store them as integers."
        )
    return labels


def label_objects(table: pd.DataFrame, column: str, *, among_several: bool) -> NDArray[np.str_]:
    """Return whose row each is. Failing a column so named, `file` is its file, and `row` its row."""
    if column not in ("row", "file") or find_column(table, column):
        return _labels(table, column)
    if column == "file":
        return np.full(len(table), table.attrs["path"])
    return np.char.add(f"{table.attrs['path']}:" * among_several, table.index.to_numpy().astype(str))


def join_objects(
    table: pd.DataFrame, others: pd.DataFrame, column: str, needed: Sequence[str], may_be_text: Sequence[str]
) -> tuple[pd.DataFrame, NDArray[np.bool_]]:
    """Return a table with the needed columns of its objects in another, and which rows found theirs."""
    keys = pd.Index(_labels(others, column))
    others, keys = others[keys != ""], keys[keys != ""]
    if keys.has_duplicates:
        raise InputError(
            f"object_table: {others.attrs['path']} has several rows of {keys[keys.duplicated()][0]!r}, and "
            "must have one for each object."
        )
    labels = _labels(table, column)
    rows = keys.get_indexer(labels)
    if (rows < 0).all():
        raise InputError(
            f"object_table: no {column!r} of {table.attrs['path']}, such as {str(labels[0])!r}, is in "
            f"{others.attrs['path']}, which has {', '.join(map(repr, keys[:2])) or 'no labels'}."
        )
    joined, units = table.copy(), dict(table.attrs.get("units", {}))
    for name in needed:
        if name == column or (own := find_column(others, name)) is None:
            continue
        if name in table.columns and name == own:
            raise InputError(
                f"{name!r} is a column of both {table.attrs['path']} and {others.attrs['path']}. Give the "
                "one that you mean another name, in table_format.names or object_table_format.names."
            )
        if name == own or find_column(table, name) is None:
            if name not in may_be_text:  # A bad cell is refused here, while its file and line are known.
                numeric_column(others.iloc[np.unique(rows[rows >= 0])], own, limits=True)
            for prefix in ("", LIMIT_PREFIX):
                if prefix + own in others.columns:
                    joined[prefix + name] = others[prefix + own].iloc[rows].where(rows >= 0).to_numpy()
            units |= {name: others.attrs["units"][own]} if own in others.attrs["units"] else {}
    joined.attrs = table.attrs | {"units": units}
    return joined, rows >= 0


def guess_object(table: pd.DataFrame, distances: NDArray) -> str | None:
    """Return the column that seems to say whose row each is, or `row` for a table that was wide.

    Its values each have several rows, which are spread over the distances without repeating them. It must
    also have a telling name, or keep each value's rows together, or be text with many values.
    """
    found = []
    for position, name in enumerate(table.columns):
        cells = table.iloc[:, position]
        codes, values = pd.factorize(cells)
        if not 2 <= len(values) <= len(table) / 2 or (codes < 0).mean() > 0.1:
            continue
        named, is_text = bool(_OBJECT_NAME.search(name)), not pd.api.types.is_numeric_dtype(cells)
        together = np.count_nonzero(np.diff(codes)) < 1.2 * len(values)
        if not (named or (together and len(values) > 3) or (is_text and len(values) >= 10)):
            continue
        groups = pd.Series(distances).rank(pct=True).groupby(codes)
        if groups.nunique().sum() > 0.9 * len(table) and (groups.max() - groups.min()).median() > 0.25:
            found.append((named, len(values), -position, name))
    if found and (max(found)[0] or "shells" not in table.attrs):
        return max(found)[-1]
    return "row" if table.attrs.get("shells", 1) > 1 else None
