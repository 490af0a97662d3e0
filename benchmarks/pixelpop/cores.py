"""Wall time of a fit with its two chains in turn and side by side. It needs two idle cores.

Each fit has a study's default sampler, and its time includes binning, compiling and the checks.
"""

import time

from common import mock_data, parser  # isort: skip

import numpy as np

from astroquartet.gw.samples import Injections
from astroquartet.pixelpop.chains import Sampling
from astroquartet.pixelpop.fit import fit_population
from astroquartet.pixelpop.grid import make_grid
from astroquartet.pixelpop.model import Model

# Events, samples of each, the injections' thinning, bins, and the field.
PROBLEMS = {"paper": (400, 4000, 1, 100, "car"), "small": (150, 2000, 4, 40, "smooth")}

options = parser(__doc__)
options.add_argument("--problems", nargs="+", choices=PROBLEMS, default=list(PROBLEMS))
arguments = options.parse_args()
catalogue, campaign = mock_data(arguments.results, "q_chi")
for problem in arguments.problems:
    count, samples, thinning, bins, field = PROBLEMS[problem]
    events = {name: each.select(slice(samples)) for name, each in list(catalogue.items())[:count]}
    found = campaign.found.select(slice(None, None, thinning))
    injections = Injections(found, campaign.total_generated / thinning, campaign.analysis_time)
    model = Model(make_grid({"mass_ratio": [0, 1, bins], "chi_eff": [-1, 1, bins]}), 2.3, field=field)
    seconds, draws = {}, []
    for cores in (2, 1):
        started, rng = time.perf_counter(), np.random.default_rng(0)
        draws.append(fit_population(events, injections, model, Sampling(), rng=rng, cores=cores).log_rate)
        seconds[cores] = time.perf_counter() - started
        print(f"{problem}: {seconds[cores]:.1f} s on {cores}", flush=True)
    same = "the same" if np.array_equal(*draws) else "DIFFERENT"
    print(f"{problem}: {seconds[1] / seconds[2]:.2f} times faster, with {same} draws", flush=True)
