import operator
import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import DTYPES, ints_of, limbs_of, random_limbs, run_heavy, seeded

import limbmul as lm
from limbmul.primitives import add, sa, sub

lengths = st.integers(0, 40)
pytestmark = pytest.mark.parametrize("dtype", DTYPES)


def bits_of(dtype):
    return 8 * np.dtype(dtype).itemsize


@given(seeded, lengths, lengths)
def test_add_and_sub(backend, dtype, rng, m, n):
    x, y = run_heavy(rng, bits_of(dtype) * m), run_heavy(rng, bits_of(dtype) * n)
    for function, sign in ((add, 1), (sub, -1)):
        limbs, carry = function(limbs_of(x, m, dtype), limbs_of(y, n, dtype))
        assert (limbs.dtype, len(limbs), type(carry)) == (dtype, max(m, n), int)
        assert ints_of(limbs) + (sign * carry << bits_of(dtype) * len(limbs)) == x + sign * y


WITH_CARRY = pytest.mark.parametrize(("function", "keyword", "sign"), [(add, "carry", 1), (sub, "borrow", -1)])


@WITH_CARRY
@given(seeded, lengths, lengths)
def test_a_carry_out_feeds_the_next_call(dtype, function, keyword, sign, rng, n, cut):
    bits = bits_of(dtype) * n
    xs = [run_heavy(rng, bits) for _ in range(9)]
    ys = [
        rng.choice((x, 2**bits - 1 - x, run_heavy(rng, bits))) for x in xs
    ]  # The first two pass a carry right through.
    a, b, first = limbs_of(xs, n, dtype), limbs_of(ys, n, dtype), rng.randrange(2)
    low, carries = function(a[:, :cut], b[:, :cut], **{keyword: first})
    high, carries = function(a[:, cut:], b[:, cut:], **{keyword: carries})
    for x, y, result, carry in zip(xs, ys, ints_of(np.hstack([low, high])), carries.tolist(), strict=True):
        assert result + (sign * carry << bits) == x + sign * (y + first)


@WITH_CARRY
def test_carries_broadcast_with_the_batch(dtype, function, keyword, sign):
    a, b = limbs_of([[10], [20]], 3, dtype), limbs_of(1, 1, dtype)
    for bits in ([0, 1, 1], np.array([1, 1, 0], ">i4")[::-1], np.array([False, True, True])):
        limbs, carries = function(a, b, **{keyword: bits})
        assert ints_of(limbs) == [[x + sign * y for y in (1, 2, 2)] for x in (10, 20)]
        assert carries.tolist() == [[0, 0, 0]] * 2
    for one in (True, np.True_, dtype(1), np.array(1)):
        limbs, carry = function(b, a[0, 0], **{keyword: one})
        assert (type(carry), ints_of(limbs) + (sign * carry << 3 * bits_of(dtype))) == (int, 1 + sign * 11)


@WITH_CARRY
def test_refused_carries(dtype, function, keyword, sign):
    a = np.ones((2, 3), dtype)
    for error, message, values in (
        (ValueError, f"{keyword} must be 0 or 1", (2, -1, 2**70, np.int8(-1), [0, 256])),
        (TypeError, f"{keyword} must be 0 or 1", (1.0, None, "1", np.ones(2), np.ma.array([0, 1], mask=[0, 1]))),
        (ValueError, "do not broadcast", ([0, 1, 0],)),
    ):
        for value in values:
            with pytest.raises(error, match=message):
                function(a, a, **{keyword: value})


@pytest.mark.parametrize("op", [1, -1])
def test_sa_with_every_shift(backend, dtype, op):
    rng, bits = random.Random(op), bits_of(dtype)
    for e in range(1 - bits, bits):
        for m, n in [(k, k) for k in (0, 1, 2, 7, 8, 9, 17)] + [(3, 10), (10, 3), (5, 4), (4, 5)]:
            xs, ys = ([run_heavy(rng, bits * k) for _ in range(4)] for k in (m, n))
            limbs, carries = sa(limbs_of(xs, m, dtype), limbs_of(ys, n, dtype), e, op)
            assert carries.dtype == dtype
            for x, y, result, carry in zip(xs, ys, ints_of(limbs), carries.tolist(), strict=True):
                assert result + (op * carry << bits * max(m, n)) == y + op * (x << e if e >= 0 else x >> -e)


def test_sa_refuses_a_whole_limb_and_other_ops(dtype):
    x = np.ones(2, dtype)
    for e, op in ((bits_of(dtype), 1), (-bits_of(dtype), 1), (1, 0), (1, 2)):
        with pytest.raises(ValueError, match="must be"):
            sa(x, x, e, op)


@given(seeded, lengths | st.just(700), lengths | st.just(500), st.integers(0, 3), st.sampled_from([1, 9, 40]))
def test_addmul_and_submul(backend, dtype, rng, m, n, spare, rows):
    bits, width = bits_of(dtype), m + n + spare
    xs, zs = ([run_heavy(rng, bits * k) for _ in range(rows)] for k in (m, width))
    y = run_heavy(rng, bits * n)
    for function, sign in ((lm.addmul, 1), (lm.submul, -1)):
        acc = limbs_of(zs, width, dtype)
        carries = function(acc, limbs_of(xs, m, dtype), limbs_of(y, n, dtype)).tolist()
        totals = [z + (sign * carry << bits * width) for z, carry in zip(ints_of(acc), carries, strict=True)]
        assert totals == [z + sign * x * y for x, z in zip(xs, zs, strict=True)]


def test_addmul_of_a_part_of_the_accumulator(dtype):
    acc = random_limbs(12).astype(dtype)[::-1]
    expected = ints_of(acc) + 5 * ints_of(acc[2:8])
    carry = lm.addmul(acc, acc[2:8], 5)
    assert ints_of(acc) + (carry << 12 * bits_of(dtype)) == expected


def test_refused_accumulators(dtype):
    a = np.ones((2, 3), dtype)
    for acc, error, message in (
        (np.ones((2, 5), dtype), ValueError, "wider acc"),
        (np.ones(6, dtype), ValueError, "batch shape"),
        (np.broadcast_to(dtype(1), (2, 6)), ValueError, "read-only"),
        (np.ones((2, 6)), TypeError, "float64"),
    ):
        with pytest.raises(error, match=message):
            lm.addmul(acc, a, a)
        assert (acc == 1).all()


@pytest.mark.parametrize(("m", "n"), [(1, 1), (3, 1), (2, 5), (7, 3), (0, 2), (120, 51)])
def test_batches_of_divisions_and_comparisons(backend, dtype, m, n):
    rng, bits = random.Random(0), 8 * np.dtype(dtype).itemsize
    x = np.array([[run_heavy(rng, bits * m)] for _ in range(9)], object)
    y = np.array([run_heavy(rng, rng.randint(1, bits * n)) or 1 for _ in range(4)], object)
    a, b = limbs_of(x, m, dtype), limbs_of(y, n, dtype)
    q, r = lm.primitives.divmod(a, b)
    assert (q.shape, r.shape, q.dtype, r.dtype) == ((9, 4, m), (9, 4, n), dtype, dtype)
    assert (ints_of(q), ints_of(r)) == ((x // y).tolist(), (x % y).tolist())
    assert lm.primitives.compare(a, b).tolist() == np.sign(x - y).tolist()
    assert lm.primitives.compare(b[0], y[0]) == 0

    out = np.broadcast_to(a, q.shape).copy(), np.broadcast_to(b, r.shape).copy()
    assert all(map(operator.is_, lm.primitives.divmod(*out, out), out))
    assert (ints_of(out[0]), ints_of(out[1])) == (ints_of(q), ints_of(r))
    b[2] = 0
    with pytest.raises(ZeroDivisionError):
        lm.primitives.divmod(a, b, out)
    assert np.array_equal(out[0], q)


def test_linear_passes_into_an_operand(dtype):
    for function, options in ((lm.primitives.add, ()), (lm.primitives.sub, ()), (lm.primitives.sa, (-7, -1))):
        rows = random_limbs(6, 5).view(dtype)[:, :5]
        limbs, carries = function(rows[1:], rows[:-1, :3], *options)
        result = function(rows[1:], rows[:-1, :3], *options, out=rows[:-1])
        assert (rows[:-1].tolist(), result[1].tolist()) == (limbs.tolist(), carries.tolist())
        with pytest.raises(ValueError, match="shape"):
            function(rows, rows, *options, out=rows[:, 1:])
