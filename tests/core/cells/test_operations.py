"""Every entry of the table of operations, with every ufunc method, against object arrays. Listing one tests it."""

import itertools
import math
import operator
import random
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as hnp
from support import MIXES, assert_same, described, full, mixed, run_heavy, seeded

import limbmul as lm
from limbmul._values.numpy_api import matrices, ufuncs

UFUNCS = sorted({*ufuncs.UFUNCS, *ufuncs.DERIVED} - set(matrices.UFUNCS), key=str)
BINARY = [ufunc for ufunc in UFUNCS if ufunc.nin == 2 and ufunc.nout == 1]
COUNTS = {np.left_shift: 200, np.right_shift: 1200, np.power: 5}
LONG = 2**15 - 1  # limbs, from which a cell no longer holds the length

by_name = operator.attrgetter("__name__")
mixes = st.sampled_from(list(MIXES))


def second_operand(rng, ufunc, mix, *shape):
    if ufunc in COUNTS:
        return np.array([rng.randint(0, COUNTS[ufunc]) for _ in range(math.prod(shape))], object).reshape(shape)
    y = mixed(rng, mix, *shape)
    return np.where(y == 0, 1, y) if ufunc in (np.floor_divide, np.remainder, np.divmod, np.divide, np.lcm) else y


def on_objects(ufunc, *operands, **options):
    if ufunc is np.divmod:
        return np.floor_divide(*operands), np.remainder(*operands)
    return ufunc(*operands, **options)


def agree(ours, theirs):
    try:
        expected = theirs()
    except (ArithmeticError, ValueError, TypeError) as error:
        with pytest.raises(type(error)):
            ours()
    else:
        assert described(ours()) == described(expected)


@pytest.mark.parametrize("ufunc", UFUNCS, ids=by_name)
def test_every_mix_of_lengths(backend, ufunc):
    rng = random.Random(ufunc.__name__)
    for mix in MIXES:
        for count, other_mix in ((1, mix), (75, mix), (13, rng.choice(list(MIXES)))):
            x, y = mixed(rng, mix, count), second_operand(rng, ufunc, other_mix, count)
            for operands in ((x, y), (x, y[:1]), (x[:1], y))[: 2 * ufunc.nin - 1]:
                operands = operands[: ufunc.nin]
                agree(lambda: ufunc(*map(lm.array, operands)), lambda: on_objects(ufunc, *operands))  # noqa: B023


@pytest.mark.parametrize("ufunc", [ufunc for ufunc in BINARY if ufunc not in COUNTS], ids=by_name)
def test_every_pair_of_edges(backend, ufunc):
    edges = [sign * (2**bits + d) for bits in (0, 62, 63, 64, 256, 512, 1024) for d in (-1, 0, 1) for sign in (1, -1)]
    x = np.array(edges, object)
    y = x[x != 0]
    agree(lambda: ufunc.outer(lm.array(x), lm.array(y)), lambda: ufunc.outer(x, y))
    agree(lambda: ufunc(lm.array(x), lm.array(y)[:, None]), lambda: ufunc(x, y[:, None]))
    agree(lambda: ufunc(*[lm.array(y)] * 2), lambda: ufunc(y, y))


@pytest.mark.parametrize("ufunc", [np.add, np.multiply, np.remainder, np.bitwise_xor, np.less], ids=by_name)
def test_many_blocks_on_many_threads(monkeypatch, ufunc):
    monkeypatch.setenv("LIMBMUL_NUM_THREADS", "3")
    rng = random.Random(3)
    x = np.concatenate([mixed(rng, mix, 700) for mix in MIXES])
    y = np.tile(second_operand(rng, ufunc, "long", 7), (len(x) // 7))
    assert described(ufunc(lm.array(x), lm.array(y))) == described(ufunc(x, y))


def test_values_too_long_for_the_length_in_a_cell(backend):
    rng = random.Random(0)
    x = np.array([run_heavy(rng, 64 * n) | 1 << 64 * n - 1 for n in (LONG - 1, LONG, LONG + 1, 3)] + [5], object)
    x[1:3] *= -1
    a = lm.array(x)
    for code in (
        lambda v: v + v[::-1],
        lambda v: v - (v - 1),
        lambda v: (v << 64) >> 130,
        lambda v: v * 3 // 5,
        lambda v: v ^ v[::-1] & ~v,
        lambda v: np.maximum(v, v[::-1] + 0),
        lambda v: v == v + 0,
        lambda v: np.sort(np.concatenate([v, v + 1])),
        lambda v: np.cumsum(v),
        lambda v: v.sum() + v[1] + v @ np.arange(5),
    ):
        assert described(code(a)) == described(code(x))


@pytest.mark.parametrize("ufunc", [np.add, np.subtract, np.multiply, np.bitwise_or, np.remainder], ids=by_name)
def test_a_longer_value_in_each_place_of_the_lanes(backend, ufunc):
    rng = random.Random(0)
    x, y = (np.array([run_heavy(rng, 200) - 2**199 for _ in range(140)], object) for _ in range(2))
    y = abs(y) | 2**200
    for place in (0, 1, 7, 8, 63, 64, 65, 127, 128, 139):
        for limbs in (5, 8, 9, 14, 15, 16, 17):
            u = x.copy()
            u[place] = 1 - 2 ** (64 * limbs)
            assert described(ufunc(lm.array(u), lm.array(y))) == described(ufunc(u, y))
            assert described(np.cumsum(lm.array(u))) == described(np.cumsum(u))


@pytest.mark.parametrize("limbs", range(1, 18))
def test_runs_of_like_lengths(backend, limbs):
    """A run ends at another length or sign, and at values that agree in their top or bottom limbs."""
    rng = random.Random(limbs)
    for spread, signs, share in itertools.product((0, 1), ((1,), (1, -1)), (0, 0.1, 1)):
        x, y = (
            np.array([rng.choice(signs) * full(rng, limbs + rng.randint(0, spread)) for _ in range(70)], object)
            for _ in range(2)
        )
        for i in rng.sample(range(70), int(70 * share)):
            y[i] = rng.choice(signs) * x[i] + rng.choice((0, 1, -1)) * 2 ** rng.randrange(64 * limbs)
        for ufunc in (np.add, np.subtract, np.less, np.greater_equal, np.not_equal, np.minimum):
            assert described(ufunc(lm.array(x), lm.array(y))) == described(ufunc(x, y))
        assert described(np.cumsum(lm.array(np.c_[x, -y]))) == described(np.cumsum(np.c_[x, -y]))


@pytest.mark.parametrize("period", [2, 15, 256, 257])
def test_divisors_that_take_turns(backend, period):
    rng = random.Random(period)
    x = mixed(rng, rng.choice(list(MIXES)), 2100 // period, 1) + 2**200
    for bits in (60, 64, 130, 300):
        d = np.array([rng.choice((1, -1)) * (rng.getrandbits(bits) + 1) for _ in range(period)], object)
        assert described(divmod(lm.array(x), lm.array(d))) == described((x // d, x % d))
        assert described(lm.array(x) % lm.array(d)) == described(x % d)
        assert described(lm.array(x) // lm.array(d)) == described(x // d)
        d[-1] = 0
        with pytest.raises(ZeroDivisionError, match=rf"\(0, {period - 1}\)"):
            lm.array(x) % lm.array(d)


def test_products_of_all_ones_in_every_short_shape(backend):
    """They fill the columns of digits, and the rows of each class of lengths."""
    for m, n in itertools.product([*range(1, 12), 16, 17, 20, 21, 33], repeat=2):
        x, y = (
            np.array([2 ** (64 * m) - 1] * 9, object),
            np.array([1 - 2 ** (64 * n)] * 8 + [2 ** (64 * n - 64)], object),
        )
        assert described(lm.array(x) * lm.array(y)) == described(x * y)


@pytest.mark.parametrize("limbs", [1, 4, 15])
@pytest.mark.parametrize("sign", [1, -1])
def test_running_sums_at_their_fastest_growth(backend, limbs, sign):
    for first in (0, 2 ** (64 * limbs + 62) - 1, 2 ** (64 * limbs + 63) - 1):
        x = sign * np.array([first] + [2 ** (64 * limbs) - 1] * 2100, object)
        assert described(np.cumsum(lm.array(x))) == described(np.cumsum(x))


@pytest.mark.parametrize("bits", [0, 1, 63, 64, 65, 255, 256, 257, 1023, 1024, 5000, 2**70])
def test_one_shift_for_all(backend, bits):
    x = np.concatenate([mixed(random.Random(bits), mix, 24) for mix in MIXES])
    assert_same(lm.array(x) >> bits, x >> bits)


@pytest.mark.parametrize("modulus", [7, 2**61 - 1, 2**64, 2**255 - 19, 2**256 - 1, 3**500, 3**900])
def test_nearly_reduced_values(backend, modulus):
    rng = random.Random(0)
    near = [k * modulus + d for k in (-1, 0, 1) for d in (0, 1, modulus - 1, rng.randrange(modulus))]
    for last in (0, -modulus - 1, 2 * modulus):
        x = np.array([*near * 3, last], object)
        assert_same(lm.array(x) % modulus, x % modulus)
        assert_same(lm.array(x) % -modulus, x % -modulus)


def test_powers(backend):
    bases = np.array([0, 1, -1, 2, -3, 12, 2**64, -(2**64) - 2**70, 3**50, 2**62 - 1], object)
    for exponent in (0, 1, 2, 3, 31, 62, 63, 200):
        assert_same(lm.array(bases) ** exponent, bases**exponent)
    assert (lm.array([-4]) ** (10**7 + 1))[0] == -(1 << 2 * 10**7 + 2)


def test_quotients_round_once_to_even(backend):
    """Ties and their neighbours, from the subnormal floats to the largest, with operands that no float holds."""
    rng, pairs = random.Random(0), []
    for exponent in (-1135, -1129, -1128, -1127, -1100, -1076, -1075, -60, 0, 900, 969):
        for mantissa in (2**53 + 1, 2**53 + 3, 2**54 - 1, 2**53, 3 << 52, rng.getrandbits(54) | 1):
            ratio, scale = mantissa * Fraction(2) ** exponent, rng.choice((1, 3**700))
            pairs += [
                (sign * (ratio.numerator * scale + d), ratio.denominator * scale)
                for d in (-1, 0, 1)
                for sign in (1, -1)
            ]
    x, y = np.array([*pairs, (0, -5), (1, -(10**400))], object).T
    assert [q.hex() for q in (lm.array(x) / lm.array(y)).tolist()] == [q.hex() for q in x / y]
    with pytest.raises(OverflowError, match="index 1"):
        lm.array([1, 2**1025 - 2**971]) / 2


@pytest.mark.parametrize("ufunc", BINARY, ids=by_name)
def test_beside_floats(ufunc):
    x = np.array([0, 3, -(2**53) - 1, 2**53 + 1, 2**70, 10**22], object)[:, None]
    floats = [0.5, -0.5, 3.0, 2.0**53, -(2.0**53), 2.0**70, 1e22]
    compares = ufunc.__name__.startswith(("less", "greater")) or "equal" in ufunc.__name__
    if compares:
        x, floats = np.append(x, [[10**400], [-(10**400)]], 0), [*floats, 0.0, math.inf, -math.inf, math.nan]
    for other in (np.array(floats), *floats, 2.5, np.float32(0.5)):
        with np.errstate(invalid="ignore"):
            agree(lambda: ufunc(lm.array(x), other), lambda: ufunc(x, other))  # noqa: B023
            agree(lambda: ufunc(other, lm.array(x[1:2])), lambda: ufunc(other, x[1:2]))  # noqa: B023


@pytest.mark.parametrize("ufunc", BINARY, ids=by_name)
@given(seeded, mixes, hnp.array_shapes(max_dims=3, min_side=0, max_side=3))
def test_methods(ufunc, rng, mix, shape):
    x = second_operand(rng, ufunc, mix, *shape)
    x = x % 3 if ufunc in COUNTS else x
    a, axis = lm.array(x), rng.randrange(-len(shape), len(shape))
    calls = [lambda v: ufunc.accumulate(v, axis), lambda v: ufunc.outer(v, x.ravel()[:2])]
    calls += [ufunc.accumulate, lambda v: ufunc.reduce(v.ravel()[::-1])]  # With no options, these run no Python.
    if x.size:
        mask, starts = (
            np.array([rng.random() < 0.6 for _ in x.flat]).reshape(shape),
            rng.choices(range(shape[axis]), k=3),
        )
        calls += [
            lambda v: ufunc.reduce(v, axis),
            lambda v: ufunc.reduce(v, axis, keepdims=True, initial=2),
            lambda v: ufunc.reduce(v, axis, where=mask, initial=2),
            lambda v: ufunc.reduceat(v, starts, axis),
        ]
        if ufunc.identity is not None or ufunc in (np.minimum, np.maximum):
            calls.append(lambda v: ufunc.reduce(v, None))
    for call in calls:
        agree(lambda: call(a), lambda: call(x))  # noqa: B023


@pytest.mark.parametrize("ufunc", [np.add, np.subtract, np.multiply, np.maximum, np.bitwise_xor, np.gcd], ids=by_name)
def test_methods_on_long_arrays(backend, ufunc):
    rng = random.Random(1)
    for mix in ("tiny", "edge of small", "even", "sixteen limbs", "outliers"):
        x = mixed(rng, mix, 60 if ufunc is np.multiply else 1500)
        for method in (ufunc.reduce, ufunc.accumulate):
            for y in (x, np.tile(x, 15)[:900].reshape(-1, 3), np.tile(x, 15)[:900].reshape(20, 15, 3)):
                assert described(method(lm.array(y), -1)) == described(method(y, -1))
        groups, totals = np.array(rng.choices(range(-3, 3), k=len(x))), mixed(rng, mix, 3)
        ours = lm.array(totals)
        ufunc.at(ours, groups, lm.array(x))
        ufunc.at(totals, groups, x)
        assert_same(ours, totals)


@pytest.mark.parametrize("ufunc", [ufunc for ufunc in UFUNCS if ufunc.nout == 1], ids=by_name)
@given(seeded, mixes)
def test_at_and_out_and_where(ufunc, rng, mix):
    x, y = mixed(rng, mix, 3, 2), second_operand(rng, ufunc, mix, 2)
    if any(type(result) is not int for result in np.ravel(on_objects(ufunc, *(x * 0 + 1, y * 0 + 1)[: ufunc.nin]))):
        return
    mask, key = np.array([[True], [False], [True]]), rng.choice(([0, 2, 0], (1, [1, 1]), (slice(2), [0, 0]), -1))
    a, operands = lm.array(x.T).T, (y,)[: ufunc.nin - 1]
    for v in (a, x):
        ufunc.at(v, key, *operands)
        assert ufunc(v[::-1], *operands, out=v, where=mask) is v
        assert ufunc(v[0], *operands, out=(v,)) is v
    assert_same(a, x)


@pytest.mark.parametrize("dtype", [np.int8, ">i4", np.int64])
def test_at_counts_from_the_end_and_checks_its_bounds_first(dtype):
    a = lm.array([2**70, 0, 5])
    np.add.at(a, np.array([[-3, 2], [-1, 0]], dtype).T, [[1, 10], [100, 1000]])
    for outside in (3, -4):
        with pytest.raises(IndexError, match="out of bounds"):
            np.add.at(a, np.array([1, outside], dtype), 1)
    assert a.tolist() == [2**70 + 1001, 0, 115]


def test_a_gcd_stops_only_at_one():
    x = np.array([1, 2**70, -1, 2**70, 0, -6 << 70, 9 << 70, 5, 7], object)
    for starts in ([0, 2, 4], [2, 3, 4, 5, 7], [4, 7], [5, 4]):
        assert_same(np.gcd.reduceat(lm.array(x), starts), np.gcd.reduceat(x, starts))


def test_at_applies_everything_before_a_fault():
    x, places, divisors = (
        np.array([3**99 + i for i in range(200)], object),
        np.arange(300) % 200,
        np.arange(250, -50, -1),
    )
    a = lm.array(x)
    for values in (a, x):
        with pytest.raises(ZeroDivisionError):
            np.floor_divide.at(values, places, divisors)
    assert_same(a, x)


def test_outputs_of_other_types():
    a, bools, objects, q = lm.array([2**70, 3]), np.zeros(2, bool), np.array([1, 2], object), lm.array([0, 0])
    assert np.less(a, 5, out=bools) is bools
    assert bools.tolist() == [False, True]
    first, second = np.divmod(a, 2, out=(q, None))
    assert (first is q, q.tolist(), second.tolist()) == (True, [2**69, 1], [0, 1])
    alias = objects
    objects += a
    assert alias is objects
    assert objects.tolist() == [2**70 + 1, 5]
    assert np.add(a, 1, where=[False, True], out=None).tolist() == [0, 4]


@pytest.mark.parametrize(
    "code",
    [
        lambda v: v // 7,
        lambda v: v**3,
        lambda v: operator.iadd(v, v),
        lambda v: v.sum(5),
        lambda v: v @ v.mT,
        lambda v: lm.mul(lm.array(v), 5, method="toom3"),
    ],
)
@pytest.mark.parametrize("axes", [33, 63])
def test_many_axes(code, axes):
    shape = (2, *(1,) * (axes - 2), 3)
    x = mixed(random.Random(0), "four limbs", 6)
    result = code(lm.array(x.reshape(shape)))
    assert result.ravel().tolist() == code(x.reshape(2, *(1,) * 5, 3)).ravel().tolist()


@pytest.mark.parametrize(("longest", "others"), [(10, 9), (40, 33), (224, 193)])
def test_squares_have_room_for_rows_as_long_as_the_longest_of_their_group(backend, longest, others):
    values = [2 ** (64 * longest) - 1 if i % 8 == 0 else 2 ** (64 * others - 64) + i for i in range(1100)]
    assert (lm.array(values) ** 2).tolist() == [x * x for x in values]
