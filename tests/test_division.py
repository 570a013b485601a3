import itertools
import random

import gmpy2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import mutually_broadcastable_shapes
from support import assert_same, full, integers, object_arrays, run_heavy, seeded

import limbmul as lm
from limbmul._values import division
from limbmul._values.signed import Signed

B = 2**64


@pytest.fixture(params=["schoolbook", "newton"])
def path(request, monkeypatch):
    """Makes small operands take the path of large ones."""
    newton = request.param == "newton"
    monkeypatch.setattr(division, "_suits_newton", lambda quotient_width, n, *_: newton and n >= 2)
    monkeypatch.setattr(division, "_NEWTON_BASE_LIMBS", 2)


@given(integers(3000), integers(1500).filter(bool))
def test_ints(backend, path, a, d):
    assert lm.divmod(a, d) == divmod(a, d)
    for near in (a * d - 1, a * d, a * d + 1):
        assert lm.divmod(near, d) == divmod(near, d)


@given(st.data(), mutually_broadcastable_shapes(num_shapes=2, min_dims=1, min_side=0, max_side=4))
def test_arrays(path, data, shapes):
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


def test_newton_corrects_estimates_in_both_directions(monkeypatch):
    steps, corrected, rng = set(), division._corrected, random.Random(0)

    def spy(quotient, remainder, d):
        result = corrected(quotient, remainder, d)
        steps.add((result[0] - quotient).item())
        return result

    monkeypatch.setattr(division, "_corrected", spy)
    for _ in range(25):
        q, d = full(rng, 900), full(rng, 1000)
        for r in (0, d - 1, d // 2):
            assert lm.divmod(q * d + r, d) == (q, r)
    assert steps == {-1, 0, 1}


@given(seeded, st.integers(1, 400))
def test_the_reciprocal_is_within_two(rng, k):
    d = run_heavy(rng, 64 * k) | B**k // 2
    assert abs(division.reciprocal(Signed.scalar(d), 1).item() * d - B ** (2 * k)) < 2 * d


@pytest.mark.parametrize(("m", "n"), [(40_000, 20_000), (30_000, 500), (9000, 8000), (50_000, 1), (9000, 8999)])
def test_large(backend, m, n):
    rng = random.Random(m)
    a, d = -full(rng, m), full(rng, n)
    assert lm.divmod(a, d) == divmod(gmpy2.mpz(a), d)


def test_a_batch_shares_one_reciprocal(monkeypatch):
    shapes, reciprocal, rng = [], division.reciprocal, random.Random(1)
    monkeypatch.setattr(division, "reciprocal", lambda d, workers: shapes.append(d.shape) or reciprocal(d, workers))
    x, d = np.array([full(rng, rng.choice((3, 399, 400))) for _ in range(50)], object), full(rng, 200)
    assert_same(lm.array(x) % d, x % d)
    assert set(shapes) == {()}


def test_zero_divisors():
    for a, d in ((1, 0), (lm.array([1, 2]), [3, 0]), (lm.array([]), 0)):
        with pytest.raises(ZeroDivisionError):
            lm.divmod(a, d)
