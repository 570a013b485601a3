"""Arrow's extension types are read and written by their meaning, or refused."""

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import integers, output_of

import limbmul as lm
from limbmul.pandas._parquet import BigIntType

BIGNUM = pa.opaque(pa.binary(), "bignum", "DuckDB")
HUGEINT = pa.opaque(pa.binary(16), "hugeint", "DuckDB")
UHUGEINT = pa.opaque(pa.binary(16), "uhugeint", "DuckDB")


class Cents(pa.ExtensionType):
    def __init__(self):
        super().__init__(pa.int64(), "example.cents")

    def __arrow_ext_serialize__(self):
        return b""

    @classmethod
    def __arrow_ext_deserialize__(cls, storage, description):
        return cls()


def stored(kind, items):
    return kind.wrap_array(pa.array(items, kind.storage_type))


# Each holds 1, 5 and a null.
KNOWN = {
    "bigint": stored(BigIntType(), ["1", "5", None]),
    "encoded bigint": stored(BigIntType(pa.dictionary(pa.int8(), pa.string())), ["1", "5", None]),
    "bignum": stored(BIGNUM, [b"\x80\0\1\1", b"\x80\0\1\5", None]),
    "hugeint": stored(HUGEINT, [b"\1" + bytes(15), b"\5" + bytes(15), None]),
    "json": stored(pa.json_(), ["1", "5", None]),
}
REFUSED = {
    "cents": (stored(Cents(), [1, 5]), TypeError, "extension type 'example.cents'"),
    "uuid": (stored(pa.uuid(), [bytes(16)] * 2), TypeError, "arrow.uuid"),
    "period": (pa.array(pd.period_range("2020", periods=2, freq="D").array), TypeError, "pandas.period"),
    "other vendor": (stored(pa.opaque(pa.binary(16), "hugeint", "other"), [bytes(16)] * 2), TypeError, "other"),
    "version 2": (stored(BigIntType(None, b'{"version": 2}'), ["1", "5"]), ValueError, "version 2.*upgrade"),
    "wrong storage": (stored(pa.opaque(pa.int64(), "bignum", "DuckDB"), [1, 5]), ValueError, "damaged"),
}


def series(column):
    return pd.Series(pd.arrays.ArrowExtensionArray(column))


def lists(column):
    return pa.ListArray.from_arrays(range(len(column) + 1), column)


CONTAINERS = {
    "plain": lambda column: column,
    "chunked": lambda column: pa.chunked_array([column[:1], column[1:]]),
    "dictionary": lambda column: pa.DictionaryArray.from_arrays(pa.array(range(len(column))), column),
    "runs": lambda column: pa.RunEndEncodedArray.from_arrays(range(1, len(column) + 1), column),
    "lists": lists,
    "fixed lists": lambda column: pa.FixedSizeListArray.from_arrays(column, 1),
    "deep": lambda column: pa.FixedSizeListArray.from_arrays(
        lists(pa.StructArray.from_arrays([lists(column)], "a")), 1
    ),
    "table": lambda column: pa.table({"a": column}),
    "stream": lambda column: pa.table({"a": lists(column)}).to_reader(1),
    "python list": lambda column: [column],
    "series": series,
    "list of series": lambda column: [series(column)],
    "frame": lambda column: series(column).to_frame(),
}


def assigned(column):
    a = lm.array([0, 0])
    a[:] = column
    return a


# Each gives the values of a column of two.
CALLS = {
    "product": lambda column: lm.array([1, 1]) * column,
    "ufunc": lambda column: np.add(column, lm.array([0, 0])),
    "quotient": lambda column: np.true_divide(column, lm.array([1, 1])),
    "gcd": lambda column: lm.gcd(column, 0),
    "limbs": lambda column: lm.from_limbs(lm.to_limbs(column)),
    "assignment": assigned,
    "concatenate": lambda column: np.concatenate([lm.array([7]), column])[1:],
    "where": lambda column: np.where([True, True], column, lm.array([0, 0])),
    "matrix": lambda column: lm.array([[1, 0], [0, 1]]) @ column,
    "astype": lambda column: series(column).astype("bigint"),
    "pandas array": lambda column: pd.array(column, "bigint"),
    "column product": lambda column: pd.Series([1, 1], dtype="bigint") * series(column),
}


@pytest.mark.parametrize("column", KNOWN.values(), ids=KNOWN)
def test_a_known_type_is_read_by_its_meaning(column):
    for name, contain in CONTAINERS.items():
        assert lm.array(contain(column[:2])).ravel().tolist() == [1, 5], name
        with pytest.raises(TypeError, match="expected an integer at index"):
            lm.array(contain(column))
    for name, call in CALLS.items():
        assert call(column[:2]).tolist() == [1, 5], name
    assert (lm.array([1, 5, 0]) == column).tolist() == [True, True, False]
    assert series(column).astype("bigint").tolist() == [1, 5, pd.NA]


@pytest.mark.parametrize(("column", "error", "message"), REFUSED.values(), ids=REFUSED)
@pytest.mark.parametrize("name", [*CONTAINERS, *CALLS])
def test_any_other_is_refused(name, column, error, message):
    call = CALLS.get(name) or (lambda column: lm.array(CONTAINERS[name](column)))
    with pytest.raises(error, match=message):
        call(column)


def test_a_frame_mixes_extension_types_with_others():
    frame = pd.DataFrame({"a": series(KNOWN["bignum"][:2]), "b": [2**60 + 1, 3]})
    assert lm.array(frame).tolist() == [[1, 2**60 + 1], [5, 3]]
    with pytest.raises(TypeError, match="integers throughout"):
        lm.array(pa.table({"a": KNOWN["bigint"][:2], "b": [1.0, 2.0]}))


def test_our_type_is_known_without_being_registered():
    code = """
        import pyarrow as pa, limbmul as lm
        for version in (1, 2):
            marks = {"ARROW:extension:name": "limbmul.bigint", "ARROW:extension:metadata": '{"version": %d}' % version}
            table = pa.table([["12"]], schema=pa.schema([pa.field("x", pa.string(), metadata=marks)]))
            try:
                print((lm.array([2]) * table).tolist())
            except ValueError as error:
                print("version 2" in str(error))
    """
    assert output_of(code).split() == ["[[24]]", "True"]


@pytest.fixture(scope="module")
def database():
    with duckdb.connect(config={"arrow_lossless_conversion": True, "threads": 1}) as connection:
        yield connection


def check_with_duckdb(database, values, name, kind):
    texts = pa.table({"x": pa.array(map(str, values), pa.string())})
    theirs = pa.table(database.from_arrow(texts).select(f"x::{name} as x"))["x"]
    assert lm.array(theirs).tolist() == lm.array(pl.Series(theirs)).tolist() == values
    assert pa.chunked_array([lm.array(values).__arrow_array__(kind)]).equals(theirs)


@given(st.lists(integers(20) | integers(200) | integers(3000), min_size=1, max_size=12))
def test_bignum_is_duckdbs(database, values):
    check_with_duckdb(database, values, "BIGNUM", BIGNUM)


@pytest.mark.parametrize(("kind", "least"), [(HUGEINT, -(2**127)), (UHUGEINT, 0)], ids=["signed", "unsigned"])
def test_hugeint_is_duckdbs(database, kind, least):
    values = [least, least + 2**128 - 1, 0, 2**64, least + 258]
    check_with_duckdb(database, values, kind.type_name, kind)
    assert lm.array(database.sql(f"select [['{least}'::{kind.type_name}, 1]]")).tolist() == [[[[least, 1]]]]
    for outside in (least - 1, least + 2**128):
        with pytest.raises(OverflowError, match="index 1"):
            lm.array([0, outside]).__arrow_array__(kind)


@pytest.mark.parametrize("item", [b"", b"\x80\0\0", b"\x80\0\2\1", b"\x80\0\1\1\1", b"\x7f\xff\xff\1"])
def test_a_damaged_bignum(item):
    with pytest.raises(ValueError, match="damaged: the BIGNUM at index 1"):
        lm.array(stored(BIGNUM, [b"\x80\0\1\1", item]))


def test_bool8():
    assert lm.array(stored(pa.bool8(), [0, 1, -7])).tolist() == [0, 1, 1]
    assert lm.array([0, 1]).__arrow_array__(pa.bool8()).to_pylist() == [False, True]
    with pytest.raises(OverflowError, match="index 1 is neither"):
        lm.array([0, 2]).__arrow_array__(pa.bool8())


@pytest.mark.parametrize("axes", [None, [0, 1, 2], [2, 0, 1], [1, 0, 2]])
def test_tensors(axes):
    physical = np.arange(120).reshape(5, 2, 3, 4)
    column = stored(pa.fixed_shape_tensor(pa.int64(), (2, 3, 4), permutation=axes), physical.reshape(5, 24).tolist())
    logical = physical.transpose(0, *np.add(axes or [0, 1, 2], 1))
    assert lm.array(column[1:]).tolist() == logical[1:].tolist()
    assert lm.array(lists(column)).tolist() == logical[:, None].tolist()
    assert lm.array(logical).__arrow_array__(column.type).equals(column)
    with pytest.raises(ValueError, match="not tensors of shape"):
        lm.array(physical.reshape(5, 24)).__arrow_array__(column.type)


@pytest.mark.parametrize("column", [*KNOWN.values(), stored(Cents(), [1, 5, None])], ids=[*KNOWN, "cents"])
def test_a_column_is_written_in_the_type_that_is_asked_for(column):
    assert pa.array(pd.array([1, 5, None], "bigint").astype(pd.ArrowDtype(column.type))).equals(column)


def test_a_dictionary_of_an_extension_type():
    kind = pa.dictionary(pa.int8(), BIGNUM)
    written = pa.array(lm.array([-(2**70), 3, 3]), kind)
    assert (written.type, len(written.dictionary), lm.array(written).tolist()) == (kind, 2, [-(2**70), 3, 3])


def test_bytes_are_never_written_in_an_order_that_is_guessed():
    """pyarrow asks for the storage alone, and then casts it to the type of the schema."""
    a = lm.array([1])
    for kind in (HUGEINT, BIGNUM):
        with pytest.raises(TypeError):
            pa.table({"x": a}, schema=pa.schema({"x": kind}))
    with pytest.raises(TypeError, match="does not know how"):
        a.__arrow_array__(pa.uuid())
    with pytest.raises(ValueError, match="version 2"):
        a.__arrow_array__(REFUSED["version 2"][0].type)


def test_from_bytes_reads_the_storage():
    assert lm.BigIntArray.from_bytes(KNOWN["hugeint"][:2], 16, "little").tolist() == [1, 5]
