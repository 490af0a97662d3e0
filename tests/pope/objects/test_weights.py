import numpy as np

from astroquartet.pope.kernel import span_grid
from astroquartet.pope.objects.weights import choose_prior, prior_shapes, solve_weights


def test_a_sharp_feature_gets_a_prior_of_its_own_and_a_smooth_profile_does_not():
    x = np.linspace(0, 1, 60)[:, None]
    grid, bump = span_grid("r", x, {"r": 30}), 0.1 * np.exp(-(((x[:, 0] - 0.7) / 0.06) ** 2) / 2)
    shapes, features = prior_shapes(grid), grid.features(x)

    def slopes(values, priors):
        equations = features.T @ features / 0.02**2, values @ features / 0.02**2
        weights, _ = solve_weights(choose_prior(priors, *equations, values.std()).root, *equations)
        return grid.features(x, 1) @ weights

    even, smooth = shapes._replace(local=[]), np.sin(3 * x[:, 0])
    np.testing.assert_allclose(slopes(smooth, shapes), slopes(smooth, even), atol=1e-6)
    true = 3 * np.cos(3 * x[:, 0]) - bump * (x[:, 0] - 0.7) / 0.06**2
    misses = [abs(slopes(smooth + bump, each) - true).max() for each in (shapes, even)]
    assert misses[0] < 0.7 * misses[1]
