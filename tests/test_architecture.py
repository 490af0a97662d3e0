"""What docs/architecture.md says of the code's layout is true."""

import ast
import importlib
import inspect
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

import pytest

from astroquartet.workflow.settings import ANALYSES

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "src" / "astroquartet"
MODULES = {path.relative_to(PACKAGE).with_suffix("").parts: path for path in sorted(PACKAGE.rglob("*.py"))}

# From the top. A part may import itself, and those of later layers.
LAYERS = [
    {"workflow"},
    {"papers"},
    {"studies"},
    {"figures"},
    set(ANALYSES),
    {"io"},
    {"gw"},
    {"__init__", "convergence", "cores", "errors", "faces", "locations", "seeds"},
]
DEPTHS = {part: depth for depth, layer in enumerate(LAYERS) for part in layer}

LIBRARIES = {
    "pixelpop": {"popsummary"},
    "clustering": {"healpy", "glass", "camb"},
    "waveform_gpr": {"george", "lalsimulation", "bilby", "pycbc"},
    "pope": {"pymc", "pytensor"},
}


def imports(path):
    """Yield the dotted name of all that a file imports."""
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import, which the code hash does not follow"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def own_imports(path):
    names = [tuple(name.split(".")[1:]) for name in imports(path) if name.startswith("astroquartet.")]
    return [name for name in names if name != ("__version__",)]


def test_imports_point_one_way():
    faults = []
    for module, path in MODULES.items():
        is_face = module[0] in ANALYSES and module[1:] == ("__init__",)
        for name in own_imports(path):
            allowed = name[0] == module[0] or DEPTHS[name[0]] > DEPTHS[module[0]]
            if not allowed and not (is_face and name[0] == "studies"):
                faults.append(f"{'.'.join(module)} imports {'.'.join(name)}")
    assert not faults


def test_no_analysis_imports_another():
    faults = []
    for path in [*MODULES.values(), *(ROOT / "workflow_scripts").glob("*/*.py")]:
        if own := {each for each in ANALYSES if each in str(path.relative_to(ROOT))}:
            names = [name for name in own_imports(path) if set(name) & (set(ANALYSES) - own)]
            faults += [f"{path.relative_to(ROOT)} imports {'.'.join(name)}" for name in names]
    assert not faults


def test_only_the_glue_knows_of_snakemake():
    users = {module[0] for module, path in MODULES.items() for name in imports(path) if "snakemake" in name}
    assert users == {"workflow"}


def test_names_are_imported_from_their_modules_and_never_through_a_face():
    """The code hash and the conda files do not follow an `__init__.py`."""
    faults = [
        f"{path.relative_to(ROOT)} imports {'.'.join(name)}"
        for path in [*MODULES.values(), *(ROOT / "workflow_scripts").rglob("*.py")]
        for name in own_imports(path)
        if name not in MODULES and name[:-1] not in MODULES
    ]
    assert not faults


def test_one_name_means_one_thing():
    places = defaultdict(list)
    for module, path in MODULES.items():
        for node in ast.parse(path.read_text()).body:
            if isinstance(node, ast.FunctionDef | ast.ClassDef) and not node.name.startswith("_"):
                places[node.name].append(".".join(module))
    assert len(places.pop("run_study")) == len(ANALYSES)
    assert not {name: modules for name, modules in places.items() if len(modules) > 1}


def loaded_by(program):
    command = [sys.executable, "-c", f"import sys; sys.path.insert(0, 'src')\n{program}\nprint(*sys.modules)"]
    return set(subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout.split())


def test_the_faces_load_nothing_until_they_are_used():
    assert "numpy" not in loaded_by(f"from astroquartet import {', '.join(ANALYSES)}; dir(pope)")


@pytest.mark.parametrize("analysis", ANALYSES)
@pytest.mark.system
def test_a_whole_face_loads_no_other_method_or_its_libraries(analysis):
    loaded = loaded_by(f"from astroquartet.{analysis} import *")
    others = set(ANALYSES) - {analysis}
    assert not loaded & {f"astroquartet.{name}" for name in (*others, "papers", "workflow")}
    assert not loaded & {library for name in others for library in LIBRARIES[name]}


@pytest.mark.parametrize("analysis", ANALYSES)
def test_every_public_name_is_listed_and_explains_its_arguments(analysis):
    face = importlib.import_module(f"astroquartet.{analysis}")
    listed = (ROOT / "docs" / "interface.md").read_text()
    faults = []
    for name in face.__all__:
        thing = getattr(face, name)
        assert not inspect.ismodule(thing), name
        text = inspect.getdoc(thing) or ""
        if inspect.isclass(thing):
            text = "\n".join([*(each.__doc__ or "" for each in thing.__mro__), thing.__init__.__doc__ or ""])
        arguments = [each for each in inspect.signature(thing).parameters if not each.startswith("_")]
        faults += [f"{name} does not explain {each}" for each in arguments if f"{each}:" not in text]
        faults += [f"docs/interface.md lacks {name}"] * (f"`{name}`" not in listed)
    assert not faults
    with pytest.raises(AttributeError, match="no_such_name"):
        face.no_such_name  # noqa: B018
