"""The functions that move values or ask only whether they are zero: numpy's own, applied to the cells."""

import math
import pkgutil
from typing import Any, Literal

import numpy as np
from numpy.typing import DTypeLike

from ..._core.cells.rearranging import Pins, Rearranging
from ..base import Function, Order, Shape, Values
from ..convert.reading import read
from ..convert.residues import read_like
from .objects import Declined, as_indices, integers, require_object, through_objects


def named(names: str) -> list[Function]:
    """Those that this numpy has."""
    paths = (f".{name}".rpartition(".") for name in names.split())
    found = (getattr(pkgutil.resolve_name(f"numpy{module}"), name, None) for module, _, name in paths)
    return [function for function in found if function is not None]


# From the leading parameters to the functions that have them. Those with a name hold values, or with a star sequences
# of values. A `condition` or a `mask` counts only as zero or not. Any other argument is an index or a count.
PARAMETERS = {
    "a": "copy diagonal expand_dims matrix_transpose moveaxis ravel repeat reshape resize roll rollaxis squeeze "
    "swapaxes take transpose",
    "A": "tile",
    "m": "flip fliplr flipud rot90 tril triu",
    "v": "diag diagflat",
    "x": "lib.stride_tricks.sliding_window_view linalg.diagonal linalg.matrix_transpose unstack",
    "array": "broadcast_to",
    "arr": "delete take_along_axis",
    "ary": "array_split dsplit hsplit split vsplit",
    "filt": "trim_zeros",
    "arr values": "append",
    "_ *choices": "choose",
    "*arrays": "concatenate stack",
    "*tup": "column_stack dstack hstack row_stack vstack",
}

# These write to their first argument, and read the last that is named.
WRITERS = {
    "dst src": "copyto",
    "a val": "fill_diagonal",
    "a _ v": "put",
    "a mask values": "putmask",
    "arr mask vals": "place",
    "arr _ values": "put_along_axis",
}
# Unless the target is in C order, these change a copy and write all of it back, over what other threads have written.
_WRITING_BACK = (np.putmask, np.place)

# These give no values. Only the named parameters get cells, since any other is an axis, an offset or a shape.
_ASKING = {
    "a": "all any argwhere count_nonzero flatnonzero isfortran ndim nonzero shape size",
    "arr": "diag_indices_from tril_indices_from triu_indices_from",
    "a b": "may_share_memory shares_memory",
}
_ONE_TO_ONE = named("atleast_1d atleast_2d atleast_3d broadcast_arrays meshgrid")


def _as_selector(name: str, x: Any) -> object:
    if x is None:
        return None
    if name == "dtype":
        require_object(x)
        return None
    return x != 0 if name in ("condition", "mask") and isinstance(x, Values) else as_indices(x)


# For the writers that may touch only a few cells of many: a function with the same parameters that gives those cells.
_TOUCHED: dict[Function, Function] = {
    np.put: lambda a, ind, v, mode="raise": np.take(a, ind, mode=mode) if np.size(ind) else a.ravel()[:0],
    np.put_along_axis: lambda arr, indices, values, axis: np.take_along_axis(arr, indices, axis),
    np.fill_diagonal: lambda a, val, wrap=False: a.flat[
        :: sum(math.prod(a.shape[i + 1 :]) for i in range(a.ndim)) or 1
    ],
}
_MOST_SCANNED = 4096  # cells, which take less time to count than such a function takes to call


def _rearranging(function: Function, parameters: list[str]) -> Function:
    leading, held = [p.removeprefix("*") for p in parameters], set(parameters) - {"_", "condition"}
    return Rearranging(function, leading, held, integers, _as_selector)


def _keeping_type(function: Function, parameters: list[str], name: str) -> Function:
    """Its result has the type of the named argument, whatever the others are."""
    rearrange = _rearranging(function, parameters)

    def call(*arguments: object, **options: object) -> object:
        if not isinstance((dict(zip(parameters, arguments, strict=False)) | options).get(name), Values):
            raise Declined
        return rearrange(*arguments, **options)

    return call


def _put_by_flat(a: Any, ind: Any, v: Values, mode: Literal["raise", "wrap", "clip"] = "raise") -> None:
    """`numpy.put`, which would copy all of an array that is not in C order, and write all of it back."""
    # numpy checks the kinds of the arguments, in a mode in which every index is in range.
    np.put(np.zeros(min(a.size, 1)), ind, 0, "clip" if mode in ("raise", "wrap") else mode)
    places = np.array(ind, np.intp).ravel()
    if mode != "raise" and places.size:
        places = places % a.size if mode == "wrap" else places.clip(0, a.size - 1)
    a.flat[places] = v


def _writing(function: Function, parameters: list[str]) -> Function:
    def call(*arguments: Any, **options: Any) -> None:
        given = dict(zip(parameters, arguments, strict=False)) | options
        if not isinstance(given[parameters[0]], Values):
            raise Declined
        target = given[parameters[0]]
        values = read_like(target, given[parameters[-1]])

        def write(into: object, source: object, function: Function = function) -> object:
            own = {parameters[0]: into, parameters[-1]: source}
            names = parameters + ["_"] * (len(arguments) - len(parameters))
            return function(
                *(own[k] if k in own else _as_selector(k, x) for k, x in zip(names, arguments, strict=False)),
                **{k: own[k] if k in own else _as_selector(k, x) for k, x in options.items()},
            )

        if function is np.put and not target.flags.c_contiguous:
            write(target, values, _put_by_flat)
            return
        if function in _WRITING_BACK and not target.flags.c_contiguous:
            sources = np.full(target.shape, -1)
            write(sources, np.arange(values.size))
            target[sources >= 0] = values.reshape(-1)[sources[sources >= 0]]
            return
        with Pins() as pins:
            cells = pins.cells_of(target)
            replaced = (
                write(cells, None, _TOUCHED[function]) if cells.size > _MOST_SCANNED and function in _TOUCHED else cells
            )
            write(cells, pins.cells_for(target, values, replaced))

    return call


def _as_count(x: object) -> object:
    return as_indices(x) if isinstance(x, Values) else x


def _asking(function: Function, parameters: list[str]) -> Function:
    count = len(parameters)

    def call(*arguments: object, **options: object) -> object:
        with Pins() as pins:
            leading = [pins.cells_of(x) if isinstance(x, Values) else x for x in arguments[:count]]
            for name in parameters[len(leading) :]:
                if isinstance(x := options.get(name), Values):
                    options[name] = pins.cells_of(x)
            return function(
                *leading, *map(_as_count, arguments[count:]), **{k: _as_count(x) for k, x in options.items()}
            )

    return call


def _one_to_one(function: Function) -> Function:
    """Each result comes from one argument, so those of other types keep them."""

    def call(*arguments: object, **options: object) -> object:
        with Pins() as pins:
            results = function(*(pins.cells_of(x) if isinstance(x, Values) else x for x in arguments), **options)
            if isinstance(results, np.ndarray):
                return pins.values_of(results)
            pairs = zip(arguments, results, strict=True)
            return type(results)(pins.values_of(y) if isinstance(x, Values) else y for x, y in pairs)

    return call


_select = _rearranging(np.where, ["condition", "x", "y"])
_select_among = _rearranging(np.select, ["_", "*choicelist", "default"])


def _is_mask(x: object) -> bool:
    return isinstance(x, bool) or getattr(x, "dtype", None) == np.bool_


def _where(condition: Values, *choices: object) -> object:
    if not choices:
        return np.nonzero(condition)
    if not isinstance(choices[0], Values) and all(map(_is_mask, choices)):
        raise Declined
    return _select(condition, *choices)


def _block(arrays: object) -> object:
    with Pins() as pins:

        def cells_of(x: Any) -> Any:
            return type(x)(map(cells_of, x)) if type(x) in (list, tuple) else pins.cells_of(integers(x))

        return pins.values_of(np.block(cells_of(arrays)))


def _pad(array: object, pad_width: object, mode: str = "constant", **options: object) -> object:
    """The other modes compute their values, and "empty" must not leave cells unset."""
    if (
        mode not in ("constant", "edge", "empty", "reflect", "symmetric", "wrap")
        or options.get("reflect_type") == "odd"
    ):
        raise Declined
    pad = _rearranging(np.pad, ["array", "_", "_", "constant_values"])
    if mode in ("constant", "empty"):  # numpy's own 0 is no item of a ModArray.
        mode, options = "constant", {"constant_values": 0} | options
    return pad(array, pad_width, mode, **options)


def _apply_along_axis(func1d: Function, axis: int, arr: Values, *arguments: object, **options: object) -> object:
    """The function gets slices of an object array, and what it writes to them is carried back."""
    objects = np.asarray(arr)
    before = objects.copy()
    result = through_objects(np.apply_along_axis, (func1d, axis, objects, *arguments), options)
    if (changed := objects != before).any():
        arr[changed] = objects[changed]
    return result


def _full_like(
    a: object,
    fill_value: object,
    dtype: DTypeLike | None = None,
    order: Order = "K",
    subok: bool = True,
    shape: int | Shape | None = None,
    *,
    device: Literal["cpu"] | None = None,
) -> object:
    if not isinstance(a, Values):
        raise Declined
    with Pins() as pins:
        if dtype is not None and np.dtype(dtype) != object:
            return np.full_like(pins.cells_of(a), np.asarray(fill_value), dtype, order, shape=shape, device=device)
        cells, fill = pins.cells_of(a), pins.cells_of(integers(fill_value))
        return pins.values_of(np.full_like(cells, fill, None, order, shape=shape, device=device))


def _filled_like(function: Function, for_objects: Function) -> Function:
    def call(a: object, dtype: DTypeLike | None = None, *arguments: object, **options: object) -> object:
        if dtype is None or np.dtype(dtype) == object:
            return for_objects(a, None, *arguments, **options)
        return _asking(function, ["a"])(a, dtype, *arguments, **options)

    return call


_zeros_like = _filled_like(np.zeros_like, _rearranging(np.zeros_like, ["a"]))  # The cell of 0 is 0.

FUNCTIONS: dict[Function, Function] = {
    **{f: _rearranging(f, spec.split()) for spec, names in PARAMETERS.items() for f in named(names)},
    **{f: _writing(f, spec.split()) for spec, names in WRITERS.items() for f in named(names)},
    **{f: _asking(f, spec.split()) for spec, names in _ASKING.items() for f in named(names)},
    **{f: _one_to_one(f) for f in _ONE_TO_ONE},
    np.compress: _keeping_type(np.compress, ["condition", "a"], "a"),
    np.extract: _keeping_type(np.extract, ["condition", "arr"], "arr"),
    np.insert: _keeping_type(np.insert, ["arr", "_", "values"], "arr"),
    np.where: _where,
    np.select: lambda condlist, choicelist, default=0: _select_among(condlist, choicelist, default),
    np.apply_along_axis: _apply_along_axis,
    np.block: _block,
    np.pad: _pad,
    np.full_like: _full_like,
    np.zeros_like: _zeros_like,
    np.empty_like: lambda prototype, *rest, **options: _zeros_like(prototype, *rest, **options),
    np.ones_like: _filled_like(np.ones_like, lambda a, *rest, **options: _full_like(a, 1, *rest, **options)),
    np.real: lambda val: val,
    np.real_if_close: lambda a, tol=100: a,
    np.imag: lambda val: np.broadcast_to(read(0), val.shape),
    np.nan_to_num: lambda x, copy=True, *_, **__: x.copy("K") if copy else x,
}
