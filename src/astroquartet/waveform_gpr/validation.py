"""How well a correction does at points that it was not trained on."""

from dataclasses import replace

import numpy as np
import pandas as pd

from astroquartet.waveform_gpr.accurate import AccurateModel, waveforms_at
from astroquartet.waveform_gpr.arrays import Real
from astroquartet.waveform_gpr.correction import Correction
from astroquartet.waveform_gpr.overlaps import mismatch

# An error in a single Gaussian coefficient exceeds twice its standard deviation 4.6% of the time. The
# mismatch goes as its square, and a sum over several coefficients scatters less.
_COVERAGE_FACTOR = 4
# A mismatch that grows by less than this would need an SNR of 10,000 to be seen.
_UNSEEN_MISMATCH = 1e-8
# This one costs about 1 in ln L at an SNR of 30.
POOR_MISMATCH = 1e-3
_MOST_HARMED = 0.05
_CAUTIONS = (0.03, 0.1, 0.3, 1.0, 3.0, np.inf)


def held_out_mismatches(correction: Correction, accurate: AccurateModel, points: Real) -> pd.DataFrame:
    """Return the points, with the mismatches `approximate`, `corrected` and `predicted`."""
    setup = correction.setup
    rows = []
    for binary, strain in waveforms_at(accurate, setup.space, points):
        target = strain * setup.whitening
        rows.append(
            {
                "approximate": mismatch(setup.generate(setup.approximate, binary) * setup.whitening, target),
                "corrected": mismatch(correction.waveform(binary) * setup.whitening, target),
                "predicted": correction.predicted_mismatch(binary),
            }
        )
    return pd.DataFrame(points, columns=setup.space.names).join(pd.DataFrame(rows))


def coverage(mismatches: pd.DataFrame) -> float:
    """Return the share of points whose error is within twice the predicted error."""
    return float(np.mean(mismatches["corrected"] <= _COVERAGE_FACTOR * mismatches["predicted"]))


def is_harmed(mismatches: pd.DataFrame | pd.Series) -> pd.Series:
    """Return whether each point is worse off with the correction than without."""
    return mismatches["corrected"] > mismatches["approximate"] + _UNSEEN_MISMATCH


def restrain(
    correction: Correction, accurate: AccurateModel, points: Real
) -> tuple[Correction, pd.DataFrame]:
    """Return a correction with the least caution that makes it safe at held-out points, and its mismatches.

    It is safe if it harms one point or a twentieth at most, and does not raise the worst mismatch. It also
    fades while it adds a poor mismatch to any point, but for that alone it is never withheld whole.
    """
    mismatches = held_out_mismatches(correction, accurate, points)
    allowed = max(_MOST_HARMED * len(points), 1)
    for caution in _CAUTIONS:
        is_safe = is_harmed(mismatches).sum() <= allowed and not is_harmed(mismatches.max())
        is_mild = (mismatches["corrected"] - mismatches["approximate"]).max() < POOR_MISMATCH
        if is_safe and (is_mild or caution == np.inf):
            break
        correction = replace(correction, caution=caution)
        mismatches = held_out_mismatches(correction, accurate, points)
    return correction, mismatches
