import numpy as np
import pytest

from astroquartet.clustering.catalogues import compare_with_nulls, shift_right_ascension
from astroquartet.clustering.neighbours import knn_cdf
from astroquartet.clustering.scales import Scales
from astroquartet.clustering.significance import chi_squared_test
from astroquartet.errors import InputError


def plain_chi2(value, nulls):
    count, bins = nulls.shape
    offset = value - nulls.mean(axis=0)
    return (count - bins - 2) / (count - 1) * offset @ np.linalg.inv(np.cov(nulls.T)) @ offset


def test_chi2_follows_equations_3_1_to_3_4(rng):
    pool = rng.normal(size=(41, 6)) @ rng.normal(size=(6, 6)) * np.geomspace(1e-6, 1, 6)
    value, nulls = pool[0], pool[1:]
    result = chi_squared_test(value.reshape(2, 3), nulls.reshape(-1, 2, 3))
    in_sample = np.array([plain_chi2(each, nulls) for each in nulls])
    left_out = np.array([plain_chi2(pool[row], np.delete(pool, row, axis=0)) for row in range(41)])
    np.testing.assert_allclose([result.chi2, *result.null_chi2], left_out, rtol=1e-6)
    np.testing.assert_allclose(result.null_chi2_thesis, in_sample, rtol=1e-6)
    assert result.p_value == np.mean(left_out >= left_out[0])
    assert result.p_value_thesis == np.mean(in_sample > left_out[0])


def test_calibrated_p_value_rejects_five_percent_and_the_thesis_more(rng):
    results = [chi_squared_test(pool[0], pool[1:]) for pool in rng.normal(size=(2000, 140, 10))]
    assert np.mean([each.p_value <= 0.05 for each in results]) == pytest.approx(0.05, abs=0.015)
    assert np.mean([each.p_value_thesis <= 0.05 for each in results]) > 0.075


def test_a_strong_signal_gets_the_least_rank_and_a_fitted_tail(rng):
    result = chi_squared_test(np.full(4, 4.0), rng.normal(size=(99, 4)))
    assert result.p_value == 0.01
    assert 0 < result.p_value_thesis < 1e-6


def test_constant_repeated_and_undefined_bins_are_left_out(rng):
    pool = rng.normal(size=(30, 3))
    padded = np.column_stack([pool, np.full(30, 0.1), 2 * pool[:, 0], np.r_[rng.normal(size=29), np.nan]])
    result = chi_squared_test(padded[0], padded[1:])
    assert (result.bins, result.chi2) == (3, pytest.approx(plain_chi2(pool[0], pool[1:])))
    assert list(result.in_chi2) == [True, True, True, False, True, False]
    assert np.isnan(chi_squared_test(np.ones(2), np.ones((9, 2))).p_value)


def test_data_unlike_constant_nulls_are_significant():
    result = chi_squared_test(np.ones(1), np.zeros((19, 1)))
    assert (result.chi2, result.p_value) == (np.inf, 0.05)


def test_too_few_nulls_are_refused(rng):
    with pytest.raises(InputError, match="at least 13 null catalogues"):
        chi_squared_test(rng.normal(size=10), rng.normal(size=(12, 10)))


def test_a_shift_keeps_declinations_and_each_posterior_shape(isotropic, rng):
    catalogue = isotropic(2, 500)
    shifted = shift_right_ascension(catalogue, rng=rng)
    np.testing.assert_array_equal(shifted[..., 2], catalogue[..., 2])
    np.testing.assert_allclose(np.sum(shifted[0] * shifted[1], -1), np.sum(catalogue[0] * catalogue[1], -1))
    turns = (shifted[0] @ [1, 1j, 0]) / (catalogue[0] @ [1, 1j, 0])
    assert abs(turns.mean()) < 0.15


@pytest.mark.parametrize("threads", [1, 2])
def test_statistics_are_means_over_draws(isotropic, threads):
    scales, catalogues = Scales(8, [1, 2], [20, 40]), isotropic(4, 5, 12)
    cdfs = np.array([[knn_cdf(draw, scales) for draw in catalogue] for catalogue in catalogues])
    result = compare_with_nulls(catalogues[0], catalogues[1:].__getitem__, 3, scales, threads=threads)[
        "knn_cdf"
    ]
    np.testing.assert_allclose([result.value, *result.nulls], cdfs.mean(axis=1))
    np.testing.assert_allclose(result.error, cdfs[0].std(axis=0))
