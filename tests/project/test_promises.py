"""What the releases gave their users. Entries may be added here, and never changed or removed."""

import inspect
import json
import operator
import pickle
import pkgutil
import re

import numpy as np
import pytest
from support import FIXTURES, output_of, python

import limbmul as lm
from limbmul import lab
from limbmul._plans import tuning as _tuning

SIGNATURES = {
    "addmul": "acc, a, b, *, workers=None",
    "array": "values",
    "backend": "",
    "convolve": "a, b, *, workers=None",
    "divmod": "a, b, *, workers=None",
    "from_decimal": "text",
    "from_limbs": "limbs",
    "load": "file",
    "methods": "",
    "mul": "a, b, *, out=None, method='auto', split='auto', workers=None",
    "mulmod": "a, b, m, *, workers=None",
    "powmod": "a, e, m, *, workers=None",
    "prod": "values",
    "save": "file, array",
    "splits": "",
    "sqr": "a, *, out=None, method='auto', workers=None",
    "submul": "acc, a, b, *, workers=None",
    "to_decimal": "x",
    "to_limbs": "values, dtype=np.uint64, width=None",
    "Ladder": "rungs",
    "ToomScheme.from_points": "split, points",
    "ToomScheme.named": "name",
    "ToomScheme.names": "",
    "ToomScheme.parse": "text",
    "dask.mul": "a, b, *, method='auto', split='auto'",
    "dask.prod": "a, axis=None, *, split_every=None",
    "dask.sqr": "a, *, method='auto'",
    "dask.sum": "a, axis=None, *, split_every=None",
    "lab.FFT": "order",
    "lab.crossover": "first, second, *, square=False, start=2, stop=20000, seconds=0.02",
    "lab.plan": "m, n, *, method='auto', split='auto'",
    "lab.remove_tuning": "",
    "lab.sweep": "methods, sizes, *, square=False, batch=1, even=False, seconds=0.05, limit=0.5",
    "lab.trace": "a, b=None, *, method='auto', split='auto'",
    "lab.tune": "*, save=True, seconds=0.03",
    "lab.tuning": "",
    "lab.winners": "methods, sizes, *, seconds=0.02",
    "primitives.add": "a, b",
    "primitives.sa": "x, y, e, op",
    "primitives.sub": "a, b",
}
SEARCH = "start=2, stop=20000, seconds=0.02, limit=0.1"
SIGNATURES_OF_1_1 = {
    "gcd": "a, b, *, workers=None",
    "invmod": "a, m, *, workers=None",
    "isqrt": "a, *, workers=None",
    "mul": "a, b, *, width=None",
    "prod": "values, *, modulus=None",
    "sqr": "a, *, width=None",
    "ToomScheme.from_points": "split, points, *, name=None",
    "dask.mul": "a, b, *, width=None",
    "dask.sqr": "a, *, width=None",
    "lab.Contender": "method='auto', *, split='auto', dtype=np.uint64, workers=1, backend=None",
    "lab.crossover": f"first, second, *, ratio=1, batch=1, whole=False, {SEARCH}",
    "lab.sweep": "methods, sizes, *, whole=False",
    "lab.threshold": f"algorithm, ladder='auto', *, square=False, ratio=1, {SEARCH}",
    "lab.winners": "methods, sizes, *, batch=1, whole=False",
    "primitives.add": "a, b, *, carry=0",
    "primitives.sub": "a, b, *, borrow=0",
}
METHODS = """
    auto schoolbook karatsuba karatsuba_additive karatsuba_odd_even karatsuba_inplace two_squares schonhage_strassen ntt
    karatsuba_addmul toom3_odd_even
"""
SCHEMES = """
    toom3 toom3_zimmermann toom3_mca toom3_zuras toom3_knuth toom3_cook toom32 toom42 toom43 toom52 toom3_even
    toom42_even toom43_even toom52_even toom4 toom4_zuras toom4_knuth toom4_cook toom54 toom5 toom5_zuras
"""
OTHER_SCHEMES = """
    toom43_even_nosa toom43_mixed toom43_mixed_nosa toom43_nosa toom52_even_nosa toom52_mixed toom52_mixed_nosa
    toom52_nosa toom54_plain toom5_plain
"""


def assert_takes(function, parameters):
    """Every released call binds as it did: a parameter keeps its name, place and default, and a new one is optional."""
    released = inspect.signature(eval(f"lambda {parameters}: None")).parameters
    present = inspect.signature(function).parameters
    for place, (name, old) in enumerate(released.items()):
        new = present[name]
        assert new.kind in (old.kind, new.POSITIONAL_OR_KEYWORD)
        assert old.kind is old.KEYWORD_ONLY or list(present)[place] == name
        assert old.default is old.empty or new.default == old.default
    inspect.signature(function).bind(**{name: None for name, old in released.items() if old.default is old.empty})


@pytest.mark.parametrize(("name", "parameters"), [*SIGNATURES.items(), *SIGNATURES_OF_1_1.items()])
def test_functions_keep_their_parameters(name, parameters):
    assert_takes(operator.attrgetter(name)(lm), parameters)


def test_names_stay():
    assert {name.partition(".")[0] for name in SIGNATURES} - {"dask", "lab"} | {"BigIntArray"} <= set(lm.__all__)
    assert set((METHODS + SCHEMES).split()) <= set(lm.methods())
    assert set((SCHEMES + OTHER_SCHEMES).split()) <= set(lm.ToomScheme.names())
    assert {"auto", "chunks", "equal_pieces", "odd_even", "unequal_pieces"} <= set(lm.splits())


def test_results_keep_their_attributes():
    scheme, winners = lm.ToomScheme.named("toom3"), lab.winners(["auto"], [2], seconds=0)
    passes = "additions shift_adds multiply_adds shifts scalings divisions"
    for result, names in (
        (lm.Ladder({}), "get items keys values"),
        (scheme, "cost name points split"),
        (scheme.cost, f"{passes} evaluation interpolation products a_even b_even"),
        (scheme.cost.evaluation, passes),
        (lab.tuning(), "backend products squares lopsided_ntt file"),
        (lab.plan(9, 4), "shape cost"),
        (lab.trace(3), "calls word_products ops scratch_limbs"),
        (winners, "best timings"),
        (winners.timings, "methods shapes seconds low high exponents crossovers fastest ran title"),
        (lm, "__version__"),
    ):
        assert [name for name in names.split() if not hasattr(result, name)] == []
    assert_takes(winners.plot, "ax=None")
    assert_takes(winners.timings.plot, "relative_to=None, ax=None, *, crossovers=True")
    assert_takes(winners.timings.to_dataframe, "")


OPERATORS = "+ - * // % ** << >> < <= == != >= >"
VALUES = [[3, -(2**70)], [-5, 7]]


@pytest.mark.parametrize(
    "expression",
    [
        "a.T, a.shape, a.ndim, a.size, len(a), a.copy(), a.tolist(), list(a), 7 in a, a[1], a[::-1, 0], a[a > 0]",
        "a.reshape(4), a.reshape(1, 4), a.reshape((-1, 1)), a.astype(float), a.astype(dtype=object)",
        "a.argsort(), a.argsort(0), a.argsort(axis=-1), a.dot(a)",
        "a.sort(), a.copy(), a.sort(0), a.copy(), a.sort(axis=1), a",
        *(f"a.{f}(), a.{f}(0), a.{f}(axis=1, keepdims=True), np.{f}(a)" for f in ("sum", "prod", "min", "max")),
        *(f"a {op} 3, 3 {op} abs(a[1]), a {op} abs(a[1])" for op in OPERATORS.split()),
        *(f"operator.i{op}(a, 3)" for op in ("add", "sub", "mul", "floordiv", "mod", "pow", "lshift", "rshift")),
        "-a, +a, abs(a), a @ a, operator.imatmul(a, a.copy())",
        "np.square(a), np.minimum(a, 1), np.maximum(a, 1), np.where(a > 0, a, 0), np.array_equal(a, a)",
        "np.concatenate([a, a]), np.stack([a, a]), np.shape(a), np.ndim(a), np.sort(a), np.argsort(a), np.dot(a, a)",
    ],
)
def test_arrays_still_act_as_object_arrays_do(expression):
    def outcome(a):
        result = eval(expression, {"a": a, "np": np, "operator": operator})
        return [np.asarray(x, object).tolist() for x in (result if isinstance(result, tuple) else [result])]

    assert outcome(lm.BigIntArray(values=VALUES)) == outcome(np.array(VALUES, object))


def test_arrays_keep_their_own_methods():
    a, kind = lm.array(VALUES), lm.BigIntArray
    assert a.dot(other=a).tolist() == (a @ a).tolist()
    assert [x.tolist() for x in divmod(a, 4)] == [(a // 4).tolist(), (a % 4).tolist()]
    assert kind.from_limbs(a.limbs, a < 0).tolist() == VALUES
    assert kind.from_limbs(limbs=a.limbs, negative=a < 0).tolist() == VALUES
    assert kind.from_limbs(a.limbs).tolist() == abs(a).tolist()
    assert lm.array([1, 2]).to_bytes(2) == b"\0\1\0\2"
    assert lm.array([-2]).to_bytes(2, "little", signed=True) == b"\xfe\xff"
    assert lm.array([1]).to_bytes(length=2, byteorder="little") == b"\1\0"
    assert kind.from_bytes(b"\0\1\0\2", 2).tolist() == [1, 2]
    assert kind.from_bytes(b"\xfe\xff", 2, "little", signed=True).tolist() == [-2]
    assert kind.from_bytes(data=b"\1\0", length=2, byteorder="little").tolist() == [1]


def test_the_command_keeps_its_flags(tmp_path):
    def command(*arguments):
        result = python(None, "-m", "limbmul", *arguments, LIMBMUL_TUNING=str(tmp_path))
        assert result.returncode == 0, result.stderr
        return result.stdout

    assert command("--version").startswith("limbmul ")
    assert command("mul", "-0x10", "3") == "-48\n"
    for flag in ("-o", "--output"):
        command("mul", "6", "7", flag, tmp_path / f"file{flag}")
        assert (tmp_path / f"file{flag}").read_text() == "42\n"
    assert "karatsuba" in command("tune", "--show")
    assert command("tune", "--remove")
    assert command("bench", "--help")
    assert {"--column", "--header", "--no-header"} <= set(re.findall(r"--[\w-]+", command("mul", "--help")))


STORED = [[0, -1, 2**64], [-(3**100), 2**63, 7]]


def test_stored_values_and_methods_load():
    array, ladder, scheme = pickle.loads((FIXTURES / "objects-v1.pickle").read_bytes())
    assert array.tolist() == lm.load(FIXTURES / "array-v1.npz").tolist() == STORED
    assert ladder == lm.Ladder({"karatsuba": 24, lab.FFT(5): 900})
    assert lm.mul(3**900, 5**600, method=scheme) == 3**900 * 5**600


def test_a_stored_tuning_file_loads():
    fields = json.loads((FIXTURES / "tuning-v1.json").read_text())
    fields |= {"cpu": _tuning.cpu_name(), "backend": lm.backend()}
    tuning = _tuning.decode(json.dumps(fields).encode(), "file")
    assert tuning[1:4] == (fields["products"], fields["squares"], fields["lopsided_ntt"])


def test_stored_functions_and_results_of_the_lab_load():
    stored = pickle.loads((FIXTURES / "lab-v1.pickle").read_bytes())
    assert [name for name, value in stored["functions"].items() if value is not pkgutil.resolve_name(name)] == []
    assert (type(stored["tuning"]), stored["tuning"].products["toom3"]) == (type(lab.tuning()), 210)
    for result, text in stored["plans"] + stored["results"]:
        assert repr(result) == repr(pickle.loads(pickle.dumps(result))) == text


def test_stored_references_load_as_todays_functions_classes_and_methods():
    """Release 1.1 pickled each of its public ones, in a dict by name."""
    stored = pickle.loads((FIXTURES / "names-v2.pickle").read_bytes())
    assert {"limbmul:mul", "limbmul:Ladder", "limbmul:BigIntArray.sum", "limbmul:BigIntArray.__add__"} < set(stored)
    assert [name for name, value in stored.items() if value != pkgutil.resolve_name(name)] == []


def test_a_stored_crossover_and_contender_load():
    size, contender = pickle.loads((FIXTURES / "lab-v2.pickle").read_bytes())
    assert size.interval[0] <= size <= size.interval[1]
    assert size.timings.crossovers == {("schoolbook", "ntt"): size}
    assert contender == lab.Contender("toom3", split="chunks", dtype=np.uint32, workers=2, backend="portable")
    assert_takes(size.plot, "ax=None")


def test_a_stored_sweep_of_batches_of_matrices_loads():
    result = pickle.loads((FIXTURES / "lab-v3.pickle").read_bytes())
    assert (result.shapes, result.batches) == (((4, 4), (4, 4)), (1, 8))
    assert result.to_dataframe().shape == (4, 7)


def test_a_pickle_loads_before_limbmul_is_imported():
    files = [str(file) for file in FIXTURES.glob("*.pickle")]
    assert output_of(f"import pickle; print(len([pickle.load(open(file, 'rb')) for file in {files}]))") != "0"
