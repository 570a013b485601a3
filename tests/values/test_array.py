"""BigIntArray's construction, indexing and operators, against object arrays."""

import operator
from decimal import Decimal

import gmpy2
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as hnp
from support import assert_same, integers, limbs_of, object_arrays

import limbmul as lm

shapes = hnp.array_shapes(min_dims=1, max_dims=3, min_side=0, max_side=4)
pairs = hnp.mutually_broadcastable_shapes(num_shapes=2, max_dims=3, min_side=0, max_side=3)
COMPARISONS = [operator.lt, operator.le, operator.gt, operator.ge, operator.eq, operator.ne]
BIG = 2**200 + 12345


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([1, 2**63 + 1, -BIG], [1, 2**63 + 1, -BIG]),
        ((x for x in (True, np.int8(-3), gmpy2.mpz(BIG))), [1, -3, BIG]),
        ([range(2), {5: 0, 6: 0}.keys()], [[0, 1], [5, 6]]),
        (np.array([-(2**63), 2**63 - 1]), [-(2**63), 2**63 - 1]),
        (np.array([[1, 2], [3, 4]], ">u4").T, [[1, 3], [2, 4]]),
        (np.array([True, False]), [1, 0]),
        (pd.Series([1, 2**63 - 1], index=[7, 3]), [1, 2**63 - 1]),
        (pd.Series([2**63 - 1, -1], dtype="Int64"), [2**63 - 1, -1]),
        (pd.Series([str(BIG), "7"]), [BIG, 7]),
        (pd.DataFrame({"x": [2**63 + 1], "y": [-1]}), [[2**63 + 1, -1]]),
        ([" -1_000 ", "0xFF", "-0X_10", 5, "007", "-0"], [-1000, 255, -16, 5, 7, 0]),
        (np.array([["1", "-2"]]), [[1, -2]]),
        ([lm.array([1, BIG]), [2, 3]], [[1, BIG], [2, 3]]),
        (np.zeros((0, 2)), []),
    ],
)
def test_sources(values, expected):
    assert lm.array(values).tolist() == expected


@pytest.mark.parametrize(
    ("values", "error", "message"),
    [
        ([[1, 2], [3, 4.0]], TypeError, r"index \(1, 1\).*float"),
        ([1, None], TypeError, "index 1"),
        ({1: 2}, TypeError, "dict"),
        (pd.Series(pd.to_datetime(["2000-01-01"])), TypeError, "index 0"),
        ([np.zeros((0, 3), int), np.zeros(0, int)], ValueError, "ragged"),
        (pd.Series([1, None], dtype="Int64"), TypeError, "index 1.*NA"),
        (pd.Series([1.0, np.nan]), TypeError, "index 0.*float"),
        ([[1], [2, 3]], ValueError, "ragged.*index 1"),
        (["1", "1,000"], ValueError, "index 1.*',' at position 1"),
        (["0x1g"], ValueError, "index 0.*'g' at position 3"),
        ([""], ValueError, "index 0"),
    ],
)
def test_refused_sources(values, error, message):
    with pytest.raises(error, match=message):
        lm.array(values)


@given(st.data(), pairs, st.sampled_from([operator.add, operator.sub, operator.mul]))
def test_arithmetic(backend, data, pair, op):
    x, y = (data.draw(object_arrays(shape)) for shape in pair.input_shapes)
    for left, right in (
        (lm.array(x), lm.array(y)),
        (x, lm.array(y)),
        (lm.array(x), y),
        (lm.array(x), lm.array(x)),
    ):
        assert_same(op(left, right), op(np.asarray(left), np.asarray(right)))


@given(st.data(), pairs, st.sampled_from(COMPARISONS))
def test_comparisons(data, pair, op):
    x, y = (data.draw(object_arrays(shape)) for shape in pair.input_shapes)
    for other in (y, x, -x, x + 1):
        assert np.array_equal(op(lm.array(x), lm.array(other)), op(x, other))
        assert np.array_equal(op(other, lm.array(x)), op(other, x))


@given(shapes.flatmap(object_arrays), integers(300), st.integers(0, 200), st.integers(0, 6))
def test_with_ints(x, k, bits, exponent):
    a = lm.array(x)
    for expression in (
        lambda v: k * v - v + k,
        lambda v: k - v,
        lambda v: -v,
        lambda v: +v,
        abs,
        lambda v: v << bits,
        lambda v: v >> bits,
        lambda v: v >> 10**30,
        lambda v: v**exponent,
        lambda v: np.maximum(v, np.array(k, object)),
        np.square,
    ):
        assert_same(expression(a), expression(x))
    assert_same(lm.mul(a, k), x * k)
    assert_same(lm.sqr(a, method="karatsuba"), x * x)


@given(object_arrays((3, 1)), object_arrays((4,), st.integers(0, 140)))
def test_arrays_of_counts(x, counts):
    for op in (operator.lshift, operator.rshift, operator.pow):
        assert_same(op(lm.array(x), counts.astype(np.int64)), op(x, counts))
        assert_same(op(-3, lm.array(counts)), op(-3, counts))


def test_huge_and_negative_counts():
    assert (lm.array([0, 1, -1]) ** (10**30 + 1)).tolist() == [0, 1, -1]
    assert (lm.array([0]) << 10**30).tolist() == [0]
    for op in (operator.lshift, operator.pow):
        with pytest.raises(MemoryError):
            op(lm.array([2]), 10**30)
    for op in (operator.lshift, operator.rshift):
        with pytest.raises(ValueError, match="index 1 is negative"):
            op(lm.array([2]), [1, -1])
    assert (lm.array([2]) ** -1).tolist() == [0.5]


@pytest.mark.parametrize("left", [np.array([3, 4]), np.uint64(3), [3, 4]])
def test_anything_on_the_left(left):
    assert_same(left * lm.array([BIG, -1]), np.array(left).astype(object) * np.array([BIG, -1], object))


@pytest.mark.parametrize(
    "attempt",
    [
        lambda a: operator.itruediv(a, 2),
        lambda a: operator.iadd(a, 1.5),
        lambda a: operator.ipow(a, -1),
        lambda a: np.divide.at(a, [0], 2),
        lambda a: np.logical_not.at(a, [0]),
        lambda a: np.copyto(a, 1.0),
        lambda a: np.mean(a[None], 0, out=a),
        lambda a: a.fill(Decimal(2)),
        lambda a: lm.BigIntArray.from_bytes(np.asarray(a), 8),
        lambda a: a + "1",
        lambda a: np.add(a, a, dtype=float),
        lambda a: operator.iadd(np.array([1, 2]), a),
        lambda a: lm.mul(a, np.array([1, 2], np.uint64)),
        np.sqrt,
        float,
        hash,
    ],
)
def test_what_needs_other_values_than_ints_is_a_type_error(attempt):
    with pytest.raises(TypeError):
        attempt(lm.array([BIG, 2]))


def keys(shape):
    masks = hnp.arrays(bool, shape) | hnp.arrays(bool, shape[:1])
    fancy = hnp.integer_array_indices(shape, result_shape=hnp.array_shapes(max_side=2)) if all(shape) else masks
    return hnp.basic_indices(shape, allow_newaxis=True) | masks | fancy | fancy.map(lambda k: (k[0], ...))


@given(st.data(), shapes.filter(all))
def test_indexing_and_assignment(data, shape):
    x = data.draw(object_arrays(shape))
    a, key = lm.array(x), data.draw(keys(shape))
    assert np.array_equal(np.asarray(a[key]), x[key])
    assert isinstance(a[key], int) == isinstance(x[key], int)
    values = data.draw(object_arrays(np.shape(x[key])) | integers(900))
    x[key] = values[()] if isinstance(values, np.ndarray) else values
    a[key] = values
    assert a.tolist() == x.tolist()


@given(st.data(), shapes)
def test_views_stay_joined_when_a_value_widens_the_array(data, shape):
    x = data.draw(object_arrays(shape, st.integers(-9, 9)))
    a, key = lm.array(x), data.draw(hnp.basic_indices(shape).filter(lambda k: np.ndim(x[k])))
    x_view, a_view, flat = x[key].T, a[key].T, a.reshape(-1)
    x_view[...], a_view[...] = -BIG, -BIG
    assert (a.tolist(), flat.tolist()) == (x.tolist(), x.ravel().tolist())
    x *= BIG
    a *= BIG
    assert a_view.tolist() == x_view.tolist()


def test_in_place_results_must_fit():
    for op, other in ((operator.imatmul, [1, 1]), (operator.imatmul, [[1], [1]]), (operator.iadd, [[[1, 2]]])):
        a = lm.array([[1, 2], [3, 4]])
        with pytest.raises(ValueError, match="does not fit"):
            op(a, lm.array(other))
        assert a.tolist() == [[1, 2], [3, 4]]


def test_overlapping_assignment():
    a = lm.array([1, -2, BIG, -4])
    a[1:] = a[:-1]
    a[:] = a[::-1]
    assert a.tolist() == [BIG, -2, 1, 1]


def test_a_failed_assignment_changes_nothing():
    a = lm.array([1, 2, 3])
    for key, value, error in (
        (0, 1.5, TypeError),
        (slice(None), [-1, BIG], ValueError),
        (3, BIG, IndexError),
    ):
        with pytest.raises(error):
            a[key] = value
    assert_same(a, np.array([1, 2, 3], object))


@pytest.mark.parametrize(
    "derive",
    [
        abs,
        operator.neg,
        operator.pos,
        lm.array,
        lambda a: a.copy(),
        lambda a: a[None].prod(0),
        lambda a: a[[0, 1]],
    ],
)
def test_results_share_no_memory_with_their_operands(derive):
    a = lm.array([5, -BIG])
    derive(a)[:] = 0
    assert a.tolist() == [5, -BIG]


def test_arrays_do_not_share_the_memory_that_they_were_made_from():
    limbs = limbs_of([5, 6], 1)
    for a in (lm.BigIntArray.from_limbs(limbs), lm.array(limbs[:, 0])):
        a[0] = 9
    assert limbs.tolist() == [[5], [6]]


def test_container_behaviour():
    a = lm.array([[1, -2, 3], [4, BIG, 6]])
    assert (a.shape, a.ndim, a.size, len(a)) == ((2, 3), 2, 6, 2)
    assert [list(row) for row in a.T] == [[1, 4], [-2, BIG], [3, 6]]
    assert a.T.reshape(6).tolist() == [1, 4, -2, BIG, 3, 6]
    assert (BIG in a, 5 in a, (a == "text").any(), int(lm.array(BIG)), bool(a[:1, 0])) == (
        True,
        False,
        False,
        BIG,
        True,
    )
    with pytest.raises(ValueError, match="ambiguous"):
        bool(a)


def test_repr_is_short():
    assert repr(lm.array([1, -20])) == "BigIntArray([1, -20])"
    assert repr(lm.array([-(10**5000)])) == "BigIntArray([-1000000000...0000000000 (5001 digits)])"
    assert repr(lm.array([1 << 10**7])) == "BigIntArray([<10000001 bits>])"
    assert repr(lm.array(range(10**5))) == "BigIntArray([0, 1, 2, ..., 99997, 99998, 99999], shape=(100000,))"
    assert repr(lm.array(np.ones((4,) * 4, int))) == "BigIntArray(..., shape=(4, 4, 4, 4))"
    assert repr(lm.array(7)) == "BigIntArray(7)"
