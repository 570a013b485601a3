"""Every operation on every back end, against gmpy2, or against int on shorter operands if gmpy2 is missing."""

import functools
import math

import numpy as np
from harness import log_uniform, run
from support import DTYPES, MIXES, described, full, ints_of, limbs_of, mixed, run_heavy

import limbmul as lm
from limbmul._core.cells.operations import UFUNCS
from limbmul._core.runtime import backend as backends
from limbmul._plans import tuning

try:
    from gmpy2 import gcd, isqrt, mpz
except ImportError:
    gcd, isqrt, mpz = math.gcd, math.isqrt, int

LONGEST = 3000 if mpz is int else 600_000  # limbs; past the cache
LONGEST_FOR_ANY_METHOD = 20_000  # Some are quadratic.
exact = np.frompyfunc(mpz, 1, 1)


def length(rng, most):
    """Log-uniform, but often beside a rung of the ladders or a length of the transforms."""
    n, ladders = log_uniform(rng, most), tuning.current()
    rung = rng.choice([*ladders.products.values(), *ladders.squares.values(), ladders.lopsided_ntt])
    edge = rng.choice((rung, 2 * rung, 1 << n.bit_length() - 1, 3 << n.bit_length() >> 2))
    return max(1, min(edge + rng.randint(-1, 1), most)) if rng.random() < 0.25 else n


def lengths(rng, most):
    m = length(rng, most)
    return rng.sample([m, rng.choice((m, m // 2 + 1, rng.randint(1, m), length(rng, most)))], 2)


def signed(rng, limbs):
    return full(rng, limbs) * rng.choice((1, -1))


def values(rng, limbs, *shape):
    """An object array without zeros. The lengths are equal, spread up to the limit, or at the two ends of a range."""
    least = rng.choice((limbs, 1, limbs - limbs // 8, rng.randint(1, limbs)))
    pool = rng.choice((range(least, limbs + 1), [least] * 7 + [limbs], [least] + [limbs] * 7))
    return np.array([signed(rng, n) for n in rng.choices(pool, k=math.prod(shape))], object).reshape(shape)


def rows_for(rng, most, limbs):
    return log_uniform(rng, max(1, min(4 * most // limbs, 3000)))


def check(result, expected):
    result, expected = np.asarray(result, object), np.asarray(expected, object)
    assert result.shape == expected.shape
    assert (result == expected).all(), f"wrong at {np.argwhere(result != expected)[:5].tolist()} of {result.shape}"


def workers(rng):
    return {"workers": rng.choice((1, 2))}


def method_for(rng, limbs):
    if limbs > LONGEST_FOR_ANY_METHOD:
        return rng.choice(("auto", "auto", "ntt", "schonhage_strassen"))
    if rng.random() < 0.1:
        starts = rng.sample(range(max(limbs // 30, 2), limbs + 9), 3)
        return lm.Ladder(dict(zip(rng.sample(lm.methods()[1:], 3), starts, strict=True)))
    return rng.choice(("auto", *lm.methods()))


def products(rng, most):
    m, n = lengths(rng, most)
    x, y, method = signed(rng, m), signed(rng, n), method_for(rng, max(m, n))
    split = rng.choice(lm.splits()) if max(m, n) <= LONGEST_FOR_ANY_METHOD else "auto"
    if rng.random() < 0.25:
        check(lm.sqr(x, method=method, **workers(rng)), mpz(x) ** 2)
        return f"square {method if isinstance(method, str) else 'Ladder'}"
    check(lm.mul(x, y, method=method, split=split, **workers(rng)), mpz(x) * y)
    return f"{method if isinstance(method, str) else 'Ladder'} {split}"


def operands(rng, most):
    """The bits of a limb, and two batches of limbs with their values. The second may be a single row."""
    dtype, (m, n) = rng.choice(DTYPES), lengths(rng, most)
    bits, rows = np.iinfo(dtype).bits, rows_for(rng, most, m + n)

    def batch(width, count):
        least = rng.choice((0, bits * width))
        numbers = np.array([run_heavy(rng, rng.randint(least, bits * width)) for _ in range(count)], object)
        return limbs_of(numbers, width, dtype), exact(numbers)

    return bits, *batch(m, rows), *batch(n, rng.choice((1, rows)))


def batches(rng, most):
    bits, a, x, b, y = operands(rng, most)
    square = rng.random() < 0.25
    whole = a.shape[1] + (a if square else b).shape[1]
    width = rng.choice((None, None, a.shape[1], rng.randint(0, whole + 2)))
    options = {"width": width, "method": rng.choice(("auto", "auto", method_for(rng, whole))), **workers(rng)}
    options["out"] = a if width == a.shape[1] and rng.random() < 0.5 else None
    result = lm.sqr(a, **options) if square else lm.mul(a, b, **options)
    width = whole if width is None else width
    assert (result.shape[1], result.dtype) == (width, a.dtype)
    check(ints_of(result), x * (x if square else y) & (1 << bits * width) - 1)


def accumulation(rng, most):
    bits, a, x, b, y = operands(rng, most)
    width, (function, sign) = a.shape[1] + b.shape[1] + rng.randrange(3), rng.choice(((lm.addmul, 1), (lm.submul, -1)))
    before = np.array([run_heavy(rng, bits * width) for _ in a], object)
    total = limbs_of(before, width, a.dtype)
    carries = function(total, a, b, **workers(rng)).astype(object)
    check(ints_of(total), before + sign * (x * y - (carries << bits * width)))


def primitives(rng, most):
    bits, a, x, b, y = operands(rng, most)
    e, op = rng.randint(1 - bits, bits - 1), rng.choice((1, -1))
    for (limbs, carries), sign, expected in (
        (lm.primitives.add(a, b), 1, x + y),
        (lm.primitives.sub(a, b), -1, x - y),
        (lm.primitives.sa(a, b, e, op), op, y + op * (x << bits + e >> bits)),
    ):
        check(lm.from_limbs(limbs) + sign * (carries.astype(object) << bits * limbs.shape[1]), expected)


def divisors(rng, limbs, rows):
    """One for all rows, one for each, or runs of equal ones."""
    count = rng.choice((1, rows, rng.randint(1, rows)))
    return values(rng, limbs, count)[np.arange(rows) * count // rows]


def call(rng, function, *arrays):
    """On arrays, or for a single row on ints. The last axis of the result counts the rows."""
    if len(arrays[0]) == 1:
        return np.asarray(function(*(array[0] for array in arrays), **workers(rng)), object)[..., None]
    return function(*map(lm.array, arrays), **workers(rng))


def division(rng, most):
    """Remainders beside 0 and the divisor press on the estimates of the quotient."""
    m, n = lengths(rng, most)
    d = divisors(rng, n, rows_for(rng, most, m + n))
    a = exact(values(rng, m, len(d))) * d + rng.choice((0, 1, -1, values(rng, n, len(d))))
    a = np.frompyfunc(int, 1, 1)(a) if rng.random() < 0.7 else values(rng, m + n, len(d))
    check(call(rng, lm.divmod, a, d), np.frompyfunc(divmod, 2, 2)(exact(a), d))
    check(lm.array(a) % lm.array(d), exact(a) % d)
    check(lm.array(a) // lm.array(d), exact(a) // d)


def moduli(rng, most):
    """Odd ones, or even ones with any power of two."""
    n = length(rng, most)
    m = divisors(rng, n, min(rows_for(rng, most, n), 70))
    return n, rng.choice((m | 1, m | 1, m, m << log_uniform(rng, 64 * n)))


def powmod(rng, most):
    n, m = moduli(rng, most)
    bits = log_uniform(rng, max(4, min(2000, 100 * most // n**2)))
    e = np.resize(np.array([run_heavy(rng, bits) for _ in range(rng.choice((1, len(m))))], object), len(m))
    a = values(rng, rng.choice((n, length(rng, 2 * n))), len(m))
    check(call(rng, lm.powmod, a, e, m), np.frompyfunc(pow, 3, 1)(exact(a), e, m))


def mulmod(rng, most):
    n, m = moduli(rng, most)
    a, b = values(rng, n, len(m)), values(rng, length(rng, 2 * n), len(m))
    check(call(rng, lm.mulmod, a, b, m), exact(a) * b % m)


def invmod(rng, most):
    n, m = moduli(rng, most)
    a = values(rng, rng.choice((n, length(rng, 2 * n))), len(m))
    for i in range(len(a)):
        while gcd(a[i], m[i]) != 1:
            a[i] += 1
    inverses = np.frompyfunc(pow, 3, 1)(exact(a), -1, m)
    check(call(rng, lm.invmod, a, m), inverses)
    check(call(rng, lm.powmod, a, np.full(len(a), -2, object), m), inverses**2 % m)


def gcds(rng, most):
    """Some pairs are built from their quotients, of which a few are long."""
    m, n = lengths(rng, most)
    rows = min(rows_for(rng, most, m + n), 100)
    a, b, common = (exact(values(rng, k, rows)) for k in (m, n, length(rng, n)))
    for _ in range(rng.choice((0, 0, 3, 20))):
        a, b = a * run_heavy(rng, log_uniform(rng, 16 * n)) + b, a
    a, b = np.frompyfunc(int, 1, 1)(np.array([a, b]) * rng.choice((1, common)))
    check(call(rng, lm.gcd, a, b), np.frompyfunc(gcd, 2, 1)(a, b))


def roots(rng, most):
    n = length(rng, most)
    x = abs(values(rng, n, rows_for(rng, most, n)))
    a = np.frompyfunc(int, 1, 1)(exact(x) ** 2 + rng.choice((0, -1, 2 * x))) if rng.random() < 0.5 else x
    check(call(rng, lm.isqrt, a), np.frompyfunc(isqrt, 1, 1)(a))


def prod(rng, most):
    n = length(rng, most // 2)
    factors, modulus = values(rng, n, rows_for(rng, most // 2, n)), signed(rng, length(rng, 2 * n))
    expected, form = math.prod(exact(factors)), rng.choice((list, iter, lm.array))
    check(lm.prod(form(factors)), expected)
    check(lm.prod(form(factors), modulus=modulus), expected % modulus)


def text(rng, most):
    """Long runs of nines and zeros are to decimal what runs of ones are to binary."""
    n = length(rng, most)
    x = values(rng, n, rows_for(rng, most, n))
    if rng.random() < 0.4:
        x = np.array([int(mpz(10) ** rng.randint(0, 19 * n) - mpz(10) ** rng.randint(0, 19 * n)) for _ in x], object)
    texts = [str(mpz(value)) for value in x]
    assert (lm.to_decimal(lm.array(x)).tolist(), lm.to_decimal(x[0])) == (texts, texts[0])
    check([lm.from_decimal(texts), lm.array(list(map(hex, x)))], [x, x])
    check(lm.from_decimal(texts[0]), x[0])


def matrices(rng, most):
    m, n = lengths(rng, most)
    i, k, j = (log_uniform(rng, max(2, 70 // math.isqrt(m + n))) for _ in range(3))
    a, b = values(rng, m, i, k) >> rng.randrange(64), values(rng, n, k, j) >> rng.randrange(64)
    check(lm.matmul(a, b, method=rng.choice(lm.methods("matmul")), **workers(rng)), exact(a) @ exact(b))


def convolution(rng, most):
    a, b = (values(rng, n, log_uniform(rng, max(2, 300 // math.isqrt(n)))) for n in lengths(rng, most))
    a >>= rng.randrange(64)
    x = lm.array(a)
    y, b = (x, a) if rng.random() < 0.2 else (lm.array(b), b)
    check(lm.convolve(x, y, method=rng.choice(lm.methods("convolve")), **workers(rng)), np.convolve(exact(a), exact(b)))


def residues(rng, most):
    """A modulus of any form, on enough rows for the vectors and their rest."""
    m = abs(signed(rng, length(rng, most))) >> rng.randrange(64) or 1
    m = rng.choice((m, m | 1, m | 1, 1 << m.bit_length()))
    count, e = log_uniform(rng, 100), rng.getrandbits(log_uniform(rng, 200))
    x, y = (values(rng, m.bit_length() // 64 + 1, count) for _ in range(2))
    a, b = lm.array(x, modulus=m), lm.array(y, modulus=m)
    x, y = exact(x) % m, exact(y) % m
    for function in (np.add, np.subtract, np.multiply, np.convolve, np.outer, lambda u, _: np.cumsum(u * u)):
        check(lm.array(function(a, b)), function(x, y) % m)
    check(lm.array(a**e), [pow(u, e, m) for u in x])
    check([a.prod(), a.sum(), a @ b], [math.prod(x) % m, sum(x) % m, x @ y % m])
    units = np.array([gcd(v, m) == 1 for v in y])
    check(lm.array(a[units] / b[units] * b[units]), x[units])


# Shortcuts of their own serve squares, scalars and small exponents.
EXPRESSIONS = """a * b; a * a; a**2; a**3; a * x; a + b; a - x; a // b; a % b; a // x; a % x; x % a; a & b; a | x;
    a ^ b; a << 67; a >> 67; a[::-1] * b; np.cumsum(a); np.maximum(a, b); a @ b; a.sum(); a < b"""


def long_arrays(rng, most):
    """They span several blocks, each of which has its own room for results and may have its own thread."""
    m, n = lengths(rng, most)
    count, source = rng.randint(500, 3000), rng.choice(EXPRESSIONS.split(";")).strip()
    a, b = (values(rng, limbs, 100)[rng.choices(range(100), k=count)] for limbs in (m, n))
    scope = {"np": np, "x": b[0]}
    check(*(eval(source, scope, {"a": form(a), "b": form(b)}) for form in (lm.array, exact)))
    return source


def _at(ufunc, a, indices, b):
    ufunc.at(a, indices, b)
    return a


# How to use a ufunc of two operands, given arrays of one shape, some indices and an axis.
USES = {
    "call": lambda f, a, b, at, axis: f(a, b),
    "scalar": lambda f, a, b, at, axis: f(a, b[0, 0]),
    "strided": lambda f, a, b, at, axis: f(a[::-1].T, b[:, 0]),
    "outer": lambda f, a, b, at, axis: f.outer(a[:9, 0], b[0]),
    "where": lambda f, a, b, at, axis: f(a, b, out=a, where=b > 0),
    "at": lambda f, a, b, at, axis: _at(f, a, at, b[at]),
    "reduce": lambda f, a, b, at, axis: f.reduce(a, axis),
    "accumulate": lambda f, a, b, at, axis: f.accumulate(a, axis),
    "reduceat": lambda f, a, b, at, axis: f.reduceat(a, at),
}
ELEMENTWISE = ("call", "scalar", "strided", "outer")
SMALL_SECOND_OPERAND = {np.power: 12, np.left_shift: 700, np.right_shift: 700}
# On objects, numpy has no divmod, and its lcm of two zeros divides by zero.
ORACLES = {np.divmod: np.frompyfunc(divmod, 2, 2), np.lcm: np.frompyfunc(math.lcm, 2, 1)}
NOT_FOLDED = (np.power, np.left_shift, np.right_shift, np.divide, np.divmod)


def _outcome(function, *arguments):
    try:
        return described(function(*arguments))
    except (ZeroDivisionError, OverflowError):
        return ArithmeticError


def ufuncs(rng, most):
    """Against object arrays of ints."""
    ufunc = rng.choice(list(UFUNCS))
    folds = ufunc.nin == 2 and ufunc not in NOT_FOLDED and "OO->?" not in ufunc.types
    use = rng.choice(list(USES) if folds else ELEMENTWISE) if ufunc.nin == 2 else "call"
    side = 12 if ufunc in (np.multiply, np.lcm) and use not in ELEMENTWISE else math.isqrt(most)
    shape = log_uniform(rng, side), log_uniform(rng, side)
    mixes = rng.choices(list(MIXES), k=2)
    a, b = mixed(rng, mixes[0], *shape), mixed(rng, rng.choice(mixes), *shape)
    b = np.where(mixed(rng, "tiny", *shape) > 9, a * rng.choice((1, -1)), b)  # Equal magnitudes cancel and tie.
    b = b % SMALL_SECOND_OPERAND[ufunc] if ufunc in SMALL_SECOND_OPERAND else np.where(b == 0, rng.randrange(9), b)
    rest = rng.choices(range(shape[0]), k=rng.randint(1, 9)), rng.randrange(2)
    apply = USES[use] if ufunc.nin == 2 else lambda f, a, *_: f(a)
    result = _outcome(apply, ufunc, lm.array(a), lm.array(b), *rest)
    assert result == _outcome(apply, ORACLES.get(ufunc, ufunc), a, b, *rest), ufunc
    return f"{ufunc.__name__} {use}"


def ordering(rng, most):
    pool = mixed(rng, rng.choice(list(MIXES)), log_uniform(rng, most)) + rng.choice((0, signed(rng, 5) << 300))
    a = np.array(rng.choices(pool, k=log_uniform(rng, most)), object)
    x = lm.array(a)
    check(np.argsort(x), np.argsort(a, kind="stable"))
    check(np.unique(x), sorted(set(a)))
    check(np.searchsorted(np.sort(x), lm.array(pool)), np.searchsorted(np.sort(a), pool))


# The longest operands of each check, in limbs; for the last two, the most elements. Each limit is a kind of its own.
LIMITS = {
    products: (500, 5000, 600_000),
    batches: (40, 600, 20_000),
    accumulation: (40, 5000),
    primitives: (300,),
    division: (60, 2000, 100_000),
    powmod: (40, 700),
    mulmod: (1000,),
    invmod: (100, 5000),
    gcds: (200, 20_000),
    roots: (200, 100_000),
    prod: (5000,),
    text: (200, 50_000),
    matrices: (10, 600),
    convolution: (300,),
    residues: (2, 10, 150),
    long_arrays: (20, 300),
    ufuncs: (400, 20_000),
    ordering: (20_000,),
}


def on(backend, function, most, rng):
    if backend != lm.backend():
        backends.select(backend)
        tuning.reload()
    return function(rng, most)


if __name__ == "__main__":
    print(f"The oracle is {'int' if mpz is int else 'gmpy2'}.", flush=True)
    run(
        {
            f"{function.__name__}/{backend}:{most}": functools.partial(on, backend, function, most)
            for function, limits in LIMITS.items()
            for most in (min(limit, LONGEST) for limit in limits)
            for backend in backends.AVAILABLE
        }
    )
