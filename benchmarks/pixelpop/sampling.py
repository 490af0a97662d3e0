"""Effective samples of ρ_s per CPU-second on a small problem, beside settings of the `pixelpop` package.

Both use the intrinsic prior and the same priors on all parameters. m_max is fixed, because the package's hard
edge has no gradient. The package gets a dense mass matrix for its scalar parameters.
"""

import time

from common import VALUES, mock_data, parser, run_peer  # isort: skip

import numpy as np

from astroquartet.gw.samples import Injections
from astroquartet.pixelpop.diagnostics import bulk_ess
from astroquartet.pixelpop.fit import Sampling, fit_population
from astroquartet.pixelpop.grid import make_grid
from astroquartet.pixelpop.model import Model
from astroquartet.pixelpop.statistics import correlations

EVENTS, SAMPLES, ONE_INJECTION_IN, BINS = 40, 600, 40, 30
SETTINGS = {"diagonalize_icar": {"diagonalize_icar": True}, "default": {}}


def report(name, log_rate, steps, seconds):
    """Print one row, and return the effective samples a CPU-second, with compiling and warm-up counted."""
    ranges, key = {"mass_ratio": (0.2, 1)}, ("spearman", "mass_ratio", "chi_eff")
    rho = np.array([[correlations(field, model.grid, ranges)[key] for field in chain] for chain in log_rate])
    ess = bulk_ess(rho)
    print(
        f"{name}: ρ_s {rho.mean():.3f} ± {rho.std():.3f}; ESS {ess:.0f} of {rho.size} draws; "
        f"{steps.sum() / ess:.0f} gradients an effective sample; {seconds:.0f} CPU-s in all"
    )
    return ess / seconds


options = parser(__doc__)
options.add_argument("--peer-draws", type=int, default=150, help="after 150 iterations of warm-up")
arguments = options.parse_args()
catalogue, everything = mock_data(arguments.results, "q_chi")
events = {name: samples.select(slice(SAMPLES)) for name, samples in list(catalogue.items())[:EVENTS]}
found = everything.found.select(slice(None, None, ONE_INJECTION_IN))
injections = Injections(found, everything.total_generated / ONE_INJECTION_IN, everything.analysis_time)
grid = make_grid({"mass_ratio": [0, 1, BINS], "chi_eff": [-1, 1, BINS]})
model = Model(grid, 2.3, "intrinsic", {"m_max": [110, 110]})

started = time.process_time()
fit = fit_population(events, injections, model, Sampling(), rng=np.random.default_rng(0))
ours = report("ours", fit.log_rate, fit.sample_stats["n_steps"], time.process_time() - started)
values = {name: VALUES[name] for name in model.bounds if name != "m_max"}
for name, setting in SETTINGS.items():
    task = {
        "task": "sample",
        "values": values,
        "options": setting,
        "warmup": 150,
        "draws": arguments.peer_draws,
    }
    peer = run_peer(arguments.peer, events, injections, model, task)
    theirs = report(
        f"pixelpop, {name}",
        peer["log_rate"][None],
        peer["steps"],
        peer["warmup_seconds"] + peer["sampling_seconds"],
    )
    # Leaving its warm-up out is its rate in an endless run.
    endless = theirs * (1 + peer["warmup_seconds"] / peer["sampling_seconds"])
    print(
        f"  ours is {ours / theirs:.0f} times faster; {ours / endless:.0f} times with its warm-up left out",
        flush=True,
    )
