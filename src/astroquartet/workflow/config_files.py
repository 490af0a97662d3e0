"""Checks a user's config as text. Snakemake names no fault's line, and of a key given twice keeps the last.

As a program, it takes Snakemake's command line, and fails if a config in it cannot be read.
"""

import json
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path

import yaml


def _repeats(node: yaml.Node | None, path: str | Path) -> Iterator[str]:
    if not isinstance(node, yaml.MappingNode):
        return
    lines: dict[str, int] = {}
    for key, value in node.value:
        name, line = str(key.value), key.start_mark.line + 1
        if name in lines and name != "<<":
            yield (
                f"{path}, line {line}: {name!r} was given on line {lines[name]} too, which is ignored. "
                "Join the two, or rename one."
            )
        lines[name] = line
        yield from _repeats(value, path)


def repeated_keys(paths: Iterable[str | Path]) -> Iterator[str]:
    """Yield a warning for each key that a YAML or JSON file has twice in one mapping."""
    for path in paths:
        if Path(path).is_file():  # A pipe has been read already.
            # JSON may be indented with tabs, and YAML may not.
            text = Path(path).read_text(encoding="utf-8").replace("\t", " ")
            with suppress(yaml.YAMLError):  # Snakemake has read it, so it is JSON that is not YAML.
                yield from _repeats(yaml.compose(text, yaml.SafeLoader), path)


def _config_paths(arguments: Sequence[str]) -> Iterator[Path]:
    """Yield the words that follow `--configfile` in a command line."""
    is_config = False
    for word in arguments:
        if word.startswith("-"):
            option, _, value = word.partition("=")
            is_config = option in ("--configfile", "--configfiles")
            word = value
        if is_config and word:
            yield Path(word)


def _load(text: str) -> object:
    """Read a config as Snakemake does."""
    with suppress(ValueError):
        return json.loads(text)
    return yaml.load(text, yaml.FullLoader)


def _fault(path: Path) -> str | None:
    """Say why Snakemake could not load a config, if it could not."""
    if path.is_dir():
        return f"{path} is a folder, and not a config file."
    if not path.exists():
        return f"The config file {path} does not exist. Targets go before --configfile."
    if not path.is_file():  # A pipe can be read only once.
        return None
    try:
        content = path.read_bytes()
        top = _load(content.decode("utf-8"))
    except OSError as error:
        return f"{path} cannot be read: {error.strerror}."
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        return f"{path}, line {line}: this is not UTF-8. Save the file as UTF-8."
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        start = error.context_mark.line + 1 if error.context_mark else line  # As of an unclosed bracket.
        since = f", in what starts on line {start}" if start < line else ""
        return f"{path}, line {line}: this is not valid YAML: {error.problem}{since}."
    except yaml.YAMLError:
        return f"{path} has characters that are not text. Save the file as UTF-8."
    except ValueError as error:
        return f"{path} has a value that looks like a date or a number, and is none ({error}). Quote it."
    return None if isinstance(top, dict) else f"{path} holds no keys, such as `studies:`."


def stop_if_unreadable(arguments: Sequence[str]) -> None:
    """End on one line if a command line names a config that Snakemake cannot load."""
    for fault in filter(None, map(_fault, _config_paths(arguments))):
        sys.exit(f"ERROR {fault}")


if __name__ == "__main__":
    stop_if_unreadable(sys.argv[1:])
