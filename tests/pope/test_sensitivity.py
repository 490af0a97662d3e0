import numpy as np

from astroquartet.pope.bins import make_bins
from astroquartet.pope.covariance import fit_covariance
from astroquartet.pope.kernel import span_grid
from astroquartet.pope.mean import fit_means
from astroquartet.pope.profiles import Profiles
from astroquartet.pope.sampling import Sampler
from astroquartet.pope.sensitivity import check_sensitivity, vary_grid


def test_too_few_inducing_points_are_caught(rng, caplog):
    """Eight points can follow this wave, and four cannot."""
    r = rng.uniform(0, 1, (300, 1))
    profiles = Profiles(("r",), r, ("s",), rng.normal(np.sin(9 * r), 0.3), np.zeros_like(r))
    means, sampler = fit_means(profiles, span_grid("r", r, {"r": 8})), Sampler(2, 200, 800)
    posterior = fit_covariance(profiles, means, make_bins(profiles, {}), sampler=sampler, rng=rng)
    table = check_sensitivity(profiles, means, posterior, sampler=sampler, rng=rng)
    shifts = table.set_index(["variant", "quantity"])["rms_shift"]
    assert shifts["inducing points halved", "mean"] > 3
    assert shifts["inducing points halved", "scatter"] > 3
    assert shifts["length scales doubled", "mean"] < 1
    assert "With the inducing points halved" in caplog.text
    assert "length scales doubled" not in caplog.text


def test_a_grid_at_the_limit_is_not_doubled(caplog):
    assert len(vary_grid(span_grid("ab", np.eye(2), {"a": 64, "b": 64}))) == 3
    assert "not tried" in caplog.text
