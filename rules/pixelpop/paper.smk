# PixelPop: the paper's figures and numbers, from simulated catalogues. See docs/pixelpop.md.

from astroquartet.papers.pixelpop.setups import FITS as PIXELPOP_FITS
from astroquartet.papers.pixelpop.setups import POPULATION_NAMES as PIXELPOP_POPULATIONS

PIXELPOP = f"{RESULTS}/pixelpop"
PIXELPOP_LOGS = f"{RESULTS}/logs/pixelpop"


include: "mocks.smk"
include: "fits.smk"
include: "coverage.smk"


rule pixelpop_calibration:
    """Find where each event's truth lies in its posterior."""
    input:
        sources=expand(rules.pixelpop_sources.output, population=PIXELPOP_POPULATIONS),
        catalogues=expand(
            f"{PIXELPOP}/posteriors/{config['pixelpop']['posteriors']}/{{population}}.h5",
            population=PIXELPOP_POPULATIONS,
        ),
    output:
        f"{PIXELPOP}/calibration.csv",
    log:
        f"{PIXELPOP_LOGS}/calibration.log",
    conda:
        "../../envs/mocks.yaml"
    resources:
        **needs(mem_mb=1000, minutes=5),
    params:
        **tracked("pixelpop/calibration"),
        populations=PIXELPOP_POPULATIONS,
    script:
        "../../workflow_scripts/pixelpop/calibration.py"


rule pixelpop_measurements:
    """Measure the paper's published numbers, and write its Table I."""
    input:
        summaries=expand(rules.pixelpop_summary.output.arrays, fit=PIXELPOP_POPULATIONS),
        injections=f"{PIXELPOP}/injections/first.h5",
    output:
        measurements=f"{PIXELPOP}/measurements.csv",
        table=f"{PIXELPOP}/table_1.csv",
    log:
        f"{PIXELPOP_LOGS}/measurements.log",
    conda:
        "../../envs/mocks.yaml"
    resources:
        **needs(mem_mb=700, minutes=5),
    params:
        **tracked("pixelpop/measurements"),
        fits=PIXELPOP_POPULATIONS,
        route=config["pixelpop"]["posteriors"],
    script:
        "../../workflow_scripts/pixelpop/measurements.py"


# What each figure is drawn from.
PIXELPOP_FIGURES = {"01": [], "02": [], "calibration": rules.pixelpop_calibration.output} | {
    figure: f"{PIXELPOP}/fits/{fit}/summary.h5"
    for fit, setup in PIXELPOP_FITS.items()
    for figure in setup.figures
}
PIXELPOP_FIGURES["smooth"] = expand(rules.pixelpop_summary.output.arrays, fit=["q_chi", "smooth"])

for figure, ancestor in PIXELPOP_FIGURES.items():

    rule:
        """Draw one figure."""
        name:
            f"pixelpop_fig_{figure}"
        input:
            ancestor,
        output:
            figure_files(f"{PIXELPOP}/fig_{figure}"),
        log:
            f"{PIXELPOP_LOGS}/fig_{figure}.log",
        conda:
            "../../envs/figures.yaml"
        resources:
            **needs(mem_mb=700, minutes=5),
        params:
            **tracked("pixelpop/figure", seed=seed_for(f"pixelpop_fig_{figure}")),
            figure=figure,
            route=config["pixelpop"]["posteriors"],
        script:
            "../../workflow_scripts/pixelpop/figure.py"


rule pixelpop:
    """Make the paper's figures and numbers."""
    input:
        [
            figure_files(f"{PIXELPOP}/fig_{figure}")
            for figure in PIXELPOP_FIGURES
            if figure != "smooth" or config["pixelpop"]["smooth_figure"]
        ],
        rules.pixelpop_measurements.output,


rule pixelpop_doubled:
    """Fit `q_chi` again, with twice the samples and injections."""
    input:
        expand(rules.pixelpop_summary.output.correlations, fit=["q_chi", "doubled"]),


rule pixelpop_stability:
    """Fit `smooth` again, with a fourfold limit on the variance, and with half the bins."""
    input:
        expand(rules.pixelpop_summary.output.correlations, fit=["smooth", "smooth_fourfold", "smooth_coarse"]),
