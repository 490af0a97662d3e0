"""A study's second stage: from its inputs to its statistics and tables, and their files."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from astroquartet.clustering.measurement import summary_table
from astroquartet.clustering.nulls import (
    Nulls,
    SkyCatalogue,
    exposure_nulls,
    mock_nulls,
    shifted_nulls,
    sky_catalogue,
)
from astroquartet.clustering.overlaps import measure_overlaps
from astroquartet.clustering.scales import SCALE_UNITS, Scales
from astroquartet.clustering.study import (
    chi_squared_tests,
    significance_table,
    statistics_table,
)
from astroquartet.io.store import write_csv, write_result

_UNITS = SCALE_UNITS | dict.fromkeys(
    ["value", "error", "nulls", "null_mean", "null_sd"], "sr for a power, else none"
)
_MOVED_POSTERIORS = "The p-values of posteriors with an exposure have not been calibrated."


def overdensities_of(inputs: Mapping[str, Any]) -> dict[str, NDArray[np.float64]]:
    """Return the fields under the endings of their results' names: none for one field, and else `:name`."""
    if "field" in inputs:
        return {"": inputs["field"]["overdensity"]}
    return {f":{name}": each["overdensity"] for name, each in inputs.get("fields", {}).items()}


def catalogue_and_nulls(
    inputs: Mapping[str, Any], settings: Mapping[str, Any], *, rng: np.random.Generator
) -> tuple[SkyCatalogue, Nulls]:
    """Return the events, and their nulls: the user's mocks, draws from the exposure, or else shifts."""
    catalogue = sky_catalogue(inputs["events"], settings["draws"], rng=rng)
    if "mocks" in inputs:
        return catalogue, mock_nulls(inputs["mocks"], settings["draws"], rng=rng)
    if "exposure" in inputs:
        return catalogue, exposure_nulls(catalogue, settings["nulls"], inputs["exposure"], rng=rng)
    return catalogue, shifted_nulls(
        catalogue, settings["nulls"], settings["shifts"], inputs.get("posteriors"), rng=rng
    )


def _uncalibrated(catalogue: SkyCatalogue, nulls: Nulls) -> str:
    """Say in which ways a study differs from those on which the bias's interval was calibrated."""
    cases = {
        "shells and posteriors": catalogue.shares is not None and len(catalogue.positions) > 1,
        "mocks": nulls.kind == "mocks",
        "shifts together": nulls.kind == "together",
    }
    untried = " or ".join(name for name, applies in cases.items() if applies)
    return f"How often the bias's interval holds the truth has not been measured with {untried}." * bool(
        untried
    )


def analyse_inputs(
    inputs: Mapping[str, Any], settings: Mapping[str, Any], *, threads: int = 1, rng: np.random.Generator
) -> tuple[dict[str, dict[str, Any]], pd.DataFrame]:
    """Return what `statistics.h5` and `summary.csv` hold."""
    (catalogue, nulls), fields = catalogue_and_nulls(inputs, settings, rng=rng), overdensities_of(inputs)
    scales = Scales(*(settings[key] for key in ("nside", "k", "angles_deg", "multipoles")))
    statistics = chi_squared_tests(
        catalogue,
        nulls,
        scales,
        fields,
        buffer_deg=settings["mask_buffer_deg"],
        footprint=inputs.get("mask"),
        threads=threads,
    )
    moved = _MOVED_POSTERIORS * (nulls.kind == "exposure" and len(catalogue.positions) > 1)
    for each in statistics.values():
        each["caveat"] = " ".join(filter(None, [each["caveat"], inputs["caveat"], moved]))
    overlaps = (
        measure_overlaps(catalogue, nulls, list(fields.values()), inputs.get("exposure"), threads=threads)
        if fields
        else []
    )
    by_ending = dict(zip([*fields, ""], overlaps, strict=False))
    independent, label = nulls.kind in ("each", "exposure"), _uncalibrated(catalogue, nulls)
    return statistics, summary_table(
        statistics, by_ending, independent=independent, is_whole=bool(nulls.posteriors), label=label
    )


def clustering_tables(
    statistics: Mapping[str, Mapping[str, Any]], summary: pd.DataFrame
) -> dict[str, pd.DataFrame]:
    """Return a study's tables by name."""
    return {
        "summary": summary,
        "statistics": statistics_table(statistics),
        "significance": significance_table(statistics),
    }


def write_analysis(
    folder: Path, statistics: Mapping[str, Mapping[str, Any]], summary: pd.DataFrame, *, seed: int
) -> None:
    """Write `statistics.h5` and the tables."""
    write_result(folder / "statistics.h5", statistics, seed=seed, units=_UNITS)
    for name, table in clustering_tables(statistics, summary).items():
        units = {column: unit for column, unit in _UNITS.items() if column in table and name == "statistics"}
        write_csv(folder / f"{name}.csv", table, seed=seed, units=units)
