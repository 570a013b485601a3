"""Arrays, division, modular arithmetic and text, each beside the peer that does it best."""

import operator
from functools import partial

import limbmul as lm

from .common import Call, as_peer, limbs, need, signed_ints


def _elementwise(function):
    x, y = (signed_ints((100_000,), 4, seed) for seed in (0, 1))
    array = need("array")
    return partial(function, array(x), array(y)), partial(function, as_peer("gmpy2", x), as_peer("gmpy2", y))


def _from_list():
    values = signed_ints((100_000,), 4)
    return partial(need("array"), values.tolist()), partial(as_peer, "gmpy2", values)


def _tree(values):
    return values[0] if len(values) == 1 else _tree(values[::2]) * _tree(values[1::2])


def _product_tree():
    values = signed_ints((8000,), 16)
    return partial(need("prod"), need("array")(values)), partial(_tree, list(as_peer("gmpy2", values)))


def _modular(power):
    modulus = lm.from_limbs(limbs(32)) | 1
    x, y = (lm.from_limbs(limbs(64 if power else 10_000, 32, seed=seed)) % modulus for seed in (1, 2))
    a, b, m = (as_peer("gmpy2", value) for value in (x, y, modulus))
    if not power:
        return partial(need("mulmod"), need("array")(x), need("array")(y), modulus), lambda: a * b % m
    return partial(need("powmod"), need("array")(x), y[0], modulus), lambda: [pow(base, b[0], m) for base in a]


def _division():
    x, y = lm.from_limbs(limbs(200_000)), lm.from_limbs(limbs(100_000))
    return partial(need("divmod"), x, y), partial(divmod, as_peer("gmpy2", x), as_peer("gmpy2", y))


def _on_ints(name, n):
    x, y = (lm.from_limbs(limbs(n, seed=seed)) for seed in (0, 1))
    operands = {"gcd": (x, y), "isqrt": (x,), "powmod": (x >> 1, y, x | 1)}[name]
    theirs = [as_peer("gmpy2", value) for value in operands]
    import gmpy2

    return partial(need(name), *operands), partial(getattr(gmpy2, name), *theirs)


def _decimal(reading):
    x = lm.from_limbs(limbs(200_000))
    theirs = as_peer("gmpy2", x)
    if reading:
        return partial(need("from_decimal"), str(theirs)), partial(type(theirs), str(theirs))
    return partial(need("to_decimal"), x), theirs.digits


# Each makes our call and the peer's.
WORKLOADS = {
    "a * b, 100,000 of 256 bits (gmpy2)": partial(_elementwise, operator.mul),
    "a @ b, 100,000 of 256 bits (gmpy2)": partial(_elementwise, operator.matmul),
    "list to array, 100,000 of 256 bits (gmpy2)": _from_list,
    "prod, 8,000 of 1,024 bits (gmpy2)": _product_tree,
    "mulmod, 10,000 of 2,048 bits (gmpy2)": partial(_modular, power=False),
    "powmod, 64 of 2,048 bits (gmpy2)": partial(_modular, power=True),
    "powmod, one of 896 bits (gmpy2)": partial(_on_ints, "powmod", 14),
    "gcd, 20,000 limbs (gmpy2)": partial(_on_ints, "gcd", 20_000),
    "isqrt, 100,000 limbs (gmpy2)": partial(_on_ints, "isqrt", 100_000),
    "divmod, 200,000 by 100,000 limbs (gmpy2)": _division,
    "to_decimal, 3.9 million digits (gmpy2)": partial(_decimal, reading=False),
    "from_decimal, 3.9 million digits (gmpy2)": partial(_decimal, reading=True),
}


class Values(Call):
    params = (list(WORKLOADS), ["limbmul", "peer"])
    param_names = ["workload", "library"]

    def prepare(self, workload, library):
        return WORKLOADS[workload]()[library == "peer"]
