"""Imports run down the layers of docs/architecture.md."""

import ast
import graphlib
import importlib.util
import itertools
import re

import pytest
from support import ROOT

import limbmul as lm
from limbmul import lab

PACKAGE = ROOT / "limbmul"
CORE = PACKAGE / "_core"
SECTIONS = (ROOT / "docs" / "architecture.md").read_text().split("\n## ")
ROWS = [re.findall(r"`(\w+)`", row.split("|")[2]) for row in SECTIONS[1].splitlines() if row.startswith("|")]
DEPTH = {module: depth for depth, modules in enumerate(ROWS) for module in modules}
FOLDERS = re.findall(r"^\| `(\w+)/`", SECTIONS[2], re.MULTILINE)  # of the core, from the top down
PARTS_OF_VALUES = ["base", "convert", "compute", "numpy_api", "flat", "numpy_methods", "interface"]
PARTS_OF_VALUES += ["array", "mod_array", "transforms", "functions"]
SOURCES = [
    path
    for path in sorted(PACKAGE.rglob("*.p[yx]*"))
    if path.suffix in (".py", ".pyx", ".pxd", ".pxi") and path not in (PACKAGE / "__init__.py", PACKAGE / "__main__.py")
]


def module_of(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


def imported_by(path):
    """The full names of what a file imports or cimports from the package."""
    text, package = path.read_text(), ".".join(path.relative_to(ROOT).parts[:-1])
    if path.suffix == ".py":
        nodes = (node for node in ast.walk(ast.parse(text)) if isinstance(node, ast.ImportFrom))
        found = [("." * node.level + (node.module or ""), [alias.name for alias in node.names]) for node in nodes]
    else:
        statements = re.findall(r"^ *from ([\w.]+) c?import (\([^)]*\)|.*)", text, re.MULTILINE)
        found = [(module, re.findall(r"(\w+)(?: as \w+)?", names)) for module, names in statements]
    names = [f"{importlib.util.resolve_name(module, package)}.{name}" for module, names in found for name in names]
    names += re.findall(r"^ *c?import (limbmul\.[\w.]+)", text, re.MULTILINE)
    return [name for name in names if name.startswith("limbmul.") and name != "limbmul.__version__"]


def included_by(path):
    """The files of the core that a file includes, which the build looks for beside it and in arch/."""
    names = re.findall(r'^ *(?:#include|include|cdef extern from) "(.+?)"', path.read_text(), re.MULTILINE)
    files = ((folder / name).resolve() for name in names for folder in (path.parent, CORE / "arch"))
    return [file for file in files if file.exists()]


@pytest.mark.parametrize("top", DEPTH)
def test_no_module_imports_from_above(top):
    own = [path for path in SOURCES if path.relative_to(PACKAGE).parts[0].partition(".")[0] == top]
    assert own
    imports = [(path.name, name) for path in own for name in imported_by(path)]
    assert [(file, name) for file, name in imports if DEPTH[name.split(".")[1]] < DEPTH[top]] == []


@pytest.mark.parametrize("folder", FOLDERS)
def test_no_folder_of_the_core_uses_one_above(folder):
    used = set()
    for path in (CORE / folder).rglob("*"):
        if path in SOURCES:
            used |= {name.split(".")[2] for name in imported_by(path) if name.startswith("limbmul._core.")}
        if path in SOURCES or path.suffix in (".c", ".h", ".S"):
            used |= {file.relative_to(CORE).parts[0] for file in included_by(path)}
    assert used
    assert used <= set(FOLDERS[FOLDERS.index(folder) :])


def test_each_part_of_the_values_uses_only_those_before_it():
    """Imports inside functions count, and so do those for a type checker."""
    own = [path for path in SOURCES if module_of(path).startswith("limbmul._values.")]
    assert {module_of(path).split(".")[2] for path in own} == set(PARTS_OF_VALUES)
    for path in own:
        used = {name.split(".")[2] for name in imported_by(path) if name.startswith("limbmul._values.")}
        assert used <= set(PARTS_OF_VALUES[: PARTS_OF_VALUES.index(module_of(path).split(".")[2]) + 1]), path


def test_every_folder_of_the_core_has_a_place():
    assert {path.parent.name for path in CORE.glob("*/meson.build")} == set(FOLDERS)


@pytest.mark.parametrize("package", ["_core", "_plans", "_values", "lab"])
def test_imports_form_no_circle(package):
    own = [path for path in SOURCES if path.is_relative_to(PACKAGE / package)]
    graph = {module_of(path): set() for path in own}
    for path in own:
        names = {name if name in graph else name.rpartition(".")[0] for name in imported_by(path)}
        graph[module_of(path)] |= (names & graph.keys()) - {module_of(path)}
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(graph)


def test_no_included_file_needs_a_declaration_of_another():
    """Cython finds a function anywhere in a module, but a type or a constant only above its use."""
    families = [[file for file in included_by(path) if file.suffix == ".pxi"] for path in CORE.rglob("*.pyx")]
    pairs = [pair for family in families for pair in itertools.permutations(family, 2)]
    assert pairs
    for declaring, using in pairs:
        names = re.findall(r"^(?:cdef struct |cdef enum |    (?=[A-Z_]+ = ))(\w+)", declaring.read_text(), re.MULTILINE)
        assert set(names).isdisjoint(re.findall(r"\w+", using.read_text())), (declaring.name, using.name)


def test_nothing_is_public_by_accident():
    assert {name for name in vars(lm) if not name.startswith("_")} <= {
        *lm.__all__,
        "cython_api",
        "dask",
        "lab",
        "pandas",
    }
    assert {name for name in vars(lab) if not name.startswith("_")} == set(lab.__all__)


def test_every_module_has_a_layer():
    assert {path.relative_to(PACKAGE).parts[0].partition(".")[0] for path in SOURCES} == set(DEPTH)
