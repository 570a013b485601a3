"""``limbmul bench``: a few products, checked and timed beside Python's int and gmpy2."""

import contextlib
import operator
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from .._core.rows.conversion import from_limbs
from .._core.rows.entry import mul
from .._core.runtime.backend import backend
from ..lab._gmp import use_fastest_kernels
from ..lab._timing import race, timer_of

# (pairs, bits)
_CASES = (
    (100_000, 256),
    (100_000, 1024),
    (10_000, 4096),
    (1, 12_800),
    (1, 128_000),
    (1, 1_280_000),
    (1, 64_000_000),
)
_INT_BITS = 2_000_000  # int would need minutes for the longest product.
_PRIME = 2**89 - 1
_SECONDS = 0.2


def _peers() -> dict[str, Callable[[int], Any]]:
    peers: dict[str, Callable[[int], Any]] = {"int": int}
    with contextlib.suppress(ImportError):
        import gmpy2

        peers["gmpy2"] = gmpy2.mpz
    return peers


def _is_right(x: Any, y: Any, product: Any, bits: int) -> bool:
    if bits <= _INT_BITS:
        return bool(np.all(x * y == product))
    return bool((x % _PRIME) * (y % _PRIME) % _PRIME == product % _PRIME)


def bench() -> None:
    peers = _peers()
    random = np.random.default_rng(0)
    rival = f", GMP on its {use_fastest_kernels()} kernels" if "gmpy2" in peers else ""
    print(f"back end {backend()}{rival}, one thread; seconds of CPU time, and how many times faster limbmul is\n")
    print(f"{'product':28}{'limbmul':>11}" + "".join(f"{name:>12}{'':8}" for name in peers).rstrip())
    for pairs, bits in _CASES:
        shape = (pairs, bits // 64) if pairs > 1 else (bits // 64,)
        a, b = (random.integers(0, 2**64, shape, np.uint64) for _ in range(2))
        x, y = from_limbs(a), from_limbs(b)
        label = f"{pairs:,} pairs of {bits:,} bits" if pairs > 1 else f"one of {bits:,} bits"
        if not _is_right(x, y, from_limbs(mul(a, b)), bits):
            raise ArithmeticError(f"wrong result for {label}")

        calls: dict[str, Callable[[], object]] = {"limbmul": partial(mul, a, b, workers=1)}
        for name, kind in peers.items():
            if kind is not int or bits <= _INT_BITS:
                operands = (np.fromiter(map(kind, value), object) if pairs > 1 else kind(value) for value in (x, y))
                calls[name] = partial(operator.mul, *operands)
        times = dict(zip(calls, race(list(map(timer_of, calls.values())), _SECONDS).seconds, strict=True))
        ours = times["limbmul"]
        cells = [
            f"{times[name]:12.7f}{times[name] / ours:7.1f}x" if name in times else f"{'-':>12}{'':8}" for name in peers
        ]
        print(f"{label:28}{ours:11.7f}{''.join(cells)}".rstrip(), flush=True)
    print("\nEvery product was checked against int, the longest by its residue.")
