"""Every public call, as it stands and with one operand spoiled, repeated: memory and reference counts stay flat."""

# ruff: noqa: F401 - the code in the tables uses these names.
import contextlib
import copy
import ctypes
import functools
import gc
import io
import pickle
import re
import sys
import tracemalloc
import warnings
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import psutil
import pyarrow as pa
from harness import SCRATCH, run
from support import MIXES, full, mixed, random_limbs
from values.test_numpy_functions import CALLS as NUMPY_CALLS
from values.test_numpy_functions import OTHER_CODE, named
from values.test_numpy_functions import operands as numpy_operands

import limbmul as lm
import limbmul.pandas
from limbmul import lab
from limbmul._cli import main
from limbmul._core.cells.operations import UFUNCS

# Between semicolons. The operands are those of `operands`, and of test_numpy_functions.py.
CALLS = {
    "products": """lm.mul(x, y); lm.mul(rows, y); lm.mul(rows, rows[::-1], out=wide); lm.mul(rows, rows, width=k);
        lm.mul(y, long, method=method, split=split); lm.mul(long, long, workers=k); lm.mul(v, y, method=method);
        lm.sqr(y); lm.sqr(rows, width=k, method=method); lm.sqr(v); lm.mul(halves, halves); lm.mul(rows.T, rows.T);
        lm.addmul(wide, rows, rows); lm.submul(wide, rows[0], k); lm.primitives.add(rows, y);
        lm.primitives.sub(long, y); lm.primitives.divmod(long, rows); lm.primitives.compare(rows, y);
        lm.primitives.sa(rows, long, k, 1); lm.to_limbs([y, k], width=k);
        lm.to_limbs(abs(v), np.uint32); lm.from_limbs(rows); lm.from_limbs(long); lm.methods(); lm.splits();
        lm.backend(); lm.mul(y, y, method=lm.Ladder({method: k})); lm.ToomScheme.parse(scheme).cost;
        lm.ToomScheme.from_points((2, 2), [0, -1, k]); lm.ToomScheme.named(method); lab.trace(y, x, method=method);
        lab.plan(k, 900, split=split); lab.tuning(); lm.sqr(y, method=lab.FFT(k))""",
    "arithmetic": """lm.divmod(y, x); lm.divmod(v, x); lm.divmod(y, v); lm.mulmod(x, y, k); lm.mulmod(v, v, y);
        lm.powmod(x, k, y); lm.powmod(v, -k, y); pow(v, k, x); lm.invmod(x, y); lm.invmod(v, y); lm.gcd(x, y);
        lm.gcd(v, y); lm.isqrt(y); lm.isqrt(abs(v)); lm.prod(v); lm.prod(iter([x, y, k]), modulus=y);
        lm.prod(range(1, 99, k)); lm.convolve(v, w); lm.to_decimal(y); lm.to_decimal(a); lm.from_decimal(digits);
        lm.from_decimal(["1", digits])""",
    "residues": """lm.array(v, modulus=y) * x + v; 1 / lm.array(v, modulus=y); lm.array(a, modulus=y) ** k;
        lm.array(a, modulus=y).sum(axis); np.cumprod(lm.array(v, modulus=y)); lm.array(v, modulus=y) @ v;
        np.convolve(lm.array(v, modulus=y), w); np.append(lm.array(v, modulus=y), x); lm.array(v, modulus=y)[k];
        pickle.loads(pickle.dumps(lm.array(a, modulus=y))); lm.ntt(lm.array([x, y], modulus=17), x); lm.random(y, k);
        lm.intt(lm.ModArray([x, y], 17)); lm.matmul(v, v, workers=k)""",
    "conversions": """lm.array([[x, digits], [y, k]]); lm.array(np.array([x, y], object)); lm.array(rows);
        lm.BigIntArray(v); lm.BigIntArray.from_limbs(rows, True); v.limbs; a.tolist(); v.astype(str); repr(a);
        v.astype(float); v.astype(np.int8); lm.BigIntArray.from_bytes(v.to_bytes(2600, signed=True), k);
        v.to_bytes(k); lm.save(path, v); lm.load(path); pickle.loads(pickle.dumps(a)); v.__setitem__(k, y);
        v.__setitem__([0, k], [x, y]); v.__iadd__(w[0]); v[k]; list(v); x * v - v; v @ v; v**k""",
    "arrow": """pa.array(v, pa.string()); pa.array(v, pa.string_view()); pa.array(v % k, pa.decimal256(76, 2));
        pa.array(v); lm.array(texts); lm.array(texts.dictionary_encode()); lm.array(pa.table([texts, texts], "ab"));
        lm.array(pl.Series(texts)); lm.array(pa.array([k, None])); lm.array(pa.chunked_array([texts, ["x"]]));
        lm.BigIntArray.from_bytes(texts.cast(pa.binary()), k)""",
    "pandas": """pd.array([x, None, digits], "bigint"); s * x // y; s < x; s.sum(); s.cumsum(); s.mean(); s.astype(str);
        s.sort_values(); s.value_counts(); s.isin([x]); s.fillna(y); s.groupby(s % k).sum(); s.nlargest(k);
        s.to_frame().merge(s.to_frame()); pa.table(s.to_frame()).to_pandas(); pickle.loads(pickle.dumps(s));
        pd.read_csv(io.StringIO(s.to_csv()), dtype="bigint")""",
    "command": "main(['mul', '--', str(x), digits]); main(['mul', '--', str(path), digits])",
    "ufuncs": ";".join(
        f"np.{ufunc.__name__}{use}"
        for ufunc in UFUNCS
        for use in (("(a, k)", ".outer(v, [k])", ".at(v.copy(), [0, 0], k)") if ufunc.nin == 2 else ("(a)",))
    ),
    # numpy 2.4 itself leaks the arguments of a `reduce` or its kin whose override raises, so these go around it.
    "folds": ";".join(
        f"v.__array_ufunc__(np.{name}, {use})"
        for name in ("add", "subtract", "multiply", "maximum", "gcd", "bitwise_xor", "floor_divide")
        for use in ("'reduce', a, axis=axis", "'accumulate', a, axis=axis", "'reduceat', v, [0, k]")
    ),
    "functions": ";".join(
        f"np.{name}({arguments})"
        for name, calls in NUMPY_CALLS.items()
        if calls and named(name)
        for arguments in calls.split(";")
    ),
    "members": OTHER_CODE,
}
SPOILERS = (None, 2.5, "x", -1, 0, [[1], [2, 3]], np.ones((2, 7)), np.ones((7, 3), np.uint64), lm.array([[0] * 11]))
# Without float64, to which numpy 2.4 leaks a reference in `np.empty(0)`.
SHARED = (None, True, False, NotImplemented, (), lm.BigIntArray, *map(np.dtype, "O?qQlLI"))


def operands(rng):
    arrays, others = numpy_operands(rng.randrange(1000))
    y, rows = full(rng, rng.choice((1, 5, 60, 500))) | 1, random_limbs(rng.choice((1, 9)), rng.choice((2, 12)))
    column = mixed(rng, rng.choice(list(MIXES)), 5).tolist()
    lm.save(SCRATCH / "array", column)
    return {name: lm.array(values) for name, values in arrays.items()} | others | {
        "y": y, "k": rng.randint(1, 3), "digits": str(y), "path": SCRATCH / "array", "long": random_limbs(900),
        "rows": rows, "halves": rows.view(np.uint32)[:, 1:], "wide": np.hstack([rows, rows]),
        "method": rng.choice(lm.methods()), "split": rng.choice(lm.splits()), "texts": pa.array(map(str, column)),
        "scheme": str(lm.ToomScheme.named("toom32")), "s": pd.Series([*column, None], dtype="bigint", name="s"),
    }  # fmt: skip


class MallocInfo(ctypes.Structure):
    _fields_ = [(name, ctypes.c_size_t) for name in ("_0", "_1", "_2", "_3", "mapped", "_5", "_6", "used", "_8", "_9")]


def malloc_bytes(library=ctypes.CDLL(None)):  # noqa: B008
    """glibc's count sees what tracemalloc does not, and long before resident memory shows it."""
    if not hasattr(library, "mallinfo2"):
        return 0
    library.mallinfo2.restype = MallocInfo
    info = library.mallinfo2()
    return info.mapped + info.used


# Each gauge, and the least that it would move by in a call that leaks.
GAUGES = {
    "blocks": (sys.getallocatedblocks, 1),
    "traced bytes": (lambda: tracemalloc.get_traced_memory()[0], 16),
    "malloc's bytes": (malloc_bytes, 32),
    "Arrow's bytes": (pa.total_allocated_bytes, 32),
    "resident bytes": (lambda: psutil.Process().memory_info().rss, 1024),
}


def drifting(call, gauges):
    """The gauges that move with the number of calls in every round. A cache that fills up stops doing so."""

    def readings():
        gc.collect()
        return np.array([read() for read, _ in gauges.values()])

    suspects, least = np.ones(len(gauges), bool), np.array([least for _, least in gauges.values()])
    for repeats in (10, 20, 80, 300, 1500, 6000):
        before = readings()
        for _ in range(repeats):
            call()
        drift = (readings() - before) / repeats
        suspects &= drift / least > 0.7
        if not suspects.any():
            break
    return {name: float(each) for name, each, suspect in zip(gauges, drift, suspects, strict=True) if suspect}


def check(source, names):
    code, raised = compile(source, "<call>", "eval"), set()
    scope = globals() | names

    def call():
        try:
            with contextlib.redirect_stdout(io.TextIOWrapper(io.BytesIO())), contextlib.redirect_stderr(io.StringIO()):
                eval(code, scope)
        except (NameError, SystemError):  # a mistake in the table, or in compiled code
            raise
        except Exception as error:
            raised.add(type(error))

    used = {name: names[name] for name in code.co_names if name in names}
    watched = used | {repr(shared): shared for shared in SHARED}
    references = {
        f"references to {name} {change}": (functools.partial(sys.getrefcount, x), least)
        for name, x in watched.items()
        for change, least in (("gained", 1), ("lost", -1))
    }
    with warnings.catch_warnings(action="ignore"):
        call()
        gc.freeze()  # so that a collection looks only at what the calls make
        tracemalloc.start()
        try:
            drifts = drifting(call, GAUGES | references)
        finally:
            tracemalloc.stop()
    assert not drifts, f"each call drifts by {drifts}, raising {raised}, with {used!r:.1000}"
    return "raises" if raised else "returns"


def plain_and_spoiled(source, rng):
    names = operands(rng)
    outcome = check(source, names)
    used = [name for name in re.findall(r"(?<![.'])\b\w+", source) if name in names]
    if not used or ".reduce" in source:
        return outcome
    return f"{outcome} then {check(source, names | {rng.choice(used): copy.deepcopy(rng.choice(SPOILERS))})}"


if __name__ == "__main__":
    untried = set(lm.__all__) - set(re.findall(r"lm\.(\w+)", "".join(CALLS.values())))
    assert not untried, untried
    run(
        {
            f"{family}:{source}": functools.partial(plain_and_spoiled, source)
            for family, sources in CALLS.items()
            for source in map(str.strip, sources.split(";"))
        }
    )
