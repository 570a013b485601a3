"""The number-theoretic transform, against its definition."""

import random

import numpy as np
import pytest
from support import assert_residues, interrupt_midway, residues_below

import limbmul as lm

BABY_BEAR, GOLDILOCKS = 2**31 - 2**27 + 1, 2**64 - 2**32 + 1
BN254 = 21888242871839275222246405745257275088548364400416034343698204186575808495617
PRIMES = [BABY_BEAR, GOLDILOCKS, 2**127 + 2 * 2**24 + 1, BN254, 2**700 + 1064 * 2**24 + 1]


def default_root(p, length):
    return pow(next(g for g in range(2, 100) if pow(g, p // 2, p) != 1), (p - 1) // length, p)


def by_definition(x, root, p):
    powers = np.array([pow(root, i, p) for i in range(x.shape[-1])], object)
    return x @ powers[np.outer(*[np.arange(len(powers))] * 2) % len(powers)]


@pytest.mark.parametrize("p", PRIMES, ids=int.bit_length)
@pytest.mark.parametrize("shape", [(1,), (2,), (4,), (64,), (128,), (0, 8), (3, 128), (70, 4), (2, 9, 16)])
def test_the_definition_along_any_axis(backend, p, shape):
    x = residues_below(random.Random(0), p, *shape)
    a, root = lm.array(x, modulus=p), default_root(p, shape[-1])
    expected = by_definition(x, root, p)
    assert_residues(lm.ntt(a), expected, p)
    assert_residues(lm.ntt(a.T.copy(), axis=0), expected.T, p)
    assert_residues(lm.intt(lm.array(expected, modulus=p)), x, p)
    other = root**3 - p
    assert_residues(lm.ntt(a[..., ::-1], other), by_definition(x[..., ::-1], other, p), p)
    assert_residues(lm.intt(lm.ntt(a, other), other), x, p)
    assert_residues(a, x, p)


@pytest.mark.native_only
@pytest.mark.parametrize(("p", "shape"), [(BN254, (1 << 13,)), (GOLDILOCKS, (9, 1 << 11)), (BABY_BEAR, (1 << 21,))])
def test_long_transforms(backend, p, shape):
    a, length = lm.array(lm.random(p, shape, rng=0), modulus=p), shape[-1]
    values = lm.ntt(a)
    for j in (0, 1, length // 3, length - 1):
        powers = lm.array(default_root(p, length), modulus=p) ** j * np.ones_like(a, shape=length)
        assert np.array_equal(values[..., j], a @ (powers.cumprod() / powers[0]))
    assert np.array_equal(lm.intt(values), a)


def test_composite_moduli_take_a_root():
    m, x = 2**128 + 1, residues_below(random.Random(0), 2**128 + 1, 16)
    assert_residues(lm.ntt(lm.array(x, modulus=m), 2**16), by_definition(x, 2**16, m), m)
    assert_residues(lm.intt(lm.ntt(lm.array(x, modulus=m), 2**16), 2**16), x, m)
    assert lm.ntt(lm.array([1, 2], modulus=15)).tolist() == [3, 14]
    assert lm.intt(lm.array([0] * 8, modulus=1)).tolist() == [0] * 8
    assert lm.intt(lm.array([5], modulus=8)).tolist() == [5]
    with pytest.raises(ValueError, match=r"not prime.*pass root="):
        lm.ntt(lm.array(range(16), modulus=17 * 97))


@pytest.mark.parametrize("function", [lm.ntt, lm.intt])
def test_refusals(function):
    for length, m, root, cause in [
        (0, 17, None, "power of two"),
        (6, 13, None, "power of two"),
        (32, 17, None, "no root.*at most 16"),
        (2, 2**64, -1, "no root"),
        (4, 17, 2, "principal"),
        (4, 17, 16, "principal"),
        (1, 17, 16, "principal"),
        (4, 65, 18 * 14 + 1, "principal"),
    ]:
        with pytest.raises(ValueError, match=cause):
            function(lm.array(range(length), modulus=m), root)
    with pytest.raises(TypeError, match="modulus="):
        function(lm.array([1, 2]))
    with pytest.raises(np.exceptions.AxisError):
        function(lm.array(1, modulus=17))


def test_ctrl_c():
    a = np.broadcast_to(lm.array(1, modulus=2**32768 + 1), (16, 1024))
    lm.ntt(a[:1, :2])
    interrupt_midway(lambda: lm.ntt(a, 2**64))
