"""Living in a process: import, threads, fork, Ctrl-C, memory limits and leaks."""

import contextlib
import gc
import signal
import sys
import threading
import tracemalloc

import numpy as np
import pytest
from support import ROOT, RUN_OUT_OF_MEMORY, interrupt_midway, output_of, python, random_limbs, unsanitized

import limbmul as lm
from limbmul import lab
from limbmul._core.runtime import backend as backends

# From 3.14, Python keeps the last 32 KiB of a stack in reserve.
SMALL_STACK = (96 if sys.version_info >= (3, 14) else 64) * 1024


@pytest.mark.parametrize("name", backends.AVAILABLE)
def test_the_environment_picks_the_back_end(name):
    assert output_of("import limbmul; print(limbmul.backend())", LIMBMUL_BACKEND=name) == name


def test_an_unknown_back_end_is_a_clear_error():
    assert "there is no back end 'gpu'; choose from portable" in python("import limbmul", LIMBMUL_BACKEND="gpu").stderr


def test_importing_the_unbuilt_sources_says_what_to_do():
    result = python(f"import sys; sys.path.insert(0, {str(ROOT)!r}); import limbmul")
    assert "pip install ." in result.stderr


def test_import_loads_neither_schemes_nor_extras():
    loaded = output_of("import sys, limbmul; print(*sys.modules)").split()
    assert not {
        "limbmul._toom.scheme",
        "limbmul._values",
        "limbmul.lab",
        "gmpy2",
        "matplotlib",
        "dask",
    } & set(loaded)


def test_many_threads_with_small_stacks_on_first_use():
    assert "ok" in output_of(f"""
        import threading, limbmul as lm
        from concurrent.futures import ThreadPoolExecutor
        threading.stack_size({SMALL_STACK})
        x, y = 3**200_000, 7**40_000
        def right(i):
            method, split = lm.methods()[i % len(lm.methods())], lm.splits()[i % 5]
            return lm.mul(x, y, method=method, split=split, workers=2) == product == lm.divmod(product * y, y)[0]
        product = x * y
        with ThreadPoolExecutor(16) as pool:
            assert all(pool.map(right, range(64)))
        print("ok")
    """)


@unsanitized
def test_arrays_on_a_small_stack():
    assert "True" in output_of(f"""
        import threading, numpy as np, limbmul as lm
        def run(a):
            b = (a * a[::-1] + 1) % 3**500 // 7
            b[1:] = b[:-1] ^ np.cumsum(a)[1:]
            return [b @ a, np.sort(b)[5], str(b[9]), np.gcd(a, b).sum()]
        objects = np.array([3 ** (i % 700) for i in range(3000)], object)
        expected = run(objects)
        threading.stack_size({SMALL_STACK})
        threading.Thread(target=lambda: print(run(lm.array(objects)) == expected)).start()
    """)


def test_fork_after_a_threaded_call():
    assert "ok" in output_of("""
        import os, numpy as np, limbmul as lm
        a = np.arange(200_000, dtype=np.uint64)
        expected = lm.sqr(a, workers=2)
        if os.fork() == 0:
            os._exit(0 if np.array_equal(lm.sqr(a, workers=2), expected) else 1)
        assert os.wait()[1] == 0
        print("ok")
    """)


@pytest.mark.parametrize("operands", ["(8, 300_000)", "4_000_000"])
def test_a_fork_in_a_signal_handler_gives_the_child_an_error_or_the_result(operands):
    assert "ok" in output_of(f"""
        import os, signal, numpy as np, limbmul as lm
        a, children = np.random.default_rng(0).integers(0, 2**64, {operands}, np.uint64), []
        method = "toom3" if a.ndim == 1 else lm.Ladder({{"toom4": 100}})
        lm.sqr(3, method=method)  # Otherwise the fork may come while Python is still reading the scheme.
        def fork(*_):
            children.append(os.fork())
            signal.alarm(200)  # ends a child that hangs
        signal.signal(signal.SIGVTALRM, fork)
        signal.setitimer(signal.ITIMER_VIRTUAL, 0.02)
        try:
            square = lm.sqr(a, method=method, workers=2)
        except RuntimeError as error:
            assert children == [0] and "forked" in str(error)
            square = lm.sqr(a, workers=2)
        assert np.array_equal(square, lm.sqr(a))
        if children != [0]:
            assert os.wait()[1] == 0
            print("ok")
    """)


@pytest.mark.parametrize(
    "call",
    [
        "lm.sqr(np.ones((3000, 2000), np.uint64), workers=2)",
        "lm.sqr(np.ones(200_000, np.uint64), method='schoolbook')",
        "lab.trace(np.ones(2_000_000, np.uint64), method='toom3')",
    ],
)
def test_daemon_threads_may_be_at_work_when_python_exits(call):
    """The C library's last handler sleeps, so that the threads outlive the interpreter."""
    result = python(f"""
        import ctypes, threading, time, numpy as np, limbmul as lm
        from limbmul import lab
        libc = ctypes.CDLL(None)
        libc["__cxa_atexit"](libc.usleep, ctypes.c_void_p(400_000), None)
        def loop():
            while True:
                {call}
        for _ in range(8):
            threading.Thread(target=loop, daemon=True).start()
        time.sleep(0.3)
    """)
    assert (result.returncode, result.stderr) == (0, "")


def test_ctrl_c_works_though_another_thread_did_the_import():
    result = python("""
        import signal, threading
        importer = threading.Thread(target=__import__, args=("limbmul",))
        importer.start()
        importer.join()
        import limbmul as lm
        signal.signal(signal.SIGVTALRM, signal.default_int_handler)
        signal.setitimer(signal.ITIMER_VIRTUAL, 0.2)
        lm.sqr((1 << 64 * 10_000_000) - 1, method="schoolbook")  # would take hours
    """)
    assert "KeyboardInterrupt" in result.stderr


HUGE = 2 ** (64 * 3_000_000) // 7


@pytest.mark.parametrize(
    ("method", "shape"),
    [
        *(
            (lm.Ladder({name: 40}), (3_000_000,))
            for name in ("schoolbook", "karatsuba", "karatsuba_inplace", "karatsuba_odd_even", "toom3")
        ),
        ("schonhage_strassen", (8_000_000,)),
        ("ntt", (20_000_000,)),
        ("schoolbook", (4, 500_000)),
    ],
    ids=str,
)
def test_a_signal_cuts_a_product_short_and_frees_its_memory(method, shape):
    a = np.full(shape, 2**64 - 1, np.uint64)
    out = np.zeros((*shape[:-1], 2 * shape[-1]), np.uint64)
    interrupt_midway(lambda: lm.mul(a, a[...], out=out, method=method, workers=2))
    # The upper half of (B^n - 1)^2 is B^n - 2.
    assert not (out[..., shape[-1] + 1 :] == 2**64 - 1).all()


@pytest.mark.parametrize(
    "name", ["trace", "powmod", "matmul", "to_decimal", "divmod", "long division", "isqrt", "power", "sort"]
)
def test_a_signal_cuts_other_calls_short_and_frees_their_memory(name):
    matrix = lm.BigIntArray.from_limbs(random_limbs(300, 300, 60))
    call = {
        "trace": lambda: lab.trace(HUGE, method=lm.Ladder({"karatsuba": 2})),
        "powmod": lambda: lm.powmod([3] * 16, HUGE, 2**2048 - 1, workers=2),
        "matmul": lambda: matrix @ matrix,
        "to_decimal": lambda: lm.to_decimal(HUGE),
        "divmod": lambda: lm.divmod([HUGE] * 8, [HUGE >> 64 * 1_500_000 + i for i in range(8)]),
        "long division": lambda: lm.divmod(HUGE, HUGE >> 64 * 1_500_000, method="schoolbook"),
        "isqrt": lambda: lm.isqrt([HUGE] * 8),
        "power": lambda: lm.array([3] * 8) ** 10**8,
        "sort": lambda: np.argsort(np.random.default_rng(0).random(10**7).view(np.int64) + lm.array(0)),
    }[name]
    interrupt_midway(call)
    assert lm.mul(6, 7) == 42


def test_the_gil_is_released():
    """Only another Python thread can send the signal that ends this product, which would take hours."""
    timer = threading.Timer(0.05, signal.pthread_kill, (threading.get_ident(), signal.SIGINT))
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        lm.sqr(HUGE, method="schoolbook")
    signal.signal(signal.SIGINT, previous)
    timer.join()


@unsanitized
@pytest.mark.skipif(sys.platform != "linux", reason="needs /proc and RLIMIT_AS")
def test_a_failed_allocation_is_a_memory_error_before_out_is_touched():
    assert "ok" in output_of(
        RUN_OUT_OF_MEMORY
        + """
        import numpy as np, limbmul as lm
        a, out, x = np.ones(8_000_000, np.uint64), np.full(16_000_000, 7, np.uint64), 2**(64 * 8_000_000) - 1
        hungry = set(lm.methods()) - {"schoolbook", "karatsuba_inplace"}
        calls = [lambda m=m: lm.sqr(a, out=out, method=m) for m in hungry]
        calls += [lambda: lm.mul(x, x), lambda: lm.divmod(x, x >> 64 * 4_000_000), lambda: lm.to_decimal(x)]
        lm.divmod(5, 3), [lm.mul(3, 4, method=m) for m in lm.methods()]
        run_out_of_memory(calls)
        assert out.min() == out.max() == 7
        assert lm.sqr(2**(64 * 30_000) - 1, workers=2) == 2**(128 * 30_000) - 2**(64 * 30_000 + 1) + 1
        print("ok")
    """
    )


def test_calls_leak_neither_memory_nor_references():
    a, big, x, values = random_limbs(9, 5), random_limbs(400), 3**500, lm.array([3**90, -5])
    out, text = np.empty((9, 10), np.uint64), "1" * 30
    calls = [
        lambda: lm.mul(a, a[0], out=out),
        lambda: lm.mul(big, x, split="odd_even"),
        lambda: lm.mul(x, -x, method="toom3"),
        lambda: lm.from_limbs(lm.to_limbs([x, [x][0]])),
        lambda: lm.addmul(out, a, a),
        lambda: (values * x + values) @ values,
        lambda: lm.powmod(values, 5, x),
        lambda: lm.to_decimal(lm.from_decimal(text)),
        lambda: lm.mul(a, a[:2]),
        lambda: lm.mul(a, x, method=text),
        lambda: lm.to_limbs([x, None]),
        lambda: lm.divmod(x, 0),
    ]

    def run(times):
        for call in calls * times:
            with contextlib.suppress(TypeError, ValueError, ZeroDivisionError):
                call()
        gc.collect()
        return tracemalloc.get_traced_memory()[0], [sys.getrefcount(y) for y in (a, big, x, values, out, text, a.dtype)]

    tracemalloc.start()
    (before, references), (after, later_references) = run(1000), run(2000)
    tracemalloc.stop()
    assert after - before < 8000
    assert later_references == references
