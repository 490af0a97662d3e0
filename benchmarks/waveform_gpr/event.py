"""A finished GW150914 study beside published samples, and a check of its sampler.

Usage: python benchmarks/waveform_gpr/event.py STUDY_FOLDER SAMPLES.hdf5. The samples' file holds mass_1 and
mass_2 (detector frame), spin_1z, spin_2z and luminosity_distance. It redraws
docs/images/waveform_gpr_published.png.
"""

import sys
from pathlib import Path

import bilby
import h5py
import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy import special, stats

from astroquartet.figures.style import BLUE, GREEN, ORANGE, add_caveat, save_figure, styled
from astroquartet.io.store import read_csv
from astroquartet.waveform_gpr import Binary, Correction
from astroquartet.waveform_gpr.event import EventFit, event_likelihood
from astroquartet.waveform_gpr.network import data_band
from astroquartet.waveform_gpr.segment import Segment

PICTURE = Path(__file__).resolve().parents[2] / "docs/images/waveform_gpr_published.png"
EVENT = {"time": 1126259462.4, "luminosity_distance": [50, 1500]}
BINARY = ["chirp_mass", "mass_ratio", "chi_1", "chi_2"]
SAMPLED = [*BINARY, "zenith", "azimuth", "theta_jn", "psi"]
DRAWS = 20_000
LABELS = {
    "chirp_mass": r"Chirp mass [$M_\odot$]",
    "mass_ratio": "Mass ratio",
    "chi_eff": "Effective spin",
    "luminosity_distance": "Distance [Mpc]",
}
STYLES = {
    "Published": {"color": "#CCCCCC", "histtype": "stepfilled"},
    "Corrected model": {"color": BLUE, "histtype": "step"},
    "Reweighted: accurate model": {"color": ORANGE, "histtype": "step", "linestyle": "--"},
    "Reweighted: higher modes": {"color": GREEN, "histtype": "step", "linestyle": ":"},
}


def read_published(path):
    with h5py.File(path) as file:
        table = pd.DataFrame({name: each[()] for name, each in file.items()})
    table = table.rename(columns={"spin_1z": "chi_1", "spin_2z": "chi_2"})
    return bilby.gw.conversion.generate_mass_parameters(table).assign(weight=1.0)


def with_other_models(likelihood, posterior, *, rng):
    """Return the samples weighted for plain IMRPhenomXAS, and from there by bilby for IMRPhenomXHM."""
    detectors, setup, rows = likelihood.interferometers, likelihood.correction.setup, []
    dominant, higher = (
        bilby.gw.GravitationalWaveTransient(
            detectors,
            bilby.gw.WaveformGenerator(
                frequency_domain_source_model=bilby.gw.source.lal_binary_black_hole,
                waveform_arguments={"waveform_approximant": name, "reference_frequency": setup.reference},
            ),
        )
        for name in ("IMRPhenomXAS", "IMRPhenomXHM")
    )
    for row in posterior[[*SAMPLED, "ra", "dec"]].to_dict("records"):
        strain = setup.generate("IMRPhenomXAS", Binary(*(row[name] for name in BINARY)), data_band(detectors))
        value, drawn = likelihood.weigh_exact(strain, row, rng=rng)
        gain = higher.log_likelihood_ratio(row | drawn) - dominant.log_likelihood_ratio(row | drawn)
        rows.append(row | drawn | {"plain": value - likelihood.log_likelihood_ratio(row), "gain": gain})
    table = pd.DataFrame(rows)
    return [table.assign(weight=special.softmax(table["plain"] + each * table["gain"])) for each in (0, 1)]


def without_a_chain(likelihood, priors, posterior, *, rng):
    """Return independent, weighted draws. Only their broad envelope comes from the chains' samples."""
    narrow = SAMPLED[:5]
    unit = np.transpose([priors[name].cdf(posterior[name].to_numpy()) for name in narrow])
    envelope = stats.multivariate_t(unit.mean(axis=0), 1.2 * np.cov(unit.T), df=8, seed=rng)
    unit = envelope.rvs(DRAWS)
    unit = unit[(np.abs(unit - 0.5) < 0.5).all(axis=1)]
    around, count = stats.vonmises(2, loc=stats.circmean(posterior["azimuth"])), len(unit)
    table = pd.DataFrame(
        {name: priors[name].rescale(each) for name, each in zip(narrow, unit.T, strict=True)}
    )
    table = table.assign(**{name: priors[name].sample(count) for name in SAMPLED[5:]})
    table["azimuth"] = table["azimuth"].where(rng.random(count) < 0.2, around.rvs(count, rng) % (2 * np.pi))
    values = np.array([likelihood.log_likelihood_ratio(row) for row in table.to_dict("records")])
    values -= envelope.logpdf(unit) + np.log(0.2 + 0.8 * 2 * np.pi * around.pdf(table["azimuth"]))
    print(f"ln Bayes factor by importance sampling: {special.logsumexp(values) - np.log(DRAWS):.2f}")
    kept = rng.choice(count, 2000, p=special.softmax(values))
    draw = likelihood.generate_posterior_sample_from_marginalized_likelihood
    print(f"Its effective samples: {1 / np.sum(special.softmax(values) ** 2):.0f}")
    return pd.DataFrame(map(draw, table.iloc[kept].to_dict("records"))).assign(weight=1.0)


def draw(tables):
    figure = Figure(figsize=(8.4, 2.8))
    for axes, (name, label) in zip(figure.subplots(1, len(LABELS)), LABELS.items(), strict=True):
        edges = np.histogram_bin_edges(pd.concat([tables[title][name] for title in STYLES]), 24)
        for title, style in STYLES.items():
            axes.hist(
                tables[title][name],
                edges,
                weights=tables[title]["weight"],
                density=True,
                label=title,
                **style,
            )
        axes.set(xlabel=label, yticks=[])
    figure.axes[0].set_ylabel("Posterior density")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=len(STYLES))
    add_caveat(figure, "GW150914. The mass is in the detector's frame. Our spins are aligned.")
    return figure


def main(folder, published):
    bilby.core.utils.logger.setLevel("ERROR")
    bilby.core.utils.random.seed(0)
    rng, fit = np.random.default_rng(0), EventFit.load(folder)
    data = Segment.load(folder / "segment.h5"), Correction.load(folder / "model.h5")
    likelihood, priors = event_likelihood(*data, EVENT)
    plain, higher = with_other_models(likelihood, fit.posterior, rng=rng)
    print(f"ln Bayes factor by nested sampling: {fit.log_bayes_factor:.2f}")
    independent = without_a_chain(likelihood, priors, fit.posterior, rng=rng)
    tables = {
        "Published": read_published(published),
        "Corrected model": fit.posterior.assign(weight=1.0),
        "Reweighted: accurate model": read_csv(folder / "reweighted.csv"),
        "Reweighted: plain model": plain,
        "Reweighted: higher modes": higher,
        "Importance sampling": independent,
    }
    for title, table in tables.items():
        table["chi_eff"], weights = (
            table.eval("(chi_1 + mass_ratio * chi_2) / (1 + mass_ratio)"),
            table["weight"],
        )
        print(f"{title}: efficiency {weights.mean() ** 2 / (weights**2).mean():.1%}")
        for name in LABELS:
            low, median, high = np.quantile(
                table[name], [0.05, 0.5, 0.95], weights=weights, method="inverted_cdf"
            )
            print(f"  {name}: {median:.4g}, 90% from {low:.4g} to {high:.4g}")
    with styled():
        save_figure(draw(tables), [PICTURE])


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
