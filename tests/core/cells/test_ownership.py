"""A call holds its own references to an array's cells and store, whatever other code does to the array meanwhile."""

import contextlib
import re
import signal
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from support import ROOT, output_of

import limbmul as lm

VALUES = [3**200 + i for i in range(40)]


class Meddler:
    """An index that first does something else."""

    def __init__(self, value, action):
        self.value, self.action = value, action

    def __index__(self):
        self.action()
        self.litter = [np.full(n, -1) for n in range(80)]  # It overwrites whatever was freed.
        return self.value


def shrink(a):
    with contextlib.suppress(ValueError):
        a.resize(0)


def reshape(a):
    a.shape = (2, -1)


def rewrite(a):
    for _ in range(5):
        a[...] = (a + 1) - 1


def set_shape(a, index):
    a.shape = (index(40),)
    return a


def assign_to_slice(a, index):
    a[index(3) :] = VALUES[3:]
    return a


def resize(a, index):
    a.resize(index(40))
    return a


@pytest.mark.parametrize("action", [shrink, reshape, rewrite])
@pytest.mark.parametrize(
    "call",
    [
        set_shape,
        assign_to_slice,
        resize,
        lambda a, index: a[index(0) :],
        lambda a, index: a[index(0) :, None],
        lambda a, index: a.reshape(index(40)),
        lambda a, index: a.swapaxes(index(0), 0),
        lambda a, index: np.roll(a, 0, axis=(index(0),)),
        lambda a, index: lm.divmod(a, 1, workers=index(1))[0],
    ],
)
def test_an_index_may_change_the_array(call, action):
    a = lm.array(VALUES)
    result = call(a, lambda value: Meddler(value, lambda: action(a)))
    assert result.ravel().tolist() == VALUES


def test_an_array_in_use_cannot_change_its_size():
    a = lm.array(VALUES)
    with pytest.raises(ValueError, match="is in use"):
        a.shape = (Meddler(40, lambda: a.resize(0)),)
    a.resize(41)
    assert a.tolist() == [*VALUES, 0]


def test_another_thread_may_set_the_shape_during_a_read(eager_switching):
    a, mask = lm.array([7] * 200_000)[:], np.arange(200_000) % 2 == 0
    other = np.full(400_000, 10)
    with ThreadPoolExecutor(1) as pool:
        reads = pool.submit(lambda: [int((a[mask] != 7).sum()) for _ in range(20)])
        while not reads.done():
            a.shape = (200_000,)
            assert other[::2].size == 200_000
    assert reads.result() == [0] * 20


def test_a_signal_handler_may_rewrite_an_array_that_is_being_copied():
    a, runs = lm.array([2**100, 2**200] * 2)[np.arange(4_500_000) % 4], []

    def handle(*_):
        a[:4] = a[:4] + 0
        runs.append(a[0])

    previous = signal.signal(signal.SIGVTALRM, handle)
    signal.setitimer(signal.ITIMER_VIRTUAL, 0.002, 0.002)
    try:
        total = a.sum()
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, previous)
    assert set(runs) == {2**100}
    assert total == 2_250_000 * (2**100 + 2**200)


def test_a_conversion_keeps_its_method_when_the_tuning_changes():
    code = """
        import signal, limbmul as lm
        from limbmul._core.algorithms import methods
        signal.signal(signal.SIGVTALRM, lambda *_: methods.forget())
        signal.setitimer(signal.ITIMER_VIRTUAL, 0.005, 0.005)
        values = lm.array(7**20_000) + lm.array(range(1500))
        print((lm.from_decimal(lm.to_decimal(values)) == values).all())
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    """
    assert output_of(code, PYTHONMALLOC="debug") == "True"


def test_only_the_store_touches_the_fields_of_an_array():
    sources = (path for path in (ROOT / "limbmul").rglob("*.p[yx][xdi]") if path.suffix != ".pyi")
    assert {path.stem for path in sources if re.search(r"\._contents\b", path.read_text())} == {"store"}
