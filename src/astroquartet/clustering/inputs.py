"""A study's first stage: all of its files, read and checked."""

import logging
from collections.abc import Mapping, Sequence
from typing import Any

import healpy as hp
import numpy as np
from numpy.typing import NDArray

from astroquartet.clustering.masks import pixels_of
from astroquartet.clustering.nulls import sky_catalogue
from astroquartet.clustering.repeats import repeats_caveat
from astroquartet.errors import InputError
from astroquartet.io.limits import require_within
from astroquartet.io.sky.conventions import SkyFormat
from astroquartet.io.sky.exposure import read_exposure
from astroquartet.io.sky.fields import read_masks
from astroquartet.io.sky.posteriors import WholePosteriors
from astroquartet.io.sky.survey_fields import read_survey_fields
from astroquartet.io.sky.transients import read_mock_transients, read_transients

logger = logging.getLogger(__name__)

_MOST_POINTS, _BYTES_A_POINT = 10**8, 150

_Settings = Mapping[str, Any]


def _without_exposure(
    events: dict[str, Any], exposures: NDArray[np.float64], rng: np.random.Generator
) -> dict[str, Any]:
    """Resample each posterior with weights 1 / exposure, which leaves an error that the nulls can move."""
    draws, count = exposures.shape
    below = np.cumsum(1 / np.where(exposures > 0, exposures, np.inf), axis=0)
    levels = (rng.permutation(draws)[:, None] + rng.random(count)) / draws * below[-1]
    chosen = np.transpose(
        [np.searchsorted(*pair, side="right") for pair in zip(below.T, levels.T, strict=True)]
    )
    shares = {"shares": events["shares"][:, chosen, np.arange(count)]} if "shares" in events else {}
    return events | {"positions": events["positions"][chosen, np.arange(count)]} | shares


def suit_to_exposure(
    events: dict[str, Any],
    exposure: NDArray[np.float64],
    settings: _Settings,
    place: str,
    *,
    rng: np.random.Generator,
) -> dict[str, Any]:
    """Refuse events where there is no exposure, and take it out of posteriors that hold it."""
    cloud = sky_catalogue(events, settings["draws"], rng=rng).cloud
    exposures = exposure[pixels_of(hp.npix2nside(len(exposure)), cloud)]
    if len(unseen := np.flatnonzero(~exposures.any(axis=0))):
        ra, dec = np.ravel(hp.vec2ang(events["positions"][0, unseen[0]], lonlat=True))
        raise InputError(
            f"{len(unseen)} event(s) lie where {place}.exposure is 0, the first near ra {ra:.1f}°, "
            f"dec {dec:.1f}°. Check its frame and its reach, or leave them out with `keep`."
        )
    if len(events["positions"]) == 1:
        return events
    if settings["exposure_in_posteriors"] is None:
        raise InputError(
            f"Set {place}.exposure_in_posteriors: true if the sky maps or samples already allow for the "
            "sensitivity in each direction, as gravitational waves' do, or false if they hold only an error."
        )
    return _without_exposure(events, exposures, rng) if settings["exposure_in_posteriors"] else events


def _read_fields(
    files: Mapping[str, Sequence[str]], formats: Mapping[str, SkyFormat], settings: _Settings, place: str
) -> dict[str, Any]:
    if settings["shells"] and len(settings["shells"]) != len(files["field"]):
        raise InputError(
            f"{place}.shells has {len(settings['shells'])} range(s), and field has "
            f"{len(files['field'])} file(s). Give a range for each file, in the same order."
        )
    if not files["field"]:
        if not files["mask"]:
            return {}
        logger.warning("Without a field, every statistic covers the whole sky, whatever the mask.")
        return {"mask": read_masks(files["mask"], formats["mask"], settings["nside"])}
    fields = read_survey_fields(
        files["field"],
        formats["field"],
        files["mask"],
        formats["mask"],
        settings["nside"],
        weight=settings["field_weight"],
        completeness=settings["completeness"],
    )
    for index, (name, field) in enumerate(fields.items()):
        shell = (
            " It is the shell from z = {:g} to {:g}.".format(*settings["shells"][index])
            if settings["shells"]
            else ""
        )
        logger.info(
            "The field %s is usable on %.1f%% of the sky.%s",
            name,
            100 * np.isfinite(field.overdensity).mean(),
            shell,
        )
    stored = {name: vars(field) for name, field in fields.items()}
    return {"fields": stored} if len(stored) > 1 else {"field": stored.popitem()[1]}


def read_sky_inputs(
    files: Mapping[str, Sequence[str]], settings: _Settings, place: str, *, rng: np.random.Generator
) -> dict[str, Any]:
    """Return what `inputs.h5` holds. `place` is where the user gave the settings, for messages."""
    formats = {
        name: SkyFormat(f"{place}.{name}_format", **settings[f"{name}_format"])
        for name in ("events", "field", "mask", "exposure")
    }
    for name in formats:
        if settings[f"{name}_format"] and not files[name]:
            logger.warning("%s has no effect, since the study has no %s.", formats[name].key, name)
    # Data and nulls must be measured alike, and only shifts can move a whole posterior cheaply.
    is_shifted = not (files["mocks"] or files["exposure"])
    whole = WholePosteriors(settings["nside"]) if is_shifted and files["field"] else None
    events = read_transients(files["events"], formats["events"], settings, place, rng=rng, whole=whole)
    draws, count, _ = events["positions"].shape
    if "errors" in events:
        what = f"{settings['draws']} draws of {count} events' errors are {{}} positions"
        require_within(
            _MOST_POINTS, count * settings["draws"], what=what, bytes_each=_BYTES_A_POINT, mend="Lower draws."
        )
    kind = "with errors" if "errors" in events else "at exact positions"
    logger.info("%d events, %s.", count, kind if draws == 1 else f"drawn {draws} times each")
    inputs: dict[str, Any] = {"events": events, **_read_fields(files, formats, settings, place)}
    if whole and draws > 1 and (posteriors := whole.gathered()):
        inputs["posteriors"] = posteriors
    if files["mocks"]:
        inputs["mocks"] = read_mock_transients(
            files["mocks"], formats["events"], settings, place, events, rng=rng
        )
    if len(files["exposure"]) > 1:
        raise InputError(f"{place}.exposure must be one file, and {len(files['exposure'])} match.")
    for path in files["exposure"]:
        inputs["exposure"] = read_exposure(path, formats["exposure"], settings["nside"])
        inputs["events"] = suit_to_exposure(events, inputs["exposure"], settings, place, rng=rng)
    caveats = list(dict.fromkeys(note for each in formats.values() for note in each.assumed))[:3]
    if settings["shifts"] == "each" and not files["mocks"]:  # Other nulls may hold the repeats too.
        centres = events["positions"].mean(axis=0)
        if repeats := repeats_caveat(centres / np.linalg.norm(centres, axis=1, keepdims=True).clip(1e-30)):
            logger.warning(repeats)
            caveats.insert(0, repeats)
    return inputs | {"caveat": " ".join(caveats)}
