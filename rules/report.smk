# The scorecard, the HTML report, and the committed copy of the results of a paper run.


rule scorecard:
    input:
        published=ROOT / "config" / "published.csv",
        measurements=expand(f"{RESULTS}/{{analysis}}/measurements.csv", analysis=ANALYSES),
    output:
        f"{RESULTS}/scorecard.csv",
    log:
        f"{RESULTS}/logs/scorecard.log",
    conda:
        "../envs/base.yaml"
    resources:
        **needs(mem_mb=700, minutes=5),
    params:
        **tracked("scorecard"),
    script:
        "../workflow_scripts/scorecard.py"


rule report_tables:
    input:
        reproduction_outputs(),
        lambda wildcards: study_outputs() if reported_studies() else [],
        scorecard=rules.scorecard.output[0],
    output:
        scorecard=in_report(f"{RESULTS}/summary/scorecard.html"),
        run_times=in_report(f"{RESULTS}/summary/run_times.html"),
    log:
        f"{RESULTS}/logs/report_tables.log",
    localrule: True
    conda:
        "../envs/base.yaml"
    resources:
        **needs(mem_mb=700, minutes=5),
    params:
        **tracked("report_tables"),
        logs=lambda wildcards: [f"{RESULTS}/logs", *(f"{STUDIES}/{name}/logs" for name in reported_studies())],
    script:
        "../workflow_scripts/report_tables.py"


put_figures_in_report()
draw_figures_first()


rule report:
    input:
        rules.report_tables.output,
        sorted((ROOT / "report").rglob("*.rst")),
    output:
        f"{RESULTS}/report.html",
    log:
        f"{RESULTS}/logs/report.log",
    localrule: True
    conda:
        "../envs/base.yaml"
    resources:
        **needs(mem_mb=1000, minutes=10),
    params:
        **tracked("report"),
        config=lambda wildcards: GIVEN_CONFIG if reported_studies() else {**GIVEN_CONFIG, "studies": {}},
        snakemake=lambda wildcards: [sys.executable, "-m", "snakemake", "-s", str(ROOT / "Snakefile")],
    script:
        "../workflow_scripts/report.py"


rule reference:
    input:
        reference_inputs,
    output:
        directory(f"{config['results']}/reference"),
    log:
        f"{RESULTS}/logs/reference.log",
    conda:
        "../envs/base.yaml"
    resources:
        **needs(mem_mb=700, minutes=5),
    params:
        **tracked("reference"),
        source=lambda wildcards, input: str(Path(input[-1]).parent),
    script:
        "../workflow_scripts/reference.py"
