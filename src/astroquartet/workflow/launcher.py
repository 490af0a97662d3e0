"""The `astroquartet` command: Snakemake, on the packaged workflow; or `astroquartet init`."""

import hashlib
import os
import sys
from contextlib import suppress
from pathlib import Path

from astroquartet import __version__
from astroquartet.errors import InputError
from astroquartet.locations import workflow_root

_HELP = """\
Usage: astroquartet init [METHOD]                           write an example study in this folder
       astroquartet studies --cores 2 --configfile my.yaml  run your own studies
       astroquartet --cores 2                               reproduce the four papers
       astroquartet pope_fig_05 --cores 2                   one figure; `pope` for its whole paper
       astroquartet report --cores 2                        the papers and your studies, as one HTML file

METHOD is pixelpop, clustering, waveform_gpr or pope.
All else but `--version` is Snakemake's command line. `astroquartet all --help` lists its options."""


def _python() -> str:
    """Return this interpreter, through a link if its path has a space, which Snakemake does not quote."""
    if " " not in sys.executable or not Path(sys.executable).is_relative_to(sys.prefix):
        return sys.executable
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "astroquartet"
    if " " in str(cache):
        sys.exit(f"ERROR {sys.prefix} and {cache} both have a space. Set XDG_CACHE_HOME to a path with none.")
    link = cache / f"link-{hashlib.sha256(os.fsencode(sys.prefix)).hexdigest()[:16]}"
    cache.mkdir(parents=True, exist_ok=True)
    with suppress(FileExistsError):
        link.symlink_to(sys.prefix)
    return str(link / Path(sys.executable).relative_to(sys.prefix))


def _init(arguments: list[str]) -> None:
    from astroquartet.workflow.example import write_example  # Snakemake's start need not wait for pandas.
    from astroquartet.workflow.settings import ANALYSES

    if len(arguments) > 1 or not set(arguments) <= set(ANALYSES):
        sys.exit(f"{_HELP}\n\nERROR init takes one method or none, and was given: {' '.join(arguments)}")
    try:
        written = write_example(Path(), *arguments)
    except (InputError, OSError) as error:
        sys.exit(f"ERROR {error}")
    print(f"Wrote {', '.join(map(str, written))}. Run the study with:")
    # Another installation inherits that variable if something under `./run` starts it.
    run = os.environ.get("ASTROQUARTET_RUN", "") if os.environ.get("VIRTUAL_ENV") == sys.prefix else ""
    print("  " + f"{run} astroquartet studies --cores 2 --configfile {written[0]}".lstrip())


def _with_packaged_profile(arguments: list[str], root: Path) -> list[str]:
    """Point `--profile slurm` at the packaged profile, unless the user has one of that name."""
    words = [
        word for each in arguments for word in (each.split("=") if each == "--profile=slurm" else [each])
    ]
    for index in range(1, len(words)):
        if words[index - 1 : index + 1] == ["--profile", "slurm"]:
            from snakemake.cli import get_profile_dir

            if get_profile_dir("slurm") is None:
                words[index] = str(root / "slurm")
    return words


def main() -> None:
    """Write the example study, or hand the command line to Snakemake."""
    arguments, root = sys.argv[1:], workflow_root()
    if arguments in (["-h"], ["--help"], ["init", "-h"], ["init", "--help"]):
        print(_HELP)
    elif arguments[:1] == ["init"]:
        _init(arguments[1:])
    elif arguments in (["-v"], ["--version"]):
        print(f"astroquartet {__version__}")
    else:
        from astroquartet.workflow.config_files import stop_if_unreadable  # Help needs no other package.

        stop_if_unreadable(arguments)
        python = _python()
        snakemake = [python, "-m", "snakemake", "--snakefile", str(root / "Snakefile")]
        os.execv(python, [*snakemake, *_with_packaged_profile(arguments, root)])
