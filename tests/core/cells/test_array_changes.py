"""Changing a BigIntArray: a state machine beside an object array, threads and interruptions."""

import operator
import pickle
import random
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as hnp
from hypothesis.stateful import Bundle, RuleBasedStateMachine, initialize, invariant, multiple, rule
from support import MIXES, assert_same, described, interrupt_midway, mixed, seeded

import limbmul as lm

mixes = st.sampled_from(list(MIXES))


def in_any_layout(rng, x):
    """The same elements, with the axes in any order and direction in memory, and gaps between them."""
    order, steps = rng.sample(range(x.ndim), x.ndim), tuple(slice(None, None, rng.choice((1, -1, 2))) for _ in x.shape)
    room = np.zeros_like(x, shape=[2 * x.shape[axis] for axis in order], order="C").transpose(np.argsort(order))
    view = room[(*steps, ...)][(*map(slice, x.shape), ...)]
    view[...] = x
    return view


def keys(rng, shape):
    kinds = hnp.basic_indices(shape, allow_newaxis=True) | hnp.arrays(bool, shape) | hnp.arrays(bool, shape[:1])
    if shape and all(shape):
        fancy = hnp.integer_array_indices(shape, result_shape=hnp.array_shapes(max_side=3))
        fancy = fancy.map(lambda key: tuple(in_any_layout(rng, part) for part in key))
        kinds |= fancy | fancy.map(lambda key: (..., key[-1])) | st.tuples(*(st.integers(-n, n - 1) for n in shape))
    return kinds


class Twins(RuleBasedStateMachine):
    """Each entry is a BigIntArray and an object array, to which the same things are done."""

    arrays = Bundle("arrays")

    def __init__(self):
        super().__init__()
        self.pairs = []

    def keep(self, a, x):
        assert described(a) == described(x)
        if not np.ndim(x):
            return multiple()
        self.pairs.append((a, x))
        return a, x

    @initialize(target=arrays, rng=seeded, mix=mixes, shape=hnp.array_shapes(max_dims=3, max_side=5))
    def first(self, rng, mix, shape):
        x = mixed(rng, mix, *shape)
        return self.keep(lm.array(x), x)

    @rule(target=arrays, pair=arrays, data=st.data(), rng=seeded)
    def index(self, pair, data, rng):
        key = data.draw(keys(rng, pair[1].shape))
        return self.keep(pair[0][key], pair[1][key])

    @rule(target=arrays, pair=arrays, code=st.sampled_from([np.transpose, np.flip, np.copy, abs, np.sort, np.cumsum]))
    def derive(self, pair, code):
        return self.keep(*map(code, pair))

    @rule(target=arrays, pair=arrays, other=arrays)
    def join(self, pair, other):
        return self.keep(*(np.concatenate(both, None)[:50] for both in zip(pair, other, strict=True)))

    @rule(pair=arrays, data=st.data(), rng=seeded, mix=mixes, scalar=st.booleans())
    def assign(self, pair, data, rng, mix, scalar):
        a, x = pair
        key = data.draw(keys(rng, x.shape))
        shape = np.shape(x[key])
        # Each position gets one value, since numpy leaves open which of several wins.
        values = mixed(rng, mix, *x.shape)[key] if not scalar else mixed(rng, mix)[()]
        a[key] = in_any_layout(rng, lm.array(values)) if shape and not scalar else values
        x[key] = values

    @rule(pair=arrays, other=arrays)
    def copy_between(self, pair, other):
        for target, source in zip(pair, other, strict=True):
            count = min(target.size, source.size)
            target.flat[:count] = source.flatten()[:count]

    @rule(pair=arrays, op=st.sampled_from([operator.iadd, operator.isub, operator.ixor, operator.setitem]))
    def update_from_itself(self, pair, op):
        for v in pair:
            op(v, *[...][: op is operator.setitem], v[::-1])

    @rule(pair=arrays, rng=seeded)
    def churn(self, pair, rng):
        """Enough dead limbs to make the store move the living ones."""
        a, x = pair
        for _ in range(30 if x.size else 0):
            index = tuple(map(rng.randrange, x.shape))
            a[index] = x[index] = rng.getrandbits(rng.choice((9, 900, 9000)))

    @invariant()
    def all_agree(self):
        assert [a.tolist() for a, _ in self.pairs] == [x.tolist() for _, x in self.pairs]


TestTwins = Twins.TestCase
TestTwins.settings = settings(stateful_step_count=25)


def test_repeated_indices_store_one_whole_value():
    for five in (5, 0, 2**70):
        a = lm.array([1, 1])
        a[np.array([[0, 1], [1, 0]]).T] = lm.array([[1, five], [-7, 1]]).T
        assert a[1] in (five, -7)


def test_iteration_sees_earlier_writes():
    a = lm.array([1] * 4)
    for i, x in enumerate(a[:-1]):
        a[i + 1] += x
    assert a.tolist() == [1, 2, 3, 4]


def test_read_only_views_refuse_every_write():
    view = np.broadcast_to(lm.array([1, 2]), (2, 2))
    for write in (
        lambda: view.__setitem__((0, 0), 5),
        lambda: view.__setitem__(0, 5),
        lambda: operator.iadd(view, 1),
        lambda: np.add.at(view, 0, 1),
        lambda: np.copyto(view, 1),
    ):
        with pytest.raises(ValueError, match="read-only"):
            write()


def test_threads_that_write_different_elements_lose_nothing(eager_switching):
    out = lm.array([0] * 4000)
    ways = [
        lambda part, k: [out.__setitem__(i, 3 ** (i % 700) + k) for i in part],
        lambda part, k: out.__setitem__(np.array(part), lm.array([3 ** (i % 700) + k for i in part])),
        lambda part, k: out.__setitem__(slice(part.start, None, 4), [3 ** (i % 700) + k for i in part]),
        lambda part, k: np.add.at(out, part, [1 if k else 3 ** (i % 700) for i in part]),
    ]
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda n: [ways[n](range(n, 4000, 4), k) for k in range(12)], range(4)))
    assert out.tolist() == [3 ** (i % 700) + 11 for i in range(4000)]


@pytest.mark.parametrize(
    "write",
    [
        lambda a, mask, x: a.put(np.flatnonzero(mask), x),
        lambda a, mask, x: np.putmask(a, mask, x),
        lambda a, mask, x: np.place(a, mask, x),
        lambda a, mask, x: np.copyto(a, x, where=mask),
    ],
)
def test_numpy_writes_back_no_copy_of_a_strided_array(eager_switching, write):
    a, places = lm.array([0] * 8000)[::2], np.arange(4000)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda i: write(a, places == i, 2**70 + i), range(400)))
    assert a.tolist() == [2**70 + i for i in range(400)] + [0] * 3600


@pytest.mark.parametrize(
    "reader",
    [
        lambda a: 7**90 // a,
        lambda a: 1 << a % 1000,
        lambda a: a * a,
        lambda a: a[np.arange(len(a))[::-1]][::-1],
        lambda a: np.tile(a, 2)[len(a) :],
        lambda a: np.sort(a)[-1:],
        lambda a: np.atleast_1d(a @ np.arange(len(a))),
        lambda a: np.atleast_1d(a.sum()),
        lambda a: pickle.loads(pickle.dumps(a)) if isinstance(a, lm.BigIntArray) else a,
    ],
)
def test_a_reader_sees_old_or_new_values(eager_switching, reader):
    choices, x = (3, 0, 2**256 - 1, -(5**2000)), np.array([2**200 + i for i in range(3000)], object)
    a, done, allowed = lm.array(x), threading.Event(), set()

    def seen(values):
        try:
            return tuple(reader(values))
        except ZeroDivisionError:
            return None

    for last in (x[-1], *choices):
        x[-1] = last
        allowed.add(seen(x))

    def write():
        rng = random.Random(0)
        while not done.is_set():
            a[-1] = rng.choice(choices)
            a[5:900] = a[5:900] + 0  # the same values in new limbs

    writer = threading.Thread(target=write)
    writer.start()
    try:
        assert all(seen(a) in allowed for _ in range(40))
    finally:
        done.set()
        writer.join()


def test_an_interrupted_update_leaves_old_or_new_values():
    x = 3**1_000_000
    a = lm.array([x] * 2000)
    interrupt_midway(lambda: operator.imul(a, a))
    assert (a == x).all()
    b = lm.array([1] * 2000)
    interrupt_midway(lambda: np.gcd.at(b, np.arange(10**5) % 2000, lm.array(x**9)))
    assert b.tolist() == [1] * 2000


def test_a_small_operation_runs_no_python():
    a, b, m, calls = lm.array([2**70, -3, 5]), np.arange(3), lm.array([[1, 2], [3, 2**70]]), []
    a + a  # The first operation of a process reads the ladder.
    sys.setprofile(lambda frame, event, _: event == "call" and calls.append(frame.f_code.co_name))
    try:
        a[1] = a[0] * a[np.int64(2)]
        a[1:] = a[:-1] + 1
        a *= (a - b) % 7 << 2
        results = (a < 5, -a, ~a, a // 3, a**2, a @ a, m @ m, m[1, 0], m.T, a.sum(), a.max(), list(a))
        results += (np.add(a, b, out=a), np.maximum(a, 0), m.sum(axis=0), m.min(1))
    finally:
        sys.setprofile(None)
    assert (calls, len(results)) == ([], 16)


def test_a_subclass_is_made_from_values():
    class Balances(lm.BigIntArray):
        def __init__(self, values, unit):
            super().__init__(values)
            self.unit = unit

    balances = Balances([1, 2**70], "wei")
    assert_same(balances * 2, np.array([2, 2**71], object))
    assert balances.unit == "wei"
