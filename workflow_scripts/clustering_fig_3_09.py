"""Draw Figure 3.9."""

from typing import Any

from astroquartet.figures.clustering.peaks import draw_peaks
from astroquartet.figures.style import save_figure
from astroquartet.io.store import read_result
from astroquartet.workflow.job import logged

snakemake: Any

with logged(snakemake):
    save_figure(draw_peaks(**read_result(snakemake.input[0])), snakemake.output)
