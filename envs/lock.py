"""Write envs/lock.txt and each conda file from pyproject.toml: `./run python envs/lock.py [--upgrade]`.

Snakemake hashes only the text of a conda file, so each one holds its pins inline.
"""

import subprocess
import sys
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
LOCK = ROOT / "envs" / "lock.txt"
COMPILE = "uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate"
CONDA_HEADER = """\
# Written by envs/lock.py from pyproject.toml and envs/lock.txt.
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - pip
  - pip:
"""


def resolve(*arguments: str) -> list[str]:
    """Return the pins that uv resolves, a requirement a line."""
    command = [*COMPILE.split(), *arguments]
    done = subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True)
    return done.stdout.splitlines()


def main() -> None:
    resolve("pyproject.toml", "--extra", "dev", "--output-file", str(LOCK), *sys.argv[1:])
    for group in tomllib.loads((ROOT / "pyproject.toml").read_text())["dependency-groups"]:
        pins = resolve("--group", group, "--constraint", str(LOCK))
        text = CONDA_HEADER + "".join(f'      - "{pin}"\n' for pin in pins)
        (ROOT / "envs" / f"{group}.yaml").write_text(text)


if __name__ == "__main__":
    main()
