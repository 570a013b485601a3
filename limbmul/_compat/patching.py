"""How a patch is applied. It tests for what it needs, can be applied twice, and fails only its own feature."""

import functools
import inspect
import pkgutil
import warnings
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

Function: TypeAlias = Callable[..., Any]


def apply(library: str, patches: Mapping[str, Callable[[], None]]) -> None:
    """Apply the patch for each feature. Most prevent a wrong value, so one that does not fit gives a warning."""
    failures = []
    for feature, patch in patches.items():
        try:
            patch()
        except (ImportError, AttributeError) as error:
            failures.append(f"{feature} ({error})")
    if failures:
        warnings.warn(
            f"limbmul does not know this release of {library}. On bigint columns, these may fail or lose digits: "
            f"{'; '.join(failures)}. Upgrade limbmul, or use an earlier {library}.",
            RuntimeWarning,
            stacklevel=2,
        )


def has_dtype(data: Any, dtype: Any) -> bool:
    """Whether a column, or any column of a DataFrame, has this dtype. A patch leaves all other data alone."""
    dtypes = data.dtypes if getattr(data, "ndim", 0) == 2 else [getattr(data, "dtype", None)]
    return any(isinstance(each, type(dtype)) for each in dtypes)


def find(path: str) -> Any:
    """The object at a path such as "module:Class.method"."""
    return pkgutil.resolve_name(path)


def wrap(home: str, wrappers: Mapping[str, Function], needs: tuple[str, ...] = ()) -> None:
    """Send each call of these functions of a module or class to its wrapper, with the original as a first argument.

    Nothing changes unless `home` has them all, and all the attributes in `needs`. The other positional parameters of a
    wrapper must be the first ones of its original, apart from the name of self.
    """
    owner = find(home)
    for name in needs:
        getattr(owner, name)
    replacements = {name: _wrapped(getattr(owner, name), wrapper) for name, wrapper in wrappers.items()}
    for name, replacement in replacements.items():
        setattr(owner, name, replacement)


def _wrapped(original: Any, wrapper: Function) -> Function:
    if getattr(original, "__globals__", {}).get("__name__") == __name__:  # It is an earlier replacement.
        original = original.__wrapped__
    ours, theirs = _positional(wrapper)[1:], _positional(original)
    first = int(theirs[:1] == ["self"])
    if ours[first:] != theirs[first : len(ours)]:
        raise AttributeError(f"{original.__qualname__} has other parameters")

    @functools.wraps(original)
    def replacement(*arguments: Any, **options: Any) -> Any:
        return wrapper(original, *arguments, **options)

    return replacement


def _positional(function: Function) -> list[str]:
    return [x.name for x in inspect.signature(function).parameters.values() if x.kind <= x.POSITIONAL_OR_KEYWORD]
