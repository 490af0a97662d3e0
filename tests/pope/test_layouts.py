"""Tables as they come: wide, with arrays, limits, uneven errors, placeholders, and a second table."""

import logging

import numpy as np
import pandas as pd
import pytest
from astropy.io import fits
from astropy.table import Table

from astroquartet.errors import InputError
from astroquartet.pope.layout import Layout
from astroquartet.pope.observations import Observations
from astroquartet.pope.options import CovarianceOptions
from astroquartet.pope.profiles import Profiles
from astroquartet.pope.tables import read_study
from astroquartet.studies.settings import resolve_study


@pytest.fixture
def read(tmp_path, root, caplog):
    """Return a function that reads a file, or some text, with a study's keys as a config gives them."""
    caplog.set_level(logging.INFO, "astroquartet")

    def as_file(source, name):
        if isinstance(source, str):
            (tmp_path / name).write_text(source.replace(";", "\n") + "\n")
        return tmp_path / name if isinstance(source, str) else source

    def run(source, second=None, **keys):
        keys = {"method": "pope", "table": "t", "covariates": ["r"], "observables": {"y": "e"}} | keys
        settings = resolve_study("a", keys, root / "config")
        layout = Layout(**{key: settings[key] for key in Layout.__dataclass_fields__})
        return read_study(
            [as_file(source, "t.txt")], [as_file(second, "u.txt")] if second else [], layout, {}
        )

    return run


def rows_of(study):
    return dict(study.rows.to_numpy())


def test_array_columns_become_rows(read, tmp_path, caplog):
    table = Table(
        {
            "M": [1.0, 2],
            "r": [[1.0, 2, 3], [2, 4, 6]],
            "y": [[9.0, 8, 7], [6, 5, np.nan]],
            "edges": [[0.0, 1, 3, 7]] * 2,
        }
    )
    table["r"].unit = "kpc"
    table.write(path := tmp_path / "t.fits")
    study = read(path, covariates=["r", "M"], observables={"y": None})
    np.testing.assert_equal(study.data.covariates, [[1, 1], [2, 1], [3, 1], [2, 2], [4, 2]])
    np.testing.assert_equal(study.data.values[:, 0], [9, 8, 7, 6, 5])
    assert study.units == {"r": "kpc"}
    assert "2 rows of 3 shells" in caplog.text
    assert "Set `object: row`" in caplog.text
    with pytest.raises(InputError, match=r"4 of edges, 3 of y.*edges"):
        read(path, covariates=["edges"], observables={"y": None})
    study = read(
        path, shells={"x": {"edges": "edges"}}, covariates=["x"], observables={"y": None}, object="row"
    )
    np.testing.assert_equal(study.data.covariates[:, 0], [0.5, 2, 5, 0.5, 2])
    assert list(study.data.objects) == list("11122")


WIDE = "id,y_10,y_2,y_1,y_all_1,e_1,e_2,e_10;A,7,<8,9,0,0.1,0.2,0.3;B,4,5,6,0,0.4,0.5,0.6"


def test_a_wide_table_becomes_rows_in_the_order_of_its_numbers(read):
    shells = {"y": "y_*", "e": ["e_1", "e_2", "e_10"], "x": {"edges": [1, 4, 9, 16]}}
    study = read(
        WIDE,
        shells=shells,
        columns={"r": {"geometric_mean": ["x_low", "x_high"]}},
        covariates=["r", "shell"],
        object="id",
    )
    np.testing.assert_equal(study.data.covariates, [[2, 1], [6, 2], [12, 10]] * 2)
    np.testing.assert_equal(study.data.values[:, 0], [9, 8, 7, 6, 5, 4])
    np.testing.assert_equal(study.data.errors[:, 0], [0.1, 0.2, 0.3, 0.4, 0.5, 0.6])
    assert list(study.data.limits[:, 0]) == [0, -1, 0, 0, 0, 0]
    assert list(study.data.objects) == list("AAABBB")


def test_a_pattern_ignores_letter_case_unless_that_tells_columns_apart(read):
    study = read("r_1,r_2,R_1,R_2,Y_1,Y_2;1,2,3,4,5,6", shells={"r": "r_*", "y": "y_*", "e": [1, 1]})
    np.testing.assert_equal(np.hstack([study.data.covariates, study.data.values]), [[1, 5], [2, 6]])


@pytest.mark.parametrize(
    ("shells", "message"),
    [
        ({}, "no column 'r'.*`shells`"),
        ({"y": "z_*"}, "with a number for the"),
        ({"y": "y_1"}, "no array column"),
        ({"y": ["y_1", "y_3"]}, "no column 'y_3'"),
        ({"y": "y_*", "r": [1, 2]}, "3 of y, 2 of r"),
        ({"id": "y_*"}, "already a column"),
    ],
)
def test_faulty_shells_are_named(read, shells, message):
    with pytest.raises(InputError, match=message):
        read(WIDE, shells=shells)


@pytest.mark.parametrize(
    "rows", ["1,5,-0.2,0.6;2,4,-0.1,0.3", "1,5,0.2,0.6;2,4,0.1,0.3", "1,5,0.6,-0.2;2,4,0.3,-0.1"]
)
def test_two_errors_count_by_their_sizes(read, rows):
    text = "r,y,lo,hi;" + rows
    data = read(text, observables={"y": ["lo", "hi"]}).data
    np.testing.assert_allclose([data.errors[:, 0], data.errors_above[:, 0]], [[0.2, 0.1], [0.6, 0.3]])
    joined = read(text, columns={"e": {"midpoint": ["lo", "hi"]}}).data
    assert isinstance(joined, Profiles)
    np.testing.assert_allclose(joined.errors[:, 0], [0.4, 0.2])
    keys = {"columns": {"s": {"ln": "y", "error": ["lo", "hi"]}}, "observables": {"s": "s_err"}}
    np.testing.assert_allclose(read(text, **keys).data.errors_above[:, 0], [0.6 / 5, 0.3 / 4])
    np.testing.assert_allclose(read(text, **keys, log_errors="value").data.errors_above[:, 0], [0.6, 0.3])


def test_an_intervals_ends_are_not_taken_for_errors(read):
    with pytest.raises(InputError, match="ends of an interval"):
        read("r,y,lo,hi;1,5,4,6;2,4,3.5,4.1;3,3,2,5", observables={"y": ["lo", "hi"]})


JOURNAL = """Title: Three shells
================================================================================
Byte-by-byte Description of file: t.txt
--------------------------------------------------------------------------------
   Bytes Format Units  Label  Explanations
--------------------------------------------------------------------------------
   1-  3 F3.1   kpc    r      Radius
       5 A1     ---  l_y      Limit flag on y
   6-  8 F3.1   keV    y      Temperature
  10- 12 F3.1   keV    e      Error on y
--------------------------------------------------------------------------------
1.0  5.0 0.3
2.0 <4.0 0.3
3.0 >3.0 0.3"""


@pytest.mark.parametrize(
    ("text", "limits"),
    [
        (JOURNAL, {}),
        ("r,y,e;1,5,0.3;2,<4,;3,>3,", {}),
        ("r,y,e,f;1,5,0.3,=;2,4,0.3,<;3,3,0.3,>", {"y": "f"}),
        ("r,y,e,u,l;1,5,0.3,0,False;2,4,0.3,1,False;3,3,0.3,,True", {"y": {"upper": "u", "lower": "l"}}),
    ],
)
def test_limits_are_read_and_follow_through_recipes(read, text, limits):
    study = read(text, limits=limits)
    np.testing.assert_equal(
        np.hstack([study.data.values, study.data.errors, study.data.limits]),
        [[5, 0.3, 0], [4, 0.3, -1], [3, 0.3, 1]],
    )
    assert rows_of(study)["used as upper limits of y"] == rows_of(study)["used as lower limits of y"] == 1
    columns = {"inverse": {"ratio": [1, "y"]}, "s": {"ln": "inverse"}}
    assert list(read(text, limits=limits, columns=columns, observables={"s": None}).data.limits[:, 0]) == [
        0,
        1,
        -1,
    ]
    assert (
        rows_of(read(text, limits=limits, covariates=["y"], observables={"r": None}))[
            "dropped: y is only a limit"
        ]
        == 2
    )


def test_limits_beyond_a_best_fit_give_it_back_and_others_carry_a_caveat(read):
    text = "r,y,e,f;1,5,0.5,=;2,4,0.5,<;3,3,0.5,>"
    keys = {"columns": {"s": {"ln": "y", "error": "e"}}, "observables": {"s": "s_err"}, "log_errors": "value"}
    data = read(text, limits={"y": {"flags": "f", "sigmas": 3}}, **keys).data
    assert (list(data.values[:, 0]), data.limits) == ([5, 2.5, 4.5], None)
    assert "limits of s are taken as detection thresholds" in read(text, limits={"y": "f"}, **keys).caveats[0]
    assert not read(text, limits={"y": {"flags": "f", "sigmas": None}}, **keys).caveats


def test_a_flag_that_could_mean_either_is_refused(read):
    with pytest.raises(InputError, match=r"line 2, column 'f': '0' is not one of.*\{upper: f\}"):
        read("r,y,e,f;1,5,0.3,0;2,4,0.3,1", limits={"y": "f"})


def test_faint_values_are_kept_where_the_error_is_the_values(read):
    text = "id,r,y,e;A,1,5,2;A,2,-1,2;B,1,0,2"
    keys = {"columns": {"s": {"log10": "y", "error": "e"}}, "observables": {"s": "s_err"}}
    for chosen in ({"object": "id"}, {"log_errors": {"s": "value"}}):
        data = read(text, **keys, **chosen).data
        assert (list(data.values[:, 0]), data.logarithms) == ([5, -1, 0], ("log10",))
    for chosen in ({}, {"object": "id", "log_errors": "logarithm"}):
        np.testing.assert_allclose(read(text, **keys, **chosen).data.values, [[np.log10(5)]])


@pytest.mark.parametrize(
    ("error", "keys", "logarithms"),
    [
        (0.5, {}, ("ln",)),
        (0.05, {}, None),
        (0.5, {"log_errors": "logarithm"}, None),
        (0.5, {"log_errors": {"s": "logarithm"}}, None),
        (0.5, {"bins": {"r": 301}}, None),
        (0.5, {"last": "30,-99,-99"}, None),
        (0.5, {"last": "30,-99,0.5"}, None),
        (0.5, {"last": "30,-0.3,0.5"}, ("ln",)),
    ],
)
def test_independent_rows_leave_the_papers_model_only_if_it_would_be_biased(
    tmp_path, caplog, error, keys, logarithms
):
    path, keys = tmp_path / "t.csv", dict(keys)
    path.write_text(
        "r,y,e\n" + "".join(f"{r},{1 + r / 100},{error}\n" for r in range(30)) + keys.pop("last", "")
    )
    bins = keys.pop("bins", {"r": [0, 10, 30]})
    layout = Layout(["r"], {"s": "s_err"}, columns={"s": {"ln": "y", "error": "e"}}, **keys)
    assert getattr(read_study([path], [], layout, bins).data, "logarithms", None) == logarithms
    assert ("taken as normal in the value" in caplog.text) == bool(logarithms)
    assert ("is biased" in caplog.text) == (error > 0.2 and not logarithms)


@pytest.mark.parametrize(
    ("values", "points", "switches"), [(30, 15, True), (4, 15, False), (30, 2100, False)]
)
def test_the_papers_model_stays_where_the_other_would_be_refused(tmp_path, values, points, switches):
    path = tmp_path / "t.csv"
    path.write_text("r,y,e,t\n" + "".join(f"{r},1,0.5,{r if r < values else ''}\n" for r in range(30)))
    layout = Layout(["r"], {"s": "s_err", "t": 0.1}, columns={"s": {"ln": "y", "error": "e"}})
    assert hasattr(read_study([path], [], layout, {}, {"r": points}).data, "logarithms") == switches


def test_placeholders_are_emptied_or_warned_of(read, caplog):
    text = "r,y,e;1,5,0.3;2,-99,0.3;3,3,0.3"
    assert rows_of(read(text, table_format={"missing": [-99]}))["used"] == 2
    assert "is used so" not in caplog.text
    read(text)
    assert "'y' is -99 in 1 rows, and is used so" in caplog.text


@pytest.mark.parametrize(
    ("rule", "kept"),
    [("CC", [1]), (["CC", "NCC"], [1, 2]), ({"except": "CC"}, [2, 3, 4]), ({"only": [3]}, [4])],
)
def test_rows_are_kept_by_their_words(read, rule, kept):
    assert (
        list(read("r,y,e,c;1,5,1,CC;2,4,1, NCC;3,3,1,;4,3,1,3", keep={"c": rule}).data.covariates[:, 0])
        == kept
    )


PROFILES = "id,radius,T,dT;7,100,4,1;7,200,2,1;8,100,3,1;9,100,3,1"


def test_a_second_table_scales_radii_and_values(read):
    columns = {
        "r": {"ratio": ["radius", "R500"]},
        "T500": {"power": ["M", 2 / 3]},
        "y": {"ratio": ["T", "T500"], "error": ["dT", 0]},
    }
    keys = {"object": "id", "columns": columns, "observables": {"y": "y_err"}}
    study = read(
        PROFILES,
        "halo,R500,M;8.0,500,1;7.0,1000,8;6.0,1,1",
        object_table_format={"names": {"id": "halo"}},
        **keys,
    )
    np.testing.assert_allclose(
        np.hstack([study.data.covariates, study.data.values, study.data.errors]),
        [[0.1, 1, 0.25], [0.2, 0.5, 0.25], [0.2, 3, 1]],
    )
    assert rows_of(study)["dropped: its object is not in object_table"] == 1
    study = read(PROFILES, "id,R500,M,kind;7,1,1,a;8,inf,1,a", keep={"kind": "a"}, **keys)
    assert set(study.data.objects) == {"7"}
    for second, message in [
        ("id,R500,M;7,1,1;7,2,2", "several rows of '7'"),
        ("id,R500,M;A,1,1", "such as '7'"),
        ("id,R500,M,T;7,1,1,1", "'T' is a column of both"),
        ("id,R500,M;8,1,1;7,#DIV/0!,1", "u.txt, line 3, column 'R500'"),
    ]:
        with pytest.raises(InputError, match=message):
            read(PROFILES, second, **keys)
    with pytest.raises(InputError, match="needs `object`"):
        read(PROFILES, "id,R500,M;7,1,1", **keys | {"object": None})


def test_labels_that_lost_digits_are_refused(read):
    text = "id,r,y,e;9007199254740993,1,2,1;9007199254740992,1,3,1"
    assert len(set(read(text, object="id").data.objects)) == 2
    with pytest.raises(InputError, match="objects would merge"):
        read(text + ";,2,1,1", object="id")


def test_edges_give_the_exposure_of_counts(read):
    columns = {"r": {"midpoint": ["a", "b"]}, "v": {"shell_volume": ["a", "b"]}}
    data = read(
        "id,a,b,n;A,0,1,3;A,1,2,0", columns=columns, observables={}, counts={"n": "v"}, object="id"
    ).data
    assert isinstance(data, Observations)
    np.testing.assert_allclose(data.exposures, [4 * np.pi / 3, 28 * np.pi / 3])


def test_the_second_of_two_fits_tables_is_named_and_can_be_chosen(read, tmp_path, caplog):
    tables = {
        "INNER": {"r": [1.0, 2], "y": [5.0, 4], "e": [1.0, 1]},
        "OUTER": {"R3": [3.0], "y": [2.0], "e": [1.0]},
    }
    fits.HDUList(
        [fits.PrimaryHDU(), *(fits.BinTableHDU(Table(each), name=name) for name, each in tables.items())]
    ).writeto(path := tmp_path / "t.fits")
    assert "holds 2 tables" in read(path).caveats[0]
    study = read(path, table_format={"table": "OUTER", "names": {"r": "R3"}})
    assert (study.data.covariates.tolist(), study.caveats) == ([[3]], [])
    assert "(FITS, table OUTER): 1 rows; r = R3, y, e" in caplog.text


def test_viziers_downloads_are_read_with_their_units(read, caplog):
    first = "#Table\tinner;id\tr\ty\te; \tMpc\tK\tK;--\t--\t--\t--;A\t1\t5\t1;A\t2\t4\t1"
    assert read(first).units == {"r": "Mpc", "y": "K"}
    assert "2 rows; r [Mpc], y [K], e [K]" in caplog.text
    both = first + ";;#Table\touter;r\ty\te;Mpc\tK\tK;--\t--\t--;3\t2\t1"
    with pytest.raises(InputError, match=r"holds 2 tables.*table_format\.table"):
        read(both)
    assert read(both, table_format={"table": "outer"}).data.covariates.tolist() == [[3]]


@pytest.mark.parametrize(
    ("column", "values", "shuffled", "suspect"),
    [
        ("halo", np.repeat(range(12), 5), True, True),
        ("mass", np.repeat(np.linspace(1, 2, 12), 5), False, True),
        ("obs", np.repeat(list("abcdefghijkl"), 5), True, True),
        ("id", np.arange(60), False, False),
        ("band", np.tile(list("abc"), 20), True, False),
        ("shell_id", np.tile(range(5), 12), False, False),
    ],
)
def test_a_column_that_seems_to_name_objects_gets_a_caveat(
    read, tmp_path, rng, column, values, shuffled, suspect
):
    table = pd.DataFrame(
        {column: values, "r": np.tile(range(5), 12) + 0.5 * rng.random(60), "y": rng.random(60), "e": 0.1}
    )
    (table.sample(frac=1, random_state=0) if shuffled else table).to_csv(
        path := tmp_path / "t.csv", index=False
    )
    assert [f"({column!r})" in each for each in read(path).caveats] == [True] * suspect
    assert not read(path, object=column).caveats


@pytest.mark.parametrize(
    ("keys", "idle"),
    [
        ({"columns": {"x": {"ln": "y"}}}, "columns.x"),
        ({"limits": {"z": "f"}}, "limits.z"),
        ({"log_errors": "value"}, "log_errors"),
        ({"log_errors": {"y": "value"}}, "log_errors.y"),
        ({"table_format": {"names": {"x": "z"}}}, "table_format.names.x"),
        ({"object_table_format": {"table": 1}}, "object_table_format"),
        ({"keep": {"f": ["=", "?"]}}, "keep.f: '?'"),
        ({}, None),
    ],
)
def test_a_key_with_no_effect_is_named(read, caplog, keys, idle):
    read("r,y,e,z,f;1,5,1,0,=;2,4,1,0,=", **keys)
    assert [each.split(" has no effect")[0] for each in caplog.messages if "no effect" in each] == [
        idle
    ] * bool(idle)


def test_an_option_with_no_effect_is_named(read, caplog):
    options = CovarianceOptions({}, {"warmup": 99}, mean_covariance="joint", error_correlation=0.5)
    for text, idle in {
        "r,y,e;1,5,1": ["error_correlation"],
        "r,y,e;1,<5,1": ["mean_covariance", "error_correlation", "sampler.warmup"],
    }.items():
        data = read(text).data
        caplog.clear()
        options.prepare(data)
        assert [each.split()[0] for each in caplog.messages] == idle
