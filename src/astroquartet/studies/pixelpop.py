"""A PixelPop study in one call."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from astroquartet.figures.pixelpop.study import population_figures
from astroquartet.pixelpop.chains import Sampling
from astroquartet.pixelpop.fit import fit_population
from astroquartet.pixelpop.model import make_model
from astroquartet.pixelpop.posterior_file import Fit, write_fit
from astroquartet.pixelpop.stages import BinaryInputs, read_binary_inputs, write_binary_inputs
from astroquartet.pixelpop.summary import Summary, summarise, write_summary
from astroquartet.studies.call import Study, open_study
from astroquartet.studies.pixelpop_keys import model_keys, reading_keys
from astroquartet.studies.result import StudyResult


@dataclass(frozen=True, repr=False, eq=False)
class PixelPopResult(StudyResult):
    """A fitted population. Its tables are `correlations`, `diagnostics`, `events`, `marginals` and `files`.

    Attributes:
        fit: The draws of the rate in each pixel, and of the parameters.
        summary: The arrays of the figures, such as the marginal rates.
        inputs: The `events` and the `injections`, as they were read.
    """

    fit: Fit
    summary: Summary
    inputs: BinaryInputs
    _study: Study

    def _draw(self) -> dict[str, Figure]:
        return population_figures(self.summary.arrays)

    def _store(self, folder: Path) -> None:
        seed_of = self._study.seed_of
        write_binary_inputs(folder / "inputs", self.inputs, seed=seed_of("pixelpop_study_inputs"))
        write_fit(folder / "posterior.nc", self.fit, seed=seed_of("pixelpop_study_fit"))
        write_summary(folder, self.summary, seed=seed_of("pixelpop_study_summary"))
        if self._study.settings["popsummary"]:
            from astroquartet.pixelpop.export import write_popsummary  # Few need its library.

            write_popsummary(folder / "popsummary.h5", self.fit)


def run_study(
    *,
    posteriors: Any,
    injections: Any,
    event_table: Any = None,
    name: str = "study",
    seed: int = 1,
    cores: int | None = None,
    **keys: Any,
) -> PixelPopResult:
    """Infer the merger rate in pixels of one, two or three parameters, and its correlations.

    Args:
        posteriors: Each event's posterior samples: a path, a glob or a list; a DataFrame or an astropy Table
            with a column `event`; or a dictionary of tables by event.
        injections: The found injections: a file, or a table with `total_generated` and `analysis_time`.
        event_table: GWOSC's table of events, for the key `event_cuts`.
        name: The study's name. With `seed`, it gives the same draws as that study in the workflow.
        seed: The seed of all random draws.
        cores: How many chains run side by side; by default, OMP_NUM_THREADS or else all cores.
        **keys: The other keys of a study, as in a config file. `pixels` is required.

    Returns:
        The tables, warnings and draws, with `plot()` and `save(folder)`.
    """
    data = {"posteriors": posteriors, "injections": injections, "event_table": event_table}
    with open_study("pixelpop", data | keys, list(data), name=name, seed=seed) as study:
        settings = study.settings
        inputs = read_binary_inputs(*(study.files[key] for key in data), **reading_keys(settings))
        model = make_model(inputs.injections, **model_keys(settings))
        rng = np.random.default_rng(study.seed_of("pixelpop_study_fit"))
        sampling = Sampling(**settings["sampler"])
        fit = fit_population(inputs.events, inputs.injections, model, sampling, rng=rng, cores=cores)
        rng = np.random.default_rng(study.seed_of("pixelpop_study_summary"))
        summary = summarise(fit, settings["correlation_ranges"], rng=rng)
    return PixelPopResult(
        summary.tables | {"files": inputs.files}, study.warnings, fit, summary, inputs, study
    )
