"""Time and memory of products through `auto`, with the peers as reference lines."""

import operator
import time

import numpy as np

import limbmul as lm

from .common import PEERS, Call, as_peer, limbs, need, warmed


def _product_by(library, a, b):
    if library == "limbmul":
        return warmed(lm.sqr, a) if b is a else warmed(lm.mul, a, b)
    x = as_peer(library, lm.from_limbs(a))
    return warmed(operator.mul, x, x if b is a else as_peer(library, lm.from_limbs(b)))


def _pair(shape):
    """Two operands of the shape "rows x limbs"."""
    rows, n = map(int, shape.split("x"))
    return limbs(2, rows, n) if rows > 1 else limbs(2, n)


class Single(Call):
    params = (["product", "square"], [4, 30, 120, 500, 3000, 30_000, 1_000_000], ["limbmul", *PEERS])
    param_names = ["kind", "limbs", "library"]

    def prepare(self, kind, n, library):
        if library == "int" and n > 3000:
            raise NotImplementedError
        a = limbs(n)
        return _product_by(library, a, a if kind == "square" else limbs(n, seed=1))


class Batch(Call):
    params = ([2, 4, 8, 16, 32, 64], ["limbmul", *PEERS])
    param_names = ["limbs", "library"]

    def prepare(self, n, library):
        return _product_by(library, *limbs(2, 20_000, n))


class Unbalanced(Call):
    params = (["100000x1", "10000x50", "300x170", "10000x300", "200000x3000", "10000000x50"], ["limbmul", "gmpy2"])
    param_names = ["shape", "library"]

    def prepare(self, shape, library):
        return _product_by(library, *(limbs(int(n)) for n in shape.split("x")))


class LowHalf(Call):
    params = (["product", "square"], ["1x4", "1x32", "1x150", "1x3000", "20000x4", "20000x32", "1000x100"])
    param_names = ["kind", "shape"]

    def prepare(self, kind, shape):
        a, b = _pair(shape)
        width = a.shape[-1]
        return warmed(lm.sqr, a, width=width) if kind == "square" else warmed(lm.mul, a, b, width=width)


class Uint32(Call):
    """The same numbers in both dtypes. A shape counts 32-bit limbs, of which an odd number must be staged."""

    params = (["1x7", "1x8", "1x201", "20000x7", "20000x8", "20000x65"], ["uint32", "uint64"])
    param_names = ["shape", "dtype"]

    def prepare(self, shape, dtype):
        values = lm.from_limbs((_pair(shape) >> 32).astype(np.uint32))
        return warmed(lm.mul, *lm.to_limbs(values, np.dtype(dtype)))


class Threads(Call):
    params = (["1x1000000", "50000x32"], [1, 2])
    param_names = ["shape", "workers"]
    clock = time.perf_counter

    def prepare(self, shape, workers):
        return warmed(lm.mul, *_pair(shape), workers=workers)


class Primitives(Call):
    params = (["add", "sub", "sa", "addmul"], [100, 1_000_000])
    param_names = ["primitive", "limbs"]

    def prepare(self, name, n):
        a, b = limbs(2, n)
        arguments = {"sa": (a, b, 3, 1), "addmul": (limbs(n + 1), a, b[:1])}.get(name, (a, b))
        return warmed(need("addmul" if name == "addmul" else f"primitives.{name}"), *arguments)


class Conversion(Call):
    params = (["to_limbs", "from_limbs"], ["100000x4", "1x1000000"], ["uint64", "uint32"])
    param_names = ["function", "shape", "dtype"]

    def prepare(self, function, shape, dtype):
        rows = limbs(*map(int, shape.split("x"))).view(dtype)
        arguments = (rows,) if function == "from_limbs" else (lm.from_limbs(rows).tolist(), rows.dtype)
        return warmed(need(function), *arguments)


class Import:
    def timeraw_import(self):
        return "import limbmul", "import numpy"

    def peakmem_process(self):
        lm.mul(2, 3)
