"""The statistics against the paper's Monte Carlo recipe, closed forms, ArviZ and the paper's true values."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import spearmanr

from astroquartet.figures.pixelpop.notes import name_warnings
from astroquartet.pixelpop.diagnostics import describe, find_problems
from astroquartet.pixelpop.grid import make_grid
from astroquartet.pixelpop.information import kl_divergence
from astroquartet.pixelpop.model import Model
from astroquartet.pixelpop.statistics import correlations


def test_closed_forms_agree_with_the_paper_s_monte_carlo_recipe():
    rng = np.random.default_rng(0)
    grid = make_grid({"redshift": [0, 2, 3], "chi_eff": [-1, 1, 5], "mass_ratio": [0, 1, 4]})
    log_rate, ranges = 2 * rng.standard_normal((3, 5, 4)), {"mass_ratio": (0.2, 1), "chi_eff": (-0.9, 0.5)}
    pixels = rng.choice(log_rate.size, 400_000, p=np.exp(log_rate).ravel() / np.exp(log_rate).sum())
    indices = np.unravel_index(pixels, log_rate.shape)
    draws = pd.DataFrame(
        {a.name: a.edges[i] + a.width * rng.random(len(i)) for a, i in zip(grid, indices, strict=True)}
    )
    draws = draws[(draws.mass_ratio > 0.2) & draws.chi_eff.between(-0.9, 0.5)]
    found = correlations(log_rate, grid, ranges)
    assert len(found) == 9
    for (name, x, y), value in found.items():
        ranked = draws[y] if name == "spearman" else (draws[y] - draws[y].mean()) ** 2
        assert value == pytest.approx(spearmanr(draws[x], ranked).statistic, abs=0.01)


def test_information_gain_of_a_normal_in_a_normal_prior():
    widths = np.array([0.1, 0.5, 2.0])
    draws = 1 + widths * np.random.default_rng(1).standard_normal((20_000, 3))
    exact = (np.log(2 / widths) + (widths**2 + 1) / 8 - 0.5) / np.log(2)
    np.testing.assert_allclose(kl_divergence(draws, np.zeros(2), np.full((2, 3), 4.0)), exact, atol=0.03)


def test_each_reason_to_doubt_a_fit_is_named_and_a_good_fit_has_none():
    chains = np.random.default_rng(3).standard_normal((2, 1000))
    good, apart = describe({"rho": chains}), describe({"rho": chains + np.array([[0], [1]])})
    names = (
        "n_steps",
        "step_size",
        "diverging",
        "reached_max_treedepth",
        "likelihood_variance",
        "selection_variance",
    )
    model = Model(make_grid({"chi_eff": [-1, 1, 4]}), 1.0)
    events = {"event": np.array(["a", "b"]), "variance": np.array([0.1, 0.6])}
    assert find_problems(good, good, dict.fromkeys(names, np.zeros(10)), events, model) == []
    problems = " ".join(
        find_problems(apart, good, dict.fromkeys(names, np.full(10, 1.2)), events, model, 0.3)
    )
    for words in (
        "not converged: rho",
        "diverged",
        "cut short",
        "taper",
        "worst event, b",
        "field: smooth",
        "0.30 bits",
    ):
        assert words in problems
    events |= {"samples": np.array([50, 100]), "outside_model": np.array([2, 4])}
    events["beyond_injections"] = np.array([4, 6])
    (problem,) = find_problems(good, good, dict.fromkeys(names, np.zeros(10)), events, model)
    assert problem.startswith("Up to 8% of an event's samples lie where no injection does")
    assert problem.endswith("event is a.")


def test_a_figure_names_each_warning_briefly_and_drops_none():
    problems = "The taper is shaping the posterior. Add injections.\nA doubt of a new kind."
    assert name_warnings(problems) == "Warnings: taper, A doubt of a new kind."
    assert name_warnings("") == ""
