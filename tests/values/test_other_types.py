"""BigIntArray beside other array types, and inside them."""

import operator
from decimal import Decimal

import dask.array as da
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from support import described, output_of

import limbmul as lm

VALUES = [2**70, -2, 3]


class Overriding:
    def __array_ufunc__(self, ufunc, method, *inputs, **options):
        return ufunc.__name__, inputs

    def __array_function__(self, function, types, arguments, options):
        return function.__name__

    def __array__(self, dtype=None, copy=None):
        return np.array([1, 2, 3])


def test_a_type_that_overrides_numpy_gets_its_turn():
    a, other = lm.array(VALUES), Overriding()
    for name, inputs in (np.add(a, other), a + other):
        assert (name, inputs[0] is a, inputs[1] is other) == ("add", True, True)
    assert np.add(a, a, out=(other,))[0] == "add"
    assert np.concatenate([a, other]) == "concatenate"


def test_a_type_that_opts_out_or_has_its_own_operator():
    class OptingOut:
        __array_ufunc__ = None

        def __radd__(self, other):
            return "mine"

    class Wrapper:
        def __rmul__(self, other):
            return type(other).__name__

        def __rsub__(self, other):
            return -other if isinstance(other, int) else NotImplemented

    class Outranking:
        __array_priority__ = 11

        def __array__(self, dtype=None, copy=None):
            return np.array([1, 2, 3])

        def __rmul__(self, other):
            return "mine"

    a = lm.array(VALUES)
    assert a * Outranking() == np.array(VALUES) * Outranking() == "mine"
    assert (a + OptingOut(), a * Wrapper(), (a - Wrapper()).tolist()) == ("mine", "BigIntArray", [-(2**70), 2, -3])


@pytest.mark.parametrize("dtype", [np.int64, object])
@pytest.mark.parametrize("op", [operator.mul, operator.lt, operator.eq, operator.iadd, np.subtract])
def test_a_series_keeps_its_index(dtype, op):
    x, series = np.array(VALUES, object), pd.Series([5, 9, 3], list("xyz"), dtype).sort_values()
    pd.testing.assert_series_equal(op(series.copy(), lm.array(x)), op(series.copy(), x))
    if op is not operator.iadd:
        pd.testing.assert_series_equal(op(lm.array(x), series), op(x, series))


def test_balances_land_on_their_own_rows():
    frame = pd.DataFrame({"w": [1, 3, 2]})
    frame["r"] = frame.w.sort_values(ascending=False) * lm.array(VALUES)
    assert frame.r.tolist() == [3, 3 * 2**70, -4]


@pytest.mark.parametrize(
    "code",
    [
        lambda x: x * x + 1,
        lambda x: x.sum(),
        lambda x: x.max("j"),
        lambda x: x.cumsum("i"),
        lambda x: x.isel(j=[0, 2]).T,
        lambda x: xr.concat([x, x], "i"),
        lambda x: x.where(x > 2, 0),
        lambda x: x.dot(x, dim="j"),
        lambda x: x.diff("j"),
        lambda x: x.chunk(1).prod("i").compute(),
    ],
)
def test_as_the_data_of_a_data_array(code):
    x = np.array([VALUES, VALUES[::-1]], object)
    ours = xr.DataArray(lm.array(x), dims=("i", "j"))
    assert described(code(ours)) == described(code(xr.DataArray(x, dims=("i", "j"))))
    assert type((ours * 2).data) is lm.BigIntArray


@pytest.mark.parametrize(
    "code",
    [
        lambda x: x * x.T - 1,
        lambda x: x.sum(0),
        lambda x: x.min(1),
        lambda x: x @ x,
        lambda x: x.cumsum(1),
        lambda x: np.concatenate([x, x[::-1]]),
        lambda x: np.where(x > 0, x, 0),
    ],
)
def test_as_the_chunks_of_a_dask_array(code):
    x = np.outer(np.array(VALUES, object), [1, 2, 3])
    result = code(da.from_array(lm.array(x), chunks=2)).compute(scheduler="threads")
    assert (type(result), result.tolist()) == (lm.BigIntArray, code(x).tolist())


@pytest.mark.parametrize("expression", ["a == d", "d == a", "np.equal(d, a)"])
def test_dask_may_be_imported_later(expression):
    code = f"""
        import numpy as np, limbmul as lm
        a = lm.array([2**70, 2])
        import dask.array as da
        d = da.arange(1, 3)
        print(({expression}).compute().tolist())
    """
    assert output_of(code) == "[False, True]"


def test_containers_of_other_libraries():
    class Grid:
        shape = (2, 2)

        def __iter__(self):
            return iter(range(4))

    assert lm.array(xr.DataArray([1, 2])).tolist() == [1, 2]
    assert lm.array(memoryview(np.arange(4).reshape(2, 2))).tolist() == [[0, 1], [2, 3]]
    with pytest.raises(TypeError, match="several axes"):
        lm.array(Grid())


def test_text_past_the_limit_on_digits():
    code = """
        import numpy as np, limbmul as lm
        a = lm.array([10**5000])
        print({len(x[0]) for x in (a.astype(str), np.asarray(a, "U5001"), a.astype("T"))})
    """
    assert output_of(code) == "{5001}"


def test_a_matrix_of_flint_keeps_its_shape():
    flint = pytest.importorskip("flint")
    rows = [[1, 2**70, 3], [4, 5, -6]]
    assert lm.array(flint.fmpz_mat(rows)).tolist() == rows
    assert lm.array([flint.fmpz_mat(rows)] * 2).tolist() == [rows] * 2


def test_whole_decimals():
    texts = ["1E+30", "-0", "0E+999999999", "12.000", "-" + "9" * 50]
    assert lm.array([list(map(Decimal, texts))]).tolist() == [[10**30, 0, 0, 12, 1 - 10**50]]
    assert lm.array(pd.Series([Decimal(7), 2**70])).tolist() == [7, 2**70]
    assert lm.array(Decimal("1E+5000")).item() == 10**5000
    for text in ("1.5", "1E-999999999", "NaN", "sNaN", "Infinity"):
        with pytest.raises(TypeError, match="at index 1, but got Decimal"):
            lm.array([1, Decimal(text)])
    with pytest.raises(MemoryError):
        lm.array(Decimal("1E+999999999999999"))


@pytest.mark.parametrize("kind", [list, pd.Series, pd.Index, lambda items: np.array(items, object)])
def test_bytes_with_one_item_for_each_value(kind):
    assert lm.BigIntArray.from_bytes(kind([b"\1\0", b"\xff\xff"]), 2, signed=True).tolist() == [256, -1]
    with pytest.raises(ValueError, match="index 0 has 1 bytes"):
        lm.BigIntArray.from_bytes(kind([b"\1", b"\0\0\0"]), 2)
    with pytest.raises(TypeError, match="index 1"):
        lm.BigIntArray.from_bytes(kind([b"\1\0", None]), 2)


def test_bytes_of_records():
    records = np.array([(1, 2), (0, 3)], [("Offset", ">u2"), ("O", "u1")])
    assert lm.BigIntArray.from_bytes(records, 3).tolist() == [258, 3]
    assert lm.BigIntArray.from_bytes(records[::-1], 3).tolist() == [3, 258]
    with pytest.raises(TypeError, match="addresses"):
        lm.BigIntArray.from_bytes(np.zeros(1, [("x", "u8"), ("y", object)]), 8)
