"""What one step of an algorithm does, in the kinds of work that a back end has prices for."""

from typing import NamedTuple

Shape = tuple[int, int]


class Counts(NamedTuple):
    products: dict[Shape, int]  # how many sub-products of each shape
    passes: float = 0  # calls of a linear kernel
    added_limbs: float = 0  # in additions, shifts and copies
    scaled_limbs: float = 0  # in multiplications and divisions by a constant
    schoolbook: Shape = (0, 0)  # what it multiplies limb by limb
    transformed_limbs: float = 0  # counted once for each level of each transform
    calls: float = 1  # its fixed cost
    factor: float = 1  # on all of this, for a step that is estimated from another


def tally(*counted: tuple[int, int, int]) -> dict[Shape, int]:
    """Sub-products from triples (count, m, n), without the empty ones."""
    products: dict[Shape, int] = {}
    for count, m, n in counted:
        if count and m > 0 and n > 0:
            shape = max(m, n), min(m, n)
            products[shape] = products.get(shape, 0) + count
    return products
