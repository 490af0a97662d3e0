"""Times the kNN counts beside scikit-learn's BallTree on the same grid, and checks that they are equal.

Usage: ./run python benchmarks/clustering/knn_counts.py
"""

import time

import healpy as hp
import numpy as np
from sklearn.neighbors import BallTree

from astroquartet.clustering.neighbours import knn_cdf
from astroquartet.clustering.scales import Scales

CASES = (
    (53, Scales(256, [1, 2], np.geomspace(1, 35, 10)), 200),
    (11_000, Scales(1024, [1, 2], np.geomspace(0.1, 3, 10)), 7),
)


def latitude_longitude(colatitude, longitude):
    return np.column_stack([np.pi / 2 - colatitude, longitude])


def ball_tree_counts(tracers, queries, scales):
    """The thesis's search. Comparing distances with the angles is faster than its sorting of them."""
    tree = BallTree(latitude_longitude(*hp.vec2ang(tracers)), metric="haversine")
    distances = np.ascontiguousarray(tree.query(queries, k=max(scales.k))[0].T)
    return np.array([[np.count_nonzero(each <= angle) for angle in scales.angles] for each in distances])


def timed(function, *arguments):
    start = time.process_time()
    return function(*arguments), time.process_time() - start


def main():
    rng = np.random.default_rng(1)
    for count, scales, repeats in CASES:
        tracers = rng.normal(size=(count, 3))
        tracers /= np.linalg.norm(tracers, axis=1, keepdims=True)
        queries = latitude_longitude(*hp.pix2ang(scales.nside, np.arange(hp.nside2npix(scales.nside))))
        counts = np.rint(knn_cdf(tracers, scales) * len(queries))  # Compiles, too.
        ours = np.median([timed(knn_cdf, tracers, scales)[1] for _ in range(repeats)])
        expected, theirs = timed(ball_tree_counts, tracers, queries, scales)
        np.testing.assert_array_equal(counts, expected)
        print(
            f"{count} tracers, NSIDE {scales.nside}: {1e3 * ours:.1f} ms, BallTree {theirs:.2f} s (CPU); "
            f"{theirs / ours:.0f} times faster, with equal counts"
        )


if __name__ == "__main__":
    main()
