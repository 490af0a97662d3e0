import sys

import pytest

import astroquartet
from astroquartet.workflow.launcher import main


def test_the_version_is_our_own(monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", ["astroquartet", "--version"])
    monkeypatch.setattr("os.execv", lambda *arguments: print("Snakemake was asked"))
    main()
    assert capsys.readouterr().out == f"astroquartet {astroquartet.__version__}\n"


@pytest.mark.parametrize(
    ("content", "fault"),
    [
        ("seed: 1\n# Zoë\n".encode("latin-1"), "my.yaml, line 2: this is not UTF-8"),
        ("seed: 1\n".encode("utf-16"), "my.yaml, line 1: this is not UTF-8"),
        ("seed: 1\n".encode("utf-16-le"), "my.yaml has characters that are not text"),
        (b"studies:\n\ta: 1\n", "my.yaml, line 2: this is not valid YAML"),
        (b"a: 1\nb: 'x\nc: 2\n", "my.yaml, line 4: this is not valid YAML: .* starts on line 2"),
        (b"a: 1\nb: {{name}}\n", "my.yaml, line 2: this is not valid YAML"),
        (b"results: 2024-13-01\n", "my.yaml has a value that looks like a date"),
        (b"[1, 2]", "my.yaml holds no keys"),
        (b"", "my.yaml holds no keys"),
        (None, "my.yaml does not exist"),
    ],
)
@pytest.mark.parametrize("option", [["--configfile", "my.yaml"], ["--configfile=my.yaml"]])
def test_a_config_that_cannot_be_read_ends_on_one_line(tmp_path, monkeypatch, option, content, fault):
    monkeypatch.chdir(tmp_path)
    if content is not None:
        (tmp_path / "my.yaml").write_bytes(content)
    monkeypatch.setattr(sys, "argv", ["astroquartet", "studies", *option, "--cores", "2"])
    monkeypatch.setattr("os.execv", lambda *arguments: None)
    with pytest.raises(SystemExit, match=f"^ERROR .*{fault}"):
        main()


@pytest.mark.parametrize("content", ["\ufeffseed: 1 # Zoë\n", '{\n\t"seed": 1\n}'])
def test_a_readable_config_reaches_snakemake(tmp_path, monkeypatch, content):
    (tmp_path / "my.yaml").write_text(content, encoding="utf-8")
    arguments, started = ["--configfile", str(tmp_path / "my.yaml"), "--cores", "2"], []
    monkeypatch.setattr(sys, "argv", ["astroquartet", *arguments])
    monkeypatch.setattr("os.execv", lambda python, words: started.extend(words))
    main()
    assert started[-4:] == arguments
