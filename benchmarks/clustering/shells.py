"""Counts how often the bias's interval holds the truth for shells in redshift, with uncertain distances.

Usage: ./run python benchmarks/clustering/shells.py [TRIALS] [SEED] [CASE]
CASE, from 0 to 3, runs only one of the four.

The catalogues are like bias.py's, on three independent fields. Two events in five lie outside the shells.
"""

import sys
from itertools import product

import numpy as np
import pandas as pd
from bias import BIAS, EXPOSURES, NSIDE, SETTINGS, exposure_map, field, normalised

from astroquartet.clustering.bias import estimate_bias
from astroquartet.clustering.masks import pixels_of
from astroquartet.clustering.overlaps import measure_overlaps
from astroquartet.clustering.stages import catalogue_and_nulls
from astroquartet.io.sky.compass import local_axes
from astroquartet.io.sky.distances import row_shares

EVENTS, REDSHIFT_ERROR = 300, 0.04
EDGES = np.array([0.2, 0.3, 0.4, 0.5])
FIELDS = [field(seed) for seed in range(3)]
UNDER = np.nan_to_num(np.pad(FIELDS, ((1, 1), (0, 0))))


def observe(exposure, bias, rng):
    trials, redshifts = normalised(rng.normal(size=(30 * EVENTS, 3))), rng.uniform(0.1, 0.6, 30 * EVENTS)
    rates = EXPOSURES[exposure](trials) * (
        1 + bias * UNDER[np.digitize(redshifts, EDGES), pixels_of(NSIDE, trials)]
    )
    kept = np.flatnonzero((1 + bias * UNDER.max()) * rng.random(len(trials)) < rates)[:EVENTS]
    sigmas = np.radians(1.2) * rng.lognormal(0, 0.4, (len(kept), 1))
    positions = normalised(trials[kept] + sigmas * rng.normal(size=(len(kept), 3)))
    table = pd.DataFrame({"z": np.abs(rng.normal(redshifts[kept], REDSHIFT_ERROR)), "error": REDSHIFT_ERROR})
    table.attrs |= {"path": "trial", "units": {}}
    distance = {"column": "z", "error": "error", "unit": "redshift"}
    return {
        "positions": positions[None],
        "errors": sigmas[..., None] * local_axes(positions)[:, 1:],
        "shares": row_shares(table, distance, np.column_stack([EDGES[:-1], EDGES[1:]]))[:, None],
    }


def trial(exposure, bias, rng):
    """Return the median and the interval of each shell, and last of all together."""
    inputs = {"events": observe(exposure, bias, rng)}
    if exposure == "plane":
        inputs["exposure"] = exposure_map(exposure)
    overlaps = measure_overlaps(
        *catalogue_and_nulls(inputs, SETTINGS, rng=rng), FIELDS, inputs.get("exposure")
    )
    return [estimate_bias(each).interval for each in overlaps]


def main(trials=200, seed=1, case=None):
    rng, cases = np.random.default_rng(int(seed)), list(product(("declination", "plane"), (0, BIAS)))
    for exposure, bias in cases if case is None else [cases[int(case)]]:
        median, low, high = np.transpose([trial(exposure, bias, rng) for _ in range(int(trials))])
        held, means = np.mean((low <= bias) & (bias <= high), axis=1), median.mean(axis=1)
        print(f"{exposure}, b = {bias}: held {held.round(3)}, mean b {means.round(3)}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
