"""A call costs what it touches, copies no overlapping view whole, and answers Ctrl-C."""

import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as hnp
from numpy.lib.stride_tricks import sliding_window_view as windows
from support import assert_same, described, interrupt_midway, traced

import limbmul as lm
from limbmul._values.compute.positions import positions_of
from limbmul._values.convert import reading, slabs
from limbmul._values.numpy_api import ordering

VALUES = np.random.default_rng(0).integers(-9, 9, 40).astype(object) * (2**70 + 1) + 1


def run(code, **names):
    return eval(code, {"np": np, "lm": lm, "windows": windows} | names)


@pytest.mark.parametrize("size", [1, 7, 50])
@pytest.mark.parametrize(
    "view", ["windows(v, 9)", "windows(v.reshape(5, 8), (2, 3))", "np.broadcast_to(v[:11], (3, 11)).T"]
)
def test_slabs_give_what_the_whole_would(monkeypatch, size, view):
    monkeypatch.setattr(slabs, "SLAB_SIZE", size)
    x, a = run(view, v=VALUES), run(view, v=lm.array(VALUES))
    mask = np.random.default_rng(size).random(x.shape) < 0.2
    for code in [
        "a.sum((0, 1))",
        " a.sum(1, keepdims=True)",
        " a.prod(0, initial=3)",
        " a.max(keepdims=True)",
        "\n        a.min(1, where=mask, initial=5)",
        " a.sum(where=mask, initial=0)",
        " a.sum(where=False, initial=7)",
        "\n        np.subtract.reduce(a, -1)",
        " np.floor_divide.reduce(a, initial=3**999)",
        " np.add.reduceat(a, [1, 0, 2], -1)",
        "\n        a.argmax()",
        " a.argmin(keepdims=True)",
        " a.argmax(0)",
        " np.unique(a)",
        " np.isin(a[0], a[1:])",
        " np.setxor1d(a, a[0])",
        "\n        np.array_equal(a, a)",
        " np.array_equal(a, a[::-1])",
    ]:
        assert described(run(code.strip(), a=a, mask=mask)) == described(run(code.strip(), a=x, mask=mask)), code
    assert a.max(where=mask) == x[mask].max()
    assert (lm.prod(a), lm.prod(a, modulus=1009)) == (x.prod(), x.prod() % 1009)


@pytest.mark.parametrize(
    "code",
    [
        "w.sum((0, 1))",
        "w.sum(1, initial=1)",
        "w.max(0, keepdims=True)",
        "w.sum(1, where=np.arange(200) < 9, initial=0)",
        "np.add.reduceat(w, [0, 99], 1)",
        "np.subtract.reduceat(w, [0, 99], 1)",
        "w.argmax(1)",
        "w.argmin()",
        "np.unique(w)",
    ],
)
def test_windows_are_not_copied(monkeypatch, code):
    monkeypatch.setattr(slabs, "SLAB_SIZE", 1 << 13)
    x = np.arange(5000) % 97
    w = windows(lm.array(x), 200)
    result, _, peak = traced(lambda: run(code, w=w))
    assert described(result) == described(run(code, w=windows(x, 200)))
    assert peak < 8 * w.size / 4


def test_the_text_of_a_huge_broadcast():
    a = np.broadcast_to(lm.array(range(10)), (10**12, 10))
    assert repr(a) == repr(a[:9].copy()).replace("(9, 10)", f"({10**12}, 10)")
    assert repr(a.T).splitlines()[-1].split("]]")[0].strip() == "[9, 9, ..., 9, 9"
    assert np.imag(a)[-1, -1] == 0


@given(st.data(), hnp.array_shapes(min_dims=0, max_dims=4, min_side=1, max_side=3))
def test_positions_are_those_that_numpy_picks(data, shape):
    def part(extent):
        index = st.integers(-extent, extent - 1)
        arrays = hnp.arrays(np.int8, st.sampled_from([(2,), (3, 1), (1,)]), elements=index)
        return st.slices(extent) | index | arrays | st.just(np.arange(extent) == extent - 1)

    parts = [data.draw(part(extent)) for extent in shape]
    start, stop = sorted(data.draw(st.integers(0, len(shape))) for _ in range(2))
    parts[start:stop] = data.draw(st.sampled_from([[...], parts[start:stop], [np.ones(shape[start:stop], bool)]]))
    parts.insert(data.draw(st.integers(0, len(parts))), data.draw(st.sampled_from([None, True, np.False_])))
    try:
        expected = np.arange(math.prod(shape)).reshape(shape)[tuple(parts)]
    except IndexError:
        with pytest.raises(IndexError):
            positions_of(shape, tuple(parts))
    else:
        assert described(positions_of(shape, tuple(parts))) == described(expected)


@pytest.mark.parametrize(
    "code",
    [
        "np.add.at(a, slice(5, 7), 1)",
        "np.add.at(a[None], (..., [3, 3, -1]), 2)",
        "np.negative.at(a.reshape(2, -1), (1, slice(None, None, -30_000)))",
        "np.square.at(a, slice(2, 4))",
        "np.put(a[::2], [1, -1], [7, 8])",
        "np.put(a, ind=[1, 10**6], v=2**70, mode='wrap')",
        "np.fill_diagonal(a.reshape(200, -1), 2**70)",
        "np.put_along_axis(a.reshape(2, -1), np.array([[1], [5]]), 2**70, 1)",
        "np.searchsorted(a, 0.5)",
        "np.searchsorted(a, [[np.inf, 7.0], [-np.inf, 2**60 + 0.0]], 'right')",
        "np.searchsorted(a, Fraction(7, 2))",
        "np.searchsorted(a[::-1], [5, -1], sorter=backwards)",
        "np.searchsorted(backwards[::-1], a[5:7])",
    ],
)
def test_a_few_elements_of_a_long_array(code):
    x = np.arange(10**5).astype(object)
    a, names = lm.array(x), {"backwards": np.arange(10**5)[::-1], "Fraction": Fraction}
    result, _, peak = traced(lambda: run(code, a=a, **names))
    assert described(result) == described(run(code, a=x, **names))
    assert_same(a, x)
    assert peak < 200_000


def test_an_update_by_objects_counts_both_names_of_an_element():
    a = lm.array([2, 3, 5])
    np.square.at(windows(a, 2, writeable=True), ([0, 1], [1, 0]))
    assert a.tolist() == [2, 81, 5]


@pytest.mark.parametrize("axis", [0, 1, -1])
def test_long_sorts_agree_with_short_ones(monkeypatch, axis):
    for name in ("_MOST_WORDS", "_MOST_KEYS", "_SHORT_KEY"):
        monkeypatch.setattr(ordering, name, 0)
    x = np.random.default_rng(0).integers(-1, 2, (3, 20, 4))
    a = lm.array(x) << 70
    assert np.array_equal(np.lexsort(a, axis), np.lexsort(x, axis))
    assert_same(np.sort(lm.array(x), axis), np.sort(x, axis))
    with pytest.raises(ValueError, match="same shape"):
        np.lexsort((a[0], a[0, 1:]))
    for cut in (x[:1], x[:, :, :1], x[:, :0], x[0, :, :2]):
        ours, theirs = (np.unique(values, True, True, True, axis) for values in (lm.array(cut), cut))
        assert described(ours[:2] + ours[3:]) == described(theirs[:2] + theirs[3:])
        assert ours[2].tolist() == theirs[2].ravel().tolist()


def test_a_large_ndarray_of_objects_is_read_in_parts(monkeypatch):
    monkeypatch.setattr(reading, "_MOST_LISTED", 0)
    monkeypatch.setattr(slabs, "SLAB_SIZE", 7)
    x = VALUES.reshape(4, 10).T.copy()
    assert_same(lm.array(x), x)
    assert_same(lm.array(x.astype(str)), x)
    for wrong, error in (("x", ValueError), (0.5, TypeError)):
        x[8, 1] = wrong
        with pytest.raises(error, match=r"index \(8, 1\)"):
            lm.array(x)
    rows = np.arange(2 * 70_000).reshape(2, -1)
    assert np.array_equal(lm.array([rows.astype(object)]).astype(int), [rows])
    assert np.array_equal(lm.array([rows.T.astype(object)]).astype(int), [rows.T])


@pytest.mark.parametrize(
    "code",
    [
        "lm.array(objects)",
        "lm.array([objects])",
        "np.lexsort([a] * 100)",
        "np.unique(np.broadcast_to(a, (10**4, len(a))))",
        "np.broadcast_to(a, (10**5, len(a))).sum((0, 1))",
    ],
)
def test_ctrl_c(code):
    a = lm.array(np.random.default_rng(0).integers(0, 2**40, 200_000))
    interrupt_midway(lambda: run(code, a=a, objects=np.broadcast_to(np.array(5, object), 10**8)))
