import numpy as np
import pytest
import yaml

from astroquartet.errors import InputError
from astroquartet.pope.bins import make_bins
from astroquartet.pope.tables import Layout, read_tables, report_rows

TABLE = """r,a,da,b,db,cov
1,1.0,0.1,2.0,0.2,0.01
2,1.1,0.1,,,
3,1.2,,2.2,0.2,
,1.3,0.1,2.3,0.2,0
5,,,inf,0.2,
6,1.5,-99,2.5,0.2,0
"""
LAYOUT = {"covariates": ["r"], "observables": {"a": "da", "b": "db"}, "keep": {"r": [None, 5.5]}}


@pytest.fixture
def path(tmp_path):
    (tmp_path / "my.csv").write_text(TABLE)
    return tmp_path / "my.csv"


def test_every_row_is_used_or_counted(path, caplog):
    profiles, _, tally = read_tables([path, path], Layout(**LAYOUT))
    np.testing.assert_equal(profiles.values, [[1, 2], [1.1, np.nan], [np.nan, 2.2]] * 2)
    assert dict(report_rows(tally, profiles, make_bins(profiles, {"r": [0, 2.5]})).to_numpy()) == {
        "read": 12,
        "dropped: no value for keep.r": 2,
        "dropped: outside keep.r": 2,
        "dropped: no observable with its error": 2,
        "used without a: no finite value and error": 2,
        "used without b: no finite value and error": 2,
        "used": 6,
        "used for the mean only: outside the bins": 2,
    }
    assert "2 dropped: outside keep.r" in caplog.text


def test_an_error_may_be_a_number_or_absent(path):
    profiles, _, tally = read_tables([path], Layout(["r"], {"a": 0.3, "b": None}))
    np.testing.assert_equal(profiles.errors[0], [0.3, 0])
    assert tally["dropped: no finite r"] == 1


def test_error_covariances_fill_each_rows_matrix(path):
    profiles, _, _ = read_tables([path], Layout(**LAYOUT, error_covariances=[["b", "a", "cov"]]))
    expected = [[[0.01, 0.01], [0.01, 0.04]], [[0.01, 0], [0, 0]], [[0, 0], [0, 0.04]]]
    np.testing.assert_allclose(profiles.error_covariances(), expected)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"keep": {}}, "line 7, column 'da': -99 is a negative error"),
        ({"keep": {"r": [10, 20]}}, "No row.*5 dropped: outside keep.r"),
        ({"covariates": ["radius"]}, "no column 'radius'"),
        ({"counts": {"cov": None}}, "either `observables` or `counts`"),
        ({"covariates": ["a"]}, "also names an observable"),
        ({"error_covariances": [["a", "b", 0.03]]}, "line 2.*cannot be the covariance"),
        ({"error_covariances": [["a", "c", 0]]}, "two of the observables"),
        ({"columns": {"x": {"ln": "a", "error": "da"}}, "observables": {"x": "da"}}, "Use x_err"),
        (
            {
                "observables": {"a": 1, "b": 1, "cov": 1},
                "error_covariances": [["a", "b", 0.9], ["a", "cov", 0.9], ["b", "cov", -0.9]],
            },
            "negative variance",
        ),
    ],
)
def test_faults_are_named(path, change, message):
    with pytest.raises(InputError, match=message):
        read_tables([path], Layout(**LAYOUT | change))


def test_a_raw_error_for_a_logarithm_is_questioned(path, caplog):
    read_tables([path], Layout(["r"], {"x": "db"}, columns={"x": {"ln": "b"}}))
    assert "'db' is taken as the error of the logarithm" in caplog.text


def test_counts_keep_their_zeros(tmp_path):
    (tmp_path / "my.csv").write_text("r,n,volume,x\n1,0,2,0.5\n2,6,3,0\n3,,4,1\n")
    counts, _, tally = read_tables([tmp_path / "my.csv"], Layout(["r"], counts={"n": "volume"}))
    np.testing.assert_equal([counts.counts, counts.exposures], [[0, 6], [2, 3]])
    assert tally["dropped: no count with its exposure"] == 1
    for wrong, message in [({"x": None}, "line 2.*not a count"), ({"n": "x"}, "line 3.*not an exposure")]:
        with pytest.raises(InputError, match=message):
            read_tables([tmp_path / "my.csv"], Layout(["r"], counts=wrong))


def test_units_must_agree(tmp_path):
    (tmp_path / "kpc.csv").write_text("r [kpc],a [K],da [mK]\n1,2,3\n")
    (tmp_path / "mpc.csv").write_text("r [Mpc],a [K],da [K]\n1,2,3\n")
    with pytest.raises(InputError, match="in Mpc, and an earlier table in kpc"):
        read_tables([tmp_path / "kpc.csv", tmp_path / "mpc.csv"], Layout(["r"], {"a": None}))
    with pytest.raises(InputError, match="its error 'da' in mK"):
        read_tables([tmp_path / "kpc.csv"], Layout(["r"], {"a": "da"}))


def test_the_accept_example_reads_the_real_file(root, shared_data):
    study = yaml.safe_load((root / "config/examples/pope_accept.yaml").read_text())["studies"]["accept"]
    layout = Layout(**{key: study[key] for key in ("covariates", "observables", "columns", "keep")})
    profiles, units, tally = read_tables([shared_data / "profiles/accept_all_profiles.dat"], layout)
    assert tally["read"] == 11164
    assert units["log_r"] == "log10(Mpc)"
    np.testing.assert_allclose(profiles.covariates[0], np.log10(1.184))
    np.testing.assert_allclose(profiles.values[0], np.log([2.8571e-4, 10.116]))
    np.testing.assert_allclose(profiles.errors[0], [1.9911e-5 / 2.8571e-4, 2.9178 / 10.116])
