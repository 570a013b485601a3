import math
import random

import numpy as np
import pytest
from support import full, ints_of, limbs_of, mpz_of, random_limbs

import limbmul as lm
from limbmul import lab
from limbmul._core.algorithms import ntt
from limbmul._core.algorithms.dispatch import Method
from limbmul._core.algorithms.schoolbook import Schoolbook
from limbmul._core.rows import probe

PRIMES = [2**49 - k * 2**26 + 1 for k in (10, 16, 19)]


def ones(n):
    return np.full(n, 2**64 - 1, np.uint64)


def is_square_of_ones(limbs):
    """(B^n - 1)^2 = B^2n - 2 B^n + 1."""
    n = len(limbs) // 2
    return limbs[0] == 1 and not limbs[1:n].any() and limbs[n] == 2**64 - 2 and (limbs[n + 1 :] == 2**64 - 1).all()


def limited(a, b, **limits):
    rungs = [(0, 0, ntt.NumberTheoreticTransform(**limits)), (0, 0, Schoolbook())]
    method, product = Method.ladder(rungs, rungs), np.empty(len(a) + len(a if b is None else b), np.uint64)
    scratch = np.empty(probe.scratch_limbs(method, len(a), len(product) - len(a), b is None), np.uint64)
    probe.multiply_in(method, scratch, product, a, b)
    return product


@pytest.mark.parametrize("bits", [64, 62, 60, 58])
def test_the_bound_is_within_the_primes_and_nearly_tight(bits):
    assert 0.999 * math.prod(PRIMES) < ntt.exact_digits(bits) * (2**bits - 1) ** 2 < math.prod(PRIMES)


@pytest.mark.native_only
def test_all_ones_at_the_limit_of_64_bit_digits(backend):
    for n in (ntt.exact_digits(64), ntt.exact_digits(64) + 1, 2**19 + 1):
        assert is_square_of_ones(lm.mul(ones(n), ones(n)))


@pytest.mark.native_only
def test_all_ones_at_the_limit_of_62_bit_digits(backend):
    assert is_square_of_ones(lm.sqr(ones(ntt.exact_digits(62) * 62 // 64)))


@pytest.mark.parametrize("bits", [62, 60, 58])
def test_shorter_digits(backend, bits):
    for m, n in ((1, 1), (7, 3), (29, 29), (31, 31), (1000, 999), (9000, 200), (40_000, 30_001)):
        for a, b in ((ones(m), ones(n)), (random_limbs(m), random_limbs(n, seed=1))):
            assert mpz_of(limited(a, b, widest=bits)) == mpz_of(a) * mpz_of(b)


def test_every_count_of_rows_plus_and_minus_one_limb(backend):
    totals = {rows * 2**k + d for rows in range(17, 33) for k in (4, 5, 8, 11) for d in (-1, 0, 1)}
    for total in sorted(totals | {2**17 + 1, 2**18, 300_001}):
        m, n = total - total * 2 // 5, total * 2 // 5
        a, b = (ones(m), ones(n)) if total % 2 else (random_limbs(m), random_limbs(n))
        assert mpz_of(lm.mul(a, b, method="ntt")) == mpz_of(a) * mpz_of(b)


def test_the_limbs_just_past_a_power_of_two(backend):
    for n in (*range(30, 38), *range(510, 519)):
        assert is_square_of_ones(lm.sqr(ones(n), method="ntt"))
        for m in (n + 1, 4096 - 510):
            assert mpz_of(lm.mul(ones(m), random_limbs(n), method="ntt")) == mpz_of(ones(m)) * mpz_of(random_limbs(n))


def test_past_the_longest_transform_chunks_take_the_top_step(backend):
    for m, n in ((501, 500), (3000, 3000), (5000, 70), (2500, 990)):
        a, b = ones(m), random_limbs(n)
        assert mpz_of(limited(a, b, longest=1000)) == mpz_of(a) * mpz_of(b)
    assert is_square_of_ones(limited(ones(1700), None, longest=1000))
    assert probe.compiled("auto", "auto", 2**32, 2**32).first_step(2**32, 2**32)[1] < 2**28


def test_transforms_are_shared(backend):
    a, b = random_limbs(2, 5000)
    assert lab.trace(a, b).ops["transforms"] == 3
    assert lab.trace(a).ops["transforms"] == 2
    trace = lab.trace(random_limbs(200_000), b[:1000])
    assert trace.calls == {"ntt": 1}
    assert trace.ops["transforms"] > 10
    assert trace.ops["transforms"] % 2 == 1


def test_scratch_is_at_most_six_times_the_product(backend):
    rng, method = random.Random(0), probe.compiled("ntt", "auto", 1, 1)
    for _ in range(3000):
        n = int(10 ** rng.uniform(2, 8))
        m = int(n * rng.choice((1, rng.uniform(1, 10), rng.uniform(1, 1000))))
        for workers in (1, 2, 256):
            assert probe.scratch_limbs(method, m, n, False, workers) <= 6 * (m + n), (m, n, workers)


def test_past_the_cache_the_output_replaces_a_quarter_of_the_scratch(backend):
    method = probe.compiled("ntt", "auto", 1, 1)
    for n in (230_000, 300_000, 2**19 + 99, 10**6, 4 * 10**6, 10**7, 10**8):
        assert probe.scratch_limbs(method, n, n, False) <= 3.6 * 2 * n, n


@pytest.mark.native_only
@pytest.mark.parametrize("shape", [(150_000, 120_000), (400_000, 1000), (900_000, 30_000)])
def test_results_do_not_depend_on_the_workers(backend, shape):
    for a, b in (map(ones, shape), map(random_limbs, shape)):
        expected = mpz_of(a) * mpz_of(b)
        for workers in (1, 2, 5):
            assert mpz_of(lm.mul(a, b, workers=workers)) == expected


@pytest.mark.native_only
def test_strips_that_are_streamed_reach_the_other_threads(backend):
    a, b = random_limbs(2, 800_000)
    assert mpz_of(lm.mul(a, b, workers=2)) == mpz_of(a) * mpz_of(b)


@pytest.mark.native_only
@pytest.mark.parametrize("shape", [(20_001, 5), (3001, 33), (37, 2000), (2, 40_000)])
def test_batches_do_not_depend_on_the_workers(shape):
    a, b = random_limbs(*shape), np.asfortranarray(random_limbs(*shape, seed=1))
    for other in (b, b[0]):
        expected = lm.mul(a, other, workers=1)
        assert mpz_of(expected[-1]) == mpz_of(a[-1]) * mpz_of(np.broadcast_to(other, shape)[-1])
        assert np.array_equal(lm.mul(a, other, workers=3), expected)


@pytest.mark.parametrize("order", range(1, 11))
def test_schonhage_strassen_of_every_order(backend, order):
    rng = random.Random(order)
    for m, n in ((2, 2), (17, 5), (2**order, 2**order), (700, 333)):
        # Sparse operands make residues of exactly 2^N, which need the top limb.
        for x, y in (
            (full(rng, m), full(rng, n)),
            *((2 ** (64 * (m - i)), 2 ** (64 * n - 64)) for i in (1, 2)),
        ):
            assert ints_of(lm.mul(limbs_of(x, m), limbs_of(y, n), method=lab.FFT(order))) == x * y
            assert lm.sqr(x, method=lab.FFT(order)) == x * x
    trace = lab.trace(random_limbs(3000), random_limbs(2999), method=lm.Ladder({lab.FFT(order): 2999}))
    assert trace.calls["schonhage_strassen"] == 1 if order > 2 else not trace.calls["schonhage_strassen"]


def test_schonhage_strassen_at_size(backend):
    a, b = random_limbs(70_000), ones(50_001)
    assert mpz_of(lm.mul(a, b, method="schonhage_strassen")) == mpz_of(a) * mpz_of(b)
