"""Products of matrices and of polynomials, by each method and beside FLINT."""

import operator
from functools import partial

from .common import Call, as_peer, need, signed_ints


def _operands(bits, *shapes):
    return [signed_ints(shape, -(-bits // 64), seed) >> -bits % 64 for seed, shape in enumerate(shapes)]


def product(function, kind, method, operands):
    """Our call by a method, or FLINT's on this kind of its objects."""
    if method != "flint":
        options = {} if method == "auto" else {"method": method}
        if options:
            need("matmul")  # It came with the choice of a method.
        return partial(function, *map(need("array"), operands), **options)
    as_peer("flint", 0)
    import flint

    return partial(operator.mul, *(getattr(flint, kind)(values.tolist()) for values in operands))


def matmul(side, bits, method):
    function = operator.matmul if method in ("auto", "flint") else need("matmul")
    return product(function, "fmpz_mat", method, _operands(bits, (side, side), (side, side)))


def convolve(m, n, bits, method):
    return product(need("convolve"), "fmpz_poly", method, _operands(bits, (m,), (n,)))


# Each shape comes with the method that suits it, so that a change in a method shows apart from a change in the choice.
MATRICES = {
    "8 x 8 of 64 bits": (8, 64, "classical"),
    "4 x 4 of 4,000 bits": (4, 4000, "waksman"),
    "8 x 8 of 20,000 bits": (8, 20_000, "transform"),
    "100 x 100 of 256 bits": (100, 256, "multimodular"),
    "100 x 100 of 1,024 bits": (100, 1024, "multimodular"),
    "400 x 400 of 20 bits": (400, 20, "digits"),
}
POLYNOMIALS = {
    "30 by 30 of 20 bits": (30, 30, 20, "classical"),
    "100,000 by 5 of 20 bits": (100_000, 5, 20, "classical"),
    "1,000 by 1,000 of 64 bits": (1000, 1000, 64, "ntt"),
    "100,000 by 100,000 of 10 bits": (100_000, 100_000, 10, "ntt"),
    "1,000 by 1,000 of 2,000 bits": (1000, 1000, 2000, "kronecker"),
}


class Matrices(Call):
    params = (list(MATRICES), ["auto", "forced", "flint"])
    param_names = ["shape", "method"]

    def prepare(self, shape, method):
        *sizes, suited = MATRICES[shape]
        return matmul(*sizes, suited if method == "forced" else method)


class Polynomials(Call):
    params = (list(POLYNOMIALS), ["auto", "forced", "flint"])
    param_names = ["shape", "method"]

    def prepare(self, shape, method):
        *sizes, suited = POLYNOMIALS[shape]
        return convolve(*sizes, suited if method == "forced" else method)
