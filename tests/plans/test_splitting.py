import sys

import pytest
from support import random_limbs

import limbmul as lm
from limbmul import lab
from limbmul._core.rows import probe
from limbmul._plans import splitting as _splitting
from limbmul._plans.splitting import cuts
from limbmul._plans.splitting.costs import WORD_PRODUCTS
from limbmul._plans.splitting.strategies import Planner

PURE = lm.Ladder({"karatsuba": 2})


def counted(cut, split, m, n):
    return Planner(PURE, lab.tuning(), WORD_PRODUCTS).after(cut, split, m, n).cost


def test_the_model_gives_the_counts_of_brent_and_zimmermann():
    assert [counted(cuts.karatsuba(5, 3, pad), "equal_pieces", 5, 3) for pad in cuts.paddings(5, 3)] == [
        14,
        15,
        13,
    ]
    assert counted(cuts.odd_even(3, 2, 1, padded=False), "odd_even", 3, 2) == 5
    assert [counted(cuts.odd_even(5, 3, 1, padded), "odd_even", 5, 3) for padded in (False, True)] == [12, 11]


@pytest.mark.parametrize(("split", "count"), [("equal_pieces", 13), ("odd_even", 11)])
def test_the_core_runs_the_best_padding(backend, split, count):
    assert lab.trace(random_limbs(5), random_limbs(3), method=PURE, split=split).word_products == count


@pytest.mark.parametrize(("m", "n"), [(100, 100), (333, 90), (1000, 37), (64, 33)])
@pytest.mark.parametrize("ladder", [lm.Ladder({"karatsuba": 4}), lm.Ladder({"karatsuba": 8, "toom3": 30})])
def test_the_model_follows_the_dispatcher(ladder, m, n):
    predicted = Planner(ladder, lab.tuning(), WORD_PRODUCTS).plan("auto", m, n).cost
    assert predicted == lab.trace(random_limbs(m), random_limbs(n, seed=1), method=ladder).word_products


@pytest.mark.parametrize(
    ("split", "m", "n", "name"),
    [
        ("chunks", 1000, 300, "chunks"),
        ("equal_pieces", 500, 300, "karatsuba"),
        ("equal_pieces", 5000, 10, "karatsuba"),
        ("odd_even", 999, 699, "karatsuba_odd_even"),
        ("odd_even", 5000, 10, "karatsuba_odd_even"),
        ("unequal_pieces", 1500, 1200, "toom54"),
        ("unequal_pieces", 2000, 1000, "toom42"),
        ("unequal_pieces", 3000, 1000, "toom52"),
    ],
)
def test_each_strategy_runs_its_step(split, m, n, name):
    trace = lab.trace(random_limbs(m), random_limbs(n), method=lm.Ladder({}), split=split)
    assert trace.calls[name] >= 1


def test_a_plan_prints():
    assert str(lab.plan(300, 1000, split="chunks", method=PURE)).splitlines() == [
        "1000 x 300: chunks of 300",
        "  300 x 300, 3 times: by the method",
        "  300 x 100: chunks of 100",
        "    100 x 100, 3 times: by the method",
    ]


def python_calls(function):
    calls = []
    function()
    sys.setprofile(lambda frame, event, _: event == "call" and calls.append(frame.f_code.co_name))
    function()
    sys.setprofile(None)
    return [name for name in calls if name != "<lambda>"]


@pytest.mark.parametrize("options", [{}, {"method": "toom3"}, {"method": PURE}])
def test_small_products_run_no_python(options):
    a, b, batch = random_limbs(30), random_limbs(17), random_limbs(9, 4)
    for operands in ((a, b), (batch, b), (2**300, -(3**100))):
        assert python_calls(lambda: lm.mul(*operands, **options)) == []  # noqa: B023


def test_a_batch_is_planned_once_and_the_cache_is_bounded():
    _splitting._compile.cache_clear()
    for _ in range(2):
        lm.mul(random_limbs(50, 90), random_limbs(50, 40), split="odd_even")
    assert _splitting._compile.cache_info().misses == 1
    for m in range(2, 400):
        lm.mul(random_limbs(m), 3, split="chunks")
    assert _splitting._compile.cache_info().currsize == 256


def test_scratch_depends_on_the_short_operand_alone(backend):
    needs = [probe.scratch_limbs(probe.compiled("auto", "auto", m, 50), m, 50, False) for m in (10**4, 10**7, 2**33)]
    assert max(needs) < 40 * 50


@pytest.mark.parametrize("method", lm.methods())
def test_every_algorithm_states_its_cost(method):
    assert 0 < lab.plan(60, 60, method=method).cost < lab.plan(6000, 6000, method=method).cost
