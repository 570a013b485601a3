"""Sanitizers cannot see into assembly or masked vector accesses, but the MMU can."""

import ctypes
import itertools
import mmap
import random

import numpy as np
import pyarrow as pa
import pytest
from support import full, ints_of, limbs_of, mpz_of, random_limbs

import limbmul as lm
from limbmul._core.algorithms.dispatch import Method
from limbmul._core.algorithms.ntt import NumberTheoreticTransform
from limbmul._core.rows import probe


class Fence:
    """Memory between two unmapped pages."""

    def __init__(self, at_end, pages=256):
        whole = np.frombuffer(mmap.mmap(-1, (pages + 2) * mmap.PAGESIZE), np.uint8)
        mprotect = ctypes.CDLL(None).mprotect
        for page in (0, pages + 1):
            address = ctypes.c_void_p(whole.ctypes.data + page * mmap.PAGESIZE)
            assert mprotect(address, ctypes.c_size_t(mmap.PAGESIZE), 0) == 0
        self.limbs, self.at_end = whole[mmap.PAGESIZE : -mmap.PAGESIZE].view(np.uint64), at_end

    def hold(self, *shape, seed=0):
        size = int(np.prod(shape))
        array = (self.limbs[len(self.limbs) - size :] if self.at_end else self.limbs[:size]).reshape(shape)
        array[...] = random_limbs(*shape, seed=seed)
        return array


def fenced(at_end, limbs):
    return Fence(at_end, 8 * limbs // mmap.PAGESIZE + 1).hold(limbs)


@pytest.fixture(params=[True, False], ids=["end", "start"])
def fences(request):
    return [Fence(request.param) for _ in range(4)]


def check(fences, method, m, n):
    a, b = fences[0].hold(m), fences[1].hold(n, seed=1)
    compiled = probe.compiled(method, "auto", m, n)
    for other in (b, None) if m == n else (b,):
        product, scratch = (
            fences[2].hold(m + n),
            fences[3].hold(probe.scratch_limbs(compiled, m, n, other is None)),
        )
        probe.multiply_in(compiled, scratch, product, a, other)
        assert ints_of(product) == ints_of(a) * ints_of(a if other is None else b)


def test_base_cases(backend, fences):
    for n in (*range(1, 42), 207, 208, 209):
        for m in range(n, n + 14):
            check(fences, "schoolbook", m, n)
    for m, n in itertools.product((384, 385, 386, 1000), (3, 8, 9, 10, 208)):
        check(fences, "schoolbook", m, n)


def test_karatsuba_on_digits(backend, fences):
    for n in (*range(25, 112), 124, 176, 177, 209, 319, 352, 353):
        for m in (n, n + 7, 2 * n - 1, 4 * n + 1):
            check(fences, "auto", m, n)


@pytest.mark.parametrize("all_ones", [False, True])
def test_parts_of_products(backend, fences, all_ones):
    rng = random.Random(0)
    for m, n in [(n + extra, n) for n in range(1, 30) for extra in (0, 1, 9)] + [(208, 3), (150, 77), (208, 208)]:
        a, b = fences[0].hold(m), fences[1].hold(n, seed=1)
        if all_ones:
            a[:] = b[:] = 2**64 - 1
        product = ints_of(a) * ints_of(b)
        for cut in {1, n, m, m + n - 1, *rng.choices(range(1, m + n), k=4)}:
            for start, stop in ((0, cut), (cut, m + n), (cut // 2, cut + 1)):
                part = fences[2].hold(stop - start)
                probe.multiply_part(part, a, b, start)
                shortfall = ((product >> 64 * start) - ints_of(part)) % 2 ** (64 * len(part))
                assert shortfall <= (min(n << 64, product >> 64 * start) if start else 0)


@pytest.mark.parametrize("method", lm.methods())
def test_methods(backend, fences, method):
    for m, n in ((9, 9), (40, 33), (64, 64), (301, 301), (1000, 130)):
        check(fences, method, m, n)


@pytest.mark.parametrize("method", ["auto", lm.Ladder({"karatsuba": 2})], ids=["auto", "deep"])
def test_short_products(backend, fences, method):
    compiled = probe.compiled(method, "auto", 1, 1)
    for m, n in ((4, 4), (8, 3), (33, 33), (100, 100), (130, 90), (300, 300), (700, 20), (700, 500)):
        a, b = fences[0].hold(m), fences[1].hold(n, seed=1)
        for width in (n // 2, n, m, m + n // 5, m + n - 1):
            for other in (b, None) if m == n else (b,):
                product, r = ints_of(a) * ints_of(a if other is None else b), fences[2].hold(width)
                scratch = fences[3].hold(probe.short_scratch_limbs(compiled, width, m, n, other is None))
                probe.multiply_short_in(compiled, scratch, r, a, other, False)
                assert ints_of(r) == product % 2 ** (64 * width)
                probe.multiply_short_in(compiled, scratch, r, a, other, True)
                assert 0 <= (product >> 64 * (m + n - width)) - ints_of(r) < 2 * n << 64


def test_staged_rows(fences):
    for n in range(1, 37, 2):
        pairs = [fence.hold(n, seed=i).view(np.uint32).reshape(2, n) for i, fence in enumerate(fences[:3])]
        for rows in (0, 1, slice(None)):
            a, b, out = (pair[rows] for pair in pairs)
            assert np.array_equal(lm.mul(a, b, width=n, out=out), lm.mul(a, b)[..., :n])


def test_transforms_in_place(backend, fences):
    for m, n in ((10_003, 10_003), (20_000, 301)):
        check(fences, "ntt", m, n)


@pytest.mark.parametrize("bits", [64, 62, 60, 58])
@pytest.mark.parametrize(
    ("m", "n", "workers"),
    [pytest.param(240_001, 230_003, 1, marks=pytest.mark.native_only), (55_003, 55_003, 2), (170_000, 27_001, 2)],
    ids=["product", "threads", "chunks"],
)
def test_transforms_in_strips(backend, bits, m, n, workers):
    rng, transform = random.Random(m + bits), NumberTheoreticTransform(widest=bits)
    method = Method.ladder([(0, 0, transform)], [(0, 0, transform)])
    digit_bits, chunk, in_strips = transform.layout(m, n, workers > 1)
    assert (digit_bits, chunk < m, in_strips) == (bits, m > 2 * n, True)

    for at_end in (True, False):
        x, y = (full(rng, size) if at_end else 2 ** (64 * size) - 1 for size in (m, n))
        a, b = fenced(at_end, m), fenced(at_end, n)
        a[:], b[:] = limbs_of(x, m), limbs_of(y, n)
        for other in (b, None) if m == n else (b,):
            product = fenced(at_end, m + n)
            scratch = fenced(at_end, probe.scratch_limbs(method, m, n, other is None, workers))
            probe.multiply_in(method, scratch, product, a, other, workers)
            assert mpz_of(product) == mpz_of(a) * mpz_of(a if other is None else b)


def test_batches(backend, fences):
    for m, n in [(n, n) for n in range(1, 35)] + [(8, 3), (21, 5), (100, 41), (240, 240), (470, 470)]:
        for rows in (8, 11):
            a, b, out = fences[0].hold(rows, m), fences[1].hold(rows, n, seed=1), fences[2].hold(rows, m + n)
            assert np.array_equal(lm.mul(a, b, out=out), lm.mul(a, b, method="schoolbook"))


def test_linear_passes(backend, fences):
    for n in range(1, 35):
        x, y, acc = fences[0].hold(n), fences[1].hold(n, seed=1), fences[2].hold(2 * n)
        for e, op in ((0, 1), (0, -1), (5, 1), (5, -1), (-5, 1), (-5, -1)):
            assert np.array_equal(lm.primitives.sa(x, y, e, op)[0], lm.primitives.sa(x.copy(), y.copy(), e, op)[0])
        for accumulate in (lm.addmul, lm.submul):
            accumulate(acc, x, y)
        assert np.array_equal(acc, random_limbs(2 * n))
        assert lm.from_limbs(x) == ints_of(x)


@pytest.mark.parametrize("at_end", [True, False], ids=["end", "start"])
def test_texts_and_words(at_end):
    room, rng = Fence(at_end, 1).limbs.view(np.uint8), random.Random(0)

    def placed(data):
        view = room[-len(data) :] if at_end else room[: len(data)]
        view[:] = list(data)
        return view

    for length in (*range(1, 80), 456, 457, 2000):
        digits = "".join(rng.choices("0123456789", k=length))
        for text, value in ((digits, int(digits)), (f"-0x{digits}", -int(digits, 16))):
            buffers = [None, pa.py_buffer(np.array([0, len(text)], np.int32)), pa.py_buffer(placed(text.encode()))]
            assert lm.array(pa.Array.from_buffers(pa.string(), 1, buffers))[0] == value
        word = rng.randbytes(length)
        for order in ("little", "big"):
            found = lm.BigIntArray.from_bytes(placed(word), length, order, signed=True)
            assert found[0] == int.from_bytes(word, order, signed=True)
