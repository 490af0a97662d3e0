"""Survey footprints: boolean, equatorial RING maps that are true where the data are usable."""

import healpy as hp
import numpy as np
from numpy.typing import NDArray


def pixel_centres(nside: int, pixels: NDArray[np.int64]) -> NDArray[np.float64]:
    """Return the unit vectors of RING pixels, along a new last axis."""
    return np.stack(hp.pix2vec(nside, pixels), axis=-1)


def pixels_of(nside: int, positions: NDArray[np.float64]) -> NDArray[np.int64]:
    """Return the RING pixels that hold unit vectors."""
    return np.asarray(hp.vec2pix(nside, positions[..., 0], positions[..., 1], positions[..., 2]))


def masked_edge(mask: NDArray[np.bool_]) -> NDArray[np.int64]:
    """Return the masked pixels that touch a usable one."""
    nside = hp.npix2nside(len(mask))
    starts, sizes = hp.ringinfo(nside, np.arange(1, 4 * nside))[:2]
    # A pixel's neighbours lie within two rings of it.
    is_near = np.convolve(np.logical_or.reduceat(mask, starts), np.ones(5))[2:-2] > 0
    masked, edges = np.flatnonzero(~mask & np.repeat(is_near, sizes)), []
    for pixels in np.array_split(masked, len(masked) // 2**20 + 1):
        neighbours = hp.get_all_neighbours(nside, pixels)  # −1 where a pixel has only seven.
        edges.append(pixels[np.any(mask[neighbours] & (neighbours >= 0), axis=0)])
    return np.concatenate(edges)
