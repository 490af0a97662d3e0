# The fits of the simulated catalogues, which papers/pixelpop/setups.py lists.


rule pixelpop_fit:
    """Sample the posterior of one simulated catalogue (equation 19)."""
    input:
        catalogues=lambda wildcards: expand(
            f"{PIXELPOP}/posteriors/{{route}}/{{population}}.h5",
            route="doubled" if wildcards.fit == "doubled" else config["pixelpop"]["posteriors"],
            population=PIXELPOP_FITS[wildcards.fit].populations,
        ),
        injections=lambda wildcards: expand(
            rules.pixelpop_injections.output,
            campaign=["first", "second"] if wildcards.fit == "doubled" else "first",
        ),
    output:
        f"{PIXELPOP}/fits/{{fit}}/posterior.nc",
    log:
        f"{PIXELPOP_LOGS}/fit_{{fit}}.log",
    benchmark:
        f"{PIXELPOP_LOGS}/fit_{{fit}}.tsv"
    wildcard_constraints:
        fit="|".join(PIXELPOP_FITS),
    conda:
        "../../envs/pixelpop.yaml"
    # The short fits of `quick` end sooner side by side, since a second process must compile too.
    threads: 1 if config["preset"] == "quick" else config["pixelpop"]["sampler"]["chains"]
    resources:
        **needs(mem_mb=1700 + 800 * config["pixelpop"]["sampler"]["chains"], minutes=120),
    params:
        **tracked("pixelpop/fit"),
        model=lambda wildcards: PIXELPOP_FITS[wildcards.fit].model(
            *(config["pixelpop"][key] for key in ("bins", "bins_3d", "car"))
        ),
        sampler=lambda wildcards: PIXELPOP_FITS[wildcards.fit].sampler(
            config["pixelpop"]["sampler"], config["pixelpop"]["length_3d"]
        ),
    script:
        "../../workflow_scripts/pixelpop/fit.py"


rule pixelpop_summary:
    """Compute a fit's statistics and information gain, beside the truth (sections III C and D)."""
    input:
        posterior=rules.pixelpop_fit.output[0],
        injections=f"{PIXELPOP}/injections/first.h5",
    output:
        correlations=f"{PIXELPOP}/fits/{{fit}}/correlations.csv",
        diagnostics=f"{PIXELPOP}/fits/{{fit}}/diagnostics.csv",
        events=f"{PIXELPOP}/fits/{{fit}}/events.csv",
        marginals=f"{PIXELPOP}/fits/{{fit}}/marginals.csv",
        arrays=f"{PIXELPOP}/fits/{{fit}}/summary.h5",
    log:
        f"{PIXELPOP_LOGS}/summary_{{fit}}.log",
    benchmark:
        f"{PIXELPOP_LOGS}/summary_{{fit}}.tsv"
    wildcard_constraints:
        fit="|".join(PIXELPOP_FITS),
    conda:
        "../../envs/pixelpop.yaml"
    resources:
        **needs(mem_mb=2500, minutes=15),
    params:
        **tracked("pixelpop/summary"),
    script:
        "../../workflow_scripts/pixelpop/summary.py"


rule pixelpop_popsummary:
    """Export a fit in the LVK's popsummary format."""
    input:
        rules.pixelpop_fit.output,
    output:
        f"{PIXELPOP}/fits/{{fit}}/popsummary.h5",
    log:
        f"{PIXELPOP_LOGS}/popsummary_{{fit}}.log",
    wildcard_constraints:
        fit="|".join(PIXELPOP_FITS),
    conda:
        "../../envs/pixelpop.yaml"
    resources:
        **needs(mem_mb=2000, minutes=5),
    params:
        **tracked("pixelpop/popsummary"),
    script:
        "../../workflow_scripts/pixelpop/popsummary.py"
