"""Ufuncs and their methods, each written once over the table of compiled operations."""

import math
import sys
from typing import Any

import numpy as np
from numpy.lib.array_utils import normalize_axis_index, normalize_axis_tuple
from numpy.typing import ArrayLike

from ..._compat.array_hooks import introduce_to_dask
from ..._core.cells import folds
from ..._core.cells.driver import NotIntegral, Operation
from ..._core.cells.operations import OPERATIONS, UFUNCS
from ..._core.cells.sums import sum_groups
from ..._core.residues import folds as residue_folds
from ..._core.residues.items import ResidueArray
from ..._core.runtime.memory import require
from ..._types import Flags, NdArray
from ..base import Arguments, Axes, Function, Options, Shape, Values, as_values
from ..compute.positions import offsets_of, positions_of
from ..compute.shapes import broadcast_shapes, broadcast_to, swapped_back
from ..convert.reading import read
from ..convert.residues import first_residues
from ..convert.slabs import is_inflated, slabs
from . import matrices, modular_ufuncs
from .floats import with_floats
from .objects import Declined, as_indices, as_objects, deliver, integers, require_object, through_objects

# The ufuncs that have no compiled operation of their own, but are written with those.
DERIVED: dict[np.ufunc, Function] = {
    np.square: lambda a: a * a,
    np.invert: lambda a: ~a,
    np.logical_not: lambda a: a == 0,
    **matrices.UFUNCS,
}

NO_VALUE: Any = np._NoValue  # what numpy passes for an argument that was left out
_FEWEST_TO_GROUP = 256


def apply(array: Values, ufunc: np.ufunc, method: str, inputs: Arguments, options: Options) -> object:
    """`__array_ufunc__`."""
    outs = options.pop("out", ())
    operands = (*inputs, *outs, options.get("where"))
    foreign = [x for x in operands if _overrides_ufuncs(x)]
    if foreign:
        return _beside_other_types(
            type(array), ufunc, method, inputs, options | ({"out": outs} if outs else {}), foreign
        )
    if (residues := first_residues(inputs)) is not None:
        modular_ufuncs.require_meaning(ufunc, method)
    if method == "at":
        (_at if residues is None else modular_ufuncs.at)(ufunc, *inputs)
        return None
    if method == "outer":
        x, y = map(_as_array, inputs)
        method, inputs = "__call__", (x.reshape(x.shape + (1,) * y.ndim), y)
    if method == "__call__":
        return _call(ufunc, inputs, outs, options)
    result = fold(ufunc, method, inputs, options)
    return deliver(result, outs[0]) if outs else result


def _overrides_ufuncs(x: object) -> bool:
    default = np.ndarray.__array_ufunc__
    return not isinstance(x, Values) and getattr(type(x), "__array_ufunc__", default) is not default


def _is_polars_series(x: object) -> bool:
    return isinstance(x, getattr(sys.modules.get("polars"), "Series", ()))


def _values_in(series: Any) -> Values | NdArray:
    return read(series) if series.dtype.is_integer() and not series.null_count() else np.array(series.to_list(), object)


def _beside_other_types(
    kind: type, ufunc: np.ufunc, method: str, inputs: Arguments, options: Options, foreign: list[object]
) -> object:
    """They get their turn. pandas and Dask decline a type that they do not know, and so are asked again."""
    call = getattr(ufunc, method)
    if all(hasattr(x, "__pandas_priority__") for x in foreign):
        if first_residues(inputs) is not None:
            return modular_ufuncs.beside_pandas(call, inputs, options)
        if method == "at" or any(isinstance(out, Values) for out in options.get("out", ())):
            return call(*(np.asarray(x, object) if _overrides_ufuncs(x) else x for x in inputs), **options)
        return call(*as_objects(inputs), **options)
    if any(map(_is_polars_series, inputs)):  # polars would raise, and not decline.
        return call(*(_values_in(x) if _is_polars_series(x) else x for x in inputs), **options)
    return call(*inputs, **options) if introduce_to_dask(kind) else NotImplemented


def _call(ufunc: np.ufunc, inputs: Arguments, outs: Arguments, options: Options) -> object:
    where = options.pop("where", True)
    if not outs and where is True:
        return _results(ufunc, inputs, options)
    outs, casting, mask = outs or (None,) * ufunc.nout, options.get("casting", "same_kind"), None
    if not ufunc.signature:
        shape = broadcast_shapes(*(_as_array(x).shape for x in (*inputs, where, *outs)))
        if any(out is not None and out.shape != shape for out in outs):
            raise ValueError(f"a result of shape {shape} does not fit an output of another shape")
        inputs = tuple(x if x.shape == shape else np.broadcast_to(x, shape, subok=True) for x in map(_as_array, inputs))
    if where is not True:
        mask = _as_mask(where, shape)
        inputs = tuple(x[mask] for x in inputs)
    results = _results(ufunc, inputs, options)
    delivered = tuple(
        (result if out is None else deliver(result, out, casting))
        if mask is None
        else deliver(result, np.zeros_like(result, shape=shape) if out is None else out, casting, mask)
        for result, out in zip(results if ufunc.nout > 1 else (results,), outs, strict=True)
    )
    return delivered if ufunc.nout > 1 else delivered[0]


def _as_array(x: object) -> Values | NdArray:
    """numpy alone would turn a list of large ints into floats."""
    if isinstance(x, Values | np.ndarray):
        return x
    return read(x) if isinstance(x, int) else np.asarray(x, None if isinstance(x, float) else object)


def _as_mask(where: ArrayLike, shape: Shape) -> NdArray:
    """As in numpy, an array must hold bools, and anything else is turned into them."""
    mask = np.asarray(where).astype(
        bool, copy=False, casting="safe" if isinstance(where, Values | np.ndarray) else "unsafe"
    )
    return np.broadcast_to(mask, shape)


def _results(ufunc: np.ufunc, inputs: Arguments, options: Options) -> Any:
    try:
        require_object(options.get("dtype"))
        function = UFUNCS.get(ufunc) or DERIVED.get(ufunc)
        own_options = {key: options[key] for key in options.keys() - {"dtype", "casting", "order", "subok"}}
        if own_options.keys() - ({"axis"} if ufunc is np.vecdot else set()):
            raise Declined
        if (residues := first_residues(inputs)) is not None:
            return _in_order(modular_ufuncs.call(residues, ufunc, *inputs, **own_options), options.get("order"))
        if function is None:
            raise Declined
        try:
            operands = [integers(x) for x in inputs]
        except Declined:
            return _in_order(with_floats(ufunc, *inputs), options.get("order"))
        return _in_order(function(*operands, **own_options), options.get("order"))
    except (Declined, NotIntegral):
        pass
    return through_objects(ufunc, inputs, options)


def _in_order(result: Any, order: object) -> object:
    if order not in ("F", "f"):
        return result
    if isinstance(result, tuple):
        return tuple(_in_order(part, order) for part in result)
    return np.copy(result, "F") if np.ndim(result) > 1 else result


def fold(ufunc: np.ufunc, method: str, inputs: Arguments, options: Options) -> object:
    """`reduce`, `accumulate` or `reduceat`."""
    # numpy leaves among the options an input that was passed by name.
    options = {key: x for key, x in options.items() if x is not NO_VALUE and key not in ("array", "indices")}
    operation = UFUNCS.get(ufunc)
    if isinstance(inputs[0], ResidueArray):
        modular_ufuncs.require_meaning(ufunc, method)
    try:
        require_object(options.get("dtype"))
        if operation is not None and folds.can_fold(operation):
            own_options = {key: value for key, value in options.items() if key != "dtype"}
            return _FOLDS[method](operation, integers(inputs[0]), *inputs[1:], **own_options)
    except (Declined, NotIntegral):
        pass
    return through_objects(getattr(ufunc, method), (inputs[0], *as_indices(inputs[1:])), options)


def folds_of(values: Values) -> Any:
    """The two kinds of arrays have modules with the same three loops."""
    return residue_folds if isinstance(values, ResidueArray) else folds


def _fold_segments(operation: Operation, values: Values, starts: NdArray, stops: NdArray) -> Values:
    if not folds.is_associative(operation) and (starts == stops).any():
        raise Declined
    if operation.name == "subtract":  # One by one, each step would copy a long first value.
        firsts = values[np.unravel_index(starts, values.shape)] if is_inflated(values) else values.reshape(-1)[starts]
        return as_values(firsts - folds_of(values).fold(OPERATIONS["add"], values, starts + 1, stops))
    return as_values(folds_of(values).fold(operation, values, starts, stops))


def _reduce(
    operation: Operation,
    a: Values,
    axis: Axes = 0,
    keepdims: bool = False,
    initial: object = None,
    where: ArrayLike = True,
) -> object:
    everything = range(a.ndim)
    axes = tuple(everything) if axis is None or (not a.ndim and axis in (0, -1)) else normalize_axis_tuple(axis, a.ndim)
    if len(axes) > 1 and not folds.is_associative(operation):
        raise Declined
    kept = [i for i in everything if i not in axes]
    values = a.transpose(*kept, *axes) if a.ndim > 1 else a
    mask = None if where is True else _as_mask(where, a.shape).transpose([*kept, *axes])
    results = (_fold_in_slabs if is_inflated(values) else _fold_rows)(operation, values, len(kept), initial, mask)
    shape = [1 if i in axes else a.shape[i] for i in (everything if keepdims else kept)]
    return results.reshape(shape) if shape else results[0]


def _fold_rows(operation: Operation, values: Values, kept: int, initial: object, mask: Flags | None) -> Values:
    """Over all but so many leading axes. The results are along one axis."""
    rows, columns = math.prod(values.shape[:kept]), math.prod(values.shape[kept:])
    values, mask = values.reshape(rows, columns), None if mask is None else mask.reshape(rows, columns)
    if initial is not None:
        values = integers(np.hstack([broadcast_to(integers(initial), (rows, 1)), values]))
        mask, columns = None if mask is None else np.insert(mask, 0, True, 1), columns + 1
    if not columns and getattr(np, operation.name).identity is None:
        raise ValueError(f"an empty array has no {operation.name}; pass initial=")
    if mask is None and folds.is_associative(operation):
        return as_values(folds_of(values).fold_rows(operation, values))
    bounds = np.arange(rows + 1) * columns if mask is None else np.r_[0, mask.sum(1).cumsum()]
    return _fold_segments(operation, values if mask is None else values[mask], bounds[:-1], bounds[1:])


def _fold_in_slabs(operation: Operation, values: Values, kept: int, initial: object, mask: Flags | None) -> Values:
    """The same for an inflated view. In a row of several slabs, each starts from the result of the one before."""
    require(math.prod(values.shape[:kept]), "the result")
    results: list[Values] = []
    for key in slabs(values.shape, kept) if kept else [()]:
        rows, picked, result = values[key], None if mask is None else mask[key], initial
        keys = list(slabs(rows.shape))
        # A slab from which nothing is picked may have no result. If that goes for all, one of them speaks for the row.
        for part in [part for part in keys if picked is None or picked[part].any()] or keys[:1]:
            result = _fold_rows(operation, rows[part], kept, result, None if picked is None else picked[part])
        results.append(integers(result))
    return as_values(integers(np.concatenate(results)))


def _only_axis(a: Values, axis: object) -> int:
    if not a.ndim or not isinstance(axis, int | np.integer):
        raise Declined
    return normalize_axis_index(int(axis), a.ndim)


def _accumulate(operation: Operation, a: Values, axis: int = 0) -> object:
    axis = _only_axis(a, axis)
    if axis == a.ndim - 1:
        return folds_of(a).scan(operation, a)
    return swapped_back(folds_of(a).scan(operation, a.swapaxes(axis, -1)), axis)


def _reduceat(operation: Operation, a: Values, indices: ArrayLike, axis: int = 0) -> object:
    axis = _only_axis(a, axis)
    if isinstance(indices, np.ndarray) and indices.size and indices.dtype.kind not in "biu":
        indices = read(indices)  # numpy refuses an array of floats, though it cuts those in a list short.
    values, starts = a.swapaxes(axis, -1), np.asarray(indices).astype(np.intp)
    length = values.shape[-1]
    if starts.ndim != 1 or not ((starts >= 0) & (starts < length)).all():
        raise Declined
    stops = np.maximum(np.append(starts[1:], length)[: len(starts)], starts + 1)
    rows = np.arange(math.prod(values.shape[:-1]))[:, None] * length
    results = _fold_segments(operation, values, (rows + starts).ravel(), (rows + stops).ravel())
    return swapped_back(results.reshape(*values.shape[:-1], len(starts)), axis)


_FOLDS: dict[str, Function] = {"reduce": _reduce, "accumulate": _accumulate, "reduceat": _reduceat}


def _at(ufunc: np.ufunc, target: Any, key: Any, *operands: object) -> None:
    key, operation = as_indices(key), UFUNCS.get(ufunc)
    if not isinstance(target, Values):
        ufunc.at(target, key, *as_objects(operands))
        return
    array: Any = target
    positions = positions_of(array.shape, key)
    try:
        if operation is None or not folds.can_fold(operation):
            raise Declined
        values = broadcast_to(integers(operands[0]), positions.shape) if operands else None
    except Declined:
        # In a view that overlaps itself, two positions may name one element.
        _, firsts, places = np.unique(offsets_of(array.shape, array.strides, key), True, True)
        touched = positions.ravel()[firsts]
        objects = np.asarray(array.flat[touched])
        ufunc.at(objects, places.reshape(positions.shape), *as_objects(operands))
        if any(isinstance(x, bool) for x in objects):
            raise TypeError(f"{ufunc.__name__} gives bools, which a BigIntArray would turn into ints") from None
        array.flat[touched] = objects
        return
    if ufunc is np.add and positions.size >= max(_FEWEST_TO_GROUP, 2 * array.size):
        totals = sum_groups(read(values), positions, array.size)
        positions = np.flatnonzero(totals)
        values = totals[positions]
    try:
        folds.update_at(operation, array, positions, values)
    except NotIntegral:
        raise TypeError("a negative exponent gives a float, which a BigIntArray cannot hold") from None
