"""Every example in the docs and the docstrings runs, and the docs' tables agree with the code."""

import doctest
import functools
import inspect
import json
import os
import re
import subprocess
import sys
from collections import Counter
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest
from support import ROOT

import limbmul as lm
import limbmul.dask
import limbmul.pandas
from limbmul import lab
from limbmul._core.runtime import backend as backends

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")), *sorted((ROOT / "docs" / "api").glob("*.md"))]
NOTEBOOKS = sorted((ROOT / "docs").glob("*.ipynb"))
MODULES = [lm, lab, lm.primitives, limbmul.dask]
CLASSES = [lm.BigIntArray, lm.ModArray, lm.ToomScheme]
EXPORTS = {f"{module.__name__}.{name}": getattr(module, name) for module in MODULES for name in module.__all__}
MEMBERS = {
    f"{kind.__name__}.{name}": member for kind in CLASSES for name, member in inspect.getmembers(kind) if name[0] != "_"
}
ABSOLUTE_PATH = re.compile(r"""(?:^|[\s"'(=]|file://)((?:/[\w.-]+){2,}|[A-Z]:\\\S+)""")
FILE_NAME = re.compile(
    r"""(?<![\w./*$-])(
        [\w./*-]+ \. (?:py[xi]?|px[di]|[chS]|build|options|toml|md|ipynb)  # a source file
        | [\w.*-]+ / [\w./*-]+ \. (?:txt|json|npz|parquet|pickle)  # data, which is the user's if it has no folder
        | (?<=`) \w[\w./*-]* / (?=`)  # a folder
        | \.ci/\w+
    )(?![\w/]|\.\w)""",
    re.VERBOSE,
)
MADE_BY_COMMANDS = ("build/", "dist/", "wheelhouse/")


@functools.cache
def project_files():
    folders = [ROOT / name for name in (".ci", "asv_bench", "docs", "limbmul", "tests")]
    return [*ROOT.iterdir(), *(file for folder in folders for file in folder.rglob("*") if ".asv" not in file.parts)]


def page(name):
    return (ROOT / "docs" / name).read_text()


def blocks(path, language):
    return re.findall(rf"^```{language}\n(.*?)^```", path.read_text(), re.MULTILINE | re.DOTALL)


def docstrings():
    """Those of all public names. A constant cannot have one, and a module needs no example beside its functions'."""
    found = {
        name: inspect.getdoc(value) or ""
        for name, value in (EXPORTS | MEMBERS).items()
        if callable(value) or hasattr(value, "__get__")
    }
    return found | {"limbmul.pandas": limbmul.pandas.__doc__}


def texts_in(node):
    """All the strings of a notebook's JSON, but for its images."""
    if isinstance(node, dict):
        node = [value for key, value in node.items() if not key.startswith("image/")]
    if isinstance(node, list):
        return [text for child in node for text in texts_in(child)]
    return [node] if isinstance(node, str) else []


@pytest.fixture
def run_examples(tmp_path, monkeypatch):
    """Runs the examples of a text in an empty folder. There must be some, and each must print what the text says."""

    def run(text, name, **names):
        failed, attempted = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(text, names, name, name, 0))
        assert attempted, f"{name} has no example"
        assert not failed

    monkeypatch.chdir(tmp_path)
    yield run
    plt.close("all")


@pytest.mark.parametrize("path", [path for path in PAGES if blocks(path, "pycon")], ids=lambda path: path.name)
def test_python_examples(path, run_examples):
    run_examples("\n".join(blocks(path, "pycon")), path.name)


@pytest.mark.parametrize(("name", "docstring"), [pytest.param(*item, id=item[0]) for item in docstrings().items()])
def test_every_public_name_has_an_example(name, docstring, run_examples):
    run_examples(docstring, name, np=np, lm=lm, lab=lab)


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.name)
def test_notebooks_show_a_clean_run(path):
    notebook = json.loads(path.read_bytes())
    cells = [cell for cell in notebook["cells"] if cell["cell_type"] == "code"]
    outputs = [output for cell in cells for output in cell["outputs"]]
    assert outputs
    assert [cell["source"] for cell in cells if cell["execution_count"] is None] == []
    assert [output for output in outputs if output["output_type"] == "error" or output.get("name") == "stderr"] == []
    assert [found for text in texts_in(notebook) for found in ABSOLUTE_PATH.findall(text)] == []


def test_shell_examples(tmp_path):
    examples = [part for path in PAGES for block in blocks(path, "console") for part in block.split("$ ")[1:]]
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    assert examples
    for command, _, output in (example.partition("\n") for example in examples):
        assert subprocess.check_output(command, shell=True, cwd=tmp_path, env=environment, text=True) == output


def test_ci_runs_the_readmes_test_command():
    (command,) = (block.strip() for block in blocks(ROOT / "README.md", "sh") if "pytest" in block)
    assert command in (ROOT / ".ci" / "run").read_text().splitlines()


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_links_lead_somewhere(path):
    targets = re.findall(r"\]\(([^)#]+)", path.read_text())
    assert [target for target in targets if not (path.parent / target).exists()] == []


def test_the_pattern_finds_every_kind_of_file_name():
    text = "`a.pyx`, `_b/c_*.py`'s, `arch/*/d.S`, `e/`, run .ci/run or f/g.txt. Not `//`, 2/3, `x.shape`, my.txt, i.e."
    assert FILE_NAME.findall(text) == ["a.pyx", "_b/c_*.py", "arch/*/d.S", "e/", ".ci/run", "f/g.txt"]


@pytest.mark.parametrize("path", PAGES + NOTEBOOKS, ids=lambda path: path.name)
def test_every_file_that_is_named_exists(path):
    """A name may leave out the first folders of its path. Links and examples have tests of their own."""
    if path in NOTEBOOKS:
        cells = json.loads(path.read_bytes())["cells"]
        text = "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "markdown")
    else:
        text = re.sub(r"(?ms)^```(pycon|console)\n.*?^```", "", path.read_text())
    names = {name.removeprefix("../") for name in FILE_NAME.findall(re.sub(r"\]\(.*?\)", "", text))}
    names = {name for name in names if not name.startswith(MADE_BY_COMMANDS)}
    assert [name for name in sorted(names) if not any(file.match(name) for file in project_files())] == []


def test_every_public_name_is_documented():
    text = "".join(path.read_text() for path in PAGES)
    names = [name.rpartition(".")[2] for name in EXPORTS | MEMBERS]
    assert [name for name in names if not re.search(rf"[`.]{name}\b", text)] == []


def test_the_reference_has_every_name_of_the_package_once():
    text = "".join(path.read_text() for path in (ROOT / "docs" / "api").glob("*.md"))
    shown = Counter(re.findall(r"(?m)^\.\. auto\w+:: limbmul\.(\w+)(?:\(\))?$", text))
    assert shown == Counter([*lm.__all__, "lab", "pandas", "dask"])
    assert [name for name in (*lm.__all__, *lab.__all__) if f"`{name}`" not in page("api.md")] == []


def test_every_method_is_described():
    text = page("algorithms.md")
    assert [name for name in (*lm.methods(), *lm.splits()) if f"`{name}`" not in text] == []


@pytest.mark.parametrize("name", lm.ToomScheme.names())
def test_the_catalogue_gives_each_cost(name):
    cost = lm.ToomScheme.named(name).cost
    cost = cost.a_even or cost
    (row,) = (line for line in page("toom.md").splitlines() if line.startswith(f"| `{name}`"))
    assert row.endswith(f"| {cost.evaluation} | {cost.interpolation} |")


def test_the_default_ladders_are_those_in_the_docs():
    for backend in backends.NAMES:
        *ladders, lopsided = backends.default_ladders(backend)
        cells = (", ".join(f"{name} {start}" for name, start in ladder.items()) for ladder in ladders)
        assert f"| `{backend}` | {' | '.join(cells)} | {lopsided} |" in page("performance.md")
