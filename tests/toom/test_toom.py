import math
import pickle
import random
import re
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import full, random_limbs, seeded

import limbmul as lm
from limbmul import ToomScheme, lab
from limbmul._core.rows import probe

KARATSUBA = "u = a0 + a1; v = b0 + b1; w1 = u * v; w0 = a0 * b0; w2 = a1 * b1; w1 = w1 - w0; w1 = w1 - w2"


def check_products(scheme, rng):
    p, q = sorted(scheme.split, reverse=True)
    for k in (1, 2, 9):
        ones = (2 ** (64 * p * k) - 1, 2 ** (64 * q * k) - 1)
        for x, y in (ones, *((full(rng, p * k), full(rng, q * k)) for _ in range(3))):
            for x_odd, y_odd in ((0, 0), (0, 1), (1, 0), (1, 1)):
                u, v = x & -2 | x_odd, y & -2 | y_odd
                assert lm.mul(u, v, method=scheme) == u * v
                assert lm.sqr(u, method=scheme) == u * u


@pytest.mark.parametrize("name", ToomScheme.names())
def test_catalogue(backend, name):
    scheme = ToomScheme.named(name)
    assert ToomScheme.parse(str(scheme)) == scheme == pickle.loads(pickle.dumps(scheme))
    check_products(scheme, random.Random(name))


# From Zanoni, "Some Toom-Cook Methods for Even Long Integers", sections 2 to 4.
@pytest.mark.parametrize(
    ("name", "case", "evaluation", "interpolation"),
    [
        ("toom3", None, "10A + 2sa", "8A + 2S + sa + D3"),
        ("toom3_zimmermann", None, "10A + 2sa", "8A + 2S + 2sa + D3"),
        ("toom3_even", "a_even", "10A + 2sa", "8A + S + 2sa + D3"),
        ("toom3_even", "b_even", "10A + 2sa", "8A + S + 2sa + D3"),
        ("toom42", None, "10A + 3sa", "8A + 2S + sa + D3"),
        ("toom42_even", "a_even", "10A + 3sa", "8A + S + 2sa + D3"),
        ("toom42_even", "b_even", "10A + 4sa", "8A + S + 2sa + D3"),
        ("toom43", None, "14A + 6sa", "12A + 2S + 2sa + D6 + D12"),
        ("toom43_nosa", None, "14A + 5S", "12A + 4S + D3 + D6"),
        ("toom43_even", "a_even", "14A + 6sa", "12A + S + 3sa + D3 + D12"),
        ("toom43_even", "b_even", "14A + 6sa", "12A + S + 3sa + D3 + D12"),
        ("toom43_even_nosa", "a_even", "14A + 5S", "12A + 4S + 2D3"),
        ("toom43_even_nosa", "b_even", "14A + 5S", "12A + 4S + 2D3"),
        ("toom43_mixed", "a_even", "14A + 6sa", "12A + S + 2sa + D6 + D12"),
        ("toom43_mixed_nosa", "a_even", "14A + 5S", "12A + 3S + D3 + D6"),
        ("toom52", None, "14A + 5sa", "12A + 2S + 2sa + D6 + D12"),
        ("toom52_nosa", None, "14A + 4S", "12A + 4S + D3 + D6"),
        ("toom52_even", "a_even", "14A + 5sa", "12A + S + 3sa + D3 + D12"),
        ("toom52_even", "b_even", "14A + 6sa", "12A + S + 3sa + D3 + D12"),
        ("toom52_even_nosa", "a_even", "14A + 4S", "12A + 4S + 2D3"),
        ("toom52_even_nosa", "b_even", "14A + 5S", "12A + 4S + 2D3"),
    ],
)
def test_zanonis_costs(name, case, evaluation, interpolation):
    cost = ToomScheme.named(name).cost
    cost = getattr(cost, case) if case else cost
    assert (str(cost.evaluation), str(cost.interpolation)) == (evaluation, interpolation)


@pytest.mark.parametrize(("name", "saving"), [("toom54", 1), ("toom5", 2)])
def test_interlacing_saves_shift_adds(name, saving):
    interlaced, plain = (ToomScheme.named(name + suffix).cost for suffix in ("", "_plain"))
    assert (plain.additions - interlaced.additions, plain.shift_adds - interlaced.shift_adds) == (0, saving)


@pytest.mark.parametrize(
    ("name", "points"),
    [
        ("toom3_zuras", "0 1/2 1 2 inf"),
        ("toom3_knuth", "-2 -1 0 1 2"),
        ("toom3_cook", "0 1 2 3 4"),
        ("toom4_zuras", "-2 -1/2 0 1/2 1 2 inf"),
        ("toom4_knuth", "-3 -2 -1 0 1 2 3"),
        ("toom4_cook", "0 1 2 3 4 5 6"),
        ("toom5_zuras", "-2 -1/2 0 1/3 1/2 1 2 3 inf"),
    ],
)
def test_zuras_points(name, points):
    assert " ".join(map(str, ToomScheme.named(name).points)) == points


@pytest.mark.parametrize("name", ToomScheme.names())
@pytest.mark.parametrize(("x_odd", "y_odd"), [(1, 1), (0, 1), (1, 0)])
def test_the_trace_shows_the_passes_of_the_cost(name, x_odd, y_odd):
    scheme = ToomScheme.named(name)
    p, q = scheme.split
    x, y = 2 ** (64 * 4 * p) - 2 + x_odd, 2 ** (64 * 4 * q) - 4 + y_odd
    cost = (scheme.cost.a_even if not x_odd else scheme.cost.b_even if not y_odd else None) or scheme.cost
    trace = lab.trace(x, y, method=scheme)
    general = name.replace("_even", "").replace("_mixed", "")
    assert trace.calls == {general if x_odd and y_odd else name: 1, "schoolbook": cost.products}
    assert ("general sequence" in str(trace)) == (x_odd and y_odd and name != general)
    for kind in ("additions", "shift_adds", "multiply_adds", "shifts", "scalings"):
        assert trace.ops[kind] == getattr(cost, kind)
    assert trace.ops["divisions"] == len(cost.divisions)


@pytest.mark.parametrize("name", ["toom3", "toom3_zuras", "toom4", "toom4_cook", "toom5", "toom5_zuras"])
def test_a_square_evaluates_once(name):
    cost = ToomScheme.named(name).cost
    trace = lab.trace(2 ** (64 * 60) - 1, method=name)
    assert trace.ops["additions"] == cost.evaluation.additions // 2 + cost.interpolation.additions
    assert " x " not in str(trace)


POINTS = [math.inf, *{Fraction(n, d) for n in range(-5, 6) for d in range(1, 5)}]


@settings(max_examples=30)
@given(seeded, st.integers(1, 8), st.integers(2, 8))
def test_from_any_points(rng, p, q):
    points = rng.sample(POINTS, p + q - 1)
    scheme = ToomScheme.from_points((p, q), points)
    assert (scheme.split, scheme.points) == ((p, q), tuple(sorted(points)))
    check_products(scheme, rng)


def test_large_splits_and_points():
    check_products(ToomScheme.from_points((8, 8), range(15)), random.Random(1))
    check_products(ToomScheme.from_points((3, 3), [0, 2**30, -1, Fraction(1, 10**9), math.inf]), random.Random(2))


def test_opposite_points_share_work():
    paired, lone = (ToomScheme.from_points((4, 3), [0, 1, *more, math.inf]) for more in ([-1, 2, -2], [2, 3, 4]))
    assert paired.cost.evaluation.additions == 14 < lone.cost.evaluation.additions


@pytest.mark.parametrize(
    ("split", "points", "message"),
    [
        ((2, 2), [0, 1], "needs 3 points"),
        ((2, 2), [0, 1, Fraction(2, 2)], "distinct"),
        ((1, 1), [0], "split"),
        ((2, 2), [0, 1, 2**89], "too large"),
    ],
)
def test_refused_points(split, points, message):
    with pytest.raises(ValueError, match=message):
        ToomScheme.from_points(split, points)


def test_a_derived_scheme_keeps_its_name():
    scheme = ToomScheme.from_points((2, 2), [0, 2, math.inf], name="at-0.2_inf")
    for copy in (scheme, pickle.loads(pickle.dumps(scheme)), ToomScheme.parse(str(scheme))):
        assert (copy, copy.name) == (scheme, "at-0.2_inf")
        assert lab.trace(*random_limbs(2, 8), method=copy).calls == {"at-0.2_inf": 1, "schoolbook": 3}
    assert lab.sweep([scheme], [8], seconds=0).methods == ("at-0.2_inf",)
    assert scheme != ToomScheme.from_points((2, 2), [0, 2, math.inf])


@pytest.mark.parametrize("name", ["", "two words", "3way", "mine\n", "mine#1", "é", "x" * 65, 3, b"mine"])
def test_refused_names(name):
    with pytest.raises(ValueError if isinstance(name, str) else TypeError, match="scheme's name"):
        ToomScheme.from_points((2, 2), [0, 1, math.inf], name=name)


def test_the_odd_even_cut_leaves_five_equal_products():
    """The example of Brent and Zimmermann, 1.3.5. The classical cut leaves four of 333 x 333 and one of 333 x 33."""
    a, b = random_limbs(999), random_limbs(699)
    trace = lab.trace(a, b, method=lm.Ladder({"toom3_odd_even": 699}))
    assert str(trace).splitlines()[:-1] == ["toom3_odd_even 999 x 699", "└─ schoolbook 333 x 233, 5 times"]
    assert trace.word_products == 5 * 333 * 233
    assert lab.trace(a, b, method=lm.Ladder({"toom3": 699})).word_products == 3 * 334**2 + 333**2 + 333 * 33
    assert "333 x 233, 5 times" in str(lab.trace(a, b, method="toom3_odd_even"))


@pytest.mark.parametrize(("m", "n", "count"), [(243, 243, 5**5), (270, 27, 5**3 * 10), (5, 4, 4 * 2 * 2 + 1)])
def test_the_odd_even_cut_shortens_both_operands_at_every_level(m, n, count):
    ladder = lm.Ladder({"toom3_odd_even": 3})
    assert lab.trace(random_limbs(m), random_limbs(n, seed=1), method=ladder).word_products == count


@pytest.mark.parametrize("start", [3, 100])
def test_the_odd_even_cut_with_the_largest_carries(backend, start):
    x, y = 2 ** (64 * 3000) - 1, 2 ** (64 * 2188) - 1
    assert lm.mul(x, y, method=lm.Ladder({"toom3_odd_even": start})) == x * y


def test_own_scheme_in_a_ladder():
    scheme = ToomScheme.parse(f"scheme mine\n{KARATSUBA}")
    x = 2 ** (64 * 40) - 1
    assert lab.trace(x, x - 2, method=lm.Ladder({scheme: 8})).calls["mine"] == 13
    assert lm.mul(x, x - 2, method=lm.Ladder({scheme: 8})) == x * (x - 2)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("w1 - w2", "w1 + w2", "coefficient c1 is wrong"),
        ("w2 = a1 * b1", "t = a1 * b1; w2 = t >> 1", "t >> 1.*not always exact"),
        ("w1 - w0", "w1 / 3", "w1 / 3.*not always exact"),
        ("u * v", "u * u", r"u \* u"),
        ("u * v", "u * z", "z is read before it is set"),
        ("u = a0", "a0 = a0", "read-only"),
        ("w1 - w0", "w1 - u", "mixes"),
        ("w1 - w0", "w1 << 64", "1 to 63 bits"),
        ("w1 - w0", "w1 ** w0", "expected one operation"),
        ("u = a0 + a1", "use nothing", "no block"),
        (KARATSUBA, "", "no statements"),
    ],
)
def test_wrong_schemes_name_their_fault(old, new, message):
    with pytest.raises(ValueError, match=message):
        ToomScheme.parse(KARATSUBA.replace(old, new))


@settings(max_examples=300)
@given(seeded, st.sampled_from(["toom32", "toom3_even", "toom43_mixed", "toom4"]))
def test_a_damaged_scheme_is_refused_or_still_right(rng, name):
    tokens = re.findall(r"\w+|\s+|<<|>>|.", str(ToomScheme.named(name)))
    for _ in range(rng.randint(1, 2)):
        tokens[rng.randrange(len(tokens))] = rng.choice([*tokens, "", "-", "63", "9" * 19, "\0"])
    try:
        scheme = ToomScheme.parse("".join(tokens))
    except ValueError:
        return
    check_products(scheme, rng)


def test_the_scratch_need_of_a_deep_parity_ladder_is_found_at_once():
    compiled = probe.compiled(lm.Ladder({"toom3_even": 100}), "auto", 10**8, 10**8)
    assert probe.scratch_limbs(compiled, 10**8, 10**8, False) < 20 * 10**8


def test_notebook_display():
    html = ToomScheme.named("toom3")._repr_html_()
    for part in ("-1, 0, 1, 2, inf", "Evaluation of a", "Interpolation", "8A + 2S + sa + D3"):
        assert part in html
