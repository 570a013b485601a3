"""The asv suite as a list of cases, for the scripts beside this file."""

import functools
import importlib
import inspect
import itertools
import pkgutil
import re
from typing import NamedTuple

import benchmarks


class Case(NamedTuple):
    """One class of benchmarks with one choice of its parameters."""

    module: str
    name: str
    parameters: dict

    def __str__(self):
        return f"{self.module}.{self.name}({', '.join(map(str, self.parameters.values()))})"

    def set_up(self):
        """An instance that is ready to run, or None if this limbmul lacks the feature."""
        instance = getattr(importlib.import_module(f"benchmarks.{self.module}"), self.name)()
        try:
            instance.setup(*_cache(type(instance)), *self.parameters.values())
        except NotImplementedError:
            return None
        return instance


@functools.cache
def _cache(kind):
    """What asv passes ahead of the parameters."""
    return [kind().setup_cache()] if hasattr(kind, "setup_cache") else []


def cases(pattern=""):
    """Those whose text matches a regular expression. It imports limbmul."""
    found = []
    for _, module, _ in pkgutil.iter_modules(benchmarks.__path__):
        for name, kind in inspect.getmembers(importlib.import_module(f"benchmarks.{module}"), inspect.isclass):
            if not name.startswith("_") and hasattr(kind, "params"):
                axes = kind.params if isinstance(kind.params, tuple) else [kind.params]
                for values in itertools.product(*axes):
                    found.append(Case(module, name, dict(zip(kind.param_names, values, strict=True))))
    return [case for case in found if re.search(pattern, str(case))]
