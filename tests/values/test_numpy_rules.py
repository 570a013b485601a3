"""Where numpy has a rule for its callers: error states, kinds of indices, parameters, and what it cannot do exactly."""

import inspect
import operator

import numpy as np
import pytest
from support import described

import limbmul as lm

IN_FLOATS = """det(m); slogdet(m); inv(m); pinv(m); solve(m, m[0]); solve(np.eye(2), m); matrix_power(m, -1);
cholesky(m); svd(m); eig(m); eigvalsh(m); matrix_rank(m); cond(m); lstsq(m, m[0]); tensorinv(m, 1)"""
METHODS = """all any argmax argmin argpartition argsort choose cumprod cumsum max mean min nonzero prod repeat round
searchsorted std sum take trace var"""


@pytest.mark.parametrize(("op", "other"), [(operator.mul, 1e300), (operator.truediv, 1e-300), (np.multiply, [1e300])])
def test_overflow_follows_the_error_state(op, other):
    for a in (lm.array([10**300]), np.array([10**300], object)):
        with np.errstate(over="raise"), pytest.raises(FloatingPointError):
            op(a, other)
        with pytest.warns(RuntimeWarning, match="overflow"):
            op(a, other)
        with np.errstate(over="ignore"):
            assert op(a, other).tolist() == [np.inf]


def test_exact_work_raises_no_floating_point_error():
    a, floats = lm.array([2**70 + 1, 0, -3]), np.array([np.nan, np.inf, 5e-324])
    with np.errstate(all="raise"):
        assert (a < floats).tolist() == [False, True, True]
        assert a.astype(np.float32).tolist() == [2.0**70, 0, -3]
        assert (a / 10**400).tolist() == [0, 0, 0]


@pytest.mark.parametrize("dtype", [float, object, complex])
def test_reduceat_refuses_an_array_of_floats(dtype):
    for a in (lm.array([1, 2, 3]), np.array([1, 2, 3], object)):
        with pytest.raises(TypeError):
            np.add.reduceat(a, np.array([1.9], dtype))


def test_clip_gives_an_array_when_out_is_an_ellipsis():
    assert repr(np.clip(lm.array(5), 0, 3, out=...)) == "BigIntArray(3)"


@pytest.mark.parametrize("code", [code.strip() for code in IN_FLOATS.split(";")])
def test_linear_algebra_in_floats_points_to_the_recipe(code):
    with pytest.raises(TypeError, match=rf"{code.partition('(')[0]} works in floats.*An exact determinant"):
        eval(f"np.linalg.{code}", {"np": np, "m": lm.array([[2, 1], [1, 2**70]])})


@pytest.mark.parametrize("name", METHODS.split())
def test_a_method_has_the_parameters_of_its_function(name):
    ours = list(inspect.signature(getattr(lm.BigIntArray, name)).parameters.values())[1:]
    theirs = list(inspect.signature(getattr(np, name)).parameters.values())[1:]
    assert [(p.name, p.kind) for p in ours] == [(p.name, p.kind) for p in theirs if p.name != "descending"]


def test_methods_pass_on_their_options():
    x = np.array([[1, 5, 6], [2, 2, 9]], object)
    for code in [
        "a.var(1, ddof=1)",
        " a.var(0, None, None, 0, True)",
        " a.mean(1, keepdims=True)",
        " a.all(0, where=x > 1)",
        "\n        a.take([4], 1, None, 'wrap')",
        " a.prod(1, None, a[:, 0].copy())",
        " a.trace(1)",
        " a.sum(dtype=float)",
    ]:
        assert described(eval(code.strip(), {"a": lm.array(x), "x": x})) == described(
            eval(code.strip(), {"a": x, "x": x})
        )
    assert lm.array([1, 5]).var(correction=1) == 8
    assert lm.array([1, 5]).var(mean=np.zeros(1)) == 13
