# The config, and the helpers that all rules share.

import copy
import gc
import re

from astroquartet.errors import InputError
from astroquartet.seeds import derive_seed
from astroquartet.studies.inputs import find_files
from astroquartet.workflow.captions import report_entry
from astroquartet.workflow.code_hash import hash_code
from astroquartet.workflow.settings import ANALYSES, resolve_config

# Snakemake's own modules hold no garbage, and searching them for it takes a tenth of each start.
gc.freeze()


def or_stop(function, *arguments):
    """Call a function; if the user's input is at fault, stop with the message alone."""
    try:
        return function(*arguments)
    except InputError as error:
        sys.exit(f"ERROR {error}")


GIVEN_CONFIG = copy.deepcopy(config)
config.update(or_stop(resolve_config, config, ROOT / "config"))

RESULTS = f"{config['results']}/{config['preset']}"
STUDIES = f"{config['results']}/studies"

# Snakemake holds BLAS to a job's threads, but neither numba nor XLA.
shell.prefix(
    "set -euo pipefail; export NUMBA_NUM_THREADS=${{OMP_NUM_THREADS:-1}} NPROC=${{OMP_NUM_THREADS:-1}}; "
)


def seed_for(name):
    """Return a rule's `seed` parameter, which follows from the config's seed, the name and the wildcards."""
    return lambda wildcards: derive_seed(config["seed"], name, *wildcards)


def tracked(script, seed=None):
    """Return a rule's `seed`, and its `code`, which reruns it when its script or the library under it changes.

    The seed derives from the script's name, `pope/toy_data` as `pope_toy_data`, unless the rule gives its own.
    """
    return {
        "seed": seed or seed_for("_".join(Path(script).parts)),
        "code": lambda wildcards: hash_code(ROOT / "workflow_scripts" / f"{script}.py"),
    }


def needs(*, mem_mb, minutes):
    """Return a rule's memory and time, which double with each retry.

    Each is a number, or a function of the job's wildcards and input.
    """

    def growing(amount):
        if callable(amount):
            return lambda wildcards, input, attempt: amount(wildcards, input) * 2 ** (attempt - 1)
        return lambda wildcards, attempt: amount * 2 ** (attempt - 1)

    return {"mem_mb": growing(mem_mb), "runtime": growing(minutes)}


def figure_files(stem):
    """Return the two files of a figure."""
    return multiext(stem, ".pdf", ".png")


def reproduction_outputs():
    """Return the figures and tables of the four papers."""
    return [file for analysis in ANALYSES for file in getattr(rules, analysis).input]


def in_report(output):
    """Return an output, flagged for the HTML report with its caption from report/."""
    entry = report_entry(output, ROOT / "report")
    caption = entry.pop("caption")
    return report(output, caption=caption and workflow.current_basedir.join(caption), **entry)


def put_figures_in_report():
    """Flag the PNG of each figure. That works in place on what `figure_files` gave, but not on plain text."""
    for output in (output for each in workflow.rules for output in each.output if output.endswith(".png")):
        if "report" not in in_report(output).flags:
            raise ValueError(f"{output} would be missing from the report. Name it with figure_files.")


def draw_figures_first():
    """Have each figure drawn as soon as its results are there. Only the checks of a user's files go before."""
    for each in workflow.rules:
        if any(output.endswith(".png") for output in each.output):
            each.priority = 0.5


def reported_studies():
    """Return the names of the studies in the report. The default target builds the papers alone."""
    return list(config["studies"]) if set(workflow.dag_settings.targets) - {"all"} else []


def reference_inputs(wildcards):
    """Return what results/reference/ keeps of a `paper` run: the PNG figures and the scorecard."""
    if config["preset"] != "paper":
        sys.exit("ERROR The reference results come from the paper preset. Add --config preset=paper")
    return [*(file for file in reproduction_outputs() if file.endswith(".png")), *rules.scorecard.output]


def studies_of(method):
    """Return the names of the studies that use a method."""
    return [name for name, study in config["studies"].items() if study["method"] == method]


def study_pattern(method):
    """Return the wildcard constraint that admits only the studies of one method."""
    return "|".join(map(re.escape, studies_of(method))) or "(?!)"


def study_settings(wildcards):
    """Return the settings of a job's study, with the schema's defaults filled in."""
    return config["studies"][wildcards.study]


def study_key(key):
    """Return a parameter: one setting of a job's study. A rule takes only those that should rerun it."""
    return lambda wildcards: study_settings(wildcards)[key]


def study_keys(*keys):
    """Return a parameter: several settings of a job's study, by name."""
    return lambda wildcards: {key: study_settings(wildcards)[key] for key in keys}


def study_files(key):
    """Return an input function: the files under one key of a job's study, or none if the key is unset."""
    return lambda wildcards: or_stop(
        find_files, study_settings(wildcards).get(key), f"studies.{wildcards.study}.{key}"
    )


def study_outputs():
    """Return the files of all studies, which each method lists as the inputs of `<method>_studies`."""
    return [file for method in ANALYSES for file in getattr(rules, f"{method}_studies").input]
