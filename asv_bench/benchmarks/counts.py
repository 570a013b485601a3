"""Exact operation counts, which no noise can move."""

import limbmul as lm

from .common import limbs, need, need_method


class Counts:
    params = ["karatsuba", "karatsuba_additive", "karatsuba_inplace", "karatsuba_odd_even", "toom3", "toom4", "toom5"]
    param_names = ["method"]

    def setup(self, method):
        need_method(method)
        self.trace = need("lab.trace")(*limbs(2, 1000), method=lm.Ladder({method: 16}))

    def track_word_products(self, _):
        return self.trace.word_products

    def track_additions(self, _):
        return self.trace.ops["additions"]

    def track_scratch_limbs(self, _):
        return self.trace.scratch_limbs

    track_word_products.unit = "word products"
    track_additions.unit = "passes"
    track_scratch_limbs.unit = "limbs"
