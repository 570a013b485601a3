"""The Cython interface, through an extension that is built against the installed package."""

import importlib.util
import random
import re
import shutil
import signal
import subprocess
import sys
import sysconfig
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from support import ROOT, RUN_OUT_OF_MEMORY, ints_of, limbs_of, mpz_of, output_of, random_limbs, run_heavy, unsanitized

pytestmark = [pytest.mark.native_only, pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")]

LENGTHS = (0, 1, 1, 2, 2, 3, 4, 7, 8, 9, 16, 33, 63, 70, 130, 500)


def build(folder, name, source):
    """With no include path but Python's own, and no library."""
    (folder / f"{name}.pyx").write_text(source)
    subprocess.run([sys.executable, "-m", "cython", "-3", f"{name}.pyx"], cwd=folder, check=True)
    flags = ["-shared", "-fPIC", "-Wall", "-Werror", f"-I{sysconfig.get_paths()['include']}"]
    flags += ["-undefined", "dynamic_lookup"] if sys.platform == "darwin" else []
    subprocess.run(["cc", *flags, f"{name}.c", "-o", f"{name}.so"], cwd=folder, check=True)
    specification = importlib.util.spec_from_file_location(name, folder / f"{name}.so")
    module = importlib.util.module_from_spec(specification)
    specification.loader.exec_module(module)
    return module


@pytest.fixture(scope="module")
def outside(tmp_path_factory):
    return build(
        tmp_path_factory.mktemp("outside"),
        "outside",
        Path(__file__).with_suffix("").with_name("outside.pyx").read_text(),
    )


def expected_of(name, old, a, b, first, second):
    """The whole value of the result, whose part beyond its limbs may be a carry."""
    shifted = a << first if first >= 0 else a >> -first
    values = {"mul": a * b, "sqr": a * a, "addmul": old + a * b, "submul": old - a * b, "add": a + b + first}
    return (values | {"sub": a - b - first, "sa": b + second * shifted})[name.removesuffix("_low")]


@pytest.mark.parametrize("name", ["mul", "sqr", "mul_low", "sqr_low", "addmul", "submul", "add", "sub", "sa"])
def test_every_shape_and_every_allowed_overlap(backend, outside, name):
    rng = random.Random(0)
    for _ in range(500):
        m, n = rng.choices(LENGTHS, k=2)
        n = m if name.startswith("sqr") or rng.random() < 0.2 else n
        is_linear = name in ("add", "sub", "sa")
        width = max(m, n) if is_linear else m + n
        width = (
            rng.choice((m, rng.randint(0, width + 2)))
            if "low" in name
            else width + rng.randrange(3) * ("mul" in name[1:])
        )
        a_at, b_at = 1, rng.choice((1, m + 1, m + 1, m + 1))
        same = [at for at, length in ((a_at, m), (b_at, n)) if length == width and (a_at != b_at or m == n)]
        r_at = rng.choice([m + n + 2, *(same if is_linear else (0, a_at, b_at, rng.randint(0, m + n)))])
        memory = limbs_of(run_heavy(rng, 64 * (m + n + width + 3)), m + n + width + 3)
        first, second = (rng.randint(-63, 63), rng.choice((1, -1))) if name == "sa" else (rng.randrange(2), 0)
        old, a, b = (ints_of(memory[at : at + k]) for at, k in ((r_at, width), (a_at, m), (b_at, n)))
        carry, value = divmod(expected_of(name, old, a, b, first, second), 2 ** (64 * width))
        expected = memory.copy()
        expected[r_at : r_at + width] = limbs_of(value, width)
        outcome = outside.call(name, memory, (r_at, a_at, b_at), (width, m, n), first, second)
        assert (outcome, memory.tolist()) == (0 if "low" in name else abs(carry), expected.tolist()), (
            m,
            n,
            width,
            r_at,
        )


def test_division_and_comparison(backend, outside):
    rng = random.Random(0)
    for _ in range(800):
        m, n = rng.choices(LENGTHS, k=2)
        a, b = (run_heavy(rng, 64 * k) >> rng.choice((0, 0, 70)) for k in (m, n))
        a = rng.choice((a, a, b % 2 ** (64 * m)))
        memory = np.concatenate([limbs_of(a, m), limbs_of(b, n), random_limbs(m + n + 1)])
        assert outside.call("compare", memory, (None, 0, m), (0, m, n)) == (a > b) - (a < b)
        q_at, r_at = rng.choice((None, 0, m + n)), rng.choice((None, 0, m, 2 * m + n))
        expected = memory.copy()
        for at, length, value in zip((q_at, r_at), (m, n), divmod(a, b), strict=True) if b else ():
            if at is not None:
                expected[at : at + length] = limbs_of(value, length)
        outcome = outside.call("divmod", memory, (q_at, 0, m, r_at), (0, m, n))
        assert (outcome, memory.tolist()) == (0 if b else outside.FAILURES["ZERO_DIVISOR"], expected.tolist())


def test_an_empty_operand_may_be_null(outside):
    for name, expected in (("mul", [0, 0]), ("addmul", [5, 6]), ("add", [7, 8])):
        memory = np.array([5, 6, 7, 8], np.uint64)
        assert (outside.call(name, memory, (0, 2, None), (2, 2, 0)), memory[:2].tolist()) == (0, expected)


def long_product(outside, n):
    memory = random_limbs(4 * n)
    assert outside.call("mul", memory, (2 * n, 0, n), (0, n, n)) == 0
    return mpz_of(memory[2 * n :]) == mpz_of(memory[:n]) * mpz_of(memory[n : 2 * n])


def test_long_products_on_several_threads(backend, outside):
    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(lambda n: long_product(outside, n), range(1000, 40_000, 3000)))


def test_a_signal_waits_for_the_call_to_end(outside):
    n, seen = 6_000_000, []
    memory = np.full(3 * n, 2**64 - 1, np.uint64)
    previous = signal.signal(signal.SIGVTALRM, lambda *_: seen.append(memory[[n, 2 * n]].tolist()))
    try:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0.01)
        assert outside.call("sqr", memory, (n, 0, 0), (0, n, n)) == 0
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, previous)
    assert seen == [[1, 2**64 - 2]]


@unsanitized
def test_a_failed_allocation_is_reported_and_changes_nothing(outside):
    code = f"""
        import sys, numpy as np
        sys.path.insert(0, {str(Path(outside.__file__).parent)!r})
        import outside
        n = 3_000_000
        memory = np.ones(6 * n, np.uint64)
        def fail(name):
            if outside.call(name, memory, (3 * n, 0, 2 * n, 5 * n), (3 * n, 2 * n, n)) == outside.FAILURES["NO_MEMORY"]:
                raise MemoryError
        run_out_of_memory([lambda name=name: fail(name) for name in ("mul", "mul_low", "addmul", "divmod")])
        print(memory.min(), memory.max())
    """
    assert output_of(RUN_OUT_OF_MEMORY + code) == "1 1"


def test_the_example_of_the_manual(tmp_path):
    (source,) = re.findall(r"^```cython\n(.*?)^```", (ROOT / "docs" / "compiled.md").read_text(), re.M | re.S)
    assert ints_of(build(tmp_path, "partitions", source).partitions(1000, 2)) == 24061467864032622473692149727991
