"""The memory of a BigIntArray follows its values, and running out of it is clean."""

import math
import pickle
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import strategies as st
from support import MIXES, RUN_OUT_OF_MEMORY, assert_same, output_of, traced, unsanitized

import limbmul as lm
from limbmul._core.runtime import capacity

mixes = st.sampled_from(list(MIXES))


def allowance(a):
    return sum(16 + 16 * math.ceil(x.bit_length() / 64) for x in a.ravel()) + 10_000


def overwritten(a, key, value):
    a[key] = value
    return a


@pytest.mark.parametrize(
    "make",
    [
        lambda a: a + 0,
        lambda a: a - (a - 1),
        lambda a: a >> 1900,
        lambda a: (a * a)[[1, 2]],
        lambda a: (a * a)[np.arange(len(a)) % 3 == 0],
        lambda a: (a * a)[:5].copy(),
        lambda a: np.minimum(a * a, 5),
        lambda a: np.where(a % 9 == 0, a * a, 1),
        lambda a: divmod(a, 7)[1],
        lambda a: np.minimum.accumulate(np.append(5, a)),
        lambda a: np.subtract.accumulate(a.reshape(-1, 2), 1),
        lambda a: np.floor_divide.reduce(np.append(a[0] ** 50, a % 2 + 1)[None], 1),
        lambda a: overwritten(a * a, slice(9, None), 0),
        lambda a: overwritten(a * a, np.arange(9, len(a)), 1),
        lambda a: (np.copyto(b := a * a, 1), b)[1],
    ],
)
def test_memory_follows_the_values(make):
    a = lm.array([3**1300 + i for i in range(2000)])
    make(a)
    result, kept, _ = traced(lambda: make(a))
    assert kept <= allowance(result)


def test_one_long_value_pads_nothing(tmp_path):
    values = [2**59 + i for i in range(100_000)] + [2**20_000]
    for code in (lm.array, lambda x: lm.array(x) * 0 + lm.array(x), lambda x: np.sort(lm.array(x))):
        a, kept, peak = traced(lambda: code(values))  # noqa: B023
        assert (a.tolist() == values, kept < 1_000_000, peak < 10_000_000) == (True, True, True)
    for code in (lambda: a @ a, lambda: a.sum(), lambda: lm.convolve(a, [1, 1]), lambda: lm.mul(a, a, method="toom3")):
        assert traced(code)[2] < 30_000_000
    lm.save(tmp_path / "a", a)
    assert max((tmp_path / "a").stat().st_size, len(pickle.dumps(a))) < 1_100_000


@pytest.mark.parametrize(
    ("places", "other"),
    [
        (slice(5000, 5100), [*range(-50, 50)]),
        (slice(None, None, 500), [1, *[0] * 5000, -1]),
        (np.r_[7, 900:950, 4000:4100:2, 9999], [*range(30)]),
    ],
)
def test_a_convolution_pads_only_where_long_values_meet(places, other):
    x = np.ones(10_000, object)
    x[places] = -(3**12_000)
    expected = np.zeros(len(x) + len(other) - 1, object)
    for i in np.flatnonzero(other):
        expected[i : i + len(x)] += other[i] * x
    result, _, peak = traced(lambda: np.convolve(lm.array(x), other))
    assert_same(result, expected)
    assert peak < 15_000_000


def test_an_update_at_a_few_places_costs_no_pass_over_the_array():
    a = lm.array(range(10**6))
    for key in (5, [5, -1], (np.uint8([5]),)):
        assert traced(lambda: np.add.at(a, key, 1))[2] < 100_000  # noqa: B023
    assert (a[5], a[-1]) == (8, 10**6)


def test_assigning_for_ever_does_not_grow_an_array(eager_switching):
    a, sizes = lm.array([0] * 1000), []
    everything, values = np.arange(1000), lm.array([3**900 + i for i in range(1000)])

    def assign(key):
        for k in range(300):
            a[key] = values[key] + k
            sizes.append(sys.getsizeof(a))

    for key in (7, slice(1, None), everything):
        assign(key)
        assert max(sizes) <= allowance(values)
    with ThreadPoolExecutor(3) as pool:  # Their pins overlap, and each puts off compaction.
        list(pool.map(assign, [everything] * 3))
    assert sys.getsizeof(a) <= allowance(values)
    assert max(sizes) <= 100 * allowance(values)


def test_the_rest_of_an_array_survives_assignments_to_most_of_it():
    objects = np.array([3**200 + i for i in range(2000)], object)
    a = lm.array(objects)
    earlier = a[::-1].copy()
    for k in range(1, 30):
        for values in (a, objects):
            values[k:-k] = values[k:-k] + values[: -2 * k]
        assert sys.getsizeof(a) <= allowance(a)
    assert a.tolist() == objects.tolist()
    assert earlier.tolist() == [3**200 + i for i in reversed(range(2000))]


@pytest.mark.native_only
def test_a_long_chain_of_shared_limbs_is_freed():
    code = """
        import threading, numpy as np, limbmul as lm
        def build():
            a, part = lm.array([0] * 40 * 20_000), lm.array([2**200] * 40)
            for i in range(0, len(a), 40):
                a[i : i + 40] = part + i
            print(a[-1] - 2**200)
        threading.stack_size(128 * 1024)
        threading.Thread(target=build).start()
    """
    assert output_of(code) == "799960"


@pytest.mark.parametrize(
    "call",
    [
        lambda: lm.array([3]) ** 10**12,
        lambda: lm.array([1]) << 10**400,
        lambda: lm.prod(range(1, 6 * 10**11)),
        lambda: lm.array(range(6 * 10**11)),
        lambda: lm.array([range(10**30)]),
        lambda: lm.array(range(10**6)) * 2**10**8,
        lambda: np.outer(*[lm.array(range(10**6))] * 2),
        lambda: np.full_like(lm.array(range(10**6)), 2**10**8).prod(),
        lambda: np.cumprod(lm.array(range(1, 10**7))),
        lambda: np.cumsum(lm.array([2**10**8, -1] + [1] * 10**6)),
        lambda: np.linalg.matrix_power(lm.array([[1, 1], [1, 0]]), 10**15),
    ],
)
def test_a_hopeless_size_is_refused_at_once(call):
    with pytest.raises(MemoryError, match=r"cannot allocate [\d.e+]+ .iB"):
        call()


def test_a_huge_operand_costs_nothing_where_the_results_are_small():
    huge, small = 2**10**8 - 1, lm.array(range(10**5))
    assert (small & huge).tolist() == (small % huge).tolist() == list(range(10**5))
    assert ((small == 5) * lm.array(huge)).sum() == huge
    assert lm.prod(range(-(10**30), 10**30)) == 0


def test_the_memory_of_a_container_counts(tmp_path):
    for name, text in {
        "meminfo": "MemTotal:  4000 kB\nSwapTotal:  1000 kB\n",
        "self/cgroup": "0::/box\n",
        "self/mountinfo": f"1 1 0:1 / {tmp_path}/groups rw - cgroup2 cgroup2 rw\n",
        "groups/memory.max": "max\n",
        "groups/box/memory.max": "2048000\n",
    }.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert capacity.memory_bytes(str(tmp_path)) == 3000 * 1024
    assert capacity.memory_bytes(str(tmp_path / "nowhere")) == math.inf


@pytest.mark.native_only
@unsanitized
@pytest.mark.skipif(sys.platform != "linux", reason="needs /proc and RLIMIT_AS")
def test_running_out_of_memory_leaves_the_old_values():
    assert "ok" in output_of(
        RUN_OUT_OF_MEMORY
        + """
        import operator, numpy as np, limbmul as lm
        x = 2 ** (64 * 3_000_000) - 1
        a = lm.array([x, 5])
        calls = [lambda: operator.imul(a, a), lambda: a.__setitem__(1, longer), lambda: np.multiply.at(a, [0], a[:1])]
        calls += [lambda: operator.ifloordiv(a, y), lambda: lm.isqrt(a), lambda: lm.gcd(a, y)]
        calls += [lambda: lm.powmod(3, 99, a)]
        y = lm.array(x // 7 >> 64 * 1_500_000)
        longer = x << 64 * 9_000_000
        run_out_of_memory(calls)
        resource.setrlimit(resource.RLIMIT_AS, (-1, -1))
        assert a.tolist() == [x, 5]
        print("ok")
    """
    )
