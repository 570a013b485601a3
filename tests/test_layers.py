"""Imports run down the layers of docs/architecture.md."""

import ast
import importlib.util
import re

import pytest
from support import ROOT

import limbmul as lm
from limbmul import lab

PACKAGE = ROOT / "limbmul"
TABLE = (ROOT / "docs" / "architecture.md").read_text().split("\n## ")[1]
ROWS = [re.findall(r"`(\w+)`", row.split("|")[2]) for row in TABLE.splitlines() if row.startswith("|")]
DEPTH = {module: depth for depth, modules in enumerate(ROWS) for module in modules}
SOURCES = [
    path
    for path in sorted(PACKAGE.rglob("*.p[yx]*"))
    if path.suffix in (".py", ".pyx", ".pxd") and path not in (PACKAGE / "__init__.py", PACKAGE / "__main__.py")
]


def imported_by(path):
    if path.suffix != ".py":
        return re.findall(r"^from limbmul\.(\w+)", path.read_text(), re.MULTILINE)
    package, names = ".".join(path.relative_to(ROOT).parts[:-1]), []
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom) and node.level:
            module = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            names += [f"{module}.{alias.name}".split(".")[1] for alias in node.names]
    return names


@pytest.mark.parametrize("top", DEPTH)
def test_no_module_imports_from_above(top):
    own = [path for path in SOURCES if path.relative_to(PACKAGE).parts[0].removesuffix(".py") == top]
    assert own
    assert [(path.name, name) for path in own for name in imported_by(path) if DEPTH[name] < DEPTH[top]] == []


def test_nothing_is_public_by_accident():
    assert {name for name in vars(lm) if not name.startswith("_")} <= {*lm.__all__, "dask", "lab"}
    assert {name for name in vars(lab) if not name.startswith("_")} == set(lab.__all__)


def test_every_module_has_a_layer():
    assert {path.relative_to(PACKAGE).parts[0].removesuffix(".py") for path in SOURCES} == set(DEPTH)
