"""Every function in numpy_api's tables, and ndarray's members, against object arrays."""

import copy
import functools
import random
from fractions import Fraction

import numpy as np
import pytest
from support import MIXES, assert_same, described, mixed

import limbmul as lm
from limbmul._values.numpy_api.functions import FUNCTIONS

# The arguments to try, between semicolons. a and b are random arrays of one shape with three axes, and `axis` is one of
# them. v and w are vectors with repeats, m and n square matrices, and x is an int. `whole` gives a count, an axis or a
# shape the type of the arrays, whose cells numpy must never take for it.
ALONG = "a; a, axis; a, axis=None; v"
REDUCING = "a; a, axis; a, (0, 2), keepdims=True; a, axis, out=b.max(axis); a[0, 0, 0, ...]"
TOTALLING = f"{REDUCING}; a, axis, initial=x; a, where=mask, initial=x"
JOINING = "[a, b]; (v, w); (v, v[::-1]); [m, [[x] * len(m)] * len(m)]; [v, floats]; a"
SETS = "v, w; v, [x, 2]; a, v"
ARGUMENTS = {
    "all any": "a; a, axis; a, whole(axis); a, (0, 1), keepdims=True; a, where=mask",
    "append": "a, b; a, b, axis; v, x; v, 0.5",
    "apply_along_axis": "sum, axis, a; np.cumsum, 0, m; lambda row: row.sort(), axis, a; np.roll, 0, a, shift=1",
    "argmax argmin nanargmax nanargmin": "a; a, axis; a, axis, keepdims=True; a, keepdims=True",
    "argpartition": "np.unique(v), 0",
    "argsort": "a, kind='stable'; a, axis, 'stable'; a, None, 'stable'; v, stable=True; v, kind='mergesort'",
    "argwhere flatnonzero nonzero ndim shape isfortran iscomplexobj isrealobj imag real_if_close": "a; v; a.T",
    "array_equal": "a, b; a, a.copy(); v, v.tolist(); v, m; v, floats; v, [[1], [2, 3]]",
    "array_split": "v, 3; a, 2, axis; v, [1, 2]",
    "astype": "v % 99, np.int8; v, object; v % 99, float",
    "atleast_1d atleast_2d atleast_3d": "v; v, floats, m",
    "block": "[[m, n], [n, m]]; [v, x]",
    "broadcast_arrays": "a, a[0]; v, floats[:1]; v, 3",
    "broadcast_to": "v, (2, len(v)); v[:1], 3",
    "can_cast": "a, object; a, int",
    "choose": "mask * 1, [a, b]; mask * 1, [a, x]; mask * 3, (a, b), mode='wrap'",
    "clip": "a, -5, x; a, b, None; a, None, b; a, 0.5, 7; a, -5, 5, b; a, 0, x, out=(b,), where=mask;"
    "a[0], 0, x, b; mask * 9, 1, 5, out=b",
    "column_stack dstack hstack vstack": JOINING,
    "around round row_stack": "",  # Object arrays cannot round, and row_stack is a deprecated name.
    "compress": "[True, False], v; v[:2], v; [True], a, axis; condition=v, a=v; v, floats > 1",
    "concatenate": f"{JOINING}; [a, b], axis; [a, v], None; [v, w], 0, np.append(w, v); [v % 9], dtype=object",
    "convolve correlate": "v, w; v, w, 'same'; w, v, 'same'; v, w, 'valid'; w, v, 'full'; v, v; v, [1, x]; v, floats",
    "copy": "a; a.T, 'K'; a, order='F'",
    "copyto": "a, b; a, x; a, b, where=mask; v, v[::-1]; dst=v, src=x",
    "count_nonzero": "a; a, axis; a, axis=(0, 1), keepdims=True; a=a, axis=whole(1)",
    "cumprod cumsum nancumprod nancumsum": f"{ALONG}; a, axis, out=b; v[:0]; v, dtype=object",
    "cumulative_prod cumulative_sum": "v; a, axis=axis; a, axis=axis, include_initial=True",
    "delete": "v, 0; a, [0], axis",
    "diag diagflat tril triu": "m; m, 1; m, -1; v; m, whole(1)",
    "diag_indices_from": "m; arr=m",
    "tril_indices_from triu_indices_from": "m; m, whole(1); arr=m, k=whole(-1)",
    "diagonal trace": "m; a, 1; a, 0, 1, 2",
    "linalg.diagonal linalg.trace": "m; a; a, offset=-1",
    "diff": "v; v, 2; v, 0; a, 1, axis; v, prepend=x; a, axis=axis, append=b",
    "dot inner": "v, v; m, n; m, m[0]; m[0], m; a, a.swapaxes(1, 2); a, a; v, x; v, floats; v, np.outer(v, v)",
    "dsplit hsplit split vsplit": "a, 1; a, [1]",
    "einsum": "'ij,jk', m, n; 'ii', m; 'ii->i', m; 'ij->ji', m; 'i,i', v, v; 'i,j->ij', v, w; 'ijk,ijk->j', a, b;"
    "'...k,...k', a, b[0]; 'ij,jk,kl->il', m, n, m; 'i...->...', a; 'ij,ij,ij->', m, n, m; 'iij,k', m[..., None], v;"
    "m, [0, 1], n, [1, 2], [2, 0]; a, [..., 0], [...]; 'ij,j', m, m[0, :1]; ',i', x, v; 'ij,jk', m, n, optimize=True;"
    "'aB', m; 'ij,j', m[:, :1], w; 'i->i', v, out=v.copy()",
    "empty_like": "a[:0]; prototype=a[:0]; a, int, shape=whole([0, 3])",
    "expand_dims": "a, 0; a, (0, 2)",
    "extract": "mask, a; a, b; condition=a, arr=b; a, mask",
    "fill_diagonal": "m, x; m, v; m.T, x; a[0], v, True; a=a[0].T, val=x, wrap=True; a[:1, :1, :1], x",
    "flip": ALONG,
    "fliplr flipud matrix_transpose linalg.matrix_transpose rot90": "m; a",
    "full_like": "a, x; a, a[0]; a, 3, int; a, x, shape=2; a, 0.5; a, whole(3), int, shape=whole([2, 3])",
    "insert": "v, 1, x; v, [0, 1], [x, 2]; a, 0, x, axis; floats > 1, 0, v",
    "intersect1d": f"{SETS}; v, w, return_indices=True; m, v, False, True; v[:0], w, return_indices=True",
    "isin": f"{SETS}; v, w, invert=True; floats, v; x, v; v, w[:0]; v, w, kind='sort'",
    "setdiff1d setxor1d": f"{SETS}; np.unique(v)[::-1], np.unique(w), True; v[:0], w",
    "union1d": SETS,
    "kron": "v, w; m, v; a, m; v, x",
    "lexsort": "(v, v[::-1]); (a, b), axis; m",
    "lib.stride_tricks.sliding_window_view": "v, 2",
    "linalg.matmul": "m, n; a, a.swapaxes(1, 2); m, m[0]",
    "linalg.matrix_power": "m, 0; m, 1; m, 6; np.triu(m, 1) + np.eye(len(m), dtype=int), 10**20",
    "linalg.multi_dot": "[m, n]; [m[0], n, m, n[0]]; [m[:1], n, m, m, n[:, :1]]",
    "linalg.outer": "v, w; v, floats",
    "outer": "v, w; m, v; v, floats",
    "linalg.tensordot": "m, n; m, n, axes=1",
    "linalg.vecdot": "a, b; a, b[0]; a, b, axis=axis",
    "nanmax nanmin": "a, axis",
    "max amax min amin": TOTALLING,
    "sum nansum prod nanprod": f"{TOTALLING}; v[:0]",
    "may_share_memory shares_memory": "v, v[1:]; v, w",
    "mean": "a % 2**40; a % 2**40, axis; a % 99, (0, 1), keepdims=True",
    "nanmean": "v % 2**40",
    "meshgrid": "v, w; v, floats, sparse=True",
    "moveaxis swapaxes": "a, 0, -1; a, axis, 1",
    "nan_to_num": "v; v, False",
    "ones_like zeros_like": "a; a.T; a, bool; a, shape=(2, 2); a, dtype=object; a, shape=whole([2, 3]);"
    "a, int, shape=whole([2, 3]); a, int, 'C', True, whole(2)",
    "pad": "v, 2; m, ((1, 0), (0, 2)), constant_values=x;"
    " v, 3, 'wrap'; v, 1, 'reflect', reflect_type='odd'; v, 1, 'maximum'",
    "partition": "np.sort(v), 1",
    "place putmask": "a, mask, [x, 1]; a, mask, b; a, b, x; a.T, mask.T, b; v[::-1], v, w",
    "polyadd polysub": "v, w; v, v; x, v; v[:0], w; v[:0], x; [1, x], v; v, floats; m, n",
    "polyder": "v; v, 0; v, 2; v, 9; v[:0]; v[:1]; m[:, :1]",
    "cross": "v[:3], w[:3]; np.resize(a, (2, 3)), [1, x, 0]; np.resize(a, (3, 4)), np.resize(b, (3, 4)), axis=0;"
    "np.resize(a, (3, 2)), np.resize(b, (4, 1, 3)), 0, -1, 1; v[:3], floats[:3]",
    "ediff1d": "v; a; v[:0]; v[:1], x; v, [x, 1], w; v, to_begin=m; v, 0.5",
    "polymul": "v, w; np.append([0, 0], v), w; v * 0, w; v, x",
    "polyval": "v, x; v, a; np.tile(v, 5), x; np.tile(v, 5), m; v, np.tile(w, 32); [1, 2], v; v[:0], w; m, x",
    "ptp": "a, axis; a, keepdims=True",
    "put": "a, [0, -1], [x, 2]; v, 99, x, 'wrap'; a.T, [1, 0, 1], v; v[::-1], 99, x, 'clip';"
    "v[::-1], [-7, 99], w, 'wrap'; v[::-1], [], x; v[::-1], 0, []; a=a.T, ind=[[-1]], v=x; v, [], x; v, ind=1, v=x",
    "put_along_axis": "a, mask * 0, x, axis",
    "ravel": "a; a.T; a, 'F'",
    "real": "a.copy(); a.T + 0",  # On objects it is a view only before numpy 2.5.
    "repeat": "v, 2; a, 2, axis; v[:2], [1, 2]",
    "reshape": "a, -1; a.T, (1, -1); a, -1, order='F'",
    "resize": "v, 11; m, (2, 9); v[:0], 2",
    "result_type": "a; a, int",
    "roll": "v, 1; a, -2, axis; v, whole(1)",
    "rollaxis": "a, 2",
    "searchsorted": "np.sort(v), w; np.sort(v), v, 'right'; np.sort(v), x; v, a, sorter=np.argsort(v); np.sort(v), 0.5",
    "select": "[mask], [a]; [mask, a > b], [a, b], x",
    "size": "a; a, 1; a, whole(1)",
    "sort": f"{ALONG}; a % 9, axis",
    "squeeze": "a[:1]; a[:1], 0",
    "stack": f"{JOINING}; [a, b], axis",
    "take": "v, [1, 0]; a, 0; a, [0, 0], axis; v, 99, mode='clip'; v, [0], out=w[:1]",
    "take_along_axis": "a, np.argsort(b, axis, 'stable'), axis",
    "tensordot": "m, n; m, n, 1; v, w, 0; a, b, ([0, 2], [0, 2]); a, b, (axis, axis); v[:1], m[:1], 1",
    "tile": "v, 2; m, (2, 1, 2)",
    "transpose": "a; a, (1, 0, 2)",
    "trim_zeros": "np.pad(v, 2); np.pad(v, 2), 'b'",
    "unique": "v; a; v, True, True, True; a, return_counts=True; v[:0]; v[:0], True, True, True",
    "unique_all unique_counts unique_inverse": "v; a",
    "unique_values": "v[:1]",
    "unstack": "a; a, axis=axis",
    "vander": "v; v, 2; v, 3, True; v, 0",
    "vdot": "a, b; v, v",
    "where": "mask, a, b; a, b, x; a; mask, 1, a; mask, a, 0.5; a, mask, True",
}
# These must raise whatever the operands are, and those above must not.
WRONG_ARGUMENTS = {
    "argmax argmin nanargmax nanargmin max amax min amin": "v[:0]",
    "argsort": "v, kind='stable', stable=True",
    "broadcast_to": "v, 1",
    "concatenate hstack stack": "[m, [x] * len(m)]",
    "cross": "v[:1], w[:3]; v[:3], w[:3], 1; x, v",
    "cumulative_prod cumulative_sum": "a",
    "diff polyder": "v, -1",
    "dot inner": "v, v[1:]",
    "einsum": "'ij', v; 'i,i', v, v[1:]",
    "linalg.matrix_power": "v, 2",
    "linalg.outer polyadd polysub": "m, v",
    "partition take": "v, 99",
    "place putmask": "v[::-1], [], x",
    "put": "v, 99, x; v[::-1], 99, x; v[::-1], 0, x, 'never'; v[::-1], floats, x",
    "sum": "a, where=mask * 2, initial=x; a, out=...",
    "tensordot": "v, m[:1], 1",
}
ACCEPTED, REFUSED = (
    {name: arguments for names, arguments in table.items() for name in names.split()}
    for table in (ARGUMENTS, WRONG_ARGUMENTS)
)
CALLS = ACCEPTED | {name: f"{ACCEPTED[name]}; {arguments}" for name, arguments in REFUSED.items()}

OTHER_CODE = """np.median(v % 99); np.var(v % 99); np.quantile(v, [0, 0.5], method="lower");
np.add.reduce(m); np.sum(v % 99, dtype=float); v * Fraction(1, 3); v == None; v != 'x';
v in [v]; x in v;
a.all(axis); a.any(); a.argmax(axis); a.argmin(); a.argsort(axis, 'stable'); a.clip(0); a.clip(max=x); a.conj(); a.T;
a.compress([True], 0); a.copy('F'); a.cumsum(axis); a.cumprod(); a.diagonal(); m.dot(n); a.fill(x); a.flat[1:3];
list(a.T.flat); a.T.flat.__setitem__(slice(3), x); setattr(a, 'flat', [1, x]); a.flatten('F'); a.imag; a.item(1); a.mT;
a.item((0, 0, 0)); a.max(axis); a.nonzero(); v.put([0], x); a.T.ravel(); v.repeat(2); a.reshape(1, -1);
a.view(); np.sort(v).searchsorted(x); a.sort(axis); a[:1].squeeze(); a.sum((0, 1)); a.swapaxes(0, 2); v.take([0]);
m.trace(); a.transpose(2, 0, 1); a.strides; a.dtype.name; a.T.flags.f_contiguous; copy.copy(a.T).strides;
list(reversed(v)); a.copy().real; np.vecdot(a, b); np.vecdot(a, b, axis=axis); a @ a.mT;
m[0] @ np.stack([m, n]); ~a; v[v % 2 * 0 > 0]; np.add.reduce(array=m); np.add.reduceat(v, indices=[0, 2]);
np.add.reduceat(v, [1.9]); np.add.reduceat(v, whole([0, 2])); a.sum(whole(1), None, None, True);
a.min(0, None, True, x);
np.sum(a, where=(mask * 2).tolist(), initial=x); np.add(a, b, out=b, where=(mask * 2).tolist());
np.add(a, b, order='F').strides; np.less(a, 0.5, order='F').strides;
a.cumsum(axis).flags.c_contiguous; np.sort(a, axis).flags.c_contiguous; a.argsort(axis).flags.c_contiguous;
np.add.reduceat(a, [0, 0], axis).flags.c_contiguous; v.searchsorted(x, sorter=tuple(v.argsort())); v == {x, 1};
a.T.flat == b.flat; a.flat < x; (f := a.flat, next(f), f.coords, list(f))[1:];
v[:2] == np.fromiter([(1, 2), (3, 4)], object); v[:2] != np.fromiter([(1,), (2, 3)], object)"""


def operands(seed):
    rng = random.Random(seed)
    mix, shape, side = list(MIXES)[seed % len(MIXES)], [rng.randint(1, 3) for _ in range(3)], rng.randint(1, 4)
    shape[rng.randrange(3)] += 1
    pool = mixed(rng, mix, 6)
    v, w = (pool[rng.choices(range(6), k=rng.randint(3, 8))] for _ in range(2))
    arrays = {"v": v, "w": w} | {name: mixed(rng, mix, *shape) for name in "ab"}
    arrays |= {name: mixed(rng, mix, side, side) for name in "mn"}
    others = {"x": pool[0] + 2**70, "axis": rng.randrange(-3, 3), "floats": np.linspace(0.5, 2, len(v))}
    return arrays, others | {"mask": np.random.default_rng(seed).random(shape) < 0.5, "whole": lm.array}


def outcome(code, arrays, others):
    """The result and the operands afterwards, and then which operands a change to the result reaches."""
    result = eval(code, {"np": np, "copy": copy, "Fraction": Fraction} | arrays | others)
    seen = described([result, *arrays.values()])
    if getattr(result, "dtype", None) == np.dtype(object) and np.ndim(result) and result.flags.writeable:
        result[...] = 77
    return seen, described(list(arrays.values()))


def check(code, refused=False):
    errors = []
    for seed in range(len(MIXES)):
        arrays, others = operands(seed)
        ours = {name: lm.array(values) for name, values in arrays.items()}
        try:
            expected = outcome(code, arrays, others | {"whole": lambda x: x})
        except (ArithmeticError, IndexError, TypeError, ValueError) as error:
            errors.append(error)
            with pytest.raises(type(error)):
                outcome(code, ours, others)
        else:
            assert outcome(code, ours, others) == expected, (code, seed)
    assert (len(errors) == len(MIXES)) == refused, (code, errors[:1])


def named(name):
    """None if this numpy lacks it."""
    return functools.reduce(lambda x, part: getattr(x, part, None), name.split("."), np)


def test_every_function_in_the_tables_has_arguments_here():
    assert set(FUNCTIONS) == set(map(named, CALLS)) - {None}


@pytest.mark.parametrize("name", [name for name in ACCEPTED if named(name) and ACCEPTED[name]])
def test_functions(name):
    for arguments in ACCEPTED[name].split(";"):
        check(f"np.{name}({arguments})")


@pytest.mark.parametrize("name", [name for name in REFUSED if named(name)])
def test_refusals(name):
    for arguments in REFUSED[name].split(";"):
        check(f"np.{name}({arguments})", refused=True)


@pytest.mark.parametrize("code", [code.strip() for code in OTHER_CODE.split(";")])
def test_members_and_the_way_through_objects(code):
    check(code)


@pytest.mark.filterwarnings("ignore:Setting the shape")  # numpy 2.5 deprecates it.
def test_setting_the_shape():
    check("setattr(a, 'shape', -1)")


def test_the_real_part_is_a_view_as_for_numpys_integers():
    a = lm.array([2**70, 1])
    a.real[0], np.real(a)[1] = 5, 2**80
    assert a.tolist() == [5, 2**80]


@pytest.mark.parametrize("kind", [list, lambda rows: np.array(rows, np.uint64)])
@pytest.mark.parametrize("function", [np.sum, np.prod, np.max, np.ptp, np.trace, np.cumsum, np.cumprod])
def test_other_integers_do_not_wrap_on_their_way_into_an_array(function, kind):
    rows = [[2**63 + 1, 2**62], [2**62 + 3, 2**63 + 5]]
    expected = function(lm.array(rows))
    assert described(function(kind(rows), out=lm.array(expected * 0))) == described(expected)


@pytest.mark.filterwarnings("ignore:the matrix subclass")
@pytest.mark.parametrize("code", ["m * np.matrix(n)", "np.matrix(n) * m", "m + np.matrix(n)"])
def test_beside_a_numpy_matrix(code):
    check(code)


@pytest.mark.parametrize("shape", [(2**21 + 3,), (3, 2**20)])
def test_a_sort_that_goes_in_parts(shape):
    keys = np.random.default_rng(0).integers(-(2**20), 2**20, shape)
    assert np.array_equal(np.argsort(lm.array(keys) << 70), np.argsort(keys, kind="stable"))


@pytest.mark.parametrize("decimals", [2, 0, -1, -2, -20, -21, -100])
def test_rounding_is_that_of_ints(decimals):
    values = [sign * x for x in (0, 4, 5, 15, 25, 26, 250, 5 * 10**19, 15 * 10**19, 2**70 + 1) for sign in (1, -1)]
    expected = [round(x, decimals) for x in values]
    assert lm.array(values).round(decimals).tolist() == np.around(lm.array(values), decimals).tolist() == expected
    assert [np.round(lm.array(x), decimals) for x in values] == expected


def test_rounding_to_a_unit_that_no_memory_holds():
    assert lm.array([2**70, -9]).round(-(10**18)).tolist() == [0, 0]


def test_only_long_values_add_their_limbs_to_nbytes():
    assert [lm.array(x).nbytes for x in (0, 1, 1 - 2**62, 2**62, [2**64, 5], [])] == [8, 8, 8, 16, 32, 0]
    assert lm.array([2 ** (64 * 40_000), 2**64, -(2**64), 5])[::2].nbytes == 8 * (2 + 40_001 + 2)


def test_integer_results_stay_big_int_arrays():
    a = lm.array([[2**70, -1, 3], [4, 5, 6]])
    for result in (
        np.cross(a, a[::-1]),
        np.polyder(a[0]),
        np.quantile(a, [0, 1], method="lower"),
        np.zeros_like(a),
        np.unique_counts(a).values,
        *np.split(a, 2),
    ):
        assert type(result) is lm.BigIntArray
    assert ((a * 0.5).dtype, (a / 3).dtype, np.mean(a, 0).dtype) == (np.float64,) * 3
    assert np.mean(lm.array([10**400, 3 - 10**400])) == 1.5


def test_sorting_values_that_share_their_leading_bits(backend):
    rng = random.Random(0)
    for top in (2**255, -(2**255), 3**45_000, -(3**45_000)):
        values = [
            top * rng.choice((1, 1, 1, 2**64)) + (rng.randrange(3) << rng.choice((0, 64, 130))) for _ in range(90)
        ]
        x = np.array(values, object)
        assert np.array_equal(np.argsort(lm.array(x)), np.argsort(x, kind="stable"))
        assert_same(np.unique(lm.array(x)), np.unique(x))


@pytest.mark.parametrize("bits", [(1, 1), (20, 20), (23, 24), (24, 24), (47, 1), (62, 30), (64, 64), (100, 10)])
def test_matrices_of_short_values(backend, bits):
    """The extremes fill a float's 53 bits exactly."""
    rng = random.Random(0)
    x, y = (np.array([rng.choice((1, 1, 1, -1)) * (2**b - 1) for _ in range(26 * 64)], object) for b in bits)
    x[:64], x[64:128], y[:64] = 2 ** bits[0] - 1, -(2 ** bits[0]) + 1, 2 ** bits[1] - 1
    x, y = x.reshape(26, 64), y.reshape(26, 64).T
    assert_same(lm.array(x) @ lm.array(y), x @ y)


def test_products_of_uneven_arrays(backend):
    rng = random.Random(2)
    x, y = mixed(rng, "outliers", 9, 40), mixed(rng, "outliers", 40, 7)
    assert_same(lm.array(x) @ lm.array(y), x @ y)
    assert_same(lm.array(x % 5) @ lm.array(y), x % 5 @ y)
    assert_same(np.convolve(lm.array(x.ravel()), y[0]), np.convolve(x.ravel(), y[0]))
    assert_same(lm.mul(lm.array(x), lm.array(y[:, 0]), method="toom3"), x * y[:, 0])


def test_resizing_in_place():
    a = lm.array([[2**70, 2], [3, 4]])
    a.resize(2, 3)
    assert a.tolist() == [[2**70, 2, 3], [4, 0, 0]]
    view = a[0]
    with pytest.raises(ValueError, match="views"):
        a.resize(9, refcheck=False)
    del view
    a.resize(1)
    assert a.tolist() == [2**70]
