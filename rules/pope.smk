# PoPE (Farahi et al.): the toy experiment. docs/pope.md describes it.

POPE = f"{RESULTS}/pope"
POPE_LOGS = f"{RESULTS}/logs/pope"


include: "pope/toy.smk"


rule pope_measurements:
    input:
        toy=rules.pope_toy_covariance.output.posterior,
        repeats=rules.pope_toy_repeats.output[0],
    output:
        f"{POPE}/measurements.csv",
    log:
        f"{POPE_LOGS}/measurements.log",
    conda:
        "../envs/base.yaml"
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    params:
        seed=seed_for("pope_measurements"),
        code=code_of("pope_measurements"),
    script:
        "../workflow_scripts/pope_measurements.py"


rule pope:
    input:
        [figure_files(f"{POPE}/fig_{number:02}") for number in range(1, 6)],
        rules.pope_measurements.output,
