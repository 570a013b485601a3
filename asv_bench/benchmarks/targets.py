"""Ratios of times from one interleaved run. Lower is better, and ../bounds.py holds each to its `bound`."""

import math

import limbmul as lm

from .common import WITH_PEERS, as_peer, need, need_method, use_backend


def _seconds(methods, *sizes):
    return need("lab.sweep")(methods, sizes, seconds=0.2).seconds


def _ratio(first, second, size):
    over, under = _seconds([first, second], size)[0]
    return over / under


def _karatsuba_start():
    return need("lab.tuning")().products["karatsuba"]


class _Ratio:
    unit = "ratio"

    def setup(self, *_):
        need("lab.sweep")
        need_method("ntt")


class _OverGmp(_Ratio):
    def setup(self, *_):
        super().setup()
        if not WITH_PEERS:
            raise NotImplementedError("LIMBMUL_BENCH_PEERS is not set")
        as_peer("gmpy2", 0)


class Avx2OverGmp(_OverGmp):
    """Whole calls on both sides."""

    bound = 1.25
    params = [100, 150, 200, 300, 500, 1000]
    param_names = ["limbs"]

    def setup(self, _):
        super().setup()
        use_backend("avx2")

    def track_ratio(self, n):
        return _ratio("auto", "gmpy2", n)


class SchonhageStrassenOverGmp(_OverGmp):
    """Karatsuba multiplies its residues, so that no other transform runs."""

    bound = 1.67
    params = [10_000, 100_000, 1_000_000]
    param_names = ["limbs"]

    def track_ratio(self, n):
        return _ratio(lm.Ladder({"karatsuba": _karatsuba_start(), "schonhage_strassen": n}), "gmpy2", n)


class InPlaceOverKaratsuba(_Ratio):
    """Both run all the way down."""

    bound = 1.3
    params = [1000, 3001, 10_000]
    param_names = ["limbs"]

    def track_ratio(self, n):
        return _ratio("karatsuba_inplace", lm.Ladder({"karatsuba": _karatsuba_start()}), n)


class AutoOverBestSplit(_Ratio):
    bound = 1.1
    params = ([40, 150, 1000], [1, 1.3, 1.7, 2.5, 10, 1000])
    param_names = ["short", "ratio"]

    def track_ratio(self, n, ratio):
        auto, *forced = _seconds([("auto", split) for split in lm.splits()], (int(ratio * n), n))[0]
        return auto / min(forced)


class CostModelError(_Ratio):
    """The spread of predicted over measured time among the splits of one shape; 1 is a perfect ranking."""

    bound = math.inf  # Only its history matters.
    params = ([40, 150], [1.3, 1.7, 2.5, 10])
    param_names = ["short", "ratio"]

    def track_ratio(self, n, ratio):
        shape = int(ratio * n), n
        measured = _seconds([("auto", split) for split in lm.splits()], shape)[0]
        errors = [need("lab.plan")(*shape, split=split).cost for split in lm.splits()] / measured
        return errors.max() / errors.min()


class OneMoreLimb(_Ratio):
    """These are the lengths after which the transform changes its shape."""

    bound = 1.25
    params = [512, 516, 8192, 8196, 229_376, 524_256]
    param_names = ["limbs"]

    def track_ratio(self, n):
        # A sweep puts its sizes on one scale by racing them against each other.
        shorter, longer = need("lab.sweep")(["ntt"], [n, n + 1], seconds=0.5).seconds[:, 0]
        return longer / shorter
