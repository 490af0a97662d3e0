from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from astroquartet.errors import InputError
from astroquartet.papers.pope.surveys import (
    SURVEY_BINS,
    Scenario,
    score_survey,
    simulate_survey,
    survey_means,
)
from astroquartet.pope.bins import Bins
from astroquartet.pope.curves import integrate_curves, line
from astroquartet.pope.mean import fit_means
from astroquartet.pope.objects.error_growth import find_error_powers
from astroquartet.pope.objects.fit import fit_objects
from astroquartet.pope.objects.problem import object_grid
from astroquartet.pope.objects.reports import half_length
from astroquartet.pope.objects.weights import PriorChoice
from astroquartet.pope.observations import Observations
from astroquartet.pope.sensitivity import check_sensitivity
from astroquartet.pope.stored import read_posterior, write_posterior


def on_a_grid(values, errors=0.0):
    """Return objects that share their radii, from values of shape (object, shell, observable)."""
    count, shells, size = values.shape
    x, values = np.tile(np.linspace(0, 1, shells), count)[:, None], values.reshape(-1, size)
    return Observations(
        ("r",),
        x,
        tuple("ab"[:size]),
        values,
        np.full_like(values, errors),
        objects=np.repeat(np.arange(count), shells),
    )


@pytest.mark.parametrize(
    "scenario",
    [
        Scenario(300, 6, shape="wave"),
        Scenario(300, 6, error=0.3, error_correlation=0.7),
        Scenario(300, 6, error=0.5, linear=True),
        Scenario(300, 6, limits=1 / 3),
        Scenario(300, 6, counts=5),
    ],
)
def test_a_surveys_truth_is_recovered(scenario, rng, caplog):
    data, truth = simulate_survey(scenario, rng=rng)
    fit = fit_objects(data, SURVEY_BINS, rng=rng)
    scores = score_survey(scenario, data, truth, fit, rng=rng).set_index("quantity")
    population = scores.loc[["mean", "slope", "scatter"]]
    assert (abs(population["error"]) < 4 * population["half_width"]).all()
    assert scores.loc[["mean", "scatter"], "half_width"].max() < 0.05
    assert scores.loc["denoised profile", "holds"].mean() == pytest.approx(0.68, abs=0.05)
    assert scores.loc["p_value_if_normal < 0.05", "holds"].mean() < 0.09
    of_errors = fit.tables["correlation_lengths"].query("quantity == 'error_correlation'")
    np.testing.assert_allclose(of_errors["median"], scenario.error_correlation, atol=0.15)
    assert len(of_errors) == (0 if scenario.linear or scenario.counts else 2)
    assert not fit.posterior.warnings()
    assert not caplog.text


def test_exact_values_give_the_samples_own_moments_and_errors_whatever_their_distribution(rng):
    """Heavy tails, and opposite departures inside and outside: nothing like the process."""
    t = np.linspace(0, 1, 5)
    values = rng.standard_t(6, (400, 1, 2)) * (t - 0.3)[:, None] + rng.laplace(0, 0.2, (400, 5, 2))
    values[..., 1] += values[..., 0] * t
    values += 3 * np.sin(5 * t)[:, None]
    fit = fit_objects(on_a_grid(values), Bins({"r": np.linspace(-0.125, 1.125, 6)}), rng=rng)

    def statistics(sample):
        correlations = [np.corrcoef(shell.T)[0, 1] for shell in sample.swapaxes(0, 1)]
        return np.column_stack([sample.std(axis=0, ddof=1), correlations])

    resampled = np.std([statistics(values[rng.integers(400, size=400)]) for _ in range(500)], axis=0)
    np.testing.assert_allclose(np.median(fit.posterior.draws, axis=(0, 1)), statistics(values), atol=0.006)
    np.testing.assert_allclose(fit.posterior.draws.std(axis=(0, 1)), resampled, rtol=0.15)
    centre, deviation = fit.means["b"].predict(t[:, None])
    np.testing.assert_allclose(centre, values[..., 1].mean(axis=0), atol=0.01)
    np.testing.assert_allclose(deviation, stats.sem(values[..., 1]), rtol=0.05)
    radial = fit.tables["radial_correlation"].query("observable == 'a'")
    np.testing.assert_allclose(
        radial["median"], np.corrcoef(values[..., 0].T)[np.triu_indices(5, 1)], atol=0.01
    )
    np.testing.assert_allclose(
        fit.tables["object_profiles"]["denoised"], values.reshape(-1, 2).T.ravel(), atol=1e-6
    )


@pytest.fixture(scope="module")
def shifted():
    """Each of 80 objects is off by one number. Object 7 also has a feature of its own."""
    rng = np.random.default_rng(0)
    values = rng.normal(rng.normal(size=(80, 1, 1)) - np.linspace(0, 1, 12)[:, None], 0.1)
    values[7, 4:7] += 0.8
    data = on_a_grid(values, 0.1)
    return data, fit_objects(data, Bins({}), rng=rng)


def test_the_means_error_grows_only_where_a_feature_is_in_doubt(rng, monkeypatch):
    t, departures = np.linspace(0, 1, 20), rng.normal(0, 0.1, (25, 20, 1))
    departures -= departures.mean(axis=0)

    def error(height):
        mean = np.sin(3 * t) + height * np.exp(-(((t - 0.7) / 0.06) ** 2) / 2)
        fit = fit_objects(on_a_grid(mean[:, None] + departures), Bins({}), rng=rng)
        return fit.means["a"].predict(np.array([[0.7]]))[1][0]

    absent, doubtful, certain = map(error, [0, 0.11, 0.5])
    monkeypatch.setattr(PriorChoice, "chance_against", lambda self, was_local: 0)
    assert [absent, certain] == pytest.approx([error(0), error(0.5)], rel=0.02)
    assert doubtful > 1.05 * error(0.11)


def test_an_integral_has_the_error_of_the_objects_and_not_of_the_rows(shifted, rng):
    data, fit = shifted
    x, expected = line(np.linspace(0, 1, 21)), stats.sem(data.values.reshape(80, 12).mean(axis=1))
    assert integrate_curves(fit.means["a"], x, lambda t, s: s, 2000, rng=rng)[:, -1].std() == pytest.approx(
        expected, rel=0.1
    )
    assert (
        integrate_curves(fit_means(data.as_profiles())["a"], x, lambda t, s: s, 2000, rng=rng)[:, -1].std()
        < expected / 3
    )
    # An offset cancels in the slope, which is known as well as if the objects had none.
    values = data.values.reshape(80, 12)
    change = integrate_curves(fit.means["a"], x, lambda t, s: s * (12 * t - 6), 2000, rng=rng)[:, -1]
    assert change.std() == pytest.approx(
        stats.sem(np.polyfit(data.covariates[:12, 0], values.T, 1)[0]), rel=0.25
    )
    assert fit.tables["correlation_lengths"]["status"][0] == "lower limit"


def test_the_odd_object_comes_first(shifted):
    odd, next_one = shifted[1].tables["objects"][:2].to_dict("records")
    assert odd["object"] == 7
    assert odd["p_value_of_any"] < 0.01 < next_one["p_value_of_any"]


def test_order_units_and_threads_do_not_matter(shifted, rng, monkeypatch, tmp_path):
    data, fit = shifted
    order = rng.permutation(960)
    arrays = {
        "covariates": 1e3 * data.covariates,
        "values": 1e20 * (data.values + 5),
        "errors": 1e20 * data.errors,
        "objects": data.objects,
    }
    monkeypatch.setenv("OMP_NUM_THREADS", "3")
    monkeypatch.setattr("astroquartet.pope.objects.batches._BATCH_ELEMENTS", 3000)
    other = fit_objects(
        replace(data, **{key: each[order] for key, each in arrays.items()}), Bins({}), rng=rng
    )
    centre, deviation = other.means["a"].predict(1e3 * data.covariates)
    np.testing.assert_allclose(
        [centre / 1e20 - 5, deviation / 1e20], fit.means["a"].predict(data.covariates), atol=1e-3
    )
    write_posterior(tmp_path / "posterior.h5", other.posterior, seed=1)
    assert read_posterior(tmp_path / "posterior.h5").table().equals(other.posterior.table())


def test_sensitivity_refits_the_objects(shifted, rng):
    data, fit = shifted
    table = check_sensitivity(data, fit.means, fit.posterior, rng=rng)
    assert table["variant"].nunique() == 4
    assert 0 < table["rms_shift"].max() < 1


def test_a_search_that_is_cut_short_says_so(shifted, rng, monkeypatch):
    monkeypatch.setattr("astroquartet.pope.objects.search._MOST_ROUNDS", 2)
    posterior = fit_objects(shifted[0], Bins({}), rng=rng).posterior
    assert list(posterior.table()["status"]) == ["not converged"]
    assert "has not converged" in posterior.warnings()[0]


@pytest.mark.parametrize("independent", [False, True])
def test_a_scatter_that_is_not_there_is_an_upper_limit(independent, rng):
    data, _ = simulate_survey(Scenario(100, 6), rng=rng)
    values = data.values.copy()
    values[:, 1] = rng.normal(survey_means(data.covariates[:, 0], Scenario())[:, 1], data.errors[:, 1])
    data = replace(data, values=values, objects=None if independent else data.objects)
    fit = fit_objects(data, Bins({}), rng=rng)
    table = fit.posterior.table()
    if not independent:
        assert list(fit.tables["correlation_lengths"]["status"]) == ["ok", "no scatter", "ok", "ok"]
        assert list(fit.tables["radial_correlation"]["status"].unique()) == ["ok", "no scatter"]
    assert list(table["status"]) == ["ok", "upper limit", "no scatter"]
    assert table["high"][1] < 0.08


def test_objects_that_are_seen_at_different_radii_give_the_mean_of_all_and_a_warning(rng):
    """The low objects are seen inside, and the high ones outside, so the rows rise where no object does."""
    values = rng.normal(np.sort(rng.normal(size=100))[:, None, None], 0.1, (100, 8, 1))
    seen = values.copy()
    seen[:50, 5:] = seen[50:, :3] = np.nan
    fit = fit_objects(on_a_grid(seen, 0.1), Bins({"r": np.array([0, 0.35, 0.65, 1])}), rng=rng)
    np.testing.assert_allclose(
        fit.means["a"].predict(line(np.linspace(0, 1, 5)))[0], values.mean(), atol=0.15
    )
    table = fit.posterior.table()
    np.testing.assert_allclose(
        table["offset"], [values[:50].mean(), values.mean(), values[50:].mean()] - values.mean(), atol=0.15
    )
    assert table["median"][0] == pytest.approx(values[:50].std(), abs=0.05)
    assert list(table["objects"]) == [50, 100, 50]
    assert "In 2 bins the objects that were measured lie off the mean" in fit.posterior.warnings()[0]


@pytest.mark.parametrize("kind", [{"linear": True}, {"lopsided": 1.5}])
def test_correlated_errors_inflate_the_scatter_only_if_they_are_said_to_be_independent(kind, rng):
    scenario = Scenario(80, error=0.35, error_correlation=0.8, **kind)
    data, truth = simulate_survey(scenario, rng=rng)
    data = replace(
        data,
        observable_names=("a",),
        logarithms=data.logarithms[:1],
        **{
            key: each[:, :1]
            for key in ("values", "errors", "errors_above")
            if (each := vars(data)[key]) is not None
        },
    )
    scatter = np.std(truth[:, 0] - survey_means(data.covariates[:, 0], scenario)[:, 0])
    inferred, denied = (fit_objects(data, Bins({}), error_correlation=each, rng=rng) for each in (None, 0))
    assert inferred.tables["correlation_lengths"]["median"][1] == pytest.approx(0.8, abs=0.07)
    assert abs(np.median(inferred.posterior.draws) - scatter) < 2.5 * inferred.posterior.draws.std()
    assert not inferred.posterior.warnings()
    assert np.median(denied.posterior.draws) > np.median(inferred.posterior.draws) + 0.06
    assert "'a' is smoother from shell to shell than its errors allow" in denied.posterior.warnings()[-1]
    assert denied.posterior.table()["caveat"][0] == denied.posterior.warnings()[-1]


def test_a_stated_correlation_of_errors_says_what_it_does_not_reach(rng, caplog):
    data, _ = simulate_survey(Scenario(20, 5, error=0.3, linear=True, limits=0.2), rng=rng)
    posterior = fit_objects(data, Bins({}), error_correlation=0.5, rng=rng).posterior
    assert "correlation of 0.50, but those of its limits count as independent" in posterior.doubts
    fit_objects(on_a_grid(rng.normal(size=(20, 3, 1))), Bins({}), error_correlation=0.5, rng=rng)
    assert caplog.text.count("error_correlation has no effect") == 1


@pytest.mark.parametrize("growth", [0, 0.5, 1])
def test_errors_that_grow_with_their_value_do_not_bias_the_mean(growth, rng):
    """Taken as fixed, errors of 20% of the measured value would lower the mean by 0.08."""
    data, truth = simulate_survey(Scenario(100, 6, error=0.2, linear=True, growth=growth), rng=rng)
    powers = find_error_powers(data, data.objects, object_grid(data))
    assert powers.mean() == pytest.approx(growth, abs=0.1)
    means = fit_objects(data, Bins({}), rng=rng).means
    fitted = np.column_stack([each.predict(data.covariates)[0] for each in means.values()])
    assert abs(np.mean(fitted - truth)) < 0.025


def test_a_threshold_is_not_taken_for_errors_that_grow(rng):
    data, _ = simulate_survey(Scenario(300, error=0.3, linear=True, limits=1 / 3), rng=rng)
    assert not find_error_powers(data, data.objects, object_grid(data)).any()


def test_the_length_is_where_the_correlation_is_a_half():
    radii = np.linspace(0, 2, 10)
    gaps = (radii - radii[:, None])[np.triu_indices(10, 1)]
    np.testing.assert_allclose(half_length(radii, np.array([1 - gaps / 1.5, 1 - gaps / 9])), [0.75, 2])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"objects": np.arange(960) % 4}, "measured in 4 objects"),
        ({"objects": np.arange(960)}, "each object has one row"),
        ({"objects": np.arange(5)}, "must have"),
        ({"limits": np.full((960, 1), -1)}, "measured in 0 objects"),
        ({"limits": np.full((960, 1), 2)}, "−1, 0 or 1"),
        ({"logarithms": ("log",)}, '"ln" or "log10"'),
        ({"logarithms": ("ln",), "errors": np.zeros((960, 1))}, "needs an error above 0"),
        ({"exposures": np.ones(960)}, "whole numbers"),
    ],
)
def test_unusable_objects_are_refused(shifted, rng, change, message):
    with pytest.raises(InputError, match=message):
        fit_objects(replace(shifted[0], **change), Bins({}), rng=rng)


@pytest.mark.parametrize(
    ("limit", "message"),
    [
        ("MAX_ENTRIES", "has 12 rows"),
        ("MAX_PARAMETERS", "5 parameters"),
        ("MAX_BYTES", "GB"),
        ("MAX_INDUCING_POINTS", "together"),
    ],
)
def test_a_fit_that_is_too_large_is_refused(shifted, rng, monkeypatch, limit, message):
    monkeypatch.setattr(f"astroquartet.pope.objects.problem.{limit}", 4)
    with pytest.raises(InputError, match=message):
        fit_objects(shifted[0], Bins({}), rng=rng)
