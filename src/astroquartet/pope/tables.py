"""Turns users' tables into a study's data, says how it read them, and accounts for every row."""

import logging
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from astroquartet.errors import InputError
from astroquartet.io.store import PathLike
from astroquartet.io.tables.columns import ERROR_SUFFIX, LOGARITHMS, Columns
from astroquartet.io.tables.names import find_column
from astroquartet.io.tables.reader import describe_table, read_table
from astroquartet.io.tables.stated import TableFormat
from astroquartet.pope.bins import Bins, make_bins
from astroquartet.pope.layout import Layout
from astroquartet.pope.log_errors import choose_log_errors
from astroquartet.pope.observations import Data, Observations
from astroquartet.pope.profiles import Counts, Profiles
from astroquartet.pope.reshape import guess_object, join_objects, label_objects, refuse_if_wide, unfold_shells
from astroquartet.pope.rows import select_rows, take_counts, take_observables

logger = logging.getLogger(__name__)

MAX_ROWS = 10_000_000

_PLACEHOLDERS = (-99, -99.9, -99.99, -999, -999.9, -9999, -99999)


@dataclass(frozen=True)
class StudyData:
    """What a study read: its data, their units, what became of the rows, and what its results must carry."""

    data: Data
    units: dict[str, str]
    rows: pd.DataFrame
    caveats: list[str]


def _note_units(columns: Columns, layout: Layout, units: dict[str, str]) -> None:
    """Add a table's units to those of the tables before it, and refuse any that disagree."""
    for name in [*layout.covariates, *layout.observables, *filter(None, layout.counts.values())]:
        if (unit := columns.unit(name)) and units.setdefault(str(name), unit) != unit:
            raise InputError(
                f"{columns.path} has {name!r} in {unit}, and an earlier table in {units[str(name)]}."
            )
    for name, error in layout.observables.items():
        is_logarithm = any(key in layout.columns.get(name, {}) for key in LOGARITHMS)
        if is_logarithm and isinstance(error, str) and error in columns.table.columns:
            logger.warning(
                "%r is taken as the error of the logarithm %r. If it is the error before the logarithm, give "
                "it as columns.%s.error, and use %s.",
                *(error, name, name, name + ERROR_SUFFIX),
            )
    units |= dict.fromkeys(layout.counts, "ln(count / exposure)")


def _warn_of_placeholders(table: pd.DataFrame, names: Sequence[str]) -> None:
    for name in filter(None, (find_column(table, each) for each in names)):
        if len(found := table[name][table[name].isin(_PLACEHOLDERS)]):
            logger.warning(
                "%s: %r is %g in %d rows, and is used so. If that stands for no value, list it in "
                "table_format.missing.",
                *(table.attrs["path"], name, found.iloc[0], (found == found.iloc[0]).sum()),
            )


def _open(
    path: PathLike, layout: Layout, others: pd.DataFrame | None
) -> tuple[pd.DataFrame, dict[str, NDArray]]:
    """Return a file with a row for each measurement, and the rows that pass each test of their object."""
    table = read_table(path, TableFormat("table_format", **layout.table_format))
    rows, needed = len(table), layout.sources()
    table = unfold_shells(table, layout.shells, needed)
    if not layout.shells and others is None:
        refuse_if_wide(table, needed)
    unfolded = (
        f". These are {rows:,} rows of {table.attrs['shells']} shells" if "shells" in table.attrs else ""
    )
    logger.info(
        "Read %s%s.", describe_table(table, [each for each in needed if find_column(table, each)]), unfolded
    )
    if others is None or layout.object is None:
        return table, {}
    table, matched = join_objects(table, others, layout.object, needed, layout.cuts_and_flags())
    return table, {"its object is not in object_table": matched}


def _open_objects(paths: Sequence[PathLike], layout: Layout) -> pd.DataFrame | None:
    if not paths:
        if layout.object_table_format:
            logger.warning("object_table_format has no effect without object_table.")
        return None
    if len(paths) > 1 or not layout.object:
        raise InputError(
            "object_table must be one table, and needs `object`: the column that both tables have."
        )
    table = read_table(paths[0], TableFormat("object_table_format", **layout.object_table_format))
    shared = [each for each in layout.sources() if find_column(table, each)]
    logger.info("Read %s.", describe_table(table, shared))
    if shared == [layout.object]:
        logger.warning("object_table only picks the objects: no key uses another of its columns.")
    return table


def _assemble(arrays: dict[str, Any], layout: Layout) -> Data:
    """Return the paper's `Profiles` or `Counts` where they can hold the data, and else `Observations`."""
    names, x, objects = tuple(layout.covariates), arrays.pop("covariates"), arrays.pop("objects", None)
    if layout.counts:
        data = Counts(names, x, next(iter(layout.counts)), **arrays)
        if objects is None:
            return data
        counts = data.counts[:, None]
        return Observations(
            names, x, (data.name,), counts, 0 * counts, objects=objects, exposures=data.exposures
        )
    if np.array_equal(arrays["errors"], arrays["errors_above"], equal_nan=True):
        del arrays["errors_above"]
    if not arrays["limits"].any():
        del arrays["limits"]
    logarithms = tuple(map(layout.logarithm_of, layout.observables))
    if objects is None and not any(logarithms) and not {"limits", "errors_above"} & set(arrays):
        return Profiles(names, x, tuple(layout.observables), **arrays)
    return Observations(names, x, tuple(layout.observables), **arrays, objects=objects, logarithms=logarithms)


def read_tables(
    paths: Sequence[PathLike],
    layout: Layout,
    object_table: Sequence[PathLike] = (),
    caveats: list[str] | None = None,
    bins: Mapping[str, Any] | None = None,
    inducing_points: Mapping[str, int] | None = None,
) -> tuple[Data, dict[str, str], Counter[str]]:
    """Return the data of all tables together, the units that the files state, and a tally of the rows.

    What a reader of the results must know is added to `caveats`. With a study's `bins`, noisy values under a
    logarithm are kept as values, unless `log_errors` says otherwise.
    """
    caveats = [] if caveats is None else caveats
    others, tally, parts, guess = _open_objects(object_table, layout), Counter[str](), [], None
    units: dict[str, str] = {}
    opened = []
    for path in paths:
        table, required = _open(path, layout, others)
        caveats += table.attrs.get("assumed", [])
        labels = np.full(len(table), "")
        if layout.object:
            labels = label_objects(table, layout.object, among_several=len(paths) > 1)
            required = {f"no {layout.object}": labels != "", **required}
        columns, chosen = select_rows(table, layout, tally, required)
        opened.append((columns, labels[chosen]))
    if bins is not None:
        layout = choose_log_errors(layout, [columns for columns, _ in opened], bins, inducing_points)
    for columns, labels in opened:
        arrays, used = (take_counts if layout.counts else take_observables)(columns, layout, tally)
        arrays["covariates"] = np.column_stack([columns[name] for name in layout.covariates])
        if layout.object:
            arrays["objects"] = labels
        elif used.any():
            guess = guess or guess_object(columns.table[used], arrays["covariates"][used, 0])
        parts.append({name: array[used] for name, array in arrays.items()})
        _note_units(columns, layout, units)
        _warn_of_placeholders(columns.table[used], layout.sources())
    arrays = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    tally["used"] = rows = len(arrays["covariates"])
    if rows == 0:
        raise InputError(f"No row of {', '.join(map(str, paths))} is left ({describe_tally(tally)}).")
    if rows > MAX_ROWS:
        raise InputError(
            f"{paths[0]}: there are {rows} rows, and the limit is {MAX_ROWS}: the fit would need about "
            f"{1e-6 * rows:.0f} GB. Use a part of them, with `keep`."
        )
    for name in layout.observables:
        if any(
            tally[f"used as {side} limits of {name}"] for side in ("upper", "lower")
        ) and not layout.limit_sigmas(name):
            caveats.append(
                f"The limits of {name} are taken as detection thresholds, not as best fits plus some σ."
            )
            logger.warning(
                "%s Set limits.%s.sigmas to that number, or to null to confirm.", caveats[-1], name
            )
    if guess:
        caveats.append(
            f"Rows count as independent, but seem to share objects ({guess!r}), so intervals may be several "
            "times too narrow."
        )
        logger.warning("%s Set `object: %s`.", caveats[-1], guess)
    return _assemble(arrays, layout), units, tally


def describe_tally(tally: Counter[str]) -> str:
    """Return the tally as words."""
    return "; ".join(f"{count} {what}" for what, count in tally.items() if count)


def report_rows(tally: Counter[str], profiles: Profiles, bins: Bins) -> pd.DataFrame:
    """Say aloud what became of the rows, and return it as a table."""
    tally = tally + Counter(
        {"used for the mean only: outside the bins": int((bins.locate(profiles) < 0).sum())}
    )
    all_used = all(what in ("read", "used") or what.startswith("used as") for what in tally)
    logger.log(logging.INFO if all_used else logging.WARNING, "Rows: %s.", describe_tally(tally))
    return pd.DataFrame(tally.items(), columns=["what", "rows"])


def read_study(
    paths: Sequence[PathLike],
    object_table: Sequence[PathLike],
    layout: Layout,
    bins: Mapping[str, Any],
    inducing_points: Mapping[str, int] | None = None,
) -> StudyData:
    """Return what a study reads, having checked its keys and its bins before any fit."""
    caveats: list[str] = []
    data, units, tally = read_tables(paths, layout, object_table, caveats, bins, inducing_points)
    layout.warn_of_idle_keys()
    profiles = data.as_profiles()
    return StudyData(data, units, report_rows(tally, profiles, make_bins(profiles, bins)), caveats)
