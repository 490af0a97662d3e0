"""Read the user's galaxy field and mask, or simulate stand-ins for them."""

from typing import Any

import numpy as np

from astroquartet.clustering.galaxies import stand_in_counts, stand_in_mask
from astroquartet.io.sky_fields import Field, counts_to_overdensity, read_masked_field, read_masks
from astroquartet.io.sky_format import SkyFormat
from astroquartet.io.store import write_result
from astroquartet.workflow.job import logged

snakemake: Any

with logged(snakemake):
    files, params = snakemake.input, snakemake.params
    field_format = SkyFormat("clustering.field_format", **params.field_format)
    mask_format = SkyFormat("clustering.mask_format", **params.mask_format)
    if files.field:
        field = read_masked_field(files.field, field_format, files.mask, mask_format, params.nside)
        stand_in = ""
    else:
        mask = read_masks(files.mask, mask_format, params.nside)
        counts = stand_in_counts(params.nside, **params.stand_in, rng=np.random.default_rng(params.seed))
        field = Field(counts_to_overdensity(counts, stand_in_mask(params.nside) if mask is None else mask))
        footprint = "a cut in Galactic latitude" if mask is None else "the given mask"
        stand_in = f"Stand-in data: a lognormal galaxy field inside {footprint}, not WISE×SuperCOSMOS."
    write_result(snakemake.output[0], {**vars(field), "stand_in": stand_in}, seed=params.seed)
