"""The arithmetic of ModArray on every back end, against int."""

import itertools
import math
import operator
import random
import threading

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as hnp
from support import MODULI, assert_residues, interrupt_midway, naturals, residues_below, seeded, traced

import limbmul as lm

each_modulus = pytest.mark.parametrize("m", MODULI.values(), ids=MODULI.keys())
RING_OPERATORS = (operator.add, operator.sub, operator.mul)


def invertible(values, m):
    return np.array([next(u for u in itertools.count(x) if math.gcd(u, m) == 1) % m for x in values], object)


def powers(bases, exponents, m):
    return np.frompyfunc(lambda x, e: pow(x, int(e), m), 2, 1)(bases, exponents)


def near_boundaries():
    """Just under and over each limb, each digit of the lanes, and the doubles' limit; and where the forms change."""
    edges = {*range(64, 64 * 11, 64), *range(52, 52 * 13, 52), *range(28, 28 * 26, 84), 31, 32, 50, 51, 1040, 2048}
    edges |= {64 * limbs for limbs in (15, 16, 17, 33, 47, 48, 49, 128)}
    return [2**bits + offset for bits in sorted(edges) for offset in (-2, -1, 0, 1, 2)]


def test_moduli_at_every_boundary(backend):
    rng = random.Random(0)
    for m in near_boundaries():
        x, y = residues_below(rng, m, 23), residues_below(rng, m, 23)
        x[:9], y[:9:2], y[1:5:2] = m - 1, m - 1, (0, 1)
        a, b = lm.array(x, modulus=m), lm.array(y, modulus=m)
        for operate in RING_OPERATORS:
            assert_residues(operate(a, b), operate(x, y), m)
        assert_residues(a * a, x * x, m)
        assert_residues(a * (m - 1), -x, m)
        assert_residues(a @ b, x @ y, m)


@given(st.one_of(naturals(70), naturals(700), naturals(12_000)), seeded, st.integers(0, 40))
def test_any_modulus(backend, m, rng, count):
    m += 1
    x, y = residues_below(rng, m, count), residues_below(rng, m, count)
    a, b = lm.array(x, modulus=m), lm.array(y, modulus=m)
    assert_residues((a * b - a) * (b + b) * -a, (x * y - x) * (y + y) * -x, m)
    assert (a * b == b * a).all()
    assert (a != b).tolist() == (x != y).tolist()


@given(
    st.sampled_from(list(MODULI.values())),
    seeded,
    hnp.mutually_broadcastable_shapes(num_shapes=2, min_side=0, max_side=9),
)
def test_broadcasting(m, rng, shapes):
    x, y = (residues_below(rng, m, *shape) for shape in shapes.input_shapes)
    a, b = lm.array(x, modulus=m), lm.array(y.T, modulus=m).T
    for operate in RING_OPERATORS:
        assert_residues(operate(a, b), operate(x, y), m)
    assert np.array_equal(a == b, x == y)


@each_modulus
def test_views_over_many_blocks(backend, m):
    rng, columns = random.Random(0), 2500 // (m.bit_length() // 200 + 1)
    x = residues_below(rng, m, 5, columns)
    a = lm.array(x, modulus=m)
    for left, right in [(np.s_[:, ::-1], np.s_[0]), (np.s_[:, 1::2], np.s_[:, :1]), (np.s_[::2, 3:], np.s_[1, :-3])]:
        assert_residues(a[left] * a[right] - a[left], x[left] * x[right] - x[left], m)
    assert_residues(a.T * a[:, 0] + a.T, x.T * x[:, 0] + x.T, m)


@each_modulus
def test_integers_beside_residues_are_reduced(backend, m):
    x = residues_below(random.Random(0), m, 20)
    a = lm.array(x, modulus=m)
    words = np.array([0, 1, -1, 2**63 - 1, -(2**63)] * 4)
    others = [0, True, 3, -3, m, m + 1, 2**64 - 1, 3**200, -(3**9000), np.int8(-5), np.uint64(2**64 - 1)]
    others += [words, words.view(np.uint64), words.astype(">i2"), abs(words[::-1] >> 1), words > 0, words.tolist()]
    for other in [*others, lm.array(words) << 300, x * x]:
        y = np.asarray(other).astype(object) + 0
        for operate in RING_OPERATORS:
            assert_residues(operate(a, other), operate(x, y), m)
            assert_residues(operate(other, a), operate(y, x), m)
        assert_residues(lm.array(other, modulus=m)[...], np.asarray(y, object), m, scalar=False)
    assert (a == x + m).all()


@each_modulus
def test_powers(backend, m):
    rng = random.Random(0)
    for count in (1, 19):
        x = residues_below(rng, m, count)
        a = lm.array(x, modulus=m)
        for e in (0, 1, 2, 5, 65537, 2**24 - 1, 2**40 + 1, 2**64, rng.getrandbits(150)):
            assert_residues(a**e, powers(x, e, m), m)
        for bits in (1, 7, 20, 63):
            e = np.array([rng.getrandbits(bits) for _ in range(19)])
            assert_residues(a**e, powers(x, e, m), m)
        e = np.array([rng.getrandbits(bits) for bits in (0, 3, 130)], object)[:, None]
        assert_residues(pow(a, lm.array(e), m), powers(x, e, m), m)


@each_modulus
def test_inverses(backend, m):
    rng = random.Random(0)
    for count in (0, 1, 2, 3, 21):
        x, y = residues_below(rng, m, count), invertible(residues_below(rng, m, count), m)
        a, b = lm.array(x, modulus=m), lm.array(y, modulus=m)
        inverses = powers(y, -1, m)
        assert_residues(a / b, x * inverses, m)
        assert_residues(3 / b, 3 * inverses, m)
        assert_residues(b**-3, inverses**3, m)
        assert_residues(b ** (np.arange(count) - 5), powers(y, np.arange(count) - 5, m), m)
        assert_residues(a / (m - 1), -x, m)


@pytest.mark.parametrize(("m", "bad"), [(101, 0), (2**64, 6), (3**50, 3), (10**30, 5), (2**255 - 19, 2**255 - 19)])
def test_a_value_without_an_inverse_is_named(m, bad):
    values = lm.array(np.ones((3, 2000), int), modulus=m)
    assert (1 / (values * -1) == -1).all()
    values[1, 1500] = values[2, 7] = bad
    for invert in (
        lambda: 1 / values,
        lambda: values**-2,
        lambda: values ** np.array([-1]),
        lambda: np.reciprocal(values),
    ):
        with pytest.raises(ValueError, match=r"index \(1, 1500\) has no inverse"):
            invert()
    with pytest.raises(ValueError, match="the value has no inverse"):
        values / bad
    assert (values ** np.where(values == bad, 1, -1) == values).all()


def test_a_wide_exponent_is_not_padded_to():
    exponents = lm.array([3] * 20_000 + [7**30_000])
    result, _, peak = traced(lambda: lm.array(2, modulus=1009) ** exponents)
    assert result[-2:].tolist() == [8, pow(2, 7**30_000, 1009)]
    assert peak < 4_000_000


@each_modulus
@pytest.mark.parametrize("shape", [(0,), (1,), (150,), (3, 70), (70, 9), (9, 2, 11), (4, 0)])
def test_folds_along_every_axis(backend, m, shape):
    x = residues_below(random.Random(0), m, *shape)
    a = lm.array(x, modulus=m)
    times = np.frompyfunc(lambda u, v: u * v % m, 2, 1, identity=1)
    for axis in range(len(shape)):
        assert_residues(a.sum(axis), x.sum(axis), m)
        assert_residues(a.prod(axis), times.reduce(x, axis), m)
        assert_residues(a.cumsum(axis), x.cumsum(axis), m)
        assert_residues(a[::-1].cumprod(axis), times.accumulate(x[::-1], axis), m)
        assert_residues(np.subtract.accumulate(a, axis), np.subtract.accumulate(x, axis), m)
    assert_residues(a[..., ::2].sum(), x[..., ::2].sum(), m)


@pytest.mark.native_only
@pytest.mark.parametrize("m", [2**31 - 1, 2**64 - 59, 10**40, 2**521 - 1])
def test_long_folds_on_threads(monkeypatch, m):
    monkeypatch.setenv("LIMBMUL_NUM_THREADS", "2")
    count = 3_000_001 // (m.bit_length() // 64 + 1) ** 2
    a = lm.array(np.arange(count), modulus=m)
    assert a.sum() == a.cumsum()[-1] == count * (count - 1) // 2 % m
    assert (a * a).sum() == a @ a == (count - 1) * count * (2 * count - 1) // 6 % m
    threes = np.broadcast_to(lm.array(3, modulus=m), count)
    assert threes.prod() == threes.cumprod()[-1] == pow(3, count, m)


@each_modulus
def test_matrices_and_polynomials_by_every_method(backend, m):
    rng = random.Random(0)
    x, y = residues_below(rng, m, 9, 12), residues_below(rng, m, 10, 12)
    x[0] = y[0] = m - 1
    a, b = lm.array(x, modulus=m), lm.array(y, modulus=m)
    for method in lm.methods("matmul") if m.bit_length() < 3000 else ["auto"]:
        assert_residues(lm.matmul(a, b.T, method=method), x @ y.T, m)
        assert_residues(lm.matmul(x[None, ::2, ::-1], b.T, method=method), x[None, ::2, ::-1] @ y.T, m)
    for method in lm.methods("convolve"):
        assert_residues(lm.convolve(a.ravel(), b[:, 0], method=method), np.convolve(x.ravel(), y[:, 0]), m)
        row = a[0]
        assert_residues(lm.convolve(row, row, method=method), np.convolve(x[0], x[0]), m)
    assert_residues(a[:, :0] @ b.T[:0], np.zeros((9, 10), object), m)


def test_assignments_in_place_read_before_they_write():
    x = np.arange(100).astype(object)
    a = lm.array(x, modulus=97)
    for values in (x, a):
        values[1:] *= values[:-1]
        values[::-1] += values
        values[:50] = values[25:75]
        values **= 3
        values %= 97
    assert_residues(a, x, 97)
    with pytest.raises(ValueError, match="does not fit"):
        a += a[:, None]
    a.setflags(write=False)
    for operate in (operator.iadd, operator.imod, lambda values, _: values.__setitem__(0, 1)):
        with pytest.raises(ValueError, match="read-only"):
            operate(a, 97)


@pytest.mark.native_only
def test_racing_writes_never_crash():
    for m in (2**49 + 9, 2**127 + 45, 2**130 + 6, 2**700 + 1):
        a, done = lm.array(np.ones(4096, int), modulus=m), threading.Event()

        def write(a=a, done=done):
            for value in itertools.takewhile(lambda _: not done.is_set(), itertools.cycle((-1, 2**64 - 1, 1))):
                a[:] = value

        writer = threading.Thread(target=write)
        writer.start()
        try:
            for _ in range(3):
                square = a.reshape(64, 64)
                results = a * a + a, a**9, a.cumprod(), square @ square, np.convolve(a, a)
                assert [result.size for result in results] == [4096] * 4 + [8191]
        finally:
            done.set()
            writer.join()


LONG_CALLS = {
    "product": lambda a: np.broadcast_to(a, (10**9, a.size)).prod(0),
    "sum": lambda a: np.broadcast_to(a[:1], 10**12).sum(),
    "power": lambda a: a ** (1 << 10**7),
    "matmul": lambda a: np.broadcast_to(a[:1], (100, 10**8)) @ np.broadcast_to(a[:1], (10**8, 100)),
}


@pytest.mark.parametrize("m", [2**61 - 1, 10**50, 3**2000])
@pytest.mark.parametrize("call", LONG_CALLS.values(), ids=LONG_CALLS.keys())
def test_ctrl_c(m, call):
    a = lm.array(range(3, 203), modulus=m)
    interrupt_midway(lambda: call(a))


def test_a_result_that_cannot_fit_is_a_memory_error():
    a = np.broadcast_to(lm.array(1, modulus=3**1000), 10**6)
    with pytest.raises(MemoryError):
        a[:, None] * a
