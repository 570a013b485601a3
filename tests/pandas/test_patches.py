"""A patch of pandas, pyarrow or Dask tests for what it needs, can be applied twice, and fails only its own feature."""

import importlib
import sys
import types

import dask.dataframe as dd
import pandas as pd
import pytest
from dask.dataframe.dask_expr import _expr

import limbmul.pandas  # noqa: F401
from limbmul._compat import patching

BIG = 2**200


def reload(name):
    importlib.reload(importlib.import_module(f"limbmul.pandas.{name}"))


@pytest.fixture
def library(monkeypatch):
    module = types.ModuleType("library")
    module.double, module.negate = lambda x: 2 * x, lambda x: -x
    monkeypatch.setitem(sys.modules, "library", module)
    return module


def one_more(original, x):
    return original(x) + 1


def test_a_second_patch_replaces_the_first(library):
    for _ in range(2):
        patching.wrap("library", {"double": one_more})
    assert library.double(5) == library.double(x=5) == 11


@pytest.mark.parametrize(
    "misfit",
    [
        lambda: patching.wrap("library.gone", {"double": one_more}),
        lambda: patching.wrap("library", {"double": one_more, "gone": one_more}),
        lambda: patching.wrap("library", {"double": one_more}, needs=("gone",)),
        lambda: patching.wrap("library", {"double": lambda original, renamed: 0}),
        lambda: patching.wrap("library", {"double": lambda original, x, dropped: 0}),
    ],
)
def test_a_patch_that_does_not_fit_changes_nothing(library, misfit):
    with pytest.warns(RuntimeWarning, match=r"release of library.*: doubling \([^;]*$"):
        patching.apply(
            "library", {"doubling": misfit, "negating": lambda: patching.wrap("library", {"negate": one_more})}
        )
    assert (library.double(5), library.negate(5)) == (10, -4)


def test_reloading_harms_nothing():
    for name in ("_patches", "_dask", "_parquet") * 2:
        reload(name)
    assert pd.Series([1, 3, 2]).nlargest(1).tolist() == [3]
    column = pd.Series([1, BIG, 2], dtype="bigint")
    assert column.nlargest(1).tolist() == [BIG]
    assert dd.from_pandas(column, npartitions=2).sum().compute(scheduler="sync") == BIG + 3


def test_a_dask_without_a_private_name_loses_one_feature(monkeypatch):
    with monkeypatch.context() as context:
        context.delattr(_expr, "AsType")
        context.delitem(sys.modules, "limbmul.pandas._dask", raising=False)
        with pytest.warns(RuntimeWarning, match="release of Dask.*astype"):
            column = pd.Series([2**62] * 4, dtype="bigint")
        assert dd.from_pandas(column, npartitions=4).sum().compute(scheduler="sync") == 2**64
    reload("_dask")
