"""PoPE's example: two profiles of simulated clusters, with known scatters and correlations."""

import numpy as np
import pandas as pd

_STUDY = """\
  # The study's name. Its tables and figures go to results/studies/example/.
  example:
    # PoPE infers the mean profile of many objects, and their intrinsic scatter and correlation about it.
    method: pope
    # A row for each shell of each cluster. These are SIMULATED. ln_density falls with a slope of -2 in log_r,
    # and ln_temperature with -0.5. Their intrinsic scatters are 0.3 and 0.2, and their correlation is 0.5.
    # Two shells of one cluster that are 0.4 apart in log_r also have a correlation of 0.5.
    table: example_profiles.csv
    # The column that says whose row it is.
    object: cluster
    # The columns that the profile depends on, the distance first.
    covariates: [log_r]
    # Each measured column, and the column of its errors.
    observables:
      ln_density: ln_density_err
      ln_temperature: ln_temperature_err
    # The scatters and the correlation are found in each bin. Give a number of bins, or their edges.
    bins: {log_r: 3}
"""


def _simulate_profiles(clusters: int, shells: int, *, rng: np.random.Generator) -> pd.DataFrame:
    """Return the table that the study's comments describe. Each cluster has radii of its own."""
    steps = np.arange(shells) / shells
    log_r = (steps - 1 + rng.random((clusters, 1)) / shells).ravel()
    root = np.linalg.cholesky(0.5 ** ((abs(steps[:, None] - steps) / 0.4) ** 1.5))
    first, second = (rng.standard_normal((2, clusters, shells)) @ root.T).reshape(2, -1)
    truths = {
        "ln_density": -6 - 2 * log_r + 0.3 * first,
        "ln_temperature": 1.5 - 0.5 * log_r + 0.2 * (0.5 * first + np.sqrt(0.75) * second),
    }
    names = [f"C{number:03}" for number in range(1, clusters + 1)]
    table = pd.DataFrame({"cluster": np.repeat(names, shells), "log_r": log_r})
    for name, truth in truths.items():
        errors = rng.uniform(0.05, 0.15, len(table))
        table[name], table[f"{name}_err"] = rng.normal(truth, errors), errors
    return table


def pope_example(*, rng: np.random.Generator) -> tuple[str, dict[str, pd.DataFrame]]:
    """Return the study's lines, and its table."""
    return _STUDY, {"example_profiles.csv": _simulate_profiles(150, 8, rng=rng)}
