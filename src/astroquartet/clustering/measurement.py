"""What a paper can quote: the bias against each field, and one p-value for all of a study's tests."""

import logging
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from astroquartet.clustering.amplitudes import combined_p_value, rank_p_values, signal_amplitudes
from astroquartet.clustering.bias import estimate_bias
from astroquartet.clustering.overlaps import Overlaps
from astroquartet.clustering.study import AUTO_STATISTICS

logger = logging.getLogger(__name__)

_LEAST_KEPT = 0.7
_COLUMNS = ["quantity", "median", "low", "high", "p_value", "caveat"]

_Statistics = Mapping[str, dict[str, Any]]


def _pool(statistic: Mapping[str, Any]) -> NDArray[np.float64]:
    return np.concatenate([statistic["value"][None], statistic["nulls"]])


def _add_amplitudes(statistics: _Statistics, overlaps: Mapping[str, Overlaps]) -> list[NDArray[np.float64]]:
    """Give each statistic its `amplitude` and `p_value_amplitude`, and return the pools of amplitudes.

    A cross statistic's signal is that of a bias. An auto statistic's is that of events with C_ℓ ∝ 1/ℓ, whose
    score Σ (2ℓ + 1) C_ℓ Ĉ_ℓ is the mean of their band powers.
    """
    pools = []
    for name, each in statistics.items():
        if name in AUTO_STATISTICS:
            scores = _pool(statistics["auto_power"]).mean(axis=1)
        else:
            scores = overlaps["".join(name.partition(":")[1:])].scores
        pools.append(amplitudes := signal_amplitudes(_pool(each), scores))
        each["amplitude"], each["null_amplitudes"] = amplitudes[0], amplitudes[1:]
        each["p_value_amplitude"] = np.nan if np.isnan(amplitudes[0]) else rank_p_values(amplitudes)[0]
    return pools


def summary_table(
    statistics: _Statistics,
    overlaps: Mapping[str, Overlaps],
    *,
    independent: bool,
    is_whole: bool = False,
    label: str = "",
) -> pd.DataFrame:
    """Return the rows of `summary.csv`, and add their amplitudes to the statistics.

    The keys of `overlaps` end the names of their rows, as they end those of the cross statistics. `label`
    joins the caveat of every bias. `is_whole` says that the overlaps took whole posteriors, and no draws.
    """
    tests = [np.append(each["chi2"], each["null_chi2"]) for each in statistics.values()]
    tests += _add_amplitudes(statistics, overlaps)
    # The last statistic is a cross one if there is any, and those carry every caveat.
    rows, caveat = [], list(statistics.values())[-1]["caveat"]
    for ending, each in overlaps.items():
        bias, p_value, own = estimate_bias(each, independent=independent), np.nan, ""
        if np.isnan(bias.kept):
            own = f"bias{ending} cannot be measured: the field under the events hardly varies in the nulls."
        else:
            tests.append(np.abs(each.scores - each.scores.mean()))
            p_value = rank_p_values(tests[-1])[0]
        if bias.kept < _LEAST_KEPT:
            few, cure = ("samples", "Give more, or sky maps") if is_whole else ("draws", "Raise draws")
            own = f"So few {few} widen the interval of bias{ending} by {bias.kept**-0.5 - 1:.0%}. {cure}."
        if own:
            logger.warning(own)
        own = " ".join(filter(None, [caveat, own, label]))
        rows += [
            (f"bias{ending}", *bias.interval, p_value, own),
            (f"detectable_bias{ending}", *bias.detectable, np.nan, own),
        ]
    rows.append(("combined", np.nan, np.nan, np.nan, combined_p_value(tests), caveat))
    return pd.DataFrame(rows, columns=_COLUMNS)
