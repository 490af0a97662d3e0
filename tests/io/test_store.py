import json

import h5py
import numpy as np
import pandas as pd
import pytest

from astroquartet.errors import InputError
from astroquartet.io.store import FORMAT_VERSION, atomic_path, read_result, write_csv, write_result


def test_a_result_comes_back_whole_and_in_order(tmp_path):
    values = {"z": np.eye(2), "name": "χ", "fit": {"t5/2 %2F": [1, 2], "labels": ["a", "é"]}, "real": False}
    write_result(tmp_path / "result.h5", {**values, "absent": None}, seed=3, units={"z": "Mpc"})
    stored = read_result(tmp_path / "result.h5")
    np.testing.assert_equal(stored, values)
    assert list(stored) == list(values)
    with h5py.File(tmp_path / "result.h5") as file:
        assert (file.attrs["seed"], file["z"].attrs["units"]) == (3, "Mpc")
        assert json.loads(file.attrs["versions"])["numpy"] == np.__version__


def test_a_later_format_is_refused(tmp_path):
    write_result(tmp_path / "result.h5", {}, seed=None)
    with h5py.File(tmp_path / "result.h5", "a") as file:
        file.attrs["format_version"] = FORMAT_VERSION + 1
    with pytest.raises(InputError, match="Upgrade"):
        read_result(tmp_path / "result.h5")


def test_a_failed_write_keeps_the_old_file_and_leaves_nothing_else(tmp_path):
    path = tmp_path / "result.txt"
    path.write_text("old")

    def fill_the_disk():
        with atomic_path(path) as partial:
            partial.write_text("half")
            raise OSError("No space left on device")

    with pytest.raises(OSError, match="No space"):
        fill_the_disk()
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_a_table_is_plain_csv_with_its_provenance_beside_it(tmp_path):
    write_csv(tmp_path / "table.csv", pd.DataFrame({"scale": [1.5]}), seed=7, units={"scale": "deg"})
    assert (tmp_path / "table.csv").read_text() == "scale\n1.5\n"
    described = json.loads((tmp_path / "table.meta.json").read_text())
    assert (described["format_version"], described["seed"], described["units"]) == (1, 7, {"scale": "deg"})
