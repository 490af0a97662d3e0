"""The default target, from nothing to the scorecard, at a tiny size."""

import re

import matplotlib.image
import pandas as pd
import pytest
import yaml

from astroquartet.workflow.settings import ANALYSES

HEADLINE_FIGURES = {
    "pixelpop": ["03", "05"],
    "clustering": ["3_09"],
    "waveform_gpr": ["06", "10"],
    "pope": ["04", "05"],
}


@pytest.fixture(scope="module")
def tiny(root):
    files = [root / "tests" / "workflow" / "tiny" / f"{analysis}.yaml" for analysis in ANALYSES]
    return {key: value for file in files for key, value in yaml.safe_load(file.read_text()).items()}


@pytest.fixture(scope="module")
def finished(tmp_path_factory, snakemake, tiny):
    folder = tmp_path_factory.mktemp("whole workflow")
    snakemake(folder, config=tiny)
    return folder


def planned_rules(output):
    return set(re.findall(r"^(?:local)?rule (\w+):", output, flags=re.MULTILINE))


@pytest.mark.parametrize("analysis", ANALYSES)
def test_the_figures_are_drawn(finished, analysis):
    folder = finished / "results" / "quick" / analysis
    images = list(folder.glob("fig_*.png"))
    assert {f"fig_{number}" for number in HEADLINE_FIGURES[analysis]} <= {image.stem for image in images}
    for image in images:
        assert matplotlib.image.imread(image)[..., :3].std() > 0.05, f"{image.name} is blank"
        assert image.with_suffix(".pdf").read_bytes().startswith(b"%PDF")


def test_the_scorecard_answers_every_published_number(finished, root):
    scorecard = pd.read_csv(finished / "results" / "quick" / "scorecard.csv")
    assert " ".join(scorecard.columns) == "id analysis quantity published measured low high verdict note"
    assert list(scorecard["id"]) == list(pd.read_csv(root / "config" / "published.csv")["id"])
    assert set(scorecard.dropna(subset="measured")["analysis"]) == set(ANALYSES)
    assert scorecard.query("verdict != 'not run'")["measured"].notna().all()


def test_a_second_run_does_nothing(finished, snakemake, tiny):
    assert "Nothing to be done" in snakemake(finished, config=tiny)


def test_another_seed_plans_every_analysis_again(finished, snakemake, tiny):
    rules = planned_rules(snakemake(finished, "--dry-run", config={**tiny, "seed": 2}))
    assert {f"{analysis}_fig_{numbers[0]}" for analysis, numbers in HEADLINE_FIGURES.items()} <= rules


@pytest.mark.parametrize("analysis", ANALYSES)
def test_a_figure_builds_only_its_own_ancestors(tmp_path, snakemake, analysis):
    target = f"{analysis}_fig_{HEADLINE_FIGURES[analysis][0]}"
    rules = planned_rules(snakemake(tmp_path, target, "--dry-run"))
    assert all(rule.startswith(analysis) for rule in rules)
    assert {rule for rule in rules if "_fig_" in rule} == {target}


@pytest.mark.parametrize("preset", ["paper", "cluster"])
def test_the_larger_presets_can_be_planned(tmp_path, snakemake, preset):
    assert f"results/{preset}/scorecard.csv" in snakemake(tmp_path, "--dry-run", config={"preset": preset})


def test_a_misspelt_key_gets_one_line(tmp_path, snakemake):
    output = snakemake(tmp_path, config={"presets": "paper"}, succeeds=False)
    assert "unknown key 'presets'. Did you mean 'preset'?" in output
    assert "Traceback" not in output
