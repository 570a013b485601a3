"""Time and memory of each algorithm by itself: a ladder keeps `auto`, and so the transform, from running beneath it."""

import limbmul as lm

from .common import Call, limbs, need, need_method, warmed

START = 64  # A fixed start keeps a change to the default ladders out of these results.


class _Algorithm(Call):
    param_names = ["method", "limbs"]

    def by_ladder(self, method, m, n, rungs):
        need_method(method)
        a, b, ladder = limbs(m), limbs(n, seed=1), lm.Ladder(rungs)
        steps = need("lab.trace")(a, b, method=ladder).calls
        assert steps[method], f"{method} did not run: {steps}"
        assert set(steps) <= {*rungs, "schoolbook"}, f"more than {method} ran: {steps}"
        return warmed(lm.mul, a, b, method=ladder)


class Karatsuba(_Algorithm):
    params = (
        [f"karatsuba{kind}" for kind in ("", "_additive", "_addmul", "_inplace", "_odd_even")],
        [200, 5000],
    )

    def prepare(self, method, n):
        return self.by_ladder(method, n, n, {method: START})


class Quadratic(_Algorithm):
    params = (["schoolbook", "two_squares"], [200, 2000])

    def prepare(self, method, n):
        return self.by_ladder(method, n, n, {method: START})


class Toom(_Algorithm):
    """One step on operands in the proportion of the scheme's own split. Short pieces show its passes best."""

    params = (
        ["toom3", "toom3_zuras", "toom3_odd_even", "toom32", "toom42", "toom43", "toom52", "toom4", "toom54", "toom5"],
        [20, 200],
    )
    param_names = ["method", "limbs of a piece"]

    def prepare(self, method, piece):
        digits = method.removeprefix("toom").partition("_")[0]
        m, n = int(digits[0]) * piece, int(digits[-1]) * piece
        return self.by_ladder(method, m, n, {method: n})


class Transform(_Algorithm):
    params = (["schonhage_strassen", "ntt"], [10_000, 300_000])

    def prepare(self, method, n):
        return self.by_ladder(method, n, n, {"karatsuba": START, method: n})
