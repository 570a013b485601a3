import gmpy2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import DTYPES, ints_of, limbs_of, naturals

import limbmul as lm


@pytest.mark.parametrize("dtype", DTYPES)
def test_every_bit_length(dtype):
    bits_in_limb = 8 * np.dtype(dtype).itemsize
    for bits in range(2100):
        for x in (2**bits - 1, 2**bits, 3**2000 % 2**bits):
            expected = limbs_of(x, max(-(-x.bit_length() // bits_in_limb), 1), dtype)
            limbs = lm.to_limbs(x, dtype)
            assert (limbs.dtype, limbs.tolist()) == (dtype, expected.tolist())
            assert lm.from_limbs(expected) == x


@given(st.lists(naturals(900), min_size=6, max_size=6), st.sampled_from(DTYPES))
def test_nested_lists(values, dtype):
    nested = [values[:3], values[3:]]
    limbs = lm.to_limbs(nested, dtype, width=31)
    assert (limbs.shape, ints_of(limbs)) == ((2, 3, 31), nested)
    back = lm.from_limbs(limbs)
    assert (back.dtype, back.tolist()) == (object, nested)


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([1, 2**63 + 1], [1, 2**63 + 1]),
        ([np.uint64(2**64 - 1), np.int8(1), True, np.True_, gmpy2.mpz(2**70)], [2**64 - 1, 1, 1, 1, 2**70]),
        (np.array([[3, 4]], ">i2").T, [[3], [4]]),
        (np.array([2**80, 1], object), [2**80, 1]),
        ([np.array([1, 2]), (3, 2**64)], [[1, 2], [3, 2**64]]),
        (range(3), [0, 1, 2]),
        (np.array(5), 5),
        ([], []),
    ],
)
def test_kinds_of_values(values, expected):
    assert ints_of(lm.to_limbs(values)) == expected


def test_no_limbs_are_zero():
    assert lm.from_limbs(np.zeros(0, np.uint32)) == 0
    assert lm.from_limbs(np.zeros((2, 0), np.uint64)).tolist() == [0, 0]
    assert lm.to_limbs([0, 0], width=0).shape == (2, 0)
    assert lm.to_limbs(np.zeros((0, 3), object)).shape == (0, 3, 1)


@pytest.mark.parametrize(
    ("values", "options", "error", "message"),
    [
        ([[1, 2], [3, -4]], {}, ValueError, r"index \(1, 1\) is negative"),
        (np.array([1, -1]), {}, ValueError, "index 1 is negative"),
        ([1, 2**64], {"width": 1}, OverflowError, "index 1 does not fit"),
        (2**32, {"width": 1, "dtype": np.uint32}, OverflowError, "uint32"),
        (1, {"width": -1}, ValueError, "width"),
        (1, {"dtype": np.int64}, TypeError, "uint32 or uint64"),
        ([1, 2.0], {}, TypeError, "index 1.*float"),
        (np.ones(2), {}, TypeError, "index 0.*float"),
        (None, {}, TypeError, "NoneType"),
        ("12", {}, TypeError, "str"),
        (b"12", {}, TypeError, "bytes"),
        (np.ma.array([1, 2], mask=[0, 1]), {}, TypeError, "index 1"),
        (np.array([1], "m8[ns]"), {}, TypeError, "index 0"),
        ([[1, 2], [3]], {}, ValueError, "ragged.*index 1"),
        ([[1], 2], {}, ValueError, "ragged.*index 1"),
        ([1, [2]], {}, ValueError, "ragged.*index 1"),
        ([[], 1], {}, ValueError, "ragged.*index 1"),
    ],
)
def test_refused_values(values, options, error, message):
    with pytest.raises(error, match=message):
        lm.to_limbs(values, **options)


def test_a_list_that_contains_itself():
    endless = []
    endless.append(endless)
    with pytest.raises(ValueError, match="nested"):
        lm.to_limbs(endless)


@pytest.mark.parametrize("limbs", [[1, 2], np.array([1, 2]), np.uint64(1), 5])
def test_refused_limbs(limbs):
    with pytest.raises(TypeError, match="uint32 or uint64"):
        lm.from_limbs(limbs)
