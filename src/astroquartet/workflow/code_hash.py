"""A hash of the code that a rule runs, which changes only with what could change its result."""

import ast
import hashlib
from collections.abc import Iterator
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]

# These handle a job's log, its memory and its faults, and compute nothing.
_UNHASHED = ("workflow/job.py", "workflow/memory.py", "errors.py")
_LOG_LEVELS = {"debug", "info", "warning", "error"}


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    """Walk a tree, but not its expressions, which are most of it and hold no import."""
    yield node
    for child in ast.iter_child_nodes(node):
        if not isinstance(child, ast.expr):
            yield from _statements(child)


def _message_call(node: ast.AST) -> ast.Call | None:
    """Return the call of `raise SomeError(...)` or `logger.info(...)`, whose arguments are only wording."""
    match node:
        case ast.Raise(exc=ast.Call(func=ast.Name(id=name)) as call) if name.endswith("Error"):
            return call
        case ast.Expr(ast.Call(func=ast.Attribute(ast.Name("logger"), level)) as call) if (
            level in _LOG_LEVELS
        ):
            return call
    return None


def _spell(value: object) -> str:
    """Write a tree out alike on every Python. `ast.dump` shows the empty fields that each version adds."""
    if isinstance(value, list):
        return f"[{','.join(map(_spell, value))}]"
    if isinstance(value, ast.Constant):
        return ascii(value.value)
    if isinstance(value, ast.JoinedStr):  # Some versions keep empty pieces of an f-string.
        return "f" + _spell([each for each in value.values if getattr(each, "value", None) != ""])
    if isinstance(value, ast.AST):
        fields = [f"{name}={_spell(each)}" for name, each in ast.iter_fields(value) if each not in (None, [])]
        return f"{type(value).__name__}({','.join(fields)})"
    return ascii(value)


@cache
def _parse(path: Path) -> tuple[str, frozenset[str]]:
    """Return a file's syntax tree without docstrings and messages, and the dotted names that it imports."""
    tree = ast.parse(path.read_text(encoding="utf-8"))
    modules: set[str] = set()
    for node in _statements(tree):
        if isinstance(node, ast.Import):
            modules.update(alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module:
            modules.update([node.module, *(f"{node.module}.{alias.name}" for alias in node.names)])
        elif isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef) and ast.get_docstring(node):
            del node.body[0]
        elif call := _message_call(node):
            call.args = []
    return _spell(tree), frozenset(modules)


@cache
def _imported_files(path: Path, package: Path) -> frozenset[Path]:
    """Return the modules that a file imports. An `__init__.py` only lists names, and is left out."""
    names = [name.split(".") for name in _parse(path)[1]]
    files = [package.parent.joinpath(*name).with_suffix(".py") for name in names if name[0] == package.name]
    return frozenset(file for file in files if file.is_file())


def _files_under(script: Path, package: Path) -> set[Path]:
    """Return a script, and the files of the package that it imports, however indirectly."""
    files, waiting = set(), {script}
    while waiting:
        files.add(path := waiting.pop())
        waiting |= _imported_files(path, package) - files
    return files


def imported_modules(script: Path) -> set[str]:
    """Return every dotted name that a script imports, itself or through the library."""
    return {name for path in _files_under(script, _PACKAGE) for name in _parse(path)[1]}


def hash_code(script: Path, package: Path = _PACKAGE) -> str:
    """Hash a script and all that it imports from the package; comments and messages do not count.

    Snakemake does not watch the library. As a rule's parameter, this reruns the rule when its code changes.
    """
    files = _files_under(script, package) - {package / name for name in _UNHASHED}
    return hashlib.sha256("".join(sorted(_parse(path)[0] for path in files)).encode()).hexdigest()[:16]
