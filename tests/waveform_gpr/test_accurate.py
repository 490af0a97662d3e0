import bilby
import numpy as np
import pytest

from astroquartet.errors import InputError
from astroquartet.waveform_gpr import Band, Binary, Correction, run_study
from astroquartet.waveform_gpr.noise import power_spectral_density, whitening
from astroquartet.waveform_gpr.noise_file import read_noise_curve
from astroquartet.waveform_gpr.overlaps import mismatch
from astroquartet.waveform_gpr.waveforms import generate

BAND = Band(20, 512, 0.5)
STUDY = {
    "approximate": "IMRPhenomD",
    "ranges": {"chirp_mass": [25, 30]},
    "training_points": 6,
    "held_out_points": 3,
    "frequencies": {"maximum": 512, "spacing": 0.5},
    "cores": 1,
}
FUNCTION = """
import os
from pathlib import Path

import numpy as np

from astroquartet.waveform_gpr.band import Band
from astroquartet.waveform_gpr.waveforms import Binary, generate


def strain(frequencies, chirp_mass, mass_ratio, chi_1, chi_2):
    calls = Path(__file__).with_name("calls")
    if Path(__file__).with_name("fail").exists() and calls.exists() and len(calls.read_text().split()) == 4:
        raise MemoryError
    with calls.open("a") as file:
        file.write(f"{chirp_mass},{os.getpid()}\\n")
    plain = generate("IMRPhenomD", Binary(chirp_mass, mass_ratio), Band(20, 512, 0.5), 20)
    return plain * np.exp(1j * chirp_mass / 30 * (frequencies / 200) ** 2)
"""


def from_bilby(approximant, binary, duration):
    arguments = {"waveform_approximant": approximant, "reference_frequency": 12, "minimum_frequency": 12}
    generator = bilby.gw.WaveformGenerator(
        duration, 4096, 0, bilby.gw.source.lal_binary_black_hole, waveform_arguments=arguments
    )
    point = vars(binary) | {"luminosity_distance": 1.0, "theta_jn": 0.0, "phase": 0.0}
    return generator.frequency_domain_strain(point)["plus"][:: duration // 2][BAND.bins]


@pytest.mark.parametrize("approximant", ["SEOBNRv4_opt", "IMRPhenomT"])
def test_a_time_domain_model_is_learnt_with_its_amplitude_and_its_origin_of_time(approximant):
    result = run_study(accurate=approximant, **STUDY)
    assert result.tables["summary"].loc[0, ["keeps_shifts", "face_on_only"]].tolist() == [True, ""]
    assert result.correction.borrows_phase
    binary, factor = Binary(27.7, 1), whitening("aligo_design", BAND)
    expected, corrected = (
        from_bilby(approximant, binary, 8) * factor,
        result.correction.waveform(binary) * factor,
    )
    assert mismatch(generate("IMRPhenomD", binary, BAND) * factor, expected) > 3e-4
    norms = np.linalg.norm([expected, corrected], axis=1)
    assert norms[1] == pytest.approx(norms[0], rel=2e-3)
    assert abs(np.vdot(expected, corrected)) / norms.prod() > 1 - 3e-4  # Which allows 0.1 ms.
    assert mismatch(corrected, expected) < 1e-5


def test_a_series_longer_than_the_spacing_allows_and_faster_than_the_band_is_whole():
    binary, factor = Binary(10, 0.5, 0.6, 0.2), whitening("aligo_design", BAND)
    expected = from_bilby("IMRPhenomT", binary, 32)
    assert mismatch(generate("IMRPhenomT", binary, BAND) * factor, expected * factor) < 1e-5


def test_a_time_domain_model_cannot_be_the_approximate_one():
    with pytest.raises(InputError, match="SEOBNRv4 is a time-domain approximant, which can be `accurate`"):
        run_study(accurate="IMRPhenomD", **STUDY | {"approximate": "SEOBNRv4"})


def calls(folder):
    return [line.split(",") for line in (folder / "calls").read_text().split()]


def test_an_interrupted_or_enlarged_study_makes_no_waveform_twice(tmp_path):
    (tmp_path / "model.py").write_text(FUNCTION)
    (tmp_path / "fail").touch()
    keys = STUDY | {"accurate": f"{tmp_path}/model.py:strain", "work_folder": tmp_path}
    with pytest.raises(InputError, match=r"model\.py:strain failed at chirp_mass = .* MemoryError"):
        run_study(**keys)
    (tmp_path / "fail").unlink()
    run_study(**keys)
    assert len(calls(tmp_path)) == 6 + 3
    result = run_study(**keys | {"training_points": 9, "held_out_points": 5})
    assert len(calls(tmp_path)) == len({mass for mass, _ in calls(tmp_path)}) == 9 + 5
    assert (
        result.tables["mismatch"]["corrected"].max()
        < 1e-6
        < 1e-3
        < result.tables["mismatch"]["approximate"].min()
    )

    (tmp_path / "model.py").write_text(FUNCTION.replace("/ 200", "/ 150"))
    run_study(**keys)
    assert len(calls(tmp_path)) == 9 + 5 + 6 + 3


@pytest.mark.system
def test_two_processes_give_what_one_does(tmp_path, monkeypatch):
    monkeypatch.setattr("joblib.cpu_count", lambda: 2)
    (tmp_path / "model.py").write_text(FUNCTION)
    one, two = (
        run_study(accurate=f"{tmp_path}/model.py:strain", **STUDY | {"cores": each}) for each in (1, 2)
    )
    assert one.tables["mismatch"].equals(two.tables["mismatch"])
    assert len({process for _, process in calls(tmp_path)}) > 1


def test_a_function_in_memory_is_told_from_another_of_its_name(tmp_path):
    def with_error(size):
        def strain(frequencies, **binary):
            return generate("IMRPhenomD", Binary(**binary), BAND, 20) * np.exp(
                size * (frequencies / 200) ** 2
            )

        return run_study(accurate=strain, work_folder=tmp_path, **STUDY).tables["mismatch"]["approximate"]

    np.testing.assert_allclose(with_error(0.2j) / with_error(0.1j), 4, rtol=0.02)


@pytest.mark.parametrize(
    ("accurate", "message"),
    [
        (lambda frequencies, **_: frequencies, "gave float64 of shape"),
        (lambda frequencies: frequencies, "TypeError.*must take"),
        (lambda frequencies, **_: np.nan * 1j * frequencies, "zero or not finite"),
        (lambda _, **binary: 1.585 * generate("IMRPhenomD", Binary(**binary), BAND), "1.5. times as strong"),
        ("absent.py:strain", "absent.py does not exist"),
    ],
)
def test_a_faulty_function_is_refused(accurate, message):
    with pytest.raises(InputError, match=message):
        run_study(accurate=accurate, **STUDY)


def test_a_noise_curve_and_a_reference_frequency_of_ones_own_are_used_and_stored(tmp_path):
    wide = Band(10, 600, 0.3)
    table = np.column_stack([wide.frequencies, power_spectral_density("advanced_virgo", wide) ** 0.5])
    np.savetxt(tmp_path / "asd.csv", table, delimiter=",", header="frequency,asd", comments="")
    keys = STUDY | {"accurate": "IMRPhenomXAS", "reference_frequency": 50}
    own = run_study(asd_file=tmp_path / "asd.csv", **keys)
    expected = run_study(noise_curve="advanced_virgo", **keys).tables["mismatch"]["approximate"]
    np.testing.assert_allclose(own.tables["mismatch"]["approximate"], expected, rtol=1e-3)
    own.correction.save(tmp_path / "model.h5")
    loaded, binary = Correction.load(tmp_path / "model.h5"), Binary(27, 1)
    np.testing.assert_array_equal(loaded.setup.whitening, own.correction.setup.whitening)
    np.testing.assert_allclose(
        loaded.waveform(binary)[:200], generate("IMRPhenomXAS", binary, BAND, 50)[:200], 0.02
    )


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Hz;ASD\r\n9,5;2,5e-23\r\n600;2,5e-23\r\n", "utf-16"),
        ("# In 1/√Hz\n9.5\t2.5e-23\n\n600\t2.5E-23", "utf-8"),
    ],
)
def test_a_noise_curve_is_read_as_spreadsheets_save_it(text, encoding, tmp_path):
    (tmp_path / "asd.txt").write_bytes(text.encode(encoding))
    np.testing.assert_allclose(read_noise_curve(tmp_path / "asd.txt", BAND, is_amplitude=True), 2.5e-23**2)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("10 1e-46\n600 1e-46", "Use the key that fits"),
        ("30 1e-23\n600 1e-23", "runs from 30 to 600 Hz"),
        ("10 1e-23\n50 0\n600 1e-23", "positive and finite"),
        ("600 1e-23\n10 1e-23", "must rise"),
        ("10 1e-23 1\n600 1e-23 1", "two columns"),
        ("", "two columns"),
        ("f asd\n10 1e-23\n50 low\n600 1e-23", "Line 3 does not"),
    ],
)
def test_a_faulty_noise_curve_is_refused(text, message, tmp_path):
    (tmp_path / "asd.txt").write_text(text)
    with pytest.raises(InputError, match=message):
        run_study(accurate="IMRPhenomXAS", asd_file=tmp_path / "asd.txt", **STUDY)
