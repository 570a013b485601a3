"""BigIntArray beside an object array of ints, with the same code on both: short, long and uneven."""

import operator

import numpy as np

from .common import Call, need, signed_ints, warmed

MODULUS = 2**255 - 19


def _uneven(count, seed):
    values = signed_ints((count,), 1, seed) >> 4
    values[seed] = 3**12_000
    return values


OPERANDS = {
    "10 of 256 bits": lambda seed: signed_ints((10,), 4, seed),
    "100,000 of 256 bits": lambda seed: signed_ints((100_000,), 4, seed),
    "100,000 of 1 to 256 bits": lambda seed: signed_ints((100_000,), 4, seed) >> np.arange(100_000) * 97 % 256,
    "100,000 of 60 bits, and one long": lambda seed: _uneven(100_000, seed),
}


def _grouped_sums(a, _):
    totals = np.zeros_like(a, shape=100)
    np.add.at(totals, np.arange(len(a)) % 100, a)


def _pascal(a, _):
    row = np.ones_like(a, shape=300)
    for n in range(2, len(row)):
        row[1:n] += row[: n - 1]


CODE = {
    "a * b": operator.mul,
    "a + b": operator.add,
    "a ^ b": operator.xor,
    "a < b": operator.lt,
    "a @ b": operator.matmul,
    "a * b % p": lambda a, b: a * b % MODULUS,
    "a // 10**18": lambda a, _: a // 10**18,
    "a[5]": lambda a, _: a[5],
    "a[5] = b[6]": lambda a, b: operator.setitem(a, 5, b[6]),
    "a[1:] = b[:-1]": lambda a, b: operator.setitem(a, slice(1, None), b[:-1]),
    "a[a > 0]": lambda a, _: a[a > 0],
    "a.sum()": lambda a, _: a.sum(),
    "np.cumsum(a[2:])": lambda a, _: np.cumsum(a[2:]),
    "np.sort(a)": lambda a, _: np.sort(a),
    "np.add.at": _grouped_sums,
    "Pascal's triangle": _pascal,
}


class Arrays(Call):
    params = (list(CODE), list(OPERANDS), ["limbmul", "objects"])
    param_names = ["code", "operands", "library"]

    def prepare(self, code, operands, library):
        kind = need("array") if library == "limbmul" else np.asarray
        return warmed(CODE[code], *(kind(OPERANDS[operands](seed)) for seed in (0, 1)))


class Footprint:
    params = (list(OPERANDS),)
    param_names = ["operands"]

    def setup(self, operands):
        self.array = need("array")(OPERANDS[operands](0))

    def track_size(self, _):
        return self.array.__sizeof__()

    track_size.unit = "bytes"
