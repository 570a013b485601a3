"""The same source with and without `njit`, beside Python's ints."""

import random

import numba
import numpy as np
import pytest
from numba.core.errors import TypingError
from support import ints_of, limbs_of, output_of, python, random_limbs, run_heavy

import limbmul as lm

pytestmark = pytest.mark.native_only

# The source of a function of out, a, b and k; the length of `out` for operands of m and n limbs; and its new value.
CALLS = {
    "lm.mul(a, b, out=out)": (lambda m, n, k: m + n, lambda old, a, b, k: a * b),
    "lm.mul(a, b, width=k, out=out)": (lambda m, n, k: k, lambda old, a, b, k: a * b),
    "lm.mul(k, a, out=out, method='auto', workers=1)": (lambda m, n, k: m + 1, lambda old, a, b, k: a * k),
    "lm.sqr(a, out=out, width=k)": (lambda m, n, k: k, lambda old, a, b, k: a * a),
    "lm.addmul(out, a, b)": (lambda m, n, k: m + n + 1, lambda old, a, b, k: old + a * b),
    "lm.submul(out, a, k)": (lambda m, n, k: m + 1, lambda old, a, b, k: old - a * k),
    "lm.primitives.add(a, b, out=out, carry=k % 3)": (lambda m, n, k: max(m, n), lambda old, a, b, k: a + b + k % 3),
    "lm.primitives.sub(a, b, borrow=k > 4, out=out)": (lambda m, n, k: max(m, n), lambda old, a, b, k: a - b - (k > 4)),
    "lm.primitives.sa(a, b, 9 * k, -1, out=out)": (
        lambda m, n, k: max(m, n),
        lambda old, a, b, k: b - (a << 9 * k + 9 >> 9),
    ),
    "lm.primitives.divmod(a, b, (out, None))": (lambda m, n, k: m, lambda old, a, b, k: a // b),
    "lm.primitives.divmod(a, b, out=(a, out)), lm.primitives.compare(b, a)": (
        lambda m, n, k: n,
        lambda old, a, b, k: a % b,
    ),
}


def both(source, parameters, **options):
    plain = eval(f"lambda {parameters}: ({source})", {"lm": lm, "np": np})
    return plain, numba.njit(**options)(plain)


def listed(x):
    return list(map(listed, x)) if isinstance(x, tuple) else x.tolist() if isinstance(x, np.ndarray) else x


def outcome(function, *arguments):
    try:
        return listed(function(*arguments))
    except (ValueError, ZeroDivisionError, MemoryError) as error:
        return MemoryError if isinstance(error, MemoryError) else type(error)


@pytest.mark.parametrize("source", CALLS)
def test_overlapping_and_strided_views_and_wrong_lengths(source):
    """All views get the type of a strided one, so that each source is compiled once."""
    (length_for, value_for), rng, vector = CALLS[source], random.Random(0), numba.uint64[:]
    plain, compiled = both(source, "out, a, b, k")
    compiled.compile((vector, vector, vector, numba.int64))
    compiled.disable_compile()
    results = 0
    for _ in range(400):
        m, n, k = *rng.choices((0, 1, 2, 3, 8, 9, 40, 150), k=2), rng.randint(-1, 9)
        lengths = max(length_for(m, n, k) + rng.choice((0, 0, 0, 0, 0, 1, -2)), 0), m, n
        size, views = 3 * max(lengths) + 5, []
        for length in lengths:
            step = rng.choice((1, 1, 1, 1, 2, -1))
            views.append((rng.choice((0, rng.randint(0, size - abs(step) * length))), length, step))
        memory = limbs_of(run_heavy(rng, 64 * size), size)
        copies = memory.copy(), memory.copy(), memory
        operands = [[x[at : at + abs(step) * length][::step] for at, length, step in views] for x in copies]
        expected = outcome(plain, *operands[0], k)
        assert (outcome(compiled, *operands[1], k), copies[1].tolist()) == (expected, copies[0].tolist())
        if isinstance(expected, type):
            assert np.array_equal(copies[1], memory)
        else:
            results += 1
            assert ints_of(operands[1][0]) == value_for(*map(ints_of, operands[2]), k) % 2 ** (64 * lengths[0])
    assert results > 50


def test_new_results_and_machine_integers(backend):
    plain, compiled = NEW_RESULTS
    for m, n in ((1, 1), (3, 20), (700, 500)):
        a, b = random_limbs(m), random_limbs(n, seed=1)
        x, y = ints_of(a), ints_of(b)
        results = compiled(a, b, np.uint64(2**64 - 1))
        assert listed(results) == listed(plain(a, b, np.uint64(2**64 - 1)))
        assert list(map(ints_of, (*results[:3], *results[3]))) == [x * y, x * x, x * (2**64 - 1), *divmod(x, y)]


NEW_RESULTS = both(
    "lm.mul(a, b), lm.sqr(a), lm.mul(a, k), lm.primitives.divmod(a, b), lm.primitives.add(np.uint8(3), b), "
    "lm.primitives.sub(a, True), lm.primitives.sa(k, a[:1], 63, 1), lm.primitives.compare(a, 7), "
    "lm.primitives.divmod(k, b), lm.addmul(np.zeros(2, np.uint64), k, k)",
    "a, b, k",
    nogil=True,
)


def test_read_only_arrays_and_impossible_sizes():
    a = random_limbs(4)
    a.flags.writeable = False
    for source in ("lm.mul(a[:2], a[2:], out=a)", "lm.addmul(a, 1, 1)", "lm.sqr(a, workers=0)"):
        assert [outcome(function, a) for function in both(source, "a")] == [ValueError] * 2
    assert [outcome(function, a) for function in both("lm.sqr(a, width=2**55)", "a")] == [MemoryError] * 2
    assert both("lm.primitives.compare(a, b)", "a, b")[1](np.broadcast_to(a[:1], 300), a) == 1


@pytest.mark.parametrize(
    ("source", "remedy"),
    [
        ("lm.mul(a.astype(np.int64), a)", "to_limbs"),
        ("lm.sqr(a.view(np.uint32))", "uint64 limbs"),
        ("lm.primitives.add(a, 0.5)", "to_limbs"),
        ("lm.mul(a.reshape(2, 2), a)", "loop over rows"),
        ("lm.mul(2, 3)", r"numpy\.array"),
        ("lm.mul(a, a, out=np.zeros(8))", "uint64 limbs"),
        ("lm.mul(a, a, width=2.0)", "int()"),
        ("lm.mul(a, a, method='karatsuba')", "leave method= out"),
        ("lm.primitives.divmod(a, a, out=a)", "tuple of a quotient"),
    ],
)
def test_a_wrong_type_names_the_remedy(source, remedy):
    with pytest.raises(TypingError, match=remedy):
        both(source, "a")[1](random_limbs(4))


@numba.njit
def carry_or_complaint(a, carry=0, out=None):
    try:
        return lm.primitives.add(a, 1, carry=carry, out=out)[1]
    except Exception:
        return -1


def test_omitted_arguments_and_errors_that_are_caught():
    ones = np.full(2, 2**64 - 1, np.uint64)
    assert [carry_or_complaint(ones), carry_or_complaint(ones, 2), carry_or_complaint(ones, out=ones[:1])] == [
        1,
        -1,
        -1,
    ]


PROGRAM = """
import numba, numpy as np
import limbmul as lm

@numba.njit(cache=True, parallel=True, nogil=True)
def squares(rows):
    results = np.empty((len(rows), 2 * rows.shape[1]), np.uint64)
    for i in numba.prange(len(rows)):
        lm.sqr(rows[i], out=results[i])
    return results

rows = np.random.default_rng(0).integers(0, 2**64, (50, 600), np.uint64)
print(np.array_equal(squares(rows), lm.sqr(rows)), len(squares.stats.cache_hits))
"""


def test_prange_and_the_cache_in_a_later_process(tmp_path):
    (tmp_path / "program.py").write_text(PROGRAM)
    runs = [python(None, "-W", "error", "program.py", cwd=tmp_path) for _ in range(2)]
    assert [(run.stdout, run.stderr) for run in runs] == [("True 0\n", ""), ("True 1\n", "")]


def test_importing_limbmul_does_not_load_numba():
    code = "import sys, limbmul; limbmul.array([1]); print({'numba', 'limbmul.cython_api'} & sys.modules.keys())"
    assert output_of(code) == "set()"
