"""The functions that have a meaning modulo a number. They are those of BigIntArray, on operands that are reduced."""

import functools
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..._core.cells.store import CellArray
from ..._core.residues.items import ResidueArray
from ..base import Arguments, Function, Options, Values, refusal
from ..convert.residues import first_residues, lifted, read_like
from .objects import map_nested, operand_like
from .rearranging import PARAMETERS, WRITERS, named

# As in rearranging.py, from the leading parameters to the functions that have them. After a name with two stars, lists
# hold the values at any depth. A lone star stands for every argument that is one of our arrays.
_PARAMETERS = [
    *PARAMETERS.items(),
    *WRITERS.items(),
    ("*", "atleast_1d atleast_2d atleast_3d broadcast_arrays meshgrid einsum may_share_memory shares_memory"),
    ("*", "astype can_cast iscomplexobj isrealobj result_type real"),
    ("**arrays", "block"),
    ("*arrays", "linalg.multi_dot"),
    ("_ *choicelist default", "select"),
    ("_ a", "compress"),
    ("_ arr", "extract"),
    ("_ x y", "where"),
    ("a", "cumprod cumsum prod sum trace linalg.matrix_power isfortran ndim shape size full_like ones_like zeros_like"),
    ("a _ _ prepend append", "diff"),
    ("a b", "cross dot inner kron outer tensordot vdot linalg.matmul linalg.outer linalg.tensordot linalg.vecdot"),
    ("a v", "convolve correlate"),
    ("a1 a2", "array_equal polyadd polymul polysub"),
    ("arr", "diag_indices_from tril_indices_from triu_indices_from"),
    ("arr _ values", "insert"),
    ("array", "pad"),
    ("ary to_end to_begin", "ediff1d"),
    ("p", "polyder"),
    ("p x", "polyval"),
    ("prototype", "empty_like"),
    ("x", "cumulative_prod cumulative_sum linalg.trace vander"),
]
_PARAMETERS_OF = {function: spec.split() for spec, names in _PARAMETERS for function in named(names)}
_WRITERS = set(named(" ".join(WRITERS.values())))
_OF_ZEROS = set(named("all any argwhere count_nonzero flatnonzero nonzero"))  # They ask only which values are zero.
_COUNTING = set(named("ndim size"))  # Their ints are no residues.


def _lift(x: object) -> object:
    return lifted(x) if isinstance(x, Values) else x


def _members(role: str | None, x: Any) -> Iterator[object]:
    """The arrays of values that an argument holds."""
    if role in ("*", "**") and type(x) in (list, tuple):
        for member in x:
            yield from _members(role if role == "**" else "", member)
    elif role is not None:
        yield x


def _converted(convert: Function, role: str | None, x: Any) -> object:
    """Residues among indices and counts are plain integers."""
    if role is None:
        return _lift(x)
    if role == "**":
        return map_nested(convert, x)
    return list(map(convert, x)) if role == "*" and not isinstance(x, Values) else convert(x)


def _reduce(residues: ResidueArray, x: object) -> object:
    if x is None or x is np._NoValue or (isinstance(x, ResidueArray) and x.modulus is residues.modulus):
        return x
    return operand_like(residues, x)


@functools.cache
def _roles(function: Function) -> dict[int | str, str]:
    """For the place and the name of each parameter that holds values, the stars before it."""
    roles: dict[int | str, str] = {}
    for place, parameter in enumerate(_PARAMETERS_OF[function]):
        if (name := parameter.lstrip("*")) not in ("_", "mask"):
            roles[place] = roles[name] = parameter.removesuffix(name)
    return roles


def _are_settled(residues: ResidueArray, roles: dict[int | str, str], arguments: Arguments) -> bool:
    """Whether all the values have this modulus, and no other argument has one. A small call feels the general way."""
    for place, x in enumerate(arguments):
        if (role := roles.get(place)) is None:
            if isinstance(x, Values):
                return False
            continue
        for member in x if role and type(x) in (list, tuple) else (x,):
            if type(member) is not type(residues) or member.modulus is not residues.modulus:
                return False
    return True


def _finished(residues: ResidueArray, function: Function, result: object) -> object:
    """An element is an int, and so a function that takes some out may have gone on without the modulus."""
    if type(result) is int and function not in _COUNTING:
        return result % residues.modulus
    return read_like(residues, result) if isinstance(result, CellArray) else result


def result_of(
    array: ResidueArray, plainly: Function, function: Function, arguments: Arguments, options: Options
) -> object:
    """`plainly` takes the same three arguments, and looks the function up in the tables."""
    if function in _PARAMETERS_OF and not options and _are_settled(array, _roles(function), arguments):
        return _finished(array, function, plainly(function, arguments, options))
    given: dict[Any, Any] = dict(enumerate(arguments)) | options
    if function in _OF_ZEROS:
        given = {key: x != 0 if key in (0, "a") and isinstance(x, Values) else _lift(x) for key, x in given.items()}
        arguments = tuple(map(given.pop, range(len(arguments))))
        return function(*arguments, **given)
    if function not in _PARAMETERS_OF:
        raise refusal(f"{function.__module__}.{function.__name__}")

    roles = _roles(function)
    if _PARAMETERS_OF[function] == ["*"]:
        roles = {key: "" for key, x in given.items() if isinstance(x, Values)}
    residues = first_residues(member for key, x in given.items() for member in _members(roles.get(key), x))
    first = given.get(0, given.get(_PARAMETERS_OF[function][0]))
    if residues is not None and function in _WRITERS and not isinstance(first, ResidueArray):
        raise refusal("being written to an array that has no modulus")
    convert = _lift if residues is None else functools.partial(_reduce, residues)
    given = {key: _converted(convert, roles.get(key), x) for key, x in given.items()}
    result = plainly(function, tuple(map(given.pop, range(len(arguments)))), given)
    return result if residues is None else _finished(residues, function, result)
