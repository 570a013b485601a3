"""The lab's logic, on made-up timings wherever a result would depend on the clock."""

import json
import operator
import pickle
import sys
import threading
import time

import gmpy2
import matplotlib.pyplot as plt
import numpy as np
import pytest
from support import random_limbs

import limbmul as lm
from limbmul import lab
from limbmul._core.runtime.backend import AVAILABLE
from limbmul.lab import _timing
from limbmul.lab._gmp import use_fastest_kernels
from limbmul.lab._operations import workloads
from limbmul.lab._workload import Workload

COSTS = {"schoolbook": lambda m, n: 1e-9 * m * n, "karatsuba": lambda m, n: 1e-9 * m * n**0.5 * 40**0.5}
MORE_COSTS = {"toom3": COSTS["karatsuba"], "ntt": lambda m, n: 1e-9 * (m + n) * 100}


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


@pytest.fixture
def made_up(monkeypatch):
    """Karatsuba ties with schoolbook at 40 limbs and with the transform at 1000, and always with Toom-3.

    The machine's speed drifts by a factor of two, and each turn scatters by the factor that this fixture holds.
    """
    random = np.random.default_rng(0)
    drift = (1.5 + 0.5 * np.sin(step / 200) for step in range(10**9))
    noise = {"scatter": 1.05}

    def timer(self, contender, style):
        seconds = (COSTS | MORE_COSTS)[contender.method](self.m, self.n)
        return lambda repeats: seconds * next(drift) * random.uniform(1, noise["scatter"])

    monkeypatch.setattr(Workload, "timer", timer)
    return noise


def test_a_crossover_is_an_int_with_its_evidence(made_up):
    size = lab.crossover("schoolbook", "karatsuba", seconds=0)
    low, high = size.interval
    assert 30 <= low <= 40 <= size <= high <= 52
    assert (repr(size), json.dumps(size), size + 0) == (str(int(size)), str(int(size)), int(size))
    assert size.timings.crossovers == {("schoolbook", "karatsuba"): size}
    assert f"crossover at {size} limbs ({low} to {high})" in size.plot().get_legend().get_texts()[-1].get_text()
    copy = pickle.loads(pickle.dumps(size))
    assert (copy, copy.interval, repr(copy.timings)) == (size, size.interval, repr(size.timings))


def test_more_noise_widens_the_interval(made_up):
    quiet = lab.crossover("schoolbook", "karatsuba", seconds=0).interval
    made_up["scatter"] = 2
    noisy = lab.crossover("schoolbook", "karatsuba", seconds=0).interval
    assert noisy[0] < quiet[0] < quiet[1] < noisy[1]


@pytest.mark.filterwarnings("ignore:cannot tell")
@pytest.mark.parametrize("scatter", [1, 1.05, 1.5, 3])
def test_noise_is_no_crossover(made_up, scatter):
    made_up["scatter"] = scatter
    assert [lab.crossover("karatsuba", "toom3", whole=True, stop=300, seconds=0) for _ in range(8)] == [None] * 8
    assert lab.crossover("schoolbook", "karatsuba", stop=25, seconds=0) is None
    result = lab.sweep(["karatsuba", "toom3"], np.geomspace(20, 300, 20), seconds=0)
    assert (result.crossovers, len(result.fastest)) == ({}, 1)


def test_none_comes_with_a_reason_unless_the_second_never_leads(made_up):
    assert lab.crossover("karatsuba", "toom3", whole=True, stop=300, seconds=0) is None
    with pytest.warns(RuntimeWarning, match="whole=True") as caught:
        assert lab.crossover("karatsuba", "toom3", stop=300, seconds=0) is None
    assert caught[0].filename == __file__
    made_up["scatter"] = 3
    with pytest.warns(RuntimeWarning, match="cannot tell whether 'toom3' overtakes 'karatsuba'"):
        assert lab.crossover("karatsuba", "toom3", whole=True, stop=300, seconds=0) is None


@pytest.mark.parametrize("scatter", [1.05, 1.5])
def test_a_slow_crossing_has_one_answer(made_up, monkeypatch, scatter):
    """Toom-3's exponent is less by 0.12, and the two tie at 300 limbs."""
    made_up["scatter"] = scatter
    monkeypatch.setitem(MORE_COSTS, "toom3", lambda m, n: COSTS["karatsuba"](m, n) * (n / 300) ** -0.12)
    for _ in range(3):
        low, high = lab.crossover("karatsuba", "toom3", whole=True, seconds=0).interval
        assert 50 < low <= 300 <= high < 2000
    result = lab.sweep(["karatsuba", "toom3"], np.geomspace(20, 50_000, 40), whole=True, seconds=0)
    (size,) = result.crossovers.values()
    assert result.fastest == {20: "karatsuba", size: "toom3"}
    assert result.plot().texts[0].get_text().split()[:3] == ["toom3", "from", f"{size:,}"]


def test_a_function_with_another_result_is_reported():
    with pytest.warns(RuntimeWarning, match="the result of '<lambda>' differs from that of 'auto'") as caught:
        lab.sweep([lambda a, b: a, "auto"], [4, 8], seconds=0)
    assert len(caught) == 1
    rivals = [lm.mul, lab.Contender(operator.mul, dtype=object), "gmpy2"]
    assert (lab.sweep(rivals, [4], batch=3, seconds=0).seconds > 0).all()


@pytest.mark.parametrize("batch", [1, 2])
@pytest.mark.parametrize("operation", ["matmul", "convolve", "divmod"])
def test_every_contender_of_an_operation_does_the_same_work(operation, batch):
    batch = 1 if operation == "convolve" else batch
    rivals = [*lm.methods(operation), "int", "gmpy2", "flint", getattr(lm, operation)]
    workload = workloads(operation, None)(10, 9, batch)
    (fingerprint,) = {workload.fingerprint(lab.Contender(rival)) for rival in rivals}
    assert fingerprint is not None
    result = lab.sweep(rivals, [9, (12, 10)], operation=operation, batch=batch, seconds=0)
    assert (result.seconds > 0).all()


def test_a_named_division_is_left_out_where_schoolbook_would_run():
    result = lab.sweep(["recursive", "newton"], [3, 4, 8], operation="divmod", seconds=0)
    assert np.isnan(result.seconds).tolist() == [[True, True], [False, True], [False, False]]


def test_crossovers_and_winners_of_matrices(monkeypatch):
    costs = {"classical": lambda side: 1e-9 * side**3, "multimodular": lambda side: 20e-9 * side**2}
    monkeypatch.setattr(Workload, "timer", lambda self, rival, _: lambda repeats: costs[rival.method](self.n))
    size = lab.crossover(*costs, operation="matmul", bits=100, seconds=0)
    assert 20 <= size <= 23
    assert (size.plot().get_xlabel(), "matrices of 100 bits" in size.timings.title) == ("side", True)
    assert lab.winners(costs.keys(), [4, 64], operation="matmul", seconds=0).best == {
        (4, 4): "classical",
        (64, 4): "classical",
        (64, 64): "multimodular",
    }


def test_a_batch_is_swept_like_a_size(monkeypatch):
    costs = {"auto": lambda rows: 1e-9 * (500 + rows), "int": lambda rows: 1e-9 * 20 * rows}
    monkeypatch.setattr(Workload, "timer", lambda self, rival, _: lambda repeats: costs[rival.method](self.batch))
    result = lab.sweep(["int", "auto"], [4], batch=np.geomspace(1, 1000, 4), seconds=0)
    assert (result.batches, result.crossovers) == ((1, 10, 100, 1000), {("int", "auto"): 100})
    assert result.plot().get_xlabel() == "rows of the batch"
    assert result.to_dataframe()["batch"].tolist() == [1, 1, 10, 10, 100, 100, 1000, 1000]


def test_a_crossover_of_unbalanced_shapes_is_the_short_length(made_up):
    size = lab.crossover("schoolbook", "ntt", ratio=4, seconds=0)
    assert 120 <= size <= 145
    assert all(m == 4 * n for m, n in size.timings.shapes)
    assert list(size.timings.crossovers.values()) == [size]
    assert size.plot().get_xlabel() == "64-bit limbs of the short operand"


def test_sizes_where_a_method_does_not_run_are_left_out():
    result = lab.sweep(["schoolbook", "karatsuba", "toom4", lm.Ladder({"toom4": 99})], [1, 3, 8], seconds=0)
    assert (~np.isnan(result.seconds)).astype(int).tolist() == [[1, 0, 0, 1], [1, 1, 0, 1], [1, 1, 1, 1]]
    assert lab.crossover("toom3", "toom4", whole=True, stop=4, seconds=0) is None
    nothing = lab.sweep(["toom4"], [1, 2], seconds=0)
    assert (nothing.fastest, nothing.crossovers, "<b>" in nothing._repr_html_()) == ({}, {}, False)


def test_sweep_fits_exponents_and_marks_each_change_of_the_fastest(made_up):
    result = lab.sweep(["schoolbook", "karatsuba", "toom3", "ntt"], [8, 16, 32, 64, 512, 4096, 8192], seconds=0.02)
    assert result.exponents == pytest.approx({"schoolbook": 2, "karatsuba": 1.5, "toom3": 1.5, "ntt": 1}, abs=0.1)
    assert result.crossovers == {("schoolbook", "karatsuba"): 64, ("toom3", "ntt"): 4096}
    assert result.fastest in ({8: "schoolbook", 64: tied, 4096: "ntt"} for tied in ("karatsuba", "toom3"))
    for relative_to in (None, "schoolbook"):
        ax = result.plot(relative_to)
        ax.figure.canvas.draw()
        assert (ax.get_xscale(), len(ax.get_legend().get_texts())) == ("log", 4)
        assert [text.get_text().split()[2] for text in ax.texts] == ["64", "4,096"]
        assert lm.backend() in ax.get_title()


def test_the_plot_says_what_ran():
    def legend(**options):
        result = lab.sweep(["auto", "karatsuba", "toom4", "ntt"], [9, 4000], seconds=0, **options)
        return [text.get_text() for text in result.plot("ntt").get_legend().get_texts()]

    assert legend() == ["auto (ntt)", "karatsuba (over ntt)", "toom4 (over ntt)", "ntt"]
    assert legend(whole=True) == ["auto (ntt)", "karatsuba (over schoolbook)", "toom4 (over schoolbook)", "ntt"]


@pytest.mark.parametrize("square", [False, True])
def test_a_whole_algorithm_has_only_schoolbook_beneath_it(square):
    names = [name for name in lm.methods() if name not in ("auto", "schoolbook", "ntt", "two_squares" * square)]
    ran = lab.sweep([*names, lab.FFT(4)], [1500], whole=True, square=square, seconds=0).ran
    assert {label: steps[-1] for label, steps in ran.items()} == dict.fromkeys([*names, "FFT(4)"], "schoolbook")
    assert not any("ntt" in steps or "karatsuba_digits" in steps for steps in ran.values())


@pytest.mark.parametrize("whole", [False, True])
def test_a_trace_agrees_with_the_legend(whole):
    ran = lab.sweep(["auto", "schoolbook", "karatsuba", "toom3"], [3000], whole=whole, seconds=0).ran
    for method, steps in ran.items():
        trace = lab.trace(*random_limbs(2, 3000), method=method, whole=whole)
        assert (str(trace).split()[0], set(steps)) == (steps[0], set(trace.calls))
    assert lab.trace(0, 5, method="toom3", whole=whole).calls == {}


def test_floats_are_rounded_to_distinct_sizes():
    assert lab.sweep("auto", np.geomspace(2, 4, 9), seconds=0).shapes == ((2, 2), (3, 3), (4, 4))
    assert lab.sweep("auto", [(2.2, np.float32(6.9)), 3, 3], seconds=0).shapes == ((7, 2), (3, 3), (3, 3))
    assert list(lab.winners("auto", np.geomspace(1, 2, 5), seconds=0).best) == [(1, 1), (2, 1), (2, 2)]


@pytest.mark.parametrize("batch", [1, 3])
def test_a_function_gets_the_same_numbers_in_each_form(batch):
    seen = {}

    def note(a, b):
        seen[getattr(a, "dtype", None)] = [
            np.ravel(x if np.ndim(x) < 1 + (batch > 1) else lm.from_limbs(x)) for x in (a, b)
        ]

    forms = [lab.Contender(note, dtype=dtype) for dtype in (np.uint64, np.uint32, object)]
    result = lab.sweep(forms, [(3, 2)], batch=batch, seconds=0)
    assert result.methods == ("note", "note, uint32", "note, ints")
    first, *others = (np.array(operands).tolist() for operands in seen.values())
    assert (others, np.shape(first)) == ([first, first], (2, batch))


@pytest.mark.filterwarnings("ignore:the result of")
@pytest.mark.skipif(_timing.thread_clock() is not time.thread_time, reason="this system counts CPU time in ticks")
@pytest.mark.parametrize(
    ("rival", "style"),
    [
        ("ntt", "compiled loop"),
        ("gmpy2", "whole calls"),
        (operator.add, "whole calls"),
        (lab.Contender(dtype=np.uint32), "whole calls"),
        (lab.Contender(workers=2), "whole calls, wall clock"),
        (lambda a, b: threading.Event().wait(1e-4), "whole calls, wall clock"),
    ],
)
def test_both_sides_are_timed_alike(rival, style, monkeypatch):
    calls = []
    monkeypatch.setattr("limbmul.lab._workload.mul", lambda *operands, **options: calls.append(options))
    assert lab.sweep(["karatsuba", rival], [4], seconds=0).title == f"Products on {lm.backend()} ({style})"
    assert ({"method": "karatsuba", "workers": 1} in calls) == (style != "compiled loop")


def test_time_spent_off_the_cpu_is_not_counted(monkeypatch):
    monkeypatch.setattr(time, "thread_time", iter(range(10**9)).__next__)
    monkeypatch.setattr("limbmul.lab._workload.thread_clock", _timing.thread_clock.__wrapped__)
    for rivals in (["auto"], ["auto", "int"]):
        assert lab.sweep(rivals, [4], seconds=0).seconds == pytest.approx(1)


def fail_with_backend(a, b):
    raise LookupError(lm.backend())


def test_back_ends_run_side_by_side():
    before, rivals = lm.backend(), [lab.Contender("toom3", backend=name) for name in AVAILABLE]
    result = lab.sweep(rivals, [2, 100], seconds=0)
    assert result.methods == tuple(f"toom3, {name}" for name in AVAILABLE)
    assert np.isnan(result.seconds).tolist() == [[True] * len(rivals), [False] * len(rivals)]
    assert result.ran["toom3, portable"] == ("toom3", "karatsuba", "schoolbook")
    assert (lm.backend(), ", ".join(AVAILABLE) in result.title) == (before, True)


@pytest.mark.skipif(lm.backend() == "portable", reason="needs another back end")
def test_a_function_runs_on_the_back_end_that_it_names():
    with pytest.raises(LookupError, match="portable"):
        lab.sweep([lab.Contender(fail_with_backend, backend="portable")], [4])
    with pytest.raises(TypeError, match="top level of a module"):
        lab.sweep([lab.Contender(lambda a, b: 0, backend="portable")], [4])


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: lab.Contender(dtype=float), TypeError, "not float64"),
        (lambda: lab.Contender(workers=0), ValueError, "at least 1"),
        (lambda: lab.Contender("gmpy2", workers=2), ValueError, "limbmul's methods"),
        (lambda: lab.Contender(backend="gpu"), ValueError, "portable"),
        (lambda: lab.crossover("auto", "ntt", ratio=0.5), ValueError, "at least 1"),
        (lambda: lab.crossover("auto", "ntt", ratio=2, square=True), ValueError, "one length"),
        (lambda: lab.crossover("auto", "ntt", start=9, stop=9), ValueError, "below stop"),
        (lambda: lab.crossover("auto", "ntt", batch=0), ValueError, "one row"),
        (lambda: lab.sweep("auto", [4], operation="gcd"), ValueError, "matmul, convolve, divmod"),
        (lambda: lab.sweep("toom3", [4], operation="matmul"), ValueError, "multimodular"),
        (lambda: lab.sweep("auto", [4], bits=64), ValueError, "count limbs"),
        (lambda: lab.sweep("auto", [4], operation="matmul", bits=0), ValueError, "at least 1 bit"),
        (lambda: lab.sweep("auto", [4], operation="matmul", whole=True), ValueError, "no meaning"),
        (lambda: lab.sweep("auto", [4], operation="convolve", batch=2), ValueError, "no batch"),
        (lambda: lab.sweep("auto", [4, 8], batch=[1, 2]), ValueError, "either the size or the batch"),
        (lambda: lab.threshold("auto"), ValueError, "unknown method"),
        (lambda: lab.threshold("ntt", "karatsuba"), TypeError, "a dict"),
    ],
)
def test_refusals(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_a_threshold_races_a_ladder_against_one_more_step(monkeypatch):
    def timer(self, contender, style):
        count = lab.trace(*random_limbs(2, self.n), method=contender.method).word_products
        return lambda repeats: 1e-9 * (count + 30 * self.n * ("toom3" in contender.method))

    monkeypatch.setattr(Workload, "timer", timer)
    size = lab.threshold("toom3", {"karatsuba": 500, "toom3": 7}, seconds=0)
    assert 70 <= size <= 85  # 5 (n / 3 + 1)^2 + 30 n = n^2 near n = 75
    assert size.timings.ran == {"without toom3": ("schoolbook",), "with toom3": ("toom3", "schoolbook")}


def test_a_method_that_has_become_slow_is_left_out(made_up):
    result = lab.sweep(COSTS.keys(), [10, 5000, 6000], seconds=0, limit=0.01)
    assert np.isnan(result.seconds).tolist() == [[False, False], [False, False], [True, False]]
    assert " - " in str(result)


def test_the_map_of_winners(made_up):
    result = lab.winners(COSTS.keys(), [10, 100, 1000], seconds=0.002)
    assert result.best == {(m, n): "karatsuba" if n > 40 else "schoolbook" for m, n in result.timings.shapes}
    assert len(result.best) == 6
    assert len(result.plot().get_legend().get_texts()) == 2
    assert "karatsuba" in str(result)


@pytest.mark.parametrize("options", [{}, {"square": True}, {"batch": 9}, {"even": True}])
def test_real_timers_of_every_kind(options):
    methods = [
        "auto",
        lm.Ladder({"karatsuba": 4}),
        lm.ToomScheme.named("toom32"),
        lab.FFT(3),
        ("auto", "odd_even"),
    ]
    sizes = [12, 20] if options.get("square") else [12, (9, 20)]
    result = lab.sweep([*methods, "int", "gmpy2", "flint"], sizes, seconds=0, **options)
    assert result.methods == (
        "auto",
        "karatsuba from 4",
        "toom32",
        "FFT(3)",
        "odd_even",
        "int",
        "gmpy2",
        "flint",
    )
    assert ((result.low > 0) & (result.low <= result.seconds) & (result.seconds <= result.high)).all()
    assert result.to_dataframe().shape == (16, 6)
    assert result._repr_html_().count("<b>") == 2


@pytest.mark.parametrize(("methods", "sizes"), [(["magic"], [4]), ([], [4]), (["auto"], []), (["auto"], [0])])
def test_refused_sweeps(methods, sizes):
    with pytest.raises(ValueError, match=r"unknown|no methods|at least"):
        lab.sweep(methods, sizes)


def test_gmp_stays_exact_on_its_fastest_kernels():
    assert use_fastest_kernels() in ("own", "coreibwl", "zen")
    for limbs in (1, 3, 20, 300):
        x, y = 3 ** (80 * limbs), 7 ** (22 * limbs)
        a, b = gmpy2.mpz(x), gmpy2.mpz(y)
        assert (a * b, a * a, divmod(a, b), a % 1001, pow(a, 5, b)) == (x * y, x * x, divmod(x, y), x % 1001, x**5 % y)


def test_a_missing_extra_names_the_install_command(monkeypatch):
    result = lab.sweep(["auto"], [4], seconds=0)
    for module in ("matplotlib.pyplot", "pandas", "tqdm", "gmpy2"):
        monkeypatch.setitem(sys.modules, module, None)
    for use in (result.plot, result.to_dataframe):
        with pytest.raises(ImportError, match=r'pip install "\.\[lab\]"'):
            use()
    with pytest.raises(ImportError, match=r'pip install "\.\[peers\]"'):
        lab.sweep(["gmpy2"], [4])


def test_a_trace_prints_as_a_tree():
    assert str(lab.trace(*random_limbs(2, 7), method=lm.Ladder({"karatsuba": 4}))).splitlines() == [
        "karatsuba 7 x 7",
        "├─ karatsuba 4 x 4, 2 times",
        "│  └─ schoolbook 2 x 2, 6 times",
        "└─ schoolbook 3 x 3",
        "33 word products, 21 additions, 12 scratch limbs",
    ]
    assert lab.trace(0, 5).calls == {}
    with pytest.raises(ValueError, match="one number"):
        lab.trace(random_limbs(2, 7), 5)
