"""Columns of Arrow and polars, from and to their buffers."""

import decimal
import gc
import random

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import integers, output_of

import limbmul as lm
import limbmul.pandas
from limbmul._values.convert.arrow import read_column, write_column

STRINGS = [pa.string(), pa.large_string(), pa.string_view()]
RANGES = {
    **{pa.type_for_alias(f"int{bits}"): (-(2 ** (bits - 1)), 2 ** (bits - 1) - 1) for bits in (8, 16, 32, 64)},
    **{pa.type_for_alias(f"uint{bits}"): (0, 2**bits - 1) for bits in (8, 16, 32, 64)},
    **{
        kind(precision, scale): (1 - 10 ** (precision - scale), 10 ** (precision - scale) - 1)
        for kind, precision in ((pa.decimal32, 9), (pa.decimal64, 18), (pa.decimal128, 38), (pa.decimal256, 76))
        for scale in (0, 4)
    },
    **dict.fromkeys(STRINGS, (-(10**1500), 10**1500)),
}


def column(values, kind):
    """As pyarrow makes it from Python's objects."""
    convert = str if kind in STRINGS else decimal.Decimal if pa.types.is_decimal(kind) else int
    return pa.array([None if x is None else convert(x) for x in values], kind)


def sample(kind, count=40):
    rng, (least, greatest) = random.Random(count), RANGES[kind]
    shifts = (0, *(rng.randrange(greatest.bit_length()) for _ in range(5)), max(greatest.bit_length() - 30, 0))
    return [least, greatest, 0, *(rng.randint(least, greatest) >> rng.choice(shifts) for _ in range(count - 3))]


def encoded(values, kind):
    """In a sliced dictionary, with an entry that no row uses."""
    entries = column([None, *values[::-1]], kind)[1:]
    return pa.DictionaryArray.from_arrays(pa.array(range(len(values))[::-1], pa.uint8()), entries)


LAYOUTS = {
    "plain": column,
    "sliced": lambda values, kind: column([None] * 11 + values + [1], kind)[11:-1],
    "chunked": lambda values, kind: pa.chunked_array(
        [column(values, kind)[start:stop] for start, stop in ((0, 3), (3, 3), (3, 17), (17, None))]
    ),
    "dictionary": encoded,
    "runs": lambda values, kind: pa.RunEndEncodedArray.from_arrays(
        pa.array(range(3, len(values) + 4), pa.int16()), column([1, *values], kind)
    )[3:],
}


@pytest.mark.parametrize("kind", RANGES, ids=str)
def test_every_type_in_every_layout(kind):
    values = sample(kind)
    gaps = [None if i in (18, 19, 33) else x for i, x in enumerate(values)]
    for layout in LAYOUTS.values():
        assert lm.array(layout(values, kind)).tolist() == values
        found, missing = read_column(layout(gaps, kind))
        assert (found.tolist(), np.flatnonzero(missing).tolist()) == ([x or 0 for x in gaps], [18, 19, 33])
        with pytest.raises(TypeError, match="index 18, but got a missing value"):
            lm.array(layout(gaps, kind))
    assert lm.array(column([], kind)).shape == lm.array(pa.chunked_array([], kind)).shape == (0,)


@pytest.mark.parametrize("kind", RANGES, ids=str)
def test_writing(kind):
    values = sample(kind)
    for part in (slice(None), slice(None, None, -3), slice(0)):
        written = pa.array(lm.array(values)[part], kind)
        written.validate(full=True)
        assert written.equals(column(values[part], kind))
    missing = np.arange(len(values)) % 7 == 2
    hidden = lm.array(values) + lm.array(missing) * 10**100
    assert write_column(hidden, kind, missing).equals(column(np.where(missing, None, np.array(values, object)), kind))


@pytest.mark.parametrize("kind", [kind for kind in RANGES if kind not in STRINGS], ids=str)
def test_a_value_that_does_not_fit(kind):
    least, greatest = RANGES[kind]
    for outside in (least - 1, greatest + 1):
        with pytest.raises(OverflowError, match="index 2 does not fit"):
            pa.array(lm.array([least, greatest, outside]), kind)


def test_other_types_to_write():
    a = lm.array([5, -7, 5])
    assert pa.array(a).equals(pa.array([5, -7, 5]))
    assert pa.table({"x": a}).to_pydict() == {"x": [5, -7, 5]}
    assert pa.array(a, pa.float64()).to_pylist() == [5, -7, 5]
    assert pa.array(a, pa.dictionary(pa.int8(), pa.string())).dictionary.to_pylist() == ["5", "-7"]
    assert pa.array(a[None], pa.list_(pa.int8())).to_pylist() == [[5, -7, 5]]
    with pytest.raises(OverflowError, match=r"index 1 .* pass a type"):
        pa.array(lm.array([1, 2**63]))
    with pytest.raises(ValueError, match="one axis"):
        pa.array(a[None], pa.string())


@pytest.mark.parametrize("kind", RANGES, ids=str)
def test_writing_a_dictionary(kind):
    values, wanted = sample(kind, 9) * 2, pa.dictionary(pa.uint8(), kind, ordered=True)
    written = write_column(lm.array(values), wanted, np.arange(18) == 4)
    written.validate(full=True)
    assert (written.type, written.null_count, len(written.dictionary)) == (wanted, 1, len(set(values)))
    assert lm.array(written[5:]).tolist() == values[5:]


@pytest.mark.parametrize("size", [1, 8, 20, 32, 33])
def test_binary_of_a_fixed_size_is_unsigned_and_big_endian(size):
    values, kind = [0, 1, 256**size - 1, 256**size // 2 + 3], pa.binary(size)
    words = pa.array([x.to_bytes(size) for x in values], kind)
    assert pa.array(lm.array(values), kind).equals(words)
    assert lm.array(words[1:]).tolist() == values[1:]
    with_gap = pd.Series(pa.chunked_array([words, pa.nulls(1, kind)]), dtype=pd.ArrowDtype(kind))
    assert with_gap.astype("bigint").tolist() == [*values, pd.NA]
    assert with_gap.astype("bigint").astype(with_gap.dtype).equals(with_gap)
    for outside in (-1, 256**size):
        with pytest.raises(OverflowError, match="index 1 does not fit"):
            pa.array(lm.array([0, outside]), kind)
    with pytest.raises(TypeError, match="bytes"):
        lm.gcd(words, 2)


def test_the_addresses_of_polars_objects_are_not_read_as_binary():
    objects = pl.Series([2**70, 5], dtype=pl.Object)
    assert lm.array(pl.DataFrame({"a": objects, "b": [1, 2]})).tolist() == [[2**70, 1], [5, 2]]


@given(st.lists(integers(70) | integers(300) | integers(20_000), max_size=20), st.sampled_from(STRINGS))
def test_strings_of_any_length(values, kind):
    assert pa.array(lm.array(values), kind).equals(column(values, kind))
    assert lm.array(column(values, kind)).tolist() == lm.array(pa.array(map(hex, values), kind)).tolist() == values


@pytest.mark.parametrize("kind", STRINGS, ids=str)
def test_strings_follow_the_grammar_of_lists(kind):
    texts = [" 1_000\n", "+0X_ff", "-0", "\xa012", "0" * 30]
    assert lm.array(pa.array(texts, kind)).tolist() == [1000, 255, 0, 12, 0]
    for bad in ("", "1.0", "1e5", "12345678901234567é"):
        with pytest.raises(ValueError, match="index 6 is not a decimal integer"):
            lm.array(pa.chunked_array([texts, ["1", bad]], kind))
    with pytest.raises(TypeError, match="str"):
        lm.gcd(pa.array(["4"], kind), 2)


@pytest.mark.parametrize("layout", LAYOUTS.values(), ids=LAYOUTS)
def test_a_fraction_is_refused_with_its_index(layout):
    with pytest.raises(ValueError, match="index 20 is not a whole number"):
        lm.array(layout([1] * 20 + ["-3.000000000000000001"], pa.decimal256(60, 18)))


def test_a_negative_scale():
    kind = pa.decimal128(5, -3)
    assert lm.array(pa.array(lm.array([-99_999_000, 0]), kind)).tolist() == [-99_999_000, 0]
    assert pa.array(lm.array([2000]), kind).to_pylist() == [2000]
    with pytest.raises(ValueError, match="index 1 would be rounded"):
        pa.array(lm.array([1000, 1001]), kind)


def test_what_no_row_shows_is_not_read():
    entries = pa.array(["junk", "7"])
    assert lm.array(pa.DictionaryArray.from_arrays([1, 1], entries)).tolist() == [7, 7]
    hidden = pa.Array.from_buffers(pa.string(), 2, [pa.py_buffer(b"\2"), *entries.buffers()[1:]])
    assert read_column(hidden)[0].tolist() == [0, 7]
    assert read_column(pa.array([None, None], pa.dictionary(pa.int8(), pa.string())))[1].all()
    assert read_column(pa.nulls(3))[1].all()


def test_bools():
    flags = [i % 3 == 0 for i in range(30)]
    assert lm.array(pa.array(flags)[5:]).tolist() == lm.array(pl.Series(flags)[5:]).tolist() == flags[5:]
    assert read_column(pa.array([True, None, False, True]))[0].tolist() == [1, 0, 0, 1]


@pytest.mark.parametrize(
    ("values", "dtype"),
    [
        ([-(2**127), 2**127 - 1, -1], pl.Int128),
        ([2**128 - 1, 2**127, 0], pl.UInt128),
        ([2**64 - 1, 1, 2**53 + 1], pl.UInt64),
        ([10**35, -1, 0], pl.Decimal(38, 2)),
        ([10**99, -1, 10**12], pl.String),
        ([10**99, -1, 10**12], pl.Categorical),
        ([10**99, -1, 10**12], pl.Object),
    ],
)
def test_polars(values, dtype):
    items = list(map(str, values)) if dtype in (pl.String, pl.Categorical) else values
    series = pl.Series(items, dtype=dtype)
    assert lm.array(pl.concat([series, series], rechunk=False)[1:5]).tolist() == (values * 2)[1:5]
    with pytest.raises(TypeError, match="index 3, but got"):
        lm.array(pl.Series([*items, None], dtype=dtype))


def test_columns_within_other_containers():
    wide = pl.Series([2**100, 3], dtype=pl.Int128)
    assert lm.array([wide, pa.array([1, 2])]).tolist() == [[2**100, 3], [1, 2]]
    assert lm.array(pl.Series([[2**100], [3]], dtype=pl.List(pl.Int128))).tolist() == [[2**100], [3]]
    assert lm.from_limbs(lm.to_limbs(wide)).tolist() == [2**100, 3]
    assert lm.prod(wide) == 3 * 2**100
    with pytest.raises(TypeError, match=r"index \(0, 2\), but got NoneType"):
        lm.array([pa.array([1, 2, None])])


def test_a_column_as_an_operand():
    a, wide = lm.array([1, 2]), pl.Series([2**100, 3], dtype=pl.Int128)
    assert (a * wide).tolist() == [2**100, 6]
    assert (a < wide).tolist() == (a == pa.array([1, 2])).tolist() == [True, True]
    assert (a + pl.Series([2**62, 0])).tolist() == [2**62 + 1, 2]


def test_pandas_columns_that_arrow_backs():
    for kind in (pa.decimal256(76), pa.string()):
        assert lm.array(pd.Series(column([10**70, 2], kind), dtype=pd.ArrowDtype(kind))).tolist() == [10**70, 2]


def test_frames():
    rows = [[i - 2**63, 2**64 - 1 - i, 10**30 * i] for i in range(12)]
    kinds = {"a": pa.int64(), "b": pa.uint64(), "c": pa.decimal128(38)}
    table = pa.table({name: column([row[i] for row in rows], kinds[name]) for i, name in enumerate(kinds)})
    batch = table.to_batches()[0]
    for frame in (table, batch, batch.to_struct_array(), pl.DataFrame(table), pl.DataFrame(table).to_struct()):
        assert lm.array(frame[9:]).tolist() == rows[9:]
        assert lm.array(frame[:0]).shape == (0, 3)
    assert lm.array(pa.concat_tables([table, table]).to_reader(5)).tolist() == rows * 2

    with pytest.raises(TypeError, match=r"index \(2, 1\), but got a missing"):
        lm.array(pl.DataFrame({"a": [1, 2, 3], "b": [1, 2, None]}))
    with pytest.raises(ValueError, match=r"index \(3, 1\) is not"):
        lm.array(pa.table({"a": [1, 2, 3, 4], "b": pa.chunked_array([["1", "2"], [None, "x"]])}))


def test_lists_of_one_length_are_an_axis():
    rows = [[2**100 + i, -i] for i in range(5)]
    assert lm.array(pl.Series(rows, dtype=pl.Array(pl.Int128, 2))[2:]).tolist() == rows[2:]
    with pytest.raises(TypeError, match=r"index \(1, 1\)"):
        lm.array(pa.array([[0, 0], [1, 2], [3, None]], pa.list_(pa.int8(), 2))[1:])


@pytest.mark.parametrize("make", [pa.list_, pa.large_list, pa.list_view, pa.large_list_view])
def test_a_stream_with_lists_has_the_shape_of_its_table(make):
    def stream(*rows, kind=None):
        lists = pa.array([[9], *rows], make(kind or pa.int64()))[1:]
        return pa.table({"a": lists, "b": lists}).to_reader(2)

    rows = [[1, 2], [3, 4], [5, 6]]
    assert lm.array(stream(*rows)).tolist() == lm.array(stream(*rows).read_all()).tolist() == [[x, x] for x in rows]
    assert lm.to_limbs(stream(*rows)).shape == (3, 2, 2, 1)
    assert (lm.array(stream()).shape, lm.array(stream([], [], [])).shape) == ((0, 2), (3, 2, 0))
    with pytest.raises(ValueError, match=r"ragged.* index \(2, 0\)"):
        lm.array(stream(*rows[:2], [5]))
    with pytest.raises(TypeError, match=r"index \(2, 0, 1\)"):
        lm.array(stream(*rows[:2], [5, None]))
    with pytest.raises(TypeError, match=r"index \(2, 0\)"):
        lm.array(stream(*rows[:2], None))
    with pytest.raises(TypeError, match=r"index \(0, 0, 0\), but got float"):
        lm.array(stream(*rows, kind=pa.float64()))


@pytest.mark.parametrize(
    "values",
    [
        pa.array([1.0]),
        pl.Series([1.0]),
        pa.array([1], pa.timestamp("ns")),
        pl.Series([1], dtype=pl.Duration("ns")),
        pa.array([b"1"]),
    ],
    ids=lambda values: str(getattr(values, "dtype", None) or values.type),
)
def test_other_columns_are_refused(values):
    with pytest.raises(TypeError, match="index 0"):
        lm.array(values)
    with pytest.raises(TypeError, match="Arrow format"):
        read_column(values)


def test_a_frame_with_one_other_column_names_it():
    for make in (pa.table, pl.DataFrame):
        with pytest.raises(TypeError, match=r"index \(0, 1\), but got float"):
            lm.array(make({"a": [2**60 + 1], "b": [1.5]}))


@pytest.mark.parametrize("kind", [pa.binary(32), pa.binary(), pa.large_binary(), pa.binary_view()], ids=str)
def test_from_bytes(kind):
    values = [0, -1, 2**255 - 1, -(2**255), 12]
    words = [x.to_bytes(32, signed=True) for x in values]
    chunked = pa.chunked_array([pa.array([None, *words], kind)[1:], pa.array(words, kind)])
    for words_in in (chunked, pl.Series(words * 2), pa.DictionaryArray.from_arrays([*range(5)] * 2, chunked.chunk(0))):
        assert lm.BigIntArray.from_bytes(words_in, 32, signed=True).tolist() == values * 2
    assert lm.BigIntArray.from_bytes(chunked[:0], 32).shape == (0,)
    with pytest.raises(ValueError, match="32 bytes, not"):
        lm.BigIntArray.from_bytes(chunked, 16)
    with pytest.raises(TypeError, match="index 6, but got a missing"):
        lm.BigIntArray.from_bytes(pa.chunked_array([words, [words[0], None]], kind), 32)


@pytest.mark.parametrize("values", [pa.array([1]), pa.array(["12345678"]), pl.Series([1], dtype=pl.Object)])
def test_from_bytes_takes_only_binary_columns(values):
    with pytest.raises(TypeError, match="binary column"):
        lm.BigIntArray.from_bytes(values, 8)


def damaged(array, buffer, word, value):
    """With one int32 changed after pyarrow has checked it."""
    buffers = array.buffers()
    words = np.frombuffer(buffers[buffer], np.int32).copy()
    buffers[buffer] = pa.py_buffer(words)
    result = pa.Array.from_buffers(array.type, len(array), buffers)
    words[word] = value
    return result


@pytest.mark.parametrize("value", [-1, -(2**31), 10**6, 2**31 - 1])
def test_damage_is_an_error(value):
    texts = ["1" * 20] * 3
    columns = [damaged(pa.array(texts), 1, word, value) for word in range(4)]
    columns += [damaged(pa.array(texts, pa.string_view()), 1, word, value) for word in (4, 6, 7)]
    for array in columns:
        with pytest.raises(ValueError, match="damaged"):
            lm.array(array)
    for kind, word in ((pa.binary(), 1), (pa.binary_view(), 6), (pa.binary_view(), 7)):
        with pytest.raises(ValueError, match="damaged"):
            lm.BigIntArray.from_bytes(damaged(pa.array(texts, kind), 1, word, value), 20)
    offsets = np.arange(4, dtype=np.int32)
    lists = pa.Array.from_buffers(
        pa.list_(pa.int64()), 3, [None, pa.py_buffer(offsets)], children=[pa.array([1, 2, 3])]
    )
    offsets[2] = value
    with pytest.raises(ValueError, match="damaged: the list at index 1"):
        lm.array(lists)
    with pytest.raises(ValueError, match="damaged: the value at index 1"):
        lm.array(pa.DictionaryArray.from_arrays(pa.array([0, value], pa.int32()), texts, safe=False))


def test_a_stream_that_fails():
    def batches():
        yield pa.record_batch({"a": [1]})
        raise OSError("the disk is gone")

    with pytest.raises(ValueError, match="the disk is gone"):
        lm.array(pa.RecordBatchReader.from_batches(pa.schema({"a": pa.int64()}), batches()))


def test_buffers_are_given_back():
    gc.collect()
    before = pa.total_allocated_bytes()
    kept = [lm.array(make(["1" * 50] * 1000)) for make in (pa.array, lambda texts: pa.chunked_array([texts] * 2))]
    assert pa.total_allocated_bytes() == before
    assert kept[0][-1] == kept[1][-1] == int("1" * 50)


def test_polars_needs_no_pyarrow_and_limbmul_loads_neither():
    code = """
        import sys, limbmul as lm
        lm.array(["1"])
        assert not {"pyarrow", "polars", "pandas"} & set(sys.modules)
        sys.modules["pyarrow"] = None
        import polars as pl
        print(lm.array(pl.DataFrame({"a": pl.Series([-5], dtype=pl.Int128), "b": ["0x10"]})).tolist())
    """
    assert output_of(code) == "[[-5, 16]]"
