"""What a type checker makes of a user's program."""

from support import python

PROGRAM = """
from typing import assert_type

import numpy as np

import limbmul as lm
from limbmul import lab

scheme = lm.ToomScheme.named("toom4")
names, schemes, mixed = {"karatsuba": 24}, {scheme: np.int64(300)}, {"karatsuba": 24, scheme: 300}
lm.Ladder(names), lm.Ladder(schemes), lm.Ladder(mixed), lm.Ladder({**lab.tuning().products, lab.FFT(8): 5000})
lm.Ladder({"karatsuba": 2.5})  # type: ignore[dict-item]

a = lm.array([3, 1, 2])
a.argsort(kind="stable"), a.sum(0, keepdims=True), a.take([0], mode="clip"), a.reshape(1, -1).transpose((1, 0))
a.argsort(axes=0)  # type: ignore[call-arg]
a.max(dtype=int)  # type: ignore[call-arg]
a.searchsorted(2, side="middle")  # type: ignore[arg-type]
assert_type(a.repeat(2).ravel(), lm.BigIntArray)

assert_type(lm.powmod(2, 5, 7) + lm.mul(2, 3) + lm.gcd(4, 6) + lm.isqrt(9) + lm.invmod(2, 7), int)
size: int | None = lab.crossover("karatsuba", lab.Contender(dtype=np.uint32), stop=1e4)
lab.sweep(["auto", scheme, ("auto", "chunks"), max], np.geomspace(2, 100))
"""


def test_mypy_accepts_a_users_program(tmp_path):
    result = python(None, "-m", "mypy", "--strict", "-c", PROGRAM, cwd=tmp_path, LD_PRELOAD="")
    assert result.stdout.startswith("Success"), result.stdout + result.stderr
