"""How well a correction does at points that it was not trained on."""

import numpy as np
import pandas as pd

from astroquartet.waveform_gpr.arrays import Real
from astroquartet.waveform_gpr.correction import Correction
from astroquartet.waveform_gpr.overlaps import mismatch
from astroquartet.waveform_gpr.placement import AccurateModel

# An error in a single Gaussian coefficient exceeds twice its standard deviation 4.6% of the time. The
# mismatch goes as its square, and a sum over several coefficients scatters less.
_COVERAGE_FACTOR = 4


def held_out_mismatches(correction: Correction, accurate: AccurateModel, points: Real) -> pd.DataFrame:
    """Return the points, with the mismatches `approximate`, `corrected` and `predicted`."""
    setup = correction.setup
    rows = []
    for binary in map(setup.space.binary, points):
        target = accurate(binary) * setup.whitening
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
