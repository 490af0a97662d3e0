"""Counts how often `combined` rejects true nulls, and how often the bias's interval holds the truth.

Usage: ./run python benchmarks/clustering/bias.py [PART] [TRIALS] [SEED]
PART is catalogues, keyless, others, power, posteriors or nulls.

Every trial has a fresh catalogue of about 300 events with errors of some degrees, against one masked
lognormal field. The sizes are far below a study's defaults, which makes the test harder.
"""

import logging
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import cache, partial

import healpy as hp
import numpy as np
import pandas as pd

from astroquartet.clustering.bias import estimate_bias
from astroquartet.clustering.inputs import suit_to_exposure
from astroquartet.clustering.masks import pixel_centres, pixels_of
from astroquartet.clustering.overlaps import measure_overlaps
from astroquartet.clustering.repeats import repeats_caveat
from astroquartet.clustering.stages import analyse_inputs, catalogue_and_nulls
from astroquartet.io.sky.choice import one_row_a_source
from astroquartet.io.sky.compass import local_axes
from astroquartet.io.sky.conventions import SkyFormat, rotation_to_equatorial
from astroquartet.io.sky.posteriors import WholePosteriors

NSIDE, BIAS, FAINT_BIAS, CLUMPED_SHARE = 32, 0.7, 0.35, 0.03
SETTINGS = {"nside": NSIDE, "k": [1, 2], "angles_deg": [3, 6, 12], "multipoles": [2, 49, 4], "nulls": 39}
SETTINGS |= {"draws": 8, "shifts": "each", "mask_buffer_deg": 0, "exposure_in_posteriors": True}
POLE = rotation_to_equatorial("galactic")[:, 2]
EXPOSURES = {
    "even": lambda x: np.ones(x.shape[:-1]),
    "declination": lambda x: (1 + 0.8 * x[..., 2]) / 1.8,
    "dipole": lambda x: (1 + 0.2 * np.cos(np.arctan2(x[..., 1], x[..., 0]))) / 1.2,
    "plane": lambda x: np.where(np.abs(x @ POLE) < np.sin(np.radians(15)), 0.5, 1),
}


@dataclass(frozen=True)
class Case:
    name: str
    exposure: str = "even"
    repeaters: float = 0
    has_keys: bool = True
    events: int = 300
    sigma_deg: float = 1.2
    posteriors: bool = False
    bias: float = 0
    clumped: float = 0
    all_tests: bool = True
    nulls: str = "each"


CASES = [
    Case("Exposure varies with declination", "declination"),
    Case("A dipole of 20% in right ascension", "dipole"),
    Case("Half the sensitivity near the plane", "plane"),
    Case("5% of sources repeat", repeaters=0.05),
]
OTHERS = [Case("22 exact positions", "declination", events=22, sigma_deg=0)]
POSTERIORS = [
    Case("22 whole posteriors, shifted", "declination", events=22, sigma_deg=4, posteriors=True),
    Case("100 posteriors that hold the plane's dip", "plane", events=100, sigma_deg=4, posteriors=True),
]
NULLS = [
    Case("Mocks with the plane's dip", "plane", nulls="mocks"),
    Case("5% of sources repeat, shifted together", repeaters=0.05, nulls="together"),
]


@cache
def field(seed=0):
    """δ has a standard deviation near 0.6, and the sky within 10° of the Galactic plane is masked."""
    rng, size = np.random.default_rng(seed), hp.Alm.getsize(64)
    modes = hp.almxfl(
        rng.normal(size=size) + 1j * rng.normal(size=size), np.append(0, 1 / np.sqrt(np.arange(5, 69)))
    )
    gaussian = hp.alm2map(modes, NSIDE)
    density = np.exp(0.55 * gaussian / gaussian.std())
    usable = np.abs(pixel_centres(NSIDE, np.arange(len(density))) @ POLE) > np.sin(np.radians(10))
    return np.where(usable, density / density[usable].mean() - 1, np.nan)


@cache
def exposure_map(name):
    return hp.ud_grade(EXPOSURES[name](pixel_centres(256, np.arange(12 * 256**2))), NSIDE)


def normalised(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def sources(case, rng):
    """Draw true positions by rejection. A `clumped` share lies in the densest 1% of the field."""
    overdensity = np.nan_to_num(field())
    trials = normalised(rng.normal(size=(20 * case.events + 2000, 3)))
    under = overdensity[pixels_of(NSIDE, trials)]
    rates = EXPOSURES[case.exposure](trials) * (1 + case.bias * under) / (1 + case.bias * overdensity.max())
    found = trials[rng.random(len(trials)) < rates][: case.events]
    if case.clumped:
        count = rng.binomial(case.events, case.clumped)
        found[:count] = trials[under > np.quantile(overdensity, 0.99)][-count - 1 : -1]
    return found


def observe(case, rng):
    """Return a study's events, as its keys would have them read."""
    truths = sources(case, rng)
    names = np.repeat(
        np.arange(len(truths)),
        1 + (rng.random(len(truths)) < case.repeaters) * rng.integers(1, 8, len(truths)),
    )
    sigmas = np.radians(case.sigma_deg) * rng.lognormal(0, 0.4, (len(names), 1))
    positions = normalised(truths[names] + sigmas * rng.normal(size=(len(names), 3)))
    if case.posteriors:
        draws = normalised(positions + sigmas * rng.normal(size=(150, len(names), 3)))
        order = np.argsort(
            rng.random(draws.shape[:2]) > EXPOSURES[case.exposure](draws), axis=0, kind="stable"
        )
        return {"positions": np.take_along_axis(draws, order[:40, :, None], axis=0)}
    if not case.sigma_deg:
        return {"positions": positions[None]}
    errors, kept = sigmas[..., None] * local_axes(positions)[:, 1:], slice(None)
    if case.repeaters and case.has_keys and case.nulls == "each":
        table = pd.DataFrame({"source": names})
        table.attrs["path"] = "trial"
        kept = one_row_a_source(table, positions, errors, "source", SkyFormat())
    return {"positions": positions[None, kept], "errors": errors[kept]}


def study_inputs(case, rng):
    inputs = {"events": observe(case, rng), "field": {"overdensity": field()}, "caveat": ""}
    if case.nulls == "mocks":
        mocks = [observe(replace(case, bias=0), rng) for _ in range(SETTINGS["nulls"])]
        inputs["mocks"] = {name: np.array([each[name] for each in mocks]) for name in mocks[0]}
    elif case.has_keys and case.exposure in ("dipole", "plane"):
        inputs["exposure"] = exposure_map(case.exposure)
        inputs["events"] = suit_to_exposure(inputs["events"], inputs["exposure"], SETTINGS, "trial", rng=rng)
    elif case.posteriors:
        whole = WholePosteriors(NSIDE)
        for samples in inputs["events"]["positions"].swapaxes(0, 1):
            whole.add_samples(samples, np.ones(len(samples)))
        inputs["posteriors"] = whole.gathered()
    return inputs


def trial(case, seed):
    rng = np.random.default_rng(seed)
    inputs, settings = study_inputs(case, rng), SETTINGS | {"shifts": case.nulls}
    if not case.all_tests:
        overlaps = measure_overlaps(
            *catalogue_and_nulls(inputs, settings, rng=rng), [field()], inputs.get("exposure")
        )[0]
        (median, low, high), scores = (
            estimate_bias(overlaps, independent=case.nulls == "each").interval,
            np.abs(overlaps.scores - overlaps.scores.mean()),
        )
        return {
            "b": median,
            "covered": low <= case.bias <= high,
            "bias": np.mean(scores >= scores[0]) <= 0.05,
        }
    statistics, summary = analyse_inputs(inputs, settings, rng=rng)
    rows = summary.set_index("quantity")
    result = {
        "b": rows.at["bias", "median"],
        "covered": rows.at["bias", "low"] <= case.bias <= rows.at["bias", "high"],
    }
    result |= {"detectable": rows.at["detectable_bias", "median"], **(rows["p_value"].dropna() <= 0.05)}
    if not case.has_keys:
        result["caveat"] = "Galactic" in rows.at["bias", "caveat"] or bool(
            repeats_caveat(inputs["events"]["positions"][0])
        )
    for name, each in statistics.items():
        result |= {name: each["p_value"] <= 0.05, f"{name} amplitude": each["p_value_amplitude"] <= 0.05}
    return result


def timed_trial(case, seed):
    logging.disable(logging.WARNING)
    start = time.process_time()
    return trial(case, seed) | {"seconds": time.process_time() - start}


def main(part="catalogues", trials=500, seed=1):
    def with_signal(cases):
        return [each for case in cases for each in (case, replace(case, bias=BIAS, all_tests=False))]

    parts = {
        "catalogues": with_signal(CASES),
        "keyless": [replace(case, has_keys=False) for case in CASES[1:]],
        "others": with_signal(OTHERS),
        "power": [Case("Linear", bias=FAINT_BIAS), Case("Clumpy", clumped=CLUMPED_SHARE)],
        "posteriors": with_signal(POSTERIORS),
        "nulls": with_signal(NULLS),
    }
    with ProcessPoolExecutor(2) as pool:
        for number, case in enumerate(parts[part]):
            seeds = [[int(seed), list(parts).index(part), number, each] for each in range(int(trials))]
            table = pd.DataFrame(pool.map(partial(timed_trial, case), seeds, chunksize=10))
            means = ", ".join(f"{name} {value:.3f}" for name, value in table.mean().items())
            print(
                f"{case.name}, b = {case.bias}, {trials} trials: {means}; sd of b {table['b'].std():.3f}",
                flush=True,
            )


if __name__ == "__main__":
    main(*sys.argv[1:])
