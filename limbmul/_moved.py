"""Pickles name modules, so the classes and functions of a release stay importable from where they were."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

# From a released module to one that has its names now. The empty name is the package itself.
_MOVED = {
    "_algorithms": "_plans.algorithms",
    "_core.accumulate": "",
    "_core.arrays": "",
    "_core.arrays.accumulate": "",
    "_core.arrays.cells": "",
    "_core.arrays.cells.functions": "",
    "_core.arrays.cells.indexing": "_core.cells.indexing",
    "_core.arrays.cells.operators": "_core.cells.operators",
    "_core.arrays.cells.store": "_core.cells.store",
    "_core.arrays.cells.text": "",
    "_core.arrays.conversion": "",
    "_core.arrays.entry": "",
    "_core.arrays.linear": "primitives",
    "_core.backend": "",
    "_core.chunks": "_core.algorithms.chunks",
    "_core.conversion": "",
    "_core.entry": "",
    "_core.karatsuba_odd_even": "_core.algorithms.karatsuba_odd_even",
    "_core.karatsuba_padded": "_core.algorithms.karatsuba_padded",
    "_core.linear": "primitives",
    "_ladder": "",
    "_methods": "",
    "_splitting": "",
    "_splitting.cuts": "_plans.splitting.cuts",
    "_splitting.plan": "_plans.splitting.plan",
    "_tuning": "_plans.tuning",
}

# A pickle of a method names the class that defines it, even a private one.
_RENAMED = {"limbmul._core.arrays.cells.store.Array": "CellArray"}


class _Forwarder:
    """Finds and loads a stand-in for an old module, when one is asked for."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        package, _, old = name.partition(".")
        if package != "limbmul" or old not in _MOVED:
            return None
        present = f"limbmul.{_MOVED[old]}".rstrip(".")
        return ModuleSpec(name, self, loader_state=present, is_package=True)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        module, present = ModuleType(spec.name), import_module(spec.loader_state)

        def forward(name: str) -> object:
            if name.startswith("__"):  # These describe the stand-in, which must not take the other's __path__.
                raise AttributeError(name)
            return getattr(present, _RENAMED.get(f"{spec.name}.{name}", name))

        vars(module)["__getattr__"] = forward
        return module

    def exec_module(self, module: ModuleType) -> None:
        pass


sys.meta_path.append(_Forwarder())
