"""Short calls inside a loop that numba has compiled, where the cost of the call itself shows."""

import numpy as np

import limbmul as lm

from .common import Call, limbs, need, warmed

STEPS = 10_000


def _sums(x, y, _):
    for _ in range(STEPS):
        lm.primitives.add(x, y, out=x)


def _low_products(x, y, wide):
    for _ in range(STEPS):
        lm.mul(x, y, width=len(x), out=wide[: len(x)])


def _accumulated_products(x, y, wide):
    for _ in range(STEPS):
        lm.addmul(wide, x, y)


LOOPS = {"add": _sums, "mul with a width": _low_products, "addmul": _accumulated_products}


class Numba(Call):
    params = (list(LOOPS), [2, 16])
    param_names = ["call", "limbs"]

    def prepare(self, call, n):
        need("primitives.compare")  # It came with numba's functions.
        import numba

        return warmed(numba.njit(LOOPS[call]), limbs(n), limbs(n, seed=1), np.zeros(2 * n, np.uint64))
