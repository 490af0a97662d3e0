"""The fused kernel against equations 6 to 12 in plain JAX, with each sample's own parametric density."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from astropy.cosmology import Planck15

from astroquartet.errors import InputError
from astroquartet.gw.samples import concatenate
from astroquartet.pixelpop.binning import bin_samples, count_coverage, count_injections
from astroquartet.pixelpop.grid import make_grid, shape_of
from astroquartet.pixelpop.likelihood import Likelihood
from astroquartet.pixelpop.model import Model
from astroquartet.pixelpop.parametric import log_tables

PIXELS = {
    "mass_1_source": [5, 90, 6],
    "mass_ratio": [0, 1, 5],
    "chi_eff": [-1, 1, 7],
    "redshift": [0, 1.5, 4],
}
VALUES = {"alpha": 2.0, "m_min": 5.0, "m_max": 80.0, "delta_m": 4.0, "peak_fraction": 0.1, "peak_mean": 35.0}
VALUES |= {
    "peak_width": 5.0,
    "beta": 1.5,
    "chi_eff_mean": 0.1,
    "ln_chi_eff_width": -1.5,
    "redshift_index": 2.0,
}
FAST_COMPILE = {"xla_backend_optimization_level": 0}


def model_of(*names, **more):
    return Model(make_grid({name: PIXELS[name] for name in names}), 1.5, **more)


def plain_rate(model, log_rate, v, rows):
    m1, q, chi, z = rows.mass_1_source, rows.mass_ratio, rows.chi_eff, rows.redshift
    pixelated, mass = [axis.name for axis in model.grid], np.linspace(2, 100, 20_000)

    def window(m):
        x = jnp.clip((m - v["m_min"]) / v["delta_m"], 0.01, 0.99)
        return jax.nn.sigmoid(-1 / x - 1 / (x - 1))

    def primary(m):
        power = (
            m ** -v["alpha"]
            * (1 - v["alpha"])
            / (v["m_max"] ** (1 - v["alpha"]) - v["m_min"] ** (1 - v["alpha"]))
        )
        bounds = [(v[name] - v["peak_mean"]) / v["peak_width"] for name in ("m_min", "m_max")]
        peak = jax.scipy.stats.norm.pdf(m, v["peak_mean"], v["peak_width"]) / jnp.diff(
            jax.scipy.special.ndtr(jnp.array(bounds))
        )
        return (
            ((1 - v["peak_fraction"]) * power + v["peak_fraction"] * peak)
            * window(m)
            * jax.nn.sigmoid(v["m_max"] - m)
        )

    bins = [np.digitize(getattr(rows, axis.name), axis.edges) for axis in model.grid]
    rate = jnp.pad(jnp.exp(log_rate), 1)[tuple(bins)]
    if "mass_1_source" not in pixelated:
        rate *= primary(m1) / jnp.trapezoid(primary(mass), mass) * (m1 < 100)
    if "mass_ratio" not in pixelated and "mass_1_source" in pixelated:
        rate *= (1 + v["beta"]) * q ** v["beta"]
    elif "mass_ratio" not in pixelated:
        lighter = jnp.interp(m1, mass, jnp.cumsum(mass ** v["beta"] * window(mass)) * (mass[1] - mass[0]))
        rate *= m1 * (q * m1) ** v["beta"] * window(q * m1) / lighter
    if "chi_eff" not in pixelated:
        rate *= jax.scipy.stats.norm.pdf(chi, v["chi_eff_mean"], jnp.exp(v["ln_chi_eff_width"]))
    if "redshift" not in pixelated:
        rate *= ((1 + z) / 1.2) ** v["redshift_index"] * (z < 1.5)
    nodes = np.linspace(0, 2, 1000)
    return (
        rate
        * np.interp(z, nodes, 4e-9 * np.pi * Planck15.differential_comoving_volume(nodes).value)
        / (1 + z)
    )


def plain_likelihood(model, events, injections, field, values, log_expected):
    rows, sizes = concatenate([*events.values(), injections.found]), np.array([*map(len, events.values())])
    weights, selection = jnp.split(plain_rate(model, field, values, rows) / rows.prior, [sizes.sum()])
    selection *= injections.analysis_time / injections.total_generated
    level = log_expected - jnp.log(selection.sum())
    event = np.repeat(np.arange(len(sizes)), sizes)
    weights, selection = weights * jnp.exp(level) / sizes[event], selection * jnp.exp(level)
    means, squares = (jax.ops.segment_sum(weights**power, event, len(sizes)) for power in (1, 2))
    variance = jnp.sum(squares / means**2 - 1 / sizes)
    count, relative = (
        len(sizes),
        jnp.sum(selection**2) / selection.sum() ** 2 - 1 / injections.total_generated,
    )
    log_likelihood = jnp.log(means).sum() - selection.sum()
    if model.likelihood == "paper":
        variance += relative * selection.sum() ** 2
        penalty = 100 * jnp.maximum(variance - 1, 0) ** 2
    else:
        variance += relative * count**2
        penalty = (
            100 * jnp.maximum(jnp.log(variance / model.variance_limit), 0) ** 2
            + count * (count + 1) * relative / 2
        )
    return log_likelihood - penalty, (log_likelihood, variance, level)


@pytest.mark.parametrize(
    ("names", "keys", "expected", "tapered"),
    [
        (("mass_ratio", "chi_eff"), {"likelihood": "paper"}, 40, True),
        (("redshift", "chi_eff"), {"likelihood": "paper"}, 8, False),
        (("mass_1_source",), {}, 8, False),
        (("mass_1_source", "mass_ratio", "redshift"), {"variance_limit": 0.1}, 60, True),
    ],
)
def test_value_variance_level_and_gradient_agree_with_plain_jax(survey, names, keys, expected, tapered):
    model = model_of(*names, **keys)
    likelihood = Likelihood(
        bin_samples(*survey, model), model.variance_limit, model.likelihood == "corrected"
    )
    field = 0.5 * np.random.default_rng(1).standard_normal(shape_of(model.grid))
    arguments = (field, {name: VALUES[name] for name in model.bounds}, np.log(expected))

    def fused(field, values, log_expected):
        terms = likelihood(jnp.concatenate([field.ravel(), log_tables(model, values)]), log_expected)
        variance = terms.event_variance + terms.selection_variance
        return terms.tapered, (terms.log_likelihood + likelihood.constant, variance, terms.log_level)

    def evaluate(function):
        compiled = jax.jit(jax.grad(function, (0, 1, 2), has_aux=True), compiler_options=FAST_COMPILE)
        return jax.device_get(compiled(*arguments))

    gradient, terms = evaluate(fused)
    with jax.enable_x64():
        plain_gradient, plain_terms = evaluate(lambda *each: plain_likelihood(model, *survey, *each))
    assert (plain_terms[1] > model.variance_limit) == tapered
    np.testing.assert_allclose(terms, plain_terms, rtol=2e-3, atol=2e-3)
    for ours, plain in zip(jax.tree.leaves(gradient), jax.tree.leaves(plain_gradient), strict=True):
        np.testing.assert_allclose(ours, plain, rtol=0.02, atol=0.01 * max(1, np.abs(plain).max()))


@pytest.mark.parametrize("bins", [20, 400])
def test_short_and_long_indices_reach_the_right_entries(survey, bins):
    model = Model(make_grid({"mass_ratio": [0, 1, bins], "chi_eff": [-1, 1, bins]}), 1.5)
    binned = bin_samples(*survey, model)
    likelihood, rng = Likelihood(binned, variance_limit=99, corrected=False), np.random.default_rng(0)
    log_table = rng.normal(0, 0.3, likelihood.size).astype("f4")
    weights = binned.constants * np.exp(log_table[binned.indices].sum(axis=0))
    segments = np.repeat(np.arange(13), np.diff(binned.starts).astype(int))
    shares = weights / np.bincount(segments, weights)[segments] * np.where(segments < 12, 1, -12)
    plain = sum(np.bincount(each, shares, likelihood.size) for each in binned.indices)
    np.testing.assert_allclose(
        likelihood.evaluate(np.append(log_table, 2))[: likelihood.size], plain, atol=1e-5
    )
    found = survey[1].found
    assert count_injections(binned, model.grid).sum() == np.sum(
        (found.mass_1_source < 100) & (found.redshift < 1.5)
    )


def test_samples_outside_the_model_or_beyond_the_injections_are_counted_aloud(survey, caplog):
    events, injections = survey
    nearby = type(injections)(injections.found.select(injections.found.redshift < 1), 1e6, 2.0)
    counts = count_coverage(events, nearby, model_of("mass_ratio", "chi_eff"))
    z = events["0"].redshift
    assert counts["outside_model"][0] == np.sum(z > 1.5)
    assert counts["beyond_injections"][0] == np.sum((z > nearby.found.redshift.max()) & (z <= 1.5))
    assert [record.levelname for record in caplog.records[:2]] == ["WARNING"] * 2
    assert "where no injection does" in caplog.text


def test_an_event_wholly_outside_the_model_is_refused_by_name(survey):
    with pytest.raises(InputError, match=r"event 7 .* mass_1 in \[2, 31\]"):
        bin_samples(*survey, model_of("chi_eff", priors={"m_max": [20, 31]}))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: make_grid({"mass_ratio": [0, 2, 10]}), "high ≤ 1"),
        (lambda: make_grid({"mass_ratio": [0, 1, 1000], "chi_eff": [-1, 1, 1000]}), "GB"),
        (lambda: model_of("redshift", priors={"redshift_index": [0, 1]}), "no 'redshift_index'"),
        (lambda: model_of("redshift", priors={"m_min": [2, 50]}), "below that of m_max"),
        (lambda: model_of("mass_1_source", priors={"beta": [-2, 2]}), "above −1"),
        (lambda: make_grid({"log_mass_1": [3, 100, 10]}), "natural logarithms"),
        (lambda: make_grid({"log_mass_2": [1, 4, 10]}), "needs pixels in mass_1_source or log_mass_1"),
        (lambda: make_grid({"log_mass_1": [1, 4, 9], "mass_1_source": [3, 50, 9]}), "same body"),
        (lambda: make_grid({"log_mass_1": [1, 2, 9], "mass_2_source": [10, 50, 9]}), "lies above"),
        (lambda: Model(make_grid({"chi_eff": [-1, 1, 4], "a_1": [0, 1, 4]}), 1), "or some of a_1"),
        (lambda: model_of("chi_eff", spins="none"), "chi_eff has pixels"),
        (lambda: model_of("chi_eff", field="smoth"), "car or smooth"),
        (lambda: model_of("chi_eff", variance_limit=0), "positive"),
    ],
)
def test_impossible_models_are_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()
