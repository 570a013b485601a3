"""Random integers, and lengths in bits."""

import numpy as np
import pytest
from hypothesis import given
from support import object_arrays

import limbmul as lm


@pytest.mark.parametrize("below", [2, 3, 2**62 + 1, 2**64, 2**64 + 1, 3 << 127, 10**100])
def test_values_are_uniform_at_both_ends(below):
    values = lm.random(below, 30_000, rng=0)
    assert 0 <= values.min() <= values.max() < below
    bins = min(below, 6)
    for digits in (values * bins // below, values % bins):
        counts = np.bincount(digits.astype(int), minlength=bins)
        assert np.abs(counts - values.size / bins).max() < 400  # Over four standard deviations.


def test_shapes_and_seeds():
    assert (lm.random(1), lm.random(1, 2).tolist(), type(lm.random(10**30))) == (0, [0, 0], int)
    assert [lm.random(5, shape).shape for shape in ((), 0, (2, 3), [1])] == [(), (0,), (2, 3), (1,)]
    generator = np.random.default_rng(7)
    first, second = lm.random(2**128, rng=generator), lm.random(2**128, rng=generator)
    assert first == lm.random(2**128, rng=7) == lm.from_limbs(np.random.PCG64(7).random_raw(2)) != second


def test_bad_arguments():
    for below, shape, error in [(0, 1, ValueError), (1.5, 1, TypeError), (5, -1, ValueError), (5, 10**15, MemoryError)]:
        with pytest.raises(error):
            lm.random(below, shape)


@given(object_arrays((2, 3)))
def test_bit_length(x):
    a = lm.array(x)
    assert a.T.bit_length().tolist() == [[value.bit_length() for value in row] for row in x.T]
    assert (a.bit_length().dtype, a[0, 0, ...].bit_length()) == (np.int64, x[0, 0].bit_length())
