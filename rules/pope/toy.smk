# The priors and the toy experiment: Figures 1 to 5, and the coverage of the intervals.

POPE_TOY = config["pope"]["toy"]


rule pope_toy_data:
    """Simulate the toy experiment (section 3)."""
    output:
        f"{POPE}/toy/data.h5",
    log:
        f"{POPE_LOGS}/toy_data.log",
    conda:
        "../../envs/pope.yaml"
    resources:
        **needs(mem_mb=700, minutes=5),
    params:
        **tracked("pope/toy_data"),
        rows=config["pope"]["toy"]["rows"],
    script:
        "../../workflow_scripts/pope/toy_data.py"


rule pope_toy_mean:
    """Fit the toy's mean profiles."""
    input:
        data=rules.pope_toy_data.output[0],
    output:
        mean=f"{POPE}/toy/mean.h5",
        table=f"{POPE}/toy/mean.csv",
    log:
        f"{POPE_LOGS}/toy_mean.log",
    conda:
        "../../envs/pope.yaml"
    resources:
        **needs(mem_mb=700, minutes=5),
    params:
        **tracked("pope/mean", seed=seed_for("pope_toy_mean")),
        grid={},
    script:
        "../../workflow_scripts/pope/mean.py"


rule pope_toy_covariance:
    """Sample the toy's covariance in radial bins."""
    input:
        data=rules.pope_toy_data.output[0],
        mean=rules.pope_toy_mean.output.mean,
    output:
        posterior=f"{POPE}/toy/posterior.h5",
        table=f"{POPE}/toy/covariance.csv",
    log:
        f"{POPE_LOGS}/toy_covariance.log",
    conda:
        "../../envs/pope.yaml"
    threads: config["pope"]["sampler"]["chains"]
    resources:
        **needs(mem_mb=2000, minutes=10),
    params:
        **tracked("pope/covariance", seed=seed_for("pope_toy_covariance")),
        bins={"r": config["pope"]["toy"]["bins"]},
        options={},
        sampler=config["pope"]["sampler"],
    script:
        "../../workflow_scripts/pope/covariance.py"


rule pope_toy_repeats:
    """Repeat the toy experiment on fresh data, for the coverage of its intervals."""
    output:
        f"{POPE}/toy/repeats.csv",
    log:
        f"{POPE_LOGS}/toy_repeats.log",
    conda:
        "../../envs/pope.yaml"
    threads: config["pope"]["sampler"]["chains"]
    resources:
        **needs(mem_mb=2000, minutes=20),
    params:
        **tracked("pope/toy_repeats"),
        toy={
            "rows": min(POPE_TOY["rows"], POPE_TOY["most_repeated_rows"] or POPE_TOY["rows"]),
            "bins": POPE_TOY["bins"],
            "repeats": POPE_TOY["repeats"],
        },
        sampler=config["pope"]["sampler"],
    script:
        "../../workflow_scripts/pope/toy_repeats.py"


for number, files in {
    1: [],
    2: [],
    3: [rules.pope_toy_data.output[0]],
    4: [rules.pope_toy_data.output[0], rules.pope_toy_mean.output.mean],
    5: [rules.pope_toy_covariance.output.posterior],
}.items():

    rule:
        """Draw one of Figures 1 to 5."""
        name:
            f"pope_fig_{number:02}"
        input:
            files,
        output:
            figure_files(f"{POPE}/fig_{number:02}"),
        log:
            f"{POPE_LOGS}/fig_{number:02}.log",
        conda:
            "../../envs/figures.yaml"
        resources:
            **needs(mem_mb=700, minutes=5),
        params:
            **tracked("pope/toy_figure", seed=seed_for(f"pope_fig_{number:02}")),
            number=number,
        script:
            "../../workflow_scripts/pope/toy_figure.py"
