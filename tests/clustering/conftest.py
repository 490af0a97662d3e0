import healpy as hp
import numpy as np
import pytest
from sklearn.neighbors import BallTree


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture
def isotropic(rng):
    def draw(*shape):
        vectors = rng.normal(size=(*shape, 3))
        return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)

    return draw


@pytest.fixture
def within():
    """The thesis's recipe: whether each pixel's k-th neighbour is within each angle, as [k, angle, pixel]."""

    def search(tracers, scales):
        def latitude_longitude(colatitude, longitude):
            return np.column_stack([np.pi / 2 - colatitude, longitude])

        tree = BallTree(latitude_longitude(*hp.vec2ang(tracers)), metric="haversine")
        queries = latitude_longitude(*hp.pix2ang(scales.nside, np.arange(12 * scales.nside**2)))
        distances = tree.query(queries, k=max(scales.k))[0].T[np.subtract(scales.k, 1)]
        return distances[:, None] <= scales.angles[:, None]

    return search


@pytest.fixture
def smooth_field(rng):
    """A Gaussian field at NSIDE 32 with no power above multipole 30."""
    size = hp.Alm.getsize(30)
    coefficients = 0.01 * (rng.normal(size=size) + 1j * rng.normal(size=size))
    coefficients[0] = 0
    return hp.alm2map(coefficients, 32)
