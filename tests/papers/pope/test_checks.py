import numpy as np
import pandas as pd
import pytest

from astroquartet.papers.pope.checks import measure_coverage, measure_toy
from astroquartet.pope.bins import Bins
from astroquartet.pope.posterior import CovariancePosterior, name_quantities


def test_toy_measurements_average_the_bins_medians():
    draws = np.tile([[0.4, 0.6, 0.2], [0.5, 0.5, 0.7]], (2, 5, 1, 1))
    ones = np.ones((2, 3), dtype=int)
    bins, quantities = Bins({"r": np.arange(3.0)}), name_quantities(("a", "b"))
    correlation, variance = measure_toy(
        CovariancePosterior(bins, quantities, draws, 50 * ones, ones, ones, 4)
    )
    assert (correlation.measured, variance.measured) == pytest.approx((0.45, 0.255))
    assert not correlation.judged
    assert "6 quantities not converged; 4 divergences" in correlation.note


@pytest.mark.parametrize(("copies", "judged"), [(49, False), (50, True)])
def test_coverage_is_judged_from_200_bins(copies, judged):
    low = np.tile([0.2, 0.35, 0.45, 0.55], copies)
    columns = {"quantity": "correlation", "status": "ok", "divergences": 0, "rows": 400}
    coverage = measure_coverage(pd.DataFrame({"low": low, "median": low + 0.1, "high": low + 0.2, **columns}))
    assert (coverage.measured, coverage.judged) == (0.5, judged)
