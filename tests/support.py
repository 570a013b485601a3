"""Operands, oracles and child processes for the tests."""

import gc
import math
import os
import random
import signal
import subprocess
import sys
import textwrap
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from hypothesis import strategies as st

ROOT = Path(__file__).resolve().parent.parent
FIXTURES = ROOT / "tests" / "fixtures"
DTYPES = (np.uint64, np.uint32)

unsanitized = pytest.mark.skipif(
    "asan" in os.environ.get("LD_PRELOAD", ""), reason="AddressSanitizer manages the address space itself"
)

# The start of a child's code, indented as the tests indent theirs. The limit stays after the calls.
RUN_OUT_OF_MEMORY = """
        import resource
        def run_out_of_memory(calls):
            used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
            resource.setrlimit(resource.RLIMIT_AS, (used + 2**24, -1))
            for call in calls:
                try:
                    call()
                except MemoryError:
                    continue
                raise AssertionError(calls.index(call))
"""


def run_heavy(rng, bits):
    """A number below 2**bits. Long runs of ones and zeros provoke the carries that random bits never do."""
    kind = rng.randrange(6)
    if kind == 0 or bits == 0:
        return (1 << bits) - 1
    if kind == 1:
        return rng.getrandbits(bits)
    if kind == 2:
        limbs = (rng.choice((0, 1, 2**63, 2**64 - 1, 2**64 - 2)) for _ in range(bits // 64 + 1))
        return int.from_bytes(b"".join(limb.to_bytes(8, "little") for limb in limbs), "little") % (1 << bits)
    value, longest = 0, rng.choice((max(64, bits // 40), bits // 4 + 1, bits))
    while bits > 0:
        run = min(rng.randint(1, longest), bits)
        value, bits = (value << run) + ((1 << run) - 1) * (not value & 1), bits - run
    return value


def full(rng, limbs):
    """A run-heavy number of exactly this many 64-bit limbs."""
    return run_heavy(rng, 64 * limbs) | 1 << 64 * limbs - rng.randint(1, 64)


seeded = st.integers(0, 2**32).map(random.Random)


def naturals(most_bits):
    return st.builds(run_heavy, seeded, st.integers(0, most_bits))


def integers(most_bits):
    edges = st.builds(lambda k, d: 2 ** (64 * k) + d, st.integers(0, most_bits // 64), st.integers(-1, 1))
    return st.builds(int.__mul__, naturals(most_bits) | edges, st.sampled_from((1, -1)))


def limbs_of(values, width, dtype=np.uint64):
    """Without limbmul's own conversion."""
    values = np.array(values, object)
    data = b"".join(value.to_bytes(width * np.dtype(dtype).itemsize, "little") for value in values.flat)
    return np.frombuffer(data, dtype).reshape(*values.shape, width).copy()


def ints_of(limbs):
    if limbs.ndim > 1:
        return [ints_of(row) for row in limbs]
    return int.from_bytes(limbs.astype(limbs.dtype.newbyteorder("<")).tobytes(), "little")


def random_limbs(*shape, seed=0):
    return np.random.default_rng([seed, *shape]).integers(1, 2**64, shape, np.uint64)


def unaligned(a):
    return np.frombuffer(bytearray(b"\0" + a.tobytes()), a.dtype, offset=1).reshape(a.shape)


# Arrays of limbs as they really arrive.
LAYOUTS = {
    "strided limbs": lambda a: np.repeat(a, 2, -1)[..., ::2],
    "strided rows": lambda a: np.repeat(a, 3, 0)[::3],
    "reversed": lambda a: np.flip(np.flip(a).copy()),
    "fortran": np.asfortranarray,
    "big-endian": lambda a: a.astype(a.dtype.newbyteorder(">")),
    "unaligned": unaligned,
    "ulonglong": lambda a: a.view(np.ulonglong) if a.itemsize == 8 else a,
}


def mpz_of(limbs):
    import gmpy2  # The soak uses this module where gmpy2 is missing too.

    return gmpy2.mpz.from_bytes(limbs.tobytes(), "little")


def python(code, *arguments, cwd="/", stdin=None, **environment):
    """Run code in a new interpreter, or with code=None, the arguments."""
    program = ("-c", textwrap.dedent(code)) if code else ()
    return subprocess.run(
        [sys.executable, *program, *arguments],
        capture_output=True,
        text=stdin is None,
        input=stdin,
        cwd=cwd,
        env=os.environ | environment,
        timeout=240,
    )


def output_of(code, **environment):
    result = python(code, **environment)
    assert result.returncode == 0, result.stderr
    return result.stdout.strip()


@st.composite
def object_arrays(draw, shape, elements=None):
    """The oracle for BigIntArray: Python ints, with one of a few widths for the whole array."""
    elements = integers(draw(st.sampled_from((3, 64, 128, 256, 700)))) if elements is None else elements
    size = int(np.prod(shape))
    return np.array(draw(st.lists(elements, min_size=size, max_size=size)), object).reshape(shape)


def assert_same(result, expected):
    """A result is an int where numpy gives a scalar, and otherwise an array."""
    if not np.ndim(expected):
        assert (type(result), result) == (int, expected)
        return
    assert (type(result).__name__, result.shape) == ("BigIntArray", expected.shape)
    assert result.tolist() == expected.tolist()
    assert (result < 0).tolist() == (expected < 0).tolist()


# One of each form and width that takes other kernels.
MODULI = {
    "one": 1,
    "two": 2,
    "31 bits": 2**31 - 1,
    "even, 50 bits": 2**50 - 2,
    "64 bits": 2**64 - 59,
    "even, 64 bits": 2**64 - 2,
    "2**64": 2**64,
    "127 bits": 2**127 - 1,
    "2**130": 2**130,
    "255 bits": 2**255 - 19,
    "even, 167 bits": 10**50,
    "2**256": 2**256,
    "512 bits": 2**512 - 569,
    "1110 bits": 3**700,
    "2**700": 2**700,
    "even, 1034 bits": 6**400,
}


def residues_below(rng, m, *shape):
    """An object array of run-heavy residues, near either end."""
    values = [rng.choice((1, -1)) * run_heavy(rng, m.bit_length()) % m for _ in range(math.prod(shape))]
    return np.array(values, object).reshape(shape)


def assert_residues(result, expected, m, scalar=True):
    """As `assert_same`, for values that need not be reduced. Equality also shows that the stored form is the least."""
    if scalar and not np.ndim(expected):
        assert (type(result), result) == (int, expected % m)
        return
    expected = np.asarray(np.frompyfunc(lambda x: int(x) % m, 1, 1)(expected), object)
    assert (type(result).__name__, result.shape, result.modulus) == ("ModArray", expected.shape, m)
    assert result.tolist() == expected.tolist()
    assert np.all(result == expected)


# How the lengths in an array are drawn, in bits. Each mix takes other loops.
MIXES = {
    "tiny": lambda rng: rng.randint(0, 6),
    "small": lambda rng: rng.choice((30, 61, 62)),
    "edge of small": lambda rng: rng.randint(61, 65),
    "two limbs": lambda rng: rng.randint(0, 128),
    "even": lambda rng: 256,
    "four limbs": lambda rng: rng.randint(0, 257),
    "eight limbs": lambda rng: rng.randint(200, 513),
    "sixteen limbs": lambda rng: rng.randint(0, 1100),
    "even and long": lambda rng: 1280,
    "long": lambda rng: rng.randint(0, 5000),
    "outliers": lambda rng: rng.choice((300, 20_000)) if rng.random() < 0.03 else 40,
}


def mixed(rng, mix, *shape):
    """An object array of run-heavy values of both signs. In the even mixes all have their full length."""

    def value():
        bits = MIXES[mix](rng)
        magnitude = run_heavy(rng, bits) | mix.startswith("even") << max(bits - 1, 0)
        return rng.choice((1, -1)) * (magnitude + (rng.random() < 0.1 and not mix.startswith("even")))

    return np.array([value() for _ in range(math.prod(shape))], object).reshape(shape)


def signed_values(rng, bits, *shape):
    """An object array of run-heavy values of both signs."""
    values = [rng.choice((1, -1)) * run_heavy(rng, bits) for _ in range(math.prod(shape))]
    return np.array(values, object).reshape(shape)


def random_array(bits, *shape):
    """A BigIntArray of uniform values of both signs."""
    from limbmul import BigIntArray

    rng = np.random.default_rng([bits, *shape])
    limbs = rng.integers(0, 2**64, (*shape, -(-bits // 64)), np.uint64)
    return BigIntArray.from_limbs(limbs, rng.random(shape) < 0.5) >> -bits % 64


def described(x):
    """A result as nested built-ins, in which the class of an array does not count, but its shape and its types do."""
    if hasattr(x, "__array__"):
        x = np.asarray(x)
        return (x.shape, list(map(described, x.ravel().tolist()))) if x.ndim else described(x.item())
    return list(map(described, x)) if isinstance(x, list | tuple) else (type(x), x if x == x else "nan")


def traced(make):
    """The result, and the bytes that it keeps and that making it took at most."""
    gc.collect()
    tracemalloc.start()
    try:
        result = make()
        gc.collect()
        return result, *tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()


def interrupt_midway(call):
    """Ctrl-C, from the second run of a handler whose first run sets the timer again.

    A call that looks for no signal lets the handler run just once, when it is over, and so raises nothing.
    """

    def handle(*_):
        signal.signal(signal.SIGVTALRM, signal.default_int_handler)
        signal.setitimer(signal.ITIMER_VIRTUAL, 0.05)

    previous = signal.signal(signal.SIGVTALRM, handle)
    tracemalloc.start()
    try:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0.05)
        with pytest.raises(KeyboardInterrupt):
            call()
        gc.collect()
        assert tracemalloc.get_traced_memory()[0] < 1_000_000
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, previous)
        tracemalloc.stop()
