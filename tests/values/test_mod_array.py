"""ModArray in numpy, beside other types, and in files."""

import copy
import io
import operator
import pickle
import random
import re
from fractions import Fraction

import dask.array as da
import gmpy2
import numpy as np
import pandas as pd
import pytest
from numpy.lib.stride_tricks import sliding_window_view
from support import FIXTURES, MODULI, assert_residues, described, residues_below

import limbmul as lm
from limbmul._values.numpy_api import functions, modular_functions

PRIME = 2**255 - 19
MASK = np.arange(12).reshape(3, 4) % 3 == 0
NAMES = {"np": np, "lm": lm, "operator": operator, "Fraction": Fraction}
some_moduli = pytest.mark.parametrize("m", [97, 2**64, PRIME, 10**50])


def each_of(codes):
    return pytest.mark.parametrize("code", re.split(r"; |\n +", codes.strip()))


# Each takes a 3 x 4 matrix and a vector of 4, of which at least one has a modulus.
CALLS = """
    a + v; v - a; a * v; -(a + v); np.square(a + v); np.positive(a * v); np.add.outer(v, a); np.multiply.outer(a, v)
    a @ v; v @ a.T; np.dot(a, v); np.inner(a, v); np.vdot(a[0], v); np.outer(a, v); np.kron(a, v); np.vecdot(a, v)
    np.tensordot(a, v, 1); np.cross(a[:, :3], v[1:]); np.linalg.multi_dot([a, np.diag(v), a.T, a, v])
    np.einsum("ij,j->i", a, v); np.einsum("ij,k", a, v); np.einsum("ij,k->", a, v); np.einsum("ii", np.outer(a[0], v))
    np.linalg.matrix_power(np.outer(a[0], v), 5); np.linalg.matrix_power(np.outer(a[0], v), 0); np.trace(a * v)
    np.convolve(a[0], v); np.convolve(a.ravel(), v, "same"); np.correlate(a.ravel(), v); np.polymul(a[0], v)
    np.polyadd(a.ravel(), v); np.polysub(v, a.ravel()); np.polyder(a[0] * v); np.vander(a[0] * v, 3)
    np.polyval(a.ravel(), v); np.polyval(v, a); np.polyval((a * v).ravel(), 10**30); np.polyval(a[0] * v, -(10**20))
    np.sum(a * v); np.sum(a * v, (0, 1), keepdims=True); np.sum(a * v, 1, initial=-5, where=MASK); np.prod(a + v, 0)
    np.prod(a + v, initial=3, where=MASK); np.cumsum(a * v); np.cumprod(a + v, 1); np.subtract.reduce(a * v, 1)
    np.add.reduceat(a * v, [0, 3, 1], 1); np.multiply.reduceat(a + v, [0, 1]); np.diff(a, 2, 0, prepend=v[None])
    np.ediff1d(a * v, to_end=-1); np.concatenate([a, v[None]]); np.vstack([v, a, [-1, 0, 1, 2]]); np.append(a, v)
    np.stack([v, a[0]], 1); np.block([[a], [v]]); np.where(MASK, a, v); np.where(MASK, -1, a * v); np.insert(a, 1, v, 0)
    np.choose(MASK, [a, v]); np.select([MASK], [a * v]); np.pad(a * v, 1)
    np.pad(a * v, 2, "wrap"); np.pad(a * v, 1, constant_values=(-1, 2)); np.roll(a * v, 1); np.tile(a * v, 2)
    np.tril(a * v); np.diag(a[0] * v); np.flip(a * v); np.delete(a * v, 1, 1); np.take(a * v, [5, 0]); np.take(a * v, 3)
    np.resize(a * v, 15); np.compress([True, False], a * v, 0); np.extract(MASK, a * v); np.repeat(a * v, 2, 0)
    np.trim_zeros(np.pad(a[0] * v, 2)); sliding_window_view((a * v).ravel(), 5).sum(1); np.split(a * v, 2, 1)[1]
    np.zeros_like(a * v); np.ones_like(a * v, shape=3); np.full_like(a * v, -1); (a * v).T.reshape(2, 6)[:, ::2]
    (a * v)[MASK]; (a * v)[[2, 0], 1:]; (a * v)[1, -1]; (a * v).item(5); (a * v).flat[3:9]; (a * v).mT; list(a * v)[1]
    np.atleast_3d(a * v); np.meshgrid(a[0] * v, v)[0]; np.broadcast_arrays(a[0] * v, a)[0]; (a * v).dot(v); sum(a * v)
"""


@some_moduli
@each_of(CALLS)
def test_numpy_agrees_with_object_arrays(m, code):
    rng = random.Random(0)
    x, y = residues_below(rng, m, 3, 4), residues_below(rng, m, 4) | 1
    names = {"np": np, "MASK": MASK, "sliding_window_view": sliding_window_view}
    expected = eval(code, names | {"a": x, "v": y})
    a, v = lm.array(x, modulus=m), lm.array(y, modulus=m)
    for left, right in [(a, v), (a, lm.array(y) - m), (x + m, v)]:
        assert_residues(eval(code, names | {"a": left, "v": right}), expected, m)


@some_moduli
@pytest.mark.parametrize(
    "code",
    [
        "a[1] = -1; a[0, 1] = 3**200; a[MASK] = v; a[[2], 1:] = [1, -2, 3]; a.flat[::5] = -7; a[2, 3] = v[0]",
        "np.put(a, [1, 5], [-1, -2]); np.putmask(a, MASK, v); np.place(a.T, MASK.T, v); np.fill_diagonal(a, -9)",
        "np.copyto(a, v, where=MASK); np.put_along_axis(a, np.array([[1], [0], [3]]), -1, 1); a[0].fill(-4)",
        "np.add(a, v, out=a); np.multiply(a, 3, out=a, where=MASK); np.negative(v, out=a); np.cumsum(a, 0, out=a)",
        "np.add.at(a, ([0, 0, 2], [1, 1, 3]), [5, -6, 7]); np.multiply.at(a, [1, 1, 1], v); np.subtract.at(a, 0, 1)",
        "a @= np.diag(v); a -= v; a *= a; np.remainder(a, m, out=a); np.power(a, 2, out=a); np.add.at(a, [], 1)",
    ],
)
def test_writing_agrees_with_object_arrays(m, code):
    rng = random.Random(0)
    x, y = residues_below(rng, m, 3, 4), residues_below(rng, m, 4)
    a, v = lm.array(x, modulus=m), lm.array(y, modulus=m)
    exec(code, {"np": np, "MASK": MASK, "a": x, "v": y, "m": m})
    exec(code, {"np": np, "MASK": MASK, "a": a[:], "v": v, "m": m})
    assert_residues(a, x, m)


@some_moduli
def test_questions_and_conversions_see_true_residues(m):
    x = np.array([[0, 1, m - 1], [5, 0, 0]], object)
    a = lm.array(x - m, modulus=m)
    for ask in (np.any, np.all, np.nonzero, np.count_nonzero, np.argwhere, np.shape, np.size, np.asarray, np.where):
        assert described(ask(a)) == described(ask(x))
    assert (a.tolist(), a.astype(float).tolist(), a.astype(str)[0, 2]) == (
        x.tolist(),
        x.astype(float).tolist(),
        str(m - 1),
    )
    assert (type(lm.array(a)), lm.array(a).tolist(), lm.BigIntArray(a).tolist()) == (
        lm.BigIntArray,
        x.tolist(),
        x.tolist(),
    )
    assert (-1 in a, 7 in a, a == None, a != "a", np.array_equal(a, x + m)) == (True, False, False, True, True)  # noqa: E711
    assert (
        lm.array([10, 20, 30, 40, 50, 60])[a[1]].tolist()
        == np.take(lm.array(range(10, 70, 10)), a[1]).tolist()
        == [60, 10, 10]
    )
    assert np.where(a, 1, 2).tolist() == np.where(x, 1, 2).tolist()


def test_views_share_and_copies_do_not():
    a = lm.array([[1, 2], [3, 4]], modulus=7)
    copies = [
        a % 7,
        a % gmpy2.mpz(7),
        a % np.int8(7),
        +a,
        a.copy(),
        copy.deepcopy(a),
        lm.array(a, modulus=7),
        pow(a, 1, 7),
    ]
    a.T[1], np.ravel(a)[0] = -1, 0
    assert a.tolist() == [[0, 6], [3, 6]]
    assert all(each.tolist() == [[1, 2], [3, 4]] and each.modulus == 7 for each in copies)
    assert np.shares_memory(a, a[1])


def test_programs_for_object_arrays_run_unchanged():
    def determinant(a, p):
        a, result = a.copy(), 1
        for k in range(len(a)):
            pivot = k + np.flatnonzero(a[k:, k] % p)[0]
            a[[k, pivot]] = a[[pivot, k]]
            result = result * a[k, k] * (1 if pivot == k else -1) % p
            a[k] = a[k] * pow(a[k, k], -1, p) % p
            a[k + 1 :] = (a[k + 1 :] - np.outer(a[k + 1 :, k], a[k])) % p
        return result

    def partitions(counts, p):
        for part in range(1, len(counts)):
            for start in range(part, len(counts), part):
                counts[start : start + part] += counts[start - part : start][: len(counts) - start]
            counts %= p
        return counts[-1]

    x = residues_below(random.Random(0), PRIME, 6, 6) + np.eye(6, dtype=int)[::-1]
    assert determinant(lm.array(x, modulus=PRIME), PRIME) == determinant(x, PRIME)
    assert partitions(lm.array([1] + [0] * 100, modulus=10**6), 10**6) == 190569292 % 10**6


def test_the_functions_of_limbmul_take_its_own_modulus():
    a = lm.array([2, 3, 4], modulus=101)
    assert (lm.prod(a), lm.prod(a, modulus=101)) == (24, 24)
    results = lm.mulmod(50, a, 101), lm.powmod(a, 7, 101), lm.invmod(a, 101)
    assert [(x.modulus, x.tolist()) for x in results] == [
        (101, [100, 49, 99]),
        (101, [27, 66, 22]),
        (101, [51, 34, 76]),
    ]


REFUSED = """
    a + 0.5; 2.0 * a; a * np.ones(3); a + [0.5] * 3; a == 1.0; a ** 0.5; a * Fraction(1, 2); a / 2.0; a + 1j
    a < 1; 1 <= a; a > a; big >= a; a // 2; 7 // a; divmod(a, 7); a % 5; a % 14; 7 % a; a % a; a % [7, 7, 5]
    pow(a, 2, 5); a << 1; 1 << a; a >> 1; a & 1; a | a; big ^ a; ~a; abs(a); 2 ** a; a ** a; big ** a; pow(2, a, 7)
    a.min(); a.max(); a.mean(); a.argmax(); a.sort(); a.clip(0, 1); a.round(); a.std(); a.sum(dtype=float)
    np.sqrt(a); np.maximum(a, 1); np.gcd(a, 2); np.sign(a); np.divide.reduce(a); np.negative.at(a, 0); np.median(a)
    np.sort(a); np.unique(a); np.linalg.det(np.diag(a)); np.linalg.matrix_power(np.diag(a), -1); np.pad(a, 1, "mean")
    np.concatenate([a, [0.5]]); np.where(True, a, 0.5); np.dot(a, np.ones(3)); np.add(a, 1, dtype=float)
    np.add(a, 1, out=big); np.add(a, 1, out=objects); np.cumsum(a, out=objects); np.copyto(big, a)
    operator.iadd(big, a); operator.imul(objects, a); operator.setitem(big, ..., a); np.add.at(big, [0, 1, 2], a)
    operator.iadd(a, 0.5); operator.ifloordiv(a, 2); lm.gcd(a, 2); lm.isqrt(a); lm.divmod(a, 2); lm.mul(a, a)
    lm.powmod(a, 2, 5); lm.prod(a, modulus=5); lm.to_decimal(a); np.put(objects, 0, a); big + [a]; lm.gcd([a], 2)
"""


@each_of(REFUSED)
def test_what_has_no_meaning_points_to_the_integers(code):
    operands = {"a": lm.array([1, 2, 3], modulus=7), "big": lm.array([1, 2, 3]), "objects": np.array([1, 2, 3], object)}
    with pytest.raises(TypeError, match=r"lm\.array\(x\)"):
        eval(code, NAMES | operands)
    assert all(x.tolist() == [1, 2, 3] for x in operands.values())


def test_every_modular_function_is_one_of_the_tables():
    assert modular_functions._PARAMETERS_OF.keys() | modular_functions._OF_ZEROS <= functions.FUNCTIONS.keys()


@each_of("""
    a + b; a == b; a / b; a @ b; a + [b]; np.add(a, 1, out=b); np.convolve(a, b); lm.convolve(a, b); lm.matmul(a, b)
    np.stack([a, b]); np.polyval(a, b); np.einsum("i,j->", a, b); operator.setitem(a, ..., b); np.copyto(a, b)
    lm.array(a, modulus=11); lm.array([a, b], modulus=7); lm.array([[1, 2], b], modulus=7)
""")
def test_two_moduli_do_not_mix(code):
    with pytest.raises(ValueError, match="different moduli"):
        eval(code, NAMES | {"a": lm.array([1, 2], modulus=7), "b": lm.array([1, 2], modulus=11)})


def test_bad_arguments():
    for modulus in (0, -7, -(10**5000)):
        with pytest.raises(ValueError, match="at least 1"):
            lm.array([1], modulus=modulus)
    with pytest.raises(TypeError, match="modulus must be an integer"):
        lm.array([1], modulus=7.0)
    with pytest.raises(TypeError, match="index 1"):
        lm.array([1, 0.5], modulus=7)
    a = lm.array(["0x10", "12"], modulus=np.int64(7))
    assert (a.tolist(), type(a.modulus)) == ([2, 5], int)
    for call in (
        lambda: a + np.arange(3),
        lambda: a @ np.arange(3),
        lambda: np.convolve(a, a, "all"),
        lambda: a.sum(1),
    ):
        with pytest.raises(ValueError):  # noqa: PT011
            call()
    with pytest.raises(AttributeError):
        a.modulus = 5
    with pytest.raises(TypeError, match="only once"):
        a.__init__([1], 2**200)


def test_repr():
    assert repr(lm.array([[1, -1]], modulus=7)) == "ModArray([[1, 6]], modulus=7)"
    assert (
        repr(lm.array([], modulus=2**400)) == "ModArray([], shape=(0,), modulus=2582249878...2747493376 (121 digits))"
    )


def test_a_column_counts_as_its_values():
    a, column = lm.array([1, 2], modulus=7), pd.Series([6, 6])
    for result in (a + column, column + a, np.add(column, a)):
        assert_residues(result, np.array([0, 1], object), 7)


@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
def test_a_matrix_of_numpy_keeps_the_modulus():
    x = np.array([[1, 2], [3, 4]])
    a = lm.array(x, modulus=7)
    assert_residues(np.matrix(x.T) * a + a * np.matrix(x), x.T @ x + x @ x, 7)


def saved(array):
    lm.save(file := io.BytesIO(), array)
    return io.BytesIO(file.getvalue())


@pytest.mark.parametrize("m", MODULI.values(), ids=MODULI.keys())
@pytest.mark.parametrize("shape", [(), (0, 2), (3, 4)])
def test_files_and_pickles_hold_true_residues(m, shape):
    x = residues_below(random.Random(0), m, *shape)
    a = lm.array(x.T, modulus=m).T
    for restored in (lm.load(saved(a)), pickle.loads(pickle.dumps(a))):
        assert_residues(restored, x, m, scalar=False)
    with np.load(saved(a)) as fields:
        assert np.array_equal(lm.BigIntArray.from_limbs(fields["limbs"]), x)


def test_version_3_still_opens(backend):
    expected = np.array([[0, 1, 2**64], [3**150, PRIME - 1, 5]], object)
    assert_residues(lm.load(FIXTURES / "residues-v3.npz"), expected, PRIME)
    assert_residues(pickle.loads((FIXTURES / "residues-v3.pickle").read_bytes()), expected, PRIME)


@pytest.mark.parametrize(
    "damage",
    [
        {"modulus": np.zeros(1, np.uint64)},
        {"modulus": np.zeros(0, np.uint64)},
        {"modulus": np.array([5], np.uint64)},
        {"modulus": np.array([7, 1], np.uint64)},
        {"modulus": np.array([7.0])},
        {"modulus": np.uint64(7)},
        {"modulus": None},
        {"limbs": np.uint64(1)},
        {"limbs": np.ones((2, 1), np.int64)},
        {"limbs": np.ones((2, 0), np.uint64)},
        {"limbmul_version": 2},
        {"limbmul_version": 4},
    ],
)
def test_a_damaged_file_is_a_value_error(damage):
    with np.load(saved(lm.array([1, 5], modulus=7))) as fields:
        np.savez(file := io.BytesIO(), **{key: x for key, x in (dict(fields) | damage).items() if x is not None})
    with pytest.raises(ValueError, match="cannot load"):
        lm.load(io.BytesIO(file.getvalue()))


@some_moduli
@each_of("""
    (a * a + 1) % m; a.T - a[0]; a.sum(); a.sum(0); a.prod(1); a.prod(); a @ a; a**3; a.cumsum(1); a.cumprod(0)
    a[::2, 1:]; np.concatenate([a, -a])[::3]; a * np.arange(6); np.dot(a, a[0])
""")
def test_chunks_of_a_dask_array(m, code):
    x = residues_below(random.Random(0), m, 6, 6)
    lazy = da.from_array(lm.array(x, modulus=m), chunks=(4, 3))
    result, expected = (eval(code, {"np": np, "a": a, "m": m}) for a in (lazy, x))
    assert_residues(result.compute(), expected, m)
