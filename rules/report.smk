# The scorecard.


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
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    params:
        seed=seed_for("scorecard"),
        code=code_of("scorecard"),
    script:
        "../workflow_scripts/scorecard.py"
