"""Exact counts of what a product does, which no noise can move."""

import contextlib
import itertools

import limbmul as lm

from .common import limbs, need, need_method


def _counts(shape, **options):
    """A shape is "m x n", or one length for a square."""
    trace = need("lab.trace")(*(limbs(int(n), seed=seed) for seed, n in enumerate(shape.split("x"))), **options)
    return {
        "steps": trace.calls.total(),
        "word products": trace.word_products,
        "passes": trace.ops.total() - trace.ops["transforms"],
        "transforms": trace.ops["transforms"],
        "scratch": trace.scratch_limbs,
    }


class _Counts:
    def setup_cache(self):
        """One process counts everything. No two classes have the same parameters, so those are the keys."""
        table = {}
        for kind in _Counts.__subclasses__():
            for parameters in itertools.product(*kind.params):
                with contextlib.suppress(NotImplementedError):
                    table[parameters] = kind().count(*parameters)
        return table

    def setup(self, table, *parameters):
        if parameters not in table:
            raise NotImplementedError
        self.counts = table[parameters]

    def track_steps(self, *_):
        return self.counts["steps"]

    def track_word_products(self, *_):
        return self.counts["word products"]

    def track_passes(self, *_):
        return self.counts["passes"]

    def track_transforms(self, *_):
        return self.counts["transforms"]

    def track_scratch(self, *_):
        return self.counts["scratch"]

    track_steps.unit = "steps"
    track_word_products.unit = "word products"
    track_passes.unit = "passes"
    track_transforms.unit = "transforms"
    track_scratch.unit = "limbs"


class Auto(_Counts):
    """The sizes are close enough for a rung that moves by half to change some count."""

    params = (
        [shape for n in (20, 45, 70, 100, 150, 220, 330, 500) for shape in (f"{n}x{n}", f"{n}", f"{40 * n}x{n}")],
    )
    param_names = ["shape"]

    def count(self, shape):
        return _counts(shape)


class Transform(_Counts):
    """The scratch follows the transform's length, so it shows a transform that has become longer than it need be."""

    params = (
        ["ntt", "schonhage_strassen"],
        ["1500x1500", "1500", "33000x33000", "33000", "300000x300000", "200000x3000"],
    )
    param_names = ["method", "shape"]

    def count(self, method, shape):
        return _counts(shape, method=method)


class Ladders(_Counts):
    params = (
        [f"karatsuba{kind}" for kind in ("", "_additive", "_addmul", "_inplace", "_odd_even")]
        + ["toom3", "toom3_odd_even", "toom4", "toom5"],
        ["1000x1000", "1000"],
    )
    param_names = ["method", "shape"]

    def count(self, method, shape):
        need_method(method)
        return _counts(shape, method=lm.Ladder({method: 16}))


class Splits(_Counts):
    params = (["chunks", "equal_pieces", "odd_even", "unequal_pieces"], ["999x699", "1000x400", "5000x90"])
    param_names = ["split", "shape"]

    def count(self, split, shape):
        return _counts(shape, method=lm.Ladder({"karatsuba": 32}), split=split)
