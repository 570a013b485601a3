import itertools
import random

import gmpy2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import mutually_broadcastable_shapes
from support import assert_same, full, integers, object_arrays

import limbmul as lm

B = 2**64


@given(integers(3000), integers(1500).filter(bool))
def test_ints(backend, a, d):
    assert lm.divmod(a, d) == divmod(a, d)
    for near in (a * d - 1, a * d, a * d + 1):
        assert lm.divmod(near, d) == divmod(near, d)


@given(st.data(), mutually_broadcastable_shapes(num_shapes=2, min_dims=1, min_side=0, max_side=4))
def test_arrays(data, shapes):
    x, y = (data.draw(object_arrays(shape)) for shape in shapes.input_shapes)
    y[y == 0] = 1
    a, d = lm.array(x), lm.array(y)
    for quotient, remainder in (divmod(a, d), (x // d, a % y), lm.divmod(x, y)):
        assert_same(quotient, x // y)
        assert_same(remainder, x % y)


def test_schoolbook_corrections(backend):
    """Extreme limbs reach the digit B - 1, both lowerings of an estimate, and adding back."""
    limbs = (0, 1, B // 2 - 1, B // 2, B - 2, B - 1)
    numbers = [sum(x * B**i for i, x in enumerate(row)) for row in itertools.product(limbs, repeat=4)]
    x = np.array(numbers, object)[:, None]
    y = np.array(numbers[1:216], object)
    quotient, remainder = lm.divmod(x, y)
    assert np.array_equal(quotient, x // y)
    assert np.array_equal(remainder, x % y)


@pytest.mark.parametrize(("m", "n"), [(40_000, 20_000), (30_000, 500), (9000, 8000), (50_000, 1), (9000, 8999)])
def test_large(backend, m, n):
    rng = random.Random(m)
    a, d = -full(rng, m), full(rng, n)
    assert lm.divmod(a, d) == divmod(gmpy2.mpz(a), d)


def test_zero_divisors():
    for a, d in ((1, 0), (lm.array([1, 2]), [3, 0]), (lm.array([1, 2**70]), 0)):
        with pytest.raises(ZeroDivisionError):
            lm.divmod(a, d)
