"""Leaving BigIntArray: numpy types, bytes, pickles and files."""

import copy
import io
import os
import pickle
import zipfile
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import FIXTURES, assert_same, integers, ints_of, limbs_of, object_arrays

import limbmul as lm

STORED = [[0, -1, 2**64], [-(3**100), 2**63, 7]]


@given(st.lists(integers(1000)))
def test_float64_rounds_as_python_does(values):
    assert lm.array(values).astype(float).tolist() == list(map(float, values))


@pytest.mark.parametrize("dtype", [np.float16, np.float32, np.float64, np.longdouble])
def test_floats_round_once_and_ties_go_to_even(dtype):
    limits = np.finfo(dtype)
    for ulp in (2**3, 2 ** (limits.maxexp - limits.nmant - 2)):
        even = ulp << limits.nmant
        cases = {even + ulp // 2: even, even + ulp // 2 + 1: even + ulp, even + 3 * ulp // 2: even + 2 * ulp}
        cases |= {even + 3 * ulp // 2 - 1: even + ulp, 2 * even - 1: 2 * even, -5: -5}
        floats = lm.array(list(cases)).astype(dtype)
        assert floats.dtype == dtype
        assert [Fraction(*x.as_integer_ratio()) for x in floats] == list(cases.values())
    halfway = 2**limits.maxexp - 2 ** (limits.maxexp - limits.nmant - 2)
    assert lm.array(halfway - 1).astype(dtype) == limits.max
    with pytest.raises(OverflowError, match="index 1"):
        lm.array([0, -halfway]).astype(dtype)


@pytest.mark.parametrize("dtype", [np.int8, np.uint8, np.int32, ">u4", np.int64, np.uint64])
def test_integers_never_wrap(dtype):
    limits = np.iinfo(np.dtype(dtype))
    result = np.asarray(lm.array([limits.min, limits.max]), dtype)
    assert (result.dtype, result.tolist()) == (dtype, [limits.min, limits.max])
    for value in (limits.min - 1, limits.max + 1, 2**64 + 1):
        with pytest.raises(OverflowError, match="index 1"):
            lm.array([0, value]).astype(dtype)


def test_other_dtypes():
    a = lm.array([0, -(2**64)])
    assert (np.asarray(a).dtype, a.astype(bool).tolist()) == (object, [False, True])
    assert (a.astype(str).tolist(), a.astype(complex).tolist()) == (["0", str(-(2**64))], [0, -(2.0**64)])
    for dtype in ("U3", "M8[s]"):
        with pytest.raises(TypeError, match="cannot convert"):
            a.astype(dtype)


@given(st.data(), st.integers(1, 34), st.sampled_from(["big", "little"]), st.booleans())
def test_bytes(data, length, order, signed):
    least, limit = -(256**length // 2) * signed, 256**length >> signed
    values = [least, limit - 1, *data.draw(st.lists(st.integers(least, limit - 1)))]
    packed = b"".join(value.to_bytes(length, order, signed=signed) for value in values)
    assert lm.array(values).to_bytes(length, order, signed=signed) == packed
    assert_same(lm.BigIntArray.from_bytes(packed, length, order, signed=signed), np.array(values, object))
    for value in (least - 1, limit):
        with pytest.raises(OverflowError):
            lm.array([value]).to_bytes(length, order, signed=signed)


def test_refused_bytes():
    for arguments, message in (((2,), "whole number"), ((0,), "at least 1"), ((3, "middle"), "byteorder")):
        with pytest.raises(ValueError, match=message):
            lm.BigIntArray.from_bytes(b"abc", *arguments)


@given(object_arrays((2, 3)))
def test_limbs(x):
    a = lm.array(x)
    assert (ints_of(a.limbs), a.limbs.flags.writeable) == (abs(x).tolist(), False)
    assert_same(lm.BigIntArray.from_limbs(a.limbs, a < 0), x)
    assert_same(lm.BigIntArray.from_limbs(limbs_of(abs(x), 31, np.uint32), negative=True), -abs(x))


@given(st.sampled_from([(), (0,), (5,), (2, 3)]).flatmap(object_arrays))
def test_pickle_and_save(x):
    a, stream = lm.array(x).T, io.BytesIO()
    lm.save(stream, a)
    stream.seek(0)
    for restored in (lm.load(stream), pickle.loads(pickle.dumps(a, 5)), copy.deepcopy(a), copy.copy(a)):
        assert (restored.shape, restored.tolist()) == (a.shape, a.tolist())
        restored[...] = 1
    assert a.tolist() == x.T.tolist()


def test_version_1_still_opens():
    assert lm.load(FIXTURES / "array-v1.npz").tolist() == STORED
    array, ladder, scheme = pickle.loads((FIXTURES / "objects-v1.pickle").read_bytes())
    assert (array.tolist(), ladder) == (STORED, {"karatsuba": 24, lm.lab.FFT(5): 900})
    assert lm.mul(3**900, 5**600, method=scheme) == 3**900 * 5**600


def test_a_failed_save_keeps_the_old_file(tmp_path, monkeypatch):
    file = tmp_path / "values"
    lm.save(file, lm.array(STORED))
    with np.load(file, allow_pickle=False) as contents:
        assert contents["limbmul_version"] == 2
    monkeypatch.setattr(os, "fsync", lambda _: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        lm.save(file, lm.array([1]))
    assert (list(tmp_path.iterdir()), lm.load(str(file)).tolist()) == ([file], STORED)


def test_truncated_and_damaged_files():
    data = (FIXTURES / "array-v1.npz").read_bytes()
    for length in range(0, len(data), 7):
        with pytest.raises(ValueError, match="truncated"):
            lm.load(io.BytesIO(data[:length]))
    with pytest.raises(ValueError, match="damaged"):
        lm.load(io.BytesIO(data.replace((3**100 % 2**64).to_bytes(8, "little"), bytes(8))))


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"x": [1]}, "did not write it"),
        ({"limbmul_version": 4}, "version 4.*upgrade"),
        ({"limbmul_version": np.void(b"2")}, "version is not an integer"),
        ({"limbmul_version": "2"}, "version is not an integer"),
        ({"limbmul_version": 1, "limbs": [[1.0]], "negative": [True]}, "do not match"),
        ({"limbmul_version": 1, "limbs": limbs_of([1], 1), "negative": [True, False]}, "do not match"),
        ({"limbmul_version": 1, "limbs": np.array([[1]], object), "negative": [True]}, "damaged"),
    ],
)
def test_foreign_files(tmp_path, fields, message):
    np.savez(tmp_path / "foreign.npz", **fields)
    assert zipfile.is_zipfile(tmp_path / "foreign.npz")
    with pytest.raises(ValueError, match=f"foreign.npz.*{message}"):
        lm.load(tmp_path / "foreign.npz")


def test_a_header_that_claims_more_than_memory_holds(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.npz", "w") as archive, archive.open("limbs.npy", "w") as member:
        np.lib.format.write_array_header_1_0(member, {"descr": "<u8", "fortran_order": False, "shape": (2**55,)})
    with pytest.raises(ValueError, match="damaged"):
        lm.load(tmp_path / "a.npz")


def test_version_2_still_opens():
    assert lm.load(FIXTURES / "array-v2.npz").tolist() == STORED
    assert pickle.loads((FIXTURES / "array-v2.pickle").read_bytes()).tolist() == STORED


@pytest.mark.parametrize(
    "lengths", [[1, 1], [2, 2], [-4, 1], [2**63 - 1, 2**63 - 1, 5], [-(2**63), -(2**63), 3], [1.0, 2.0], [True] * 3]
)
def test_lengths_must_account_for_the_limbs(tmp_path, lengths):
    np.savez(tmp_path / "damaged.npz", limbmul_version=2, limbs=np.ones(3, np.uint64), lengths=lengths)
    with pytest.raises(ValueError, match="lengths do not match"):
        lm.load(tmp_path / "damaged.npz")


def test_stored_values_are_normalized(tmp_path):
    np.savez(tmp_path / "a.npz", limbmul_version=2, limbs=np.array([0, 5, 0], ">u8"), lengths=np.array([-1, -2], ">i2"))
    assert_same(lm.load(tmp_path / "a.npz"), np.array([0, -5], object))


def test_streams_that_cannot_seek(tmp_path):
    class Sink:
        def __init__(self):
            self.parts = []

        def write(self, data):
            self.parts.append(data)

    sink = Sink()
    lm.save(sink, STORED)
    reading, writing = os.pipe()
    with open(writing, "wb") as stream:
        stream.write(b"".join(sink.parts))
    with open(reading, "rb") as stream:
        assert lm.load(stream).tolist() == STORED
    for values in ([1], STORED):
        with open(tmp_path / "appended", "ab") as stream:
            lm.save(stream, values)
        assert lm.load(tmp_path / "appended").tolist() == values


@pytest.mark.parametrize(
    ("mode", "call", "message"),
    [("w", lambda f: lm.save(f, [1]), "text"), ("rb", lambda f: lm.save(f, [1]), '"wb"'), ("ab", lm.load, '"rb"')],
)
def test_a_file_in_the_wrong_mode(tmp_path, mode, call, message):
    (tmp_path / "file").touch()
    with open(tmp_path / "file", mode) as stream, pytest.raises((TypeError, ValueError), match=message):
        call(stream)
