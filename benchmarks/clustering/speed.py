"""CPU time of posterior draws and of a field's preparation, beside another checkout's; and a study's cores.

Usage: ./run python benchmarks/clustering/speed.py draws OTHER_CHECKOUT
       ./run python benchmarks/clustering/speed.py field OTHER_CHECKOUT [NSIDE]
       ./run python benchmarks/clustering/speed.py cores [COUNT]

The two checkouts take turns at the same pieces of work, so that a busy machine slows both alike.
"""

import os
import pickle
import subprocess
import sys
import time
from importlib.util import find_spec
from pathlib import Path

import healpy as hp
import numpy as np

from astroquartet.clustering.catalogues import compare_with_nulls, measure_tracers
from astroquartet.clustering.field import prepare_field
from astroquartet.clustering.scales import Scales
from astroquartet.clustering.smoothing import HarmonicField

STUDY_ANGLES, TURNS = [2, 4, 8, 16, 32], 4


def scattered(rng, *shape):
    vectors = rng.normal(size=(*shape, 3))
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def posteriors(rng, events):
    draws = scattered(rng, 1, events) + 0.1 * scattered(rng, 1000, events)
    return draws / np.linalg.norm(draws, axis=-1, keepdims=True)


def noise_field(nside, rng):
    """Return white noise in a footprint like LSST's: southern, and off the Galactic plane."""
    x, _, z = hp.pix2vec(nside, np.arange(12 * nside**2))
    usable = (np.abs(0.87 * x - 0.5 * z) > 0.25) & (z < 0.22) & (z > -0.94)
    return np.where(usable, rng.normal(size=len(x)), np.nan)


def timed(function, *arguments, **keys):
    start = time.process_time()
    return function(*arguments, **keys), time.process_time() - start


def time_whole_posteriors(field, events, nulls):
    """Return the time of the sums that need no draws, for the dearest posteriors: those on every ring."""
    if not find_spec("astroquartet.clustering.linear"):
        return 0
    from astroquartet.clustering.linear import TurnedPosteriors, expected_field_statistics
    from astroquartet.io.sky.posteriors import WholePosteriors

    whole, rng = WholePosteriors(256), np.random.default_rng(2)
    for samples in scattered(rng, events, 50_000):
        whole.add_samples(samples, np.ones(len(samples)))
    turned = TurnedPosteriors(whole.gathered(), rng.random((nulls, events)).__getitem__)
    return timed(expected_field_statistics, turned, nulls, field)[1]


def time_draws(rng):
    """Yield the field's time, and then those of a few catalogues, each scaled up to its share of all."""
    for name, events, angles, catalogues in (
        ("The worked study", 22, STUDY_ANGLES, 200),
        ("Chapter 3", 53, np.geomspace(1, 35, 10), 136),
    ):
        scales, (x, _, z) = Scales(256, [1, 2], angles), hp.pix2vec(256, np.arange(12 * 256**2))
        overdensity = np.where(np.abs(0.87 * x - 0.5 * z) > 0.3, rng.normal(size=len(x)), np.nan)
        field, seconds = timed(prepare_field, overdensity, scales, buffer_deg=20)
        if name == "The worked study":
            seconds += time_whole_posteriors(field, events, catalogues - 1)
        yield name, seconds, list(measure_tracers(scattered(rng, events), scales, field).values())
        for _ in range(TURNS):
            results, seconds = timed(compare_with_nulls, posteriors(rng, events), None, 0, scales, field)
            yield name, seconds * catalogues / TURNS, [each.value for each in results.values()]


def time_field(rng, nside=1024):
    """On a coarser grid, the angles and the buffer span as many pixels."""
    nside = int(nside)
    scales = Scales(nside, [1, 2], np.geomspace(0.1, 3, 10) * 1024 / nside)
    field, seconds = timed(prepare_field, noise_field(nside, rng), scales, buffer_deg=2048 / nside)
    yield f"NSIDE {nside}", seconds, list(measure_tracers(scattered(rng, 11_000), scales, field).values())


def warm_up(rng):
    if find_spec("astroquartet.clustering.many_windows"):  # Its loops are compiled once, and kept.
        from astroquartet.clustering.many_windows import synthesise_windows

        field = HarmonicField(np.ones(768))
        synthesise_windows(field._coefficients, np.ones((2, 24)), field._rings, field._is_used)
    scales = Scales(8, [1, 2], [10])
    measure_tracers(scattered(rng, 5), scales, prepare_field(noise_field(8, rng), scales, buffer_deg=5))


def serve(work, *size):
    """Do a piece of the work for each byte that comes in."""
    warm_up(rng := np.random.default_rng(1))
    pieces = {"draws": time_draws, "field": time_field}[work](rng, *size)
    while sys.stdin.buffer.read(1):
        pickle.dump(next(pieces, None), sys.stdout.buffer)
        sys.stdout.buffer.flush()


def pieces_in(checkout, *work):
    environment = os.environ | {"PYTHONPATH": str(Path(checkout, "src")), "OMP_NUM_THREADS": "1"}
    command = [sys.executable, __file__, "serve", *work]
    with subprocess.Popen(command, env=environment, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as worker:
        while os.write(worker.stdin.fileno(), b".") and (piece := pickle.load(worker.stdout)):
            yield piece


def compare(work, other, *size):
    seconds, gaps, both = (
        {},
        {},
        (pieces_in(each, work, *size) for each in (Path(__file__).parents[2], other)),
    )
    for (name, here, ours), (_, there, theirs) in zip(*both, strict=True):
        seconds[name] = seconds.get(name, 0) + np.array([here, there])
        found = [np.nanmax(np.abs(a - b)) / np.nanmax(np.abs(b)) for a, b in zip(ours, theirs, strict=True)]
        gaps[name] = max(gaps.get(name, 0), *found)
    for name, (here, there) in seconds.items():
        print(f"{name}: {here:.1f} s against {there:.1f}, × {there / here:.1f}; within {gaps[name]:.0e}")


def time_cores(count=2):
    """Time a study like the worked one on the clock, with one thread and with more."""
    from astroquartet.clustering.stages import analyse_inputs

    warm_up(rng := np.random.default_rng(1))
    inputs = {"events": {"positions": posteriors(rng, 22)}, "caveat": ""}
    inputs["field"] = {"overdensity": noise_field(256, rng)}
    settings = {"nside": 256, "k": [1, 2], "angles_deg": STUDY_ANGLES, "multipoles": None, "draws": 1000}
    settings |= {"nulls": 49, "shifts": "each", "mask_buffer_deg": 0}
    seconds, tables = [], []
    for threads in (1, int(count)):
        start = time.perf_counter()
        tables.append(analyse_inputs(inputs, settings, threads=threads, rng=np.random.default_rng(2))[1])
        seconds.append(time.perf_counter() - start)
    print(f"One core: {seconds[0]:.1f} s; {count}: {seconds[1]:.1f} s, × {seconds[0] / seconds[1]:.2f}")
    print("The summaries are equal." if tables[0].equals(tables[1]) else "The summaries differ.")


if __name__ == "__main__":
    work, *arguments = sys.argv[1:]
    if work in ("draws", "field"):
        compare(work, *arguments)
    else:
        {"serve": serve, "cores": time_cores}[work](*arguments)
