import math
import os
import signal
import time

import dask
import dask.array as da
import numpy as np
import pytest
from distributed import Client, LocalCluster, get_worker
from support import DTYPES, ints_of, random_limbs

import limbmul as lm
import limbmul.dask as lmd


@pytest.mark.parametrize("dtype", DTYPES)
def test_products_broadcast_and_merge_a_split_limb_axis(dtype):
    a, b = random_limbs(7, 1, 5).astype(dtype), random_limbs(6, 3).astype(dtype)
    x, y = da.from_array(a, (3, 1, 2)), da.from_array(b, (4, 3))
    for lazy, expected in (
        (lmd.mul(x, y), lm.mul(a, b)),
        (lmd.mul(b, x, method=lm.Ladder({"karatsuba": 2}), split="chunks"), lm.mul(b, a)),
        (lmd.mul(3**50, y), lm.mul(b, 3**50)),
        (lmd.mul(y, y.rechunk((5, 1))), lm.sqr(b)),
        (lmd.sqr(x), lm.sqr(a)),
        (lmd.mul(x, y, width=4), lm.mul(a, b)[..., :4]),
        (lmd.mul(x, y, width=0), lm.mul(a, b)[..., :0]),
        (lmd.sqr(x, width=11), lm.sqr(a, width=11)),
    ):
        assert (lazy.shape, lazy.dtype, lazy.numblocks[-1]) == (expected.shape, dtype, 1)
        assert np.array_equal(lazy.compute(), expected)


def test_a_bad_width_is_refused_before_computing():
    with pytest.raises(ValueError, match="negative"):
        lmd.sqr(random_limbs(2, 3), width=-1)
    with pytest.raises(TypeError, match="width"):
        lmd.mul(random_limbs(2, 3), 5, width=1.5)


@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("axis", [None, 0, -1, (0, 2), ()])
@pytest.mark.parametrize("shape", [(9, 2, 5), (0, 2, 3)])
def test_tree_reductions(dtype, axis, shape):
    a = random_limbs(*shape, 3).astype(dtype)
    for function, oracle in ((lmd.sum, np.sum), (lmd.prod, np.prod)):
        lazy = function(da.from_array(a, 2), axis, split_every=2)
        result = lazy.compute()
        assert (result.shape, result.dtype) == (lazy.shape, dtype)
        assert np.array_equal(lm.from_limbs(result), oracle(lm.from_limbs(a), axis))


def test_empty_chunks():
    x = da.from_array(np.array([[5], [0], [0], [0]], np.uint64), (2, 1))
    x = x[x[:, 0] > 0].compute_chunk_sizes()
    assert (ints_of(lmd.sum(lmd.mul(x, 3)).compute()), ints_of(lmd.mul(x, x).compute())) == (15, [25])


def test_nothing_runs_until_it_is_asked_for_but_bad_input_fails_at_once():
    x = da.from_delayed(dask.delayed(divmod)(1, 0), (4, 2), np.uint64)
    assert lmd.sum(lmd.mul(x, lmd.sqr(x))).shape == (7,)
    for error, other in ((TypeError, x.astype(int)), (TypeError, x.astype(np.uint32)), (ValueError, x[:3])):
        with pytest.raises(error):
            lmd.mul(x, other)
    with pytest.raises(ValueError, match="unknown method"):
        lmd.sqr(x, method="magic")
    with pytest.raises(ValueError, match="axis 1"):
        lmd.sum(x, 1)


def test_tasks_ask_for_one_thread(monkeypatch):
    """A task that left the choice to limbmul would trip over this setting."""
    a = random_limbs(40_000, 16)
    expected = sum(x * x for x in ints_of(a))
    monkeypatch.setenv("LIMBMUL_NUM_THREADS", "unusable")
    x = da.from_array(a, (20_000, 16))
    assert ints_of(lmd.sum(lmd.mul(x, x)).compute()) == ints_of(lmd.sum(lmd.sqr(x)).compute()) == expected
    assert ints_of(lmd.prod(x[:2000]).compute()) % 10**9 == math.prod(v % 10**9 for v in ints_of(a[:2000])) % 10**9


@pytest.mark.filterwarnings("ignore")  # A killed worker leaves sockets for the garbage collector.
def test_a_cluster_loses_a_worker_midway(tmp_path):
    def kill_once(block, block_id=None):
        time.sleep(0.02)
        if block_id[0] == 11 and not (tmp_path / "killed").exists():
            (tmp_path / "killed").write_text(get_worker().address)
            os.kill(os.getpid(), signal.SIGKILL)
        return block

    a = random_limbs(2400, 8)
    x = da.from_array(a, (100, 8)).map_blocks(kill_once, meta=a[:0])
    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": str(tmp_path)}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **options) as cluster,
        Client(cluster),
    ):
        total, product = dask.compute(lmd.sum(lmd.sqr(x)), lmd.prod(x))
    assert (tmp_path / "killed").exists()
    assert (ints_of(total), ints_of(product)) == (sum(v * v for v in ints_of(a)), math.prod(ints_of(a)))


def test_a_lazy_scalar_stays_lazy():
    computed = []
    scalar = da.from_delayed(dask.delayed(lambda: computed.append(1) or np.int64(7))(), (), np.int64)
    product = lmd.mul(scalar, lm.to_limbs([2**70, 3]))
    assert not computed
    assert lm.from_limbs(product.compute(scheduler="synchronous")).tolist() == [7 * 2**70, 21]
