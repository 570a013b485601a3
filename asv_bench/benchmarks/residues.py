"""ModArray beside object arrays of gmpy2's integers, with the same code on both."""

from functools import partial

import numpy as np

from .common import Call, as_peer, need, signed_ints

MODULI = {
    "31 bits": 2**31 - 2**27 + 1,
    "64 bits": 2**64 - 2**32 + 1,
    "254 bits": 21888242871839275222246405745257275088548364400416034343698204186575808495617,
    "2**256": 2**256,
    "2,048 bits": 3**1292,
}
CODE = {
    "a * b % p": lambda a, b, p: a * b % p,
    "(a + b) % p": lambda a, b, p: (a + b) % p,
    "a @ b % p": lambda a, b, p: a @ b % p,
    "np.cumsum(a) % p": lambda a, _, p: np.cumsum(a) % p,
}


def _values(modulus, shape, seed=0):
    return signed_ints(shape, modulus.bit_length() // 64 + 1, seed) % modulus


def _residues(modulus, shape, seed=0):
    return need("ModArray")(_values(modulus, shape, seed), modulus)


class Elementwise(Call):
    params = (list(CODE), list(MODULI), ["limbmul", "gmpy2"])
    param_names = ["code", "modulus", "library"]

    def prepare(self, code, modulus, library):
        p = MODULI[modulus]
        if library == "limbmul":
            return partial(CODE[code], _residues(p, (16_384,)), _residues(p, (16_384,), 1), p)
        operands = _values(p, (16_384,)), _values(p, (16_384,), 1), p
        return partial(CODE[code], *(as_peer(library, x) for x in operands))


WORK = {
    "ntt of 65,536": ((65_536,), lambda a: need("ntt")(a)),
    "convolve of 20,000": ((20_000,), lambda a: np.convolve(a, a[::-1])),
    "matmul of 100 x 100": ((100, 100), lambda a: a @ a),
    "inverses of 16,384": ((16_384,), lambda a: 1 / a),
    "cumprod of 16,384": ((16_384,), np.cumprod),
}


class Fields(Call):
    params = (list(WORK), ["31 bits", "64 bits", "254 bits"])
    param_names = ["work", "modulus"]

    def prepare(self, work, modulus):
        shape, function = WORK[work]
        return partial(function, _residues(MODULI[modulus], shape))
