"""The numbers that are set beside the paper's."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from astroquartet.io.measurements import Measurement
from astroquartet.pope.posterior import CovariancePosterior
from astroquartet.pope.toy import CORRELATION

# The paper's toy experiment, and the fewest bins that the published range for the coverage allows for.
_TOY_ROWS = 4000
_COVERAGE_BINS = 200


def _caution(tables: pd.DataFrame) -> str:
    unconverged = (tables["status"] == "not converged").sum()
    faults = {"quantities not converged": unconverged, "divergences": tables["divergences"].max()}
    return "".join(f"; {count} {fault}" for fault, count in faults.items() if count)


def measure_toy(posterior: CovariancePosterior) -> list[Measurement]:
    """Return the mean over bins of the median correlation, and of both observables' median variance."""
    table = posterior.table()
    correlations, scatters = (table[table["quantity"] == each] for each in ("correlation", "scatter"))
    rows = correlations["rows"].sum()
    note = f"{rows} rows in {len(correlations)} bins{_caution(table)}"
    return [
        Measurement("toy_correlation", correlations["median"].mean(), note, judged=rows >= _TOY_ROWS),
        Measurement("toy_variance", (scatters["median"] ** 2).mean(), note, judged=rows >= _TOY_ROWS),
    ]


def tabulate_repeats(posteriors: Sequence[CovariancePosterior]) -> pd.DataFrame:
    """Return the tables of repeated experiments as one."""
    return pd.concat([each.table().assign(repeat=index) for index, each in enumerate(posteriors)])


def measure_coverage(repeats: pd.DataFrame) -> Measurement:
    """Return the fraction of 68% intervals that hold the input correlation."""
    bins = repeats[repeats["quantity"] == "correlation"].dropna(subset="median")
    covered = (bins["low"] <= CORRELATION) & (bins["high"] >= CORRELATION)
    error = np.sqrt(0.68 * 0.32 / len(bins))
    note = f"{len(bins)} bins, so ± {error:.3f} by chance{_caution(repeats)}"
    return Measurement("toy_coverage", covered.mean(), note, judged=len(bins) >= _COVERAGE_BINS)
