"""From integers to residues, and back."""

from collections.abc import Iterable

from ..._core.cells import packing
from ..._core.cells.operations import OPERATIONS
from ..._core.residues import items
from ..._core.residues.items import ResidueArray
from ..._core.residues.modulus import Modulus, modulus_of
from ..base import Values, as_values
from .reading import holds_residues, read


def reduced(values: object, modulus: Modulus, text: bool = False) -> ResidueArray:
    """Residues that have this modulus already are not copied, and those that have another are refused."""
    if (residues := items.from_plain(modulus, values)) is not None:
        return residues
    if isinstance(values, list | tuple) and holds_residues(values):
        values = [lifted(reduced(member, modulus, text)) for member in values]
    remainders = as_values(OPERATIONS["remainder"](read(values, text), modulus.value))
    return items.from_limbs(modulus, packing.to_rows(remainders)[0])


def lifted(values: Values) -> Values:
    """Residues as integers from 0 up to their modulus. Integers are returned as they are."""
    return packing.from_rows(items.to_limbs(values), False) if isinstance(values, ResidueArray) else values


def read_like(array: Values, values: object) -> Values:
    """The values as an array of the same kind."""
    return reduced(values, modulus_of(array.modulus)) if isinstance(array, ResidueArray) else read(values)


def first_residues(operands: Iterable[object]) -> ResidueArray | None:
    for operand in operands:
        if isinstance(operand, ResidueArray):
            return operand
    return None
