"""Neither the floating-point mode of a thread nor the user's compiler flags change a digit."""

import platform
import shutil
import subprocess
import sys
import textwrap

import pytest
from support import ROOT, output_of

from limbmul._core.runtime import backend as backends

X86 = platform.machine() == "x86_64"
pytestmark = pytest.mark.skipif(
    sys.platform != "linux" or not (X86 or platform.machine() == "aarch64"),
    reason="sets the mode through Linux's fenv_t",
)

if X86:  # MXCSR, whose low bits are flags
    WORD, FLAGS, DEFAULT = 7, 0x3F, 0x1F80
    MODES = {
        "downward": DEFAULT | 0x2000,
        "upward": DEFAULT | 0x4000,
        "toward zero": DEFAULT | 0x6000,
        "flush to zero": DEFAULT | 0x8040,
        "traps": 0x1000,  # All but the one for inexact results, which Python itself does not survive.
    }
else:  # FPCR. Few ARM cores can trap.
    WORD, FLAGS, DEFAULT = 0, 0, 0
    MODES = {"upward": 1 << 22, "downward": 2 << 22, "toward zero": 3 << 22, "flush to zero": 1 << 24}

ACCESS = f"""
import ctypes
libm, state = ctypes.CDLL("libm.so.6"), (ctypes.c_uint32 * 8)()

def get_mode():
    libm.fegetenv(state)
    return state[{WORD}] & ~{FLAGS}

def set_mode(mode):
    libm.fegetenv(state)
    state[{WORD}] = mode
    libm.fesetenv(state)
"""


def run(code, **environment):
    return output_of(ACCESS + textwrap.dedent(code), **environment)


@pytest.mark.parametrize("name", backends.AVAILABLE)
@pytest.mark.parametrize("mode", MODES)
def test_products_are_exact_and_keep_the_mode(name, mode):
    """Sparse operands leave exact zeros, which directed rounding pushes over the edge."""
    code = f"""
        import limbmul as lm
        set_mode({MODES[mode]})
        # In place, in chunks, and in strips on two threads. The first product builds the tables.
        for m, n in ((20_000, 20_000), (5_000_000, 30_000), (4_000_000, 4_000_000)):
            for x in (1 << m, (1 << m) - 1):
                assert lm.mul(x, (1 << n) + 1, method="ntt", workers=2) == (x << n) + x
        # The base case of avx2 sets no mode. Products just off a multiple of 2**48 leave it the largest remainders.
        digits = (1, 2**24 - 1, 2**47, 2**48 - 1)
        values = [sum(digit << 48 * i for i in range(100)) for digit in digits] + [3**3000]
        assert all(lm.mul(x, y, method="schoolbook") == x * y for x in values for y in values)
        # Its lanes of doubles do set it: for one product, for a batch, and for a batch of short rows.
        assert all(lm.mul(x, y) == x * y for x in values for y in values)
        for bits in (512, 768, 4800):
            rows = [x % 2**bits for x in values * 5]
            products = lm.from_limbs(lm.mul(lm.to_limbs(rows), lm.to_limbs(sorted(rows))))
            assert products.tolist() == [x * y for x, y in zip(rows, sorted(rows))]
        # Matrices in doubles round their quotients to the nearest, and polynomials use the transform.
        a = lm.array([(-3) ** (i % 190) for i in range(400)])
        m, square = a.reshape(20, 20), lm.convolve(a, a, method="classical").tolist()
        products = [lm.matmul(m, m, method=name, workers=2).tolist() for name in lm.methods("matmul")]
        assert all(product == (m.astype(object) @ m.astype(object)).tolist() for product in products)
        assert all(lm.convolve(a, a, method=name).tolist() == square for name in lm.methods("convolve"))
        # So do products of residues below 2**50.
        p, objects = 2**50 - 27, a.astype(object)
        assert (lm.array(a, modulus=p) * a[::-1]).tolist() == (objects * objects[::-1] % p).tolist()
        assert get_mode() == {MODES[mode]}
        set_mode({DEFAULT})
        assert lm.mul(3**20_000, 7**12_000, method="ntt") == 3**20_000 * 7**12_000
    """
    run(code, LIMBMUL_BACKEND=name)


@pytest.mark.native_only
@pytest.mark.parametrize("name", backends.AVAILABLE)
def test_a_signal_handler_may_change_the_mode_during_a_product(name):
    code = f"""
        import signal, limbmul as lm
        seen, x = [], 1 << 64 * 3_000_000
        def handle(*_):
            seen.append(get_mode())
            set_mode({MODES["downward"]})
        set_mode({MODES["upward"]})
        signal.signal(signal.SIGVTALRM, handle)
        signal.setitimer(signal.ITIMER_VIRTUAL, 0.05)
        assert lm.mul(x, x + 1, workers=1) == (x << 64 * 3_000_000) + x
        assert (seen, get_mode()) == ([{MODES["upward"]}], {MODES["downward"]})
    """
    run(code, LIMBMUL_BACKEND=name)


def test_the_need_of_scratch_does_not_depend_on_the_mode():
    run(f"""
        import random
        from limbmul._core.rows import probe
        rng, needs = random.Random(0), set()
        shapes = [(n * rng.randint(1, 40), n) for n in (rng.randint(2, 10**rng.randint(2, 6)) for _ in range(2000))]
        methods = [probe.compiled(name, "auto", 1, 1) for name in ("auto", "ntt", "schonhage_strassen")]
        for mode in {list(MODES.values())}:
            set_mode(mode)
            needs.add(tuple(probe.scratch_limbs(method, m, n, False) for method in methods for m, n in shapes))
        assert len(needs) == 1
    """)


def test_import_keeps_the_mode():
    """A library that is linked with -ffast-math flushes subnormals in the process that loads it."""
    assert run("import limbmul.lab; limbmul.array([1]); print(get_mode())") == str(DEFAULT)


@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
@pytest.mark.parametrize(
    "name",
    [f"avx2/{name}.c" for name in ("basecase", "doubles", "gemm", "ntt", "residues")] if X86 else ["ntt/doubles.h"],
)
def test_kernels_in_doubles_refuse_fast_math(name):
    """The build overrides such flags, which .ci/run checks. This stops a compiler wrapper that adds them last."""
    source = ROOT / "limbmul" / "_core" / "arch" / name
    flags = ["-mavx2", "-mfma"] if X86 else []
    result = subprocess.run(["cc", "-E", *flags, "-ffast-math", source], capture_output=True, text=True)
    assert result.returncode
    assert "needs IEEE arithmetic" in result.stderr
