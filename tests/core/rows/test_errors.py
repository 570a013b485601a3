"""Bad input gets its cause and its remedy, and leaves `out` alone."""

import numpy as np
import pytest
from support import random_limbs

import limbmul as lm

A = random_limbs(3, 2)


@pytest.mark.parametrize(
    ("a", "options", "error", "message"),
    [
        (A.astype(np.int64), {}, TypeError, "int64.*to_limbs"),
        (A.astype(float), {}, TypeError, "float64.*to_limbs"),
        (A.astype(object), {}, TypeError, "object.*limbmul.array"),
        (A.astype(np.uint16), {}, TypeError, "uint32 or uint64"),
        (A.astype(np.uint32), {}, TypeError, "cannot mix"),
        (np.ma.array(A), {}, TypeError, "masked"),
        ([1, 2], {}, TypeError, "list.*to_limbs"),
        (1.5, {}, TypeError, "float"),
        (None, {}, TypeError, "NoneType"),
        ("12", {}, TypeError, "str"),
        (lm.array([1, 2, 3]), {}, TypeError, "limbs or values"),
        (-1, {}, ValueError, "negative.*limbmul.array"),
        (A[:2], {}, ValueError, "do not broadcast"),
        (A[:, :1], {}, ValueError, r"out has shape \(3, 4\).*\(3, 3\)"),
        (A, {"method": "magic"}, ValueError, "unknown method 'magic'.*auto.*karatsuba.*toom3"),
        (A, {"method": None}, TypeError, "a method is"),
        (A, {"method": {"karatsuba": 2}}, TypeError, "Ladder"),
        (A, {"split": "halves"}, ValueError, "unknown split 'halves'.*chunks.*unequal_pieces"),
        (A, {"split": 2}, TypeError, "a split is"),
        (A, {"workers": 0}, ValueError, "at least 1"),
        (A, {"workers": 1.5}, TypeError, "workers"),
    ],
)
def test_refused_operands_and_options(a, options, error, message):
    out = np.full((3, 4), 7, np.uint64)
    for operands in ((a, A), (A, a)):
        with pytest.raises(error, match=message):
            lm.mul(*operands, out=out, **options)
    assert (out == 7).all()


@pytest.mark.parametrize("operands", [(2, 3), (0, 0), (A[0], A[1]), (A[:0], A[:0]), (lm.array([1]), 2)])
@pytest.mark.parametrize("options", [{"method": "magic"}, {"split": "halves"}, {"workers": 0}])
def test_options_are_checked_on_every_path(operands, options):
    with pytest.raises(ValueError, match=r"unknown|at least 1"):
        lm.mul(*operands, **options)


@pytest.mark.parametrize("a", [A, A[0]])
def test_refused_outputs(a):
    shape = (*a.shape[:-1], 4)
    with pytest.raises(ValueError, match="read-only"):
        lm.sqr(a, out=np.frombuffer(bytes(8 * np.prod(shape)), np.uint64).reshape(shape))
    with pytest.raises(ValueError, match="out has shape"):
        lm.sqr(a, out=np.zeros((1, *shape), np.uint64))
    for out in (np.zeros(shape, np.uint32), np.zeros(shape), [0] * 4):
        with pytest.raises(TypeError, match="out"):
            lm.sqr(a, out=out)
    with pytest.raises(TypeError, match="both operands are ints"):
        lm.mul(2, 3, out=np.zeros(2, np.uint64))


@pytest.mark.parametrize(
    ("rungs", "error"),
    [
        ({"magic": 2}, ValueError),
        ({"auto": 2}, ValueError),
        ({"karatsuba": -1}, ValueError),
        ({"karatsuba": 2**64}, ValueError),
        ({"karatsuba": 9, "toom3": 9}, ValueError),
        ({"karatsuba": 2.5}, TypeError),
        ({24: "karatsuba"}, TypeError),
        ("karatsuba", TypeError),
    ],
)
def test_refused_ladders(rungs, error):
    with pytest.raises(error):
        lm.Ladder(rungs)


def test_a_result_too_large_to_allocate():
    for shape in ((2**58,), (2**29, 2**29)):
        with pytest.raises(MemoryError):
            lm.sqr(np.broadcast_to(np.uint64(1), shape))
    assert lm.mul(6, 7) == 42
