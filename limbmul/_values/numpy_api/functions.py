"""`__array_function__`: finding a function's table, and its `out`."""

import functools
import inspect
from collections.abc import Collection

import numpy as np

from ..._compat.array_hooks import introduce_to_dask
from ..._core.cells.store import CellArray
from ..._core.residues.items import ResidueArray
from ..base import Arguments, Function, Options, Values
from . import matrices, modular_functions, ordering, polynomials, rearranging, reductions, sets
from .einsum import einsum
from .objects import Declined, deliver, through_objects


def _by_dtype(function: Function) -> Function:
    """It looks at no value, so an empty object array stands in."""
    return lambda *arguments, **options: function(
        *(np.empty(0, object) if isinstance(x, Values) else x for x in arguments), **options
    )


FUNCTIONS: dict[Function, Function] = {
    **rearranging.FUNCTIONS,
    **reductions.FUNCTIONS,
    **ordering.FUNCTIONS,
    **sets.FUNCTIONS,
    **matrices.FUNCTIONS,
    **polynomials.FUNCTIONS,
    **{function: _by_dtype(function) for function in (np.result_type, np.can_cast, np.iscomplexobj, np.isrealobj)},
    np.einsum: einsum,
    np.astype: lambda x, dtype, /, *, copy=True, device=None: (
        (x.copy() if copy else x) if np.dtype(dtype) == object else x.astype(dtype)
    ),
}

_NOT_EXACT = (
    "numpy.linalg.{} works in floats, so it is not exact and takes no BigIntArray. Pass a.astype(float) for an "
    'approximation, or see "An exact determinant" on the page "Recipes" of the manual'
)
_OUT_OF_BUILTINS: dict[Function, int] = {np.dot: 2, np.concatenate: 2}  # Before numpy 2.4, they have no signature.


@functools.cache
def _place_of_out(function: Function) -> int | None:
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:
        return _OUT_OF_BUILTINS.get(function)
    return next((i for i, p in enumerate(parameters) if p.name == "out" and p.kind != p.KEYWORD_ONLY), None)


def apply(array: Values, function: Function, types: Collection[type], arguments: Arguments, options: Options) -> object:
    own: type = CellArray
    result_of: Function = _result
    if isinstance(array, ResidueArray):
        own, result_of = Values, functools.partial(modular_functions.result_of, array, _result)
    if len(types) > 1 and not all(issubclass(kind, own | np.ndarray) for kind in types):
        return function(*arguments, **options) if introduce_to_dask(type(array)) else NotImplemented
    if function is np.clip:  # Like a ufunc, it broadcasts to its `out` and takes `where`, so it must see them itself.
        return result_of(function, arguments, options)
    place, out = _place_of_out(function), None
    if "out" in options:
        options = dict(options)
        out = options.pop("out")
    elif place is not None and place < len(arguments) and arguments[place] is not None:
        out, arguments = arguments[place], (*arguments[:place], None, *arguments[place + 1 :])
    result = result_of(function, arguments, options)
    return result if out is None else deliver(result, out)


def _result(function: Function, arguments: Arguments, options: Options) -> object:
    if function in FUNCTIONS:
        try:
            return FUNCTIONS[function](*arguments, **options)
        except Declined:
            pass
    try:
        # Past the dispatch, since an array may hide in a container that is not converted.
        return through_objects(getattr(function, "__wrapped__", function), arguments, options)
    except TypeError as error:
        # numpy's linear algebra fails in whichever ufunc first needs floats.
        if function.__module__ == "numpy.linalg" and "ufunc" in str(error):
            raise TypeError(_NOT_EXACT.format(function.__name__)) from None
        raise
