"""The ExtensionArray of the dtype "bigint". pandas names its methods; the other files of the package do their work."""

import importlib
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from pandas.api.extensions import no_default
from pandas.api.indexers import check_array_indexer
from pandas.api.types import is_integer, is_list_like, is_object_dtype, pandas_dtype

from .._compat import dask
from .._core.cells import hashing
from .._types import Flags, NdArray
from .._values.array import BigIntArray
from .._values.convert.arrow import write_column
from . import _elementwise, _keys, _reading, _reductions, _writing
from ._dtype import BigIntDtype
from ._groups import Groups
from ._masked import Masked, nullable

if TYPE_CHECKING:
    ExtensionArray = Any  # The stubs leave out most of what a subclass must override.
else:
    from pandas.api.extensions import ExtensionArray

_BOXES = (pd.Series, pd.Index, pd.DataFrame)
_DASK_SUPPORT = f"{__package__}._dask"
_ITERATION_ROWS = 4096


def _introduce_to_dask() -> None:
    """If the user has it loaded. Every new column calls this, so Dask may be imported before or after limbmul."""
    if _DASK_SUPPORT not in sys.modules and dask.is_loaded():
        importlib.import_module(_DASK_SUPPORT)


def _wrapped(result: Any) -> Any:
    if isinstance(result, tuple):
        return tuple(map(_wrapped, result))
    return BigIntColumn(result) if isinstance(result, Masked) else result


def _operator(ufunc: np.ufunc, reflected: bool = False) -> Callable[..., Any]:
    def method(self: "BigIntColumn", *other: Any) -> Any:
        if other and isinstance(other[0], _BOXES):
            return NotImplemented
        return _wrapped(_elementwise.apply(ufunc, (*other, self) if reflected else (self, *other), len(self)))

    return method


def _both_ways(ufunc: np.ufunc) -> tuple[Callable[..., Any], Callable[..., Any]]:
    return _operator(ufunc), _operator(ufunc, reflected=True)


def _reduction(name: str) -> Callable[..., Any]:
    def method(
        self: "BigIntColumn",
        *,
        skipna: bool = True,
        axis: Any = 0,
        dtype: None = None,
        out: None = None,
        **options: Any,
    ) -> Any:
        if axis not in (None, 0, -1) or dtype is not None or out is not None:
            raise ValueError(f"the {name} of a column takes no dtype, no out and no other axis than 0")
        return self._reduce(name, skipna=skipna, **options)

    return method


class BigIntColumn(ExtensionArray):  # type: ignore[misc]
    """Integers of any size, some of which may be missing. Make one with ``pandas.array(values, dtype="bigint")``."""

    dtype = BigIntDtype()
    _readonly = False
    __array_priority__ = 1000
    __pandas_priority__ = 1500  # Above pandas's arrays, which would compute in their own types, and below an Index.

    def __init__(self, masked: Masked) -> None:
        self._masked = masked
        _introduce_to_dask()

    # Conversions

    @classmethod
    def _from_sequence(cls, scalars: Any, *, dtype: Any = None, copy: bool = False) -> "BigIntColumn":
        masked = _reading.from_any(scalars, text=True)
        return cls(masked.copy() if copy else masked)

    @classmethod
    def _from_sequence_of_strings(cls, strings: Any, *, dtype: Any = None, copy: bool = False) -> "BigIntColumn":
        return cls(_reading.from_fields(strings))

    @classmethod
    def _from_scalars(cls, scalars: Any, *, dtype: Any) -> "BigIntColumn":
        masked = _reading.from_integers(scalars)
        if masked is None:
            raise TypeError("the results are not all integers")
        return cls(masked)

    @classmethod
    def _from_factorized(cls, values: Any, original: Any) -> "BigIntColumn":
        return cls._from_sequence(values)

    def _cast_pointwise_result(self, values: Any) -> Any:
        if is_object_dtype(getattr(values, "dtype", object)) and _reading.has_long_ints(values):
            return _wrapped(_reading.from_results(values))
        return super()._cast_pointwise_result(values)

    def astype(self, dtype: Any, copy: bool = True) -> Any:
        dtype = pandas_dtype(dtype)
        if dtype == self.dtype:
            return self.copy() if copy else self
        if isinstance(dtype, np.dtype):
            return _writing.to_ndarray(self._masked, dtype)
        result = _writing.to_extension(self._masked, dtype)
        return super().astype(dtype, copy) if result is None else result

    def to_numpy(self, dtype: Any = None, copy: bool = False, na_value: Any = no_default) -> NdArray:
        return _writing.to_ndarray(self._masked, np.dtype(object if dtype is None else dtype), na_value)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NdArray:
        if copy is False:
            raise ValueError("Unable to avoid copy while creating an ndarray from a bigint column")
        return self.to_numpy(dtype)

    def __arrow_array__(self, type: Any = None) -> Any:
        from ._parquet import BigIntType

        return write_column(self._masked.values, BigIntType() if type is None else type, self._masked.missing)

    def __limbmul_array__(self) -> BigIntArray:
        """For `limbmul.array`."""
        if self._hasna:
            raise TypeError(f"expected an integer at index {self.isna().argmax()}, but got NA; fill or drop it")
        values: BigIntArray = self._masked.values.copy()
        return values

    def __reduce__(self) -> tuple[Any, ...]:
        return restore, (self._masked.values, np.packbits(self._masked.missing).tobytes())

    def _formatter(self, boxed: bool = False) -> Callable[[Any], str]:
        return _writing.spelled

    # Elements

    def __len__(self) -> int:
        return len(self._masked)

    @property
    def nbytes(self) -> int:
        return int(self._masked.values.nbytes + self._masked.missing.nbytes)

    def isna(self) -> Flags:
        return self._masked.missing.copy()

    def __iter__(self) -> Iterator[Any]:
        for start in range(0, len(self), _ITERATION_ROWS):
            yield from self[start : start + _ITERATION_ROWS].to_numpy()

    def _checked(self, key: Any) -> Any:
        if isinstance(key, tuple):
            parts = [part for part in key if part is not Ellipsis] or [slice(None)]
            if len(parts) > 1 or len(key) > 2:
                raise IndexError("too many indices for a column, which has one axis")
            key = parts[0]
        return check_array_indexer(self, key)

    def __getitem__(self, key: Any) -> Any:
        key = self._checked(key)
        if is_integer(key):
            return pd.NA if self._masked.missing[key] else self._masked.values[key]
        missing = self._masked.missing[key]
        if missing.ndim != 1:
            raise IndexError("a column has one axis, and so must its index")
        result = BigIntColumn(Masked(self._masked.values[key], missing))
        result._readonly = self._readonly and (isinstance(key, slice) or key is Ellipsis)
        return result

    def __setitem__(self, key: Any, value: Any) -> None:
        if self._readonly:
            raise ValueError("Cannot modify read-only array")
        key = self._checked(key)
        if is_list_like(value):
            if is_integer(key):
                raise ValueError("setting an array element with a sequence")
            new = _reading.from_any(value, text=False)
            self._masked.values[key], self._masked.missing[key] = new.values, new.missing
        else:
            new = _reading.from_any([value], text=False)
            self._masked.values[key], self._masked.missing[key] = new.values[0], new.missing[0]

    def copy(self) -> "BigIntColumn":
        return BigIntColumn(self._masked.copy())

    def take(self, indices: Any, *, allow_fill: bool = False, fill_value: Any = None, axis: int = 0) -> "BigIntColumn":
        positions = np.asarray(indices, np.intp)
        least = positions.min(initial=0)
        if allow_fill and least < -1:
            raise ValueError(f"'indices' contains values less than allowed ({least} < -1)")
        if not len(self) and (positions != -1 if allow_fill else np.ones_like(positions)).any():
            raise IndexError("cannot do a non-empty take from an empty column: the indices are out of bounds")
        if not allow_fill or least == 0:
            return BigIntColumn(self._masked[positions])
        result = BigIntColumn(self._masked.take_or_miss(positions))
        if not pd.isna(fill_value):
            result[positions == -1] = fill_value
        return result

    @classmethod
    def _concat_same_type(cls, to_concat: Sequence["BigIntColumn"]) -> "BigIntColumn":
        return cls(Masked.joined([column._masked for column in to_concat]))

    def interpolate(self, **options: Any) -> Any:
        return _writing.to_floats(self._masked).interpolate(**options | {"copy": True})

    # Arithmetic

    __add__, __radd__ = _both_ways(np.add)
    __sub__, __rsub__ = _both_ways(np.subtract)
    __mul__, __rmul__ = _both_ways(np.multiply)
    __truediv__, __rtruediv__ = _both_ways(np.divide)
    __floordiv__, __rfloordiv__ = _both_ways(np.floor_divide)
    __mod__, __rmod__ = _both_ways(np.remainder)
    __divmod__, __rdivmod__ = _both_ways(np.divmod)
    __pow__, __rpow__ = _both_ways(np.power)
    __lshift__, __rlshift__ = _both_ways(np.left_shift)
    __rshift__, __rrshift__ = _both_ways(np.right_shift)
    __and__, __rand__ = _both_ways(np.bitwise_and)
    __or__, __ror__ = _both_ways(np.bitwise_or)
    __xor__, __rxor__ = _both_ways(np.bitwise_xor)
    __eq__, __ne__ = map(_operator, (np.equal, np.not_equal))
    __lt__, __le__, __gt__, __ge__ = map(_operator, (np.less, np.less_equal, np.greater, np.greater_equal))
    __neg__, __pos__, __abs__, __invert__ = map(_operator, (np.negative, np.positive, np.absolute, np.invert))

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        if method != "__call__" or options or ufunc.signature or any(isinstance(x, _BOXES) for x in inputs):
            return super().__array_ufunc__(ufunc, method, *inputs, **options)
        return _wrapped(_elementwise.apply(ufunc, inputs, len(self)))

    def round(self, decimals: int = 0, out: None = None) -> "BigIntColumn":
        return BigIntColumn(Masked(self._masked.values.round(decimals), self.isna()))

    # Reductions

    sum, prod, min, max, any, all = map(_reduction, ("sum", "prod", "min", "max", "any", "all"))
    mean, median, var, std, sem, skew, kurt = map(_reduction, ("mean", "median", "var", "std", "sem", "skew", "kurt"))

    def _reduce(self, name: str, *, skipna: bool = True, keepdims: bool = False, **options: Any) -> Any:
        result = _wrapped(_reductions.reduce(self._masked, name, skipna, **options))
        return result if keepdims else result[0]

    def _accumulate(self, name: str, *, skipna: bool = True, **options: Any) -> "BigIntColumn":
        return BigIntColumn(_reductions.accumulate(self._masked, name, skipna))

    def _quantile(self, qs: NdArray, interpolation: str) -> Any:
        return _wrapped(Groups.whole(self._masked).quantiles(qs, interpolation))

    def _groupby_op(self, **options: Any) -> Any:
        return _wrapped(_reductions.by_groups(self._masked, **options))

    def _groupby_quantile(self, *, qs: NdArray, interpolation: str, ids: NdArray, ngroups: int, **bounds: Any) -> Any:
        """pandas has sorted the rows by group, with those that have none first, and left the ids as they were."""
        sizes = np.bincount(ids[ids >= 0], minlength=ngroups)
        groups = Groups(self._masked[len(self) - sizes.sum() :], np.arange(ngroups).repeat(sizes), ngroups)
        return _wrapped(groups.quantiles(qs, interpolation))

    # Order and equality

    def argsort(
        self, *, ascending: bool = True, kind: Any = None, na_position: str = "last", **options: Any
    ) -> NdArray:
        return _keys.argsort(self._masked, ascending, na_position)

    def _values_for_argsort(self) -> NdArray:
        ranks: NdArray = _keys.ranks_of(self._masked)[1].to_numpy(np.intp, na_value=0)
        return ranks

    def _monotonic_check(self) -> tuple[bool, bool]:
        earlier, later = self._masked.values[:-1], self._masked.values[1:]
        return (False, False) if self._hasna else (bool((earlier <= later).all()), bool((earlier >= later).all()))

    def _rank(self, **options: Any) -> Any:
        return _keys.rank(self._masked, **options)

    def searchsorted(self, value: Any, side: Any = "left", sorter: Any = None) -> Any:
        if self._hasna:
            raise ValueError("searchsorted requires array to be sorted, which is impossible with NAs present.")
        return np.searchsorted(self._masked.values, value, side, sorter)

    def factorize(self, use_na_sentinel: bool = True) -> tuple[NdArray, "BigIntColumn"]:
        codes, distinct = _keys.factorize(self._masked, use_na_sentinel)
        return codes, BigIntColumn(distinct)

    def _values_for_factorize(self) -> tuple[Any, Any]:
        """Only a merge still asks for these, and it hands them to `KeyNumbering`."""
        return self, pd.NA

    def unique(self) -> "BigIntColumn":
        return self.factorize(use_na_sentinel=False)[1]

    def duplicated(self, keep: Any = "first") -> Any:
        return _keys.codes_of(self._masked)[1].duplicated(keep)

    def value_counts(self, dropna: bool = True) -> Any:
        distinct, codes = _keys.codes_of(self._masked)
        counts = codes.value_counts(dropna=dropna)
        return counts.set_axis(pd.Index(BigIntColumn(_keys.decoded(distinct, counts.index.array))))

    def _mode(self, dropna: bool = True) -> "BigIntColumn":
        distinct, ranks = _keys.ranks_of(self._masked)
        return BigIntColumn(_keys.decoded(distinct, ranks._mode(dropna=dropna or not self._hasna)))

    def isin(self, values: Any) -> Any:
        return nullable(_keys.isin(self._masked, values), np.zeros(len(self), bool))

    def _hash_pandas_object(self, **options: Any) -> Any:
        """The hashes of Int64, for the values that it can hold."""
        return nullable(hashing.hashes(self._masked.values), self._masked.missing)._hash_pandas_object(**options)

    # This comes last, since it hides the builtin from the body of the class.
    def map(self, mapper: Any, na_action: Any = None) -> Any:
        """pandas's own would gather integer results as floats if one of them is missing."""
        if na_action not in (None, "ignore"):
            raise ValueError(f"na_action must either be 'ignore' or None, {na_action} was passed")
        if hasattr(mapper, "__missing__"):
            mapper = mapper.__getitem__
        if callable(mapper):
            return _wrapped(_reading.from_results([x if na_action and x is pd.NA else mapper(x) for x in self]))
        table = pd.Series(mapper, dtype=object) if isinstance(mapper, Mapping) else mapper
        if _reading.has_long_ints(table):
            mapper = pd.Series(_wrapped(_reading.from_results(table)), table.index)
        return super().map(mapper, na_action)


def restore(values: BigIntArray, missing: bytes) -> BigIntColumn:
    """Pickles name this function, so it keeps its name and its place."""
    if isinstance(values, BigIntArray) and values.ndim == 1 and len(missing) == (len(values) + 7) // 8:
        mask = np.unpackbits(np.frombuffer(missing, np.uint8), count=len(values)).view(bool)
        if not values[mask].any():
            return BigIntColumn(Masked(values, mask))
    raise ValueError("the pickled column is damaged: its values and its mask do not match")
