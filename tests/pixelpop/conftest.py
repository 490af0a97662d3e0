import numpy as np
import pytest

from astroquartet.gw.samples import Injections, Samples


@pytest.fixture(scope="session")
def survey():
    """Events of unequal length, some of whose samples lie outside any model, and injections."""
    rng = np.random.default_rng(0)

    def draw(rows, low, high):
        return Samples(*rng.uniform(low, high, (rows, 5)).T)

    events = {
        str(number): draw(
            300 + 40 * number, [12 + 3 * number, 0.5, -0.3, 0.1, 1], [25 + 8 * number, 1, 0.4, 1.6, 2]
        )
        for number in range(12)
    }
    return events, Injections(draw(9000, [7, 0.1, -1, 0.01, 1e-3], [110, 1, 1, 1.6, 2e-3]), 1e6, 2.0)
