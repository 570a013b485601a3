"""The named schemes: how each is put together from the blocks in sequences.txt, or from its points."""

import functools
import math
from fractions import Fraction
from pathlib import Path

from .names import METHOD_NAMES
from .notation import CASES, Blocks, Listing, cut_into_blocks, parse
from .proof import Point

_TOOM3 = "toom3-evaluate with w1 <-> w2; toom3-bodrato-zanoni"
_TOOM42 = "toom42-evaluate with w1 <-> w2; toom3-bodrato-zanoni"


def _toom35(shape: str) -> dict[str, tuple[str, ...]]:
    """The six forms of Toom-3.5 for one shape: plain, even and mixed, each with and without shift-adds."""
    forms: dict[str, tuple[str, ...]] = {}
    for suffix, tag in (("", ""), ("_nosa", "-nosa")):
        general = f"{shape}-evaluate{tag}; toom35-interpolate{tag}"
        halved = [f"{shape}-evaluate-{operand}-even{tag}" for operand in "ab"]
        forms[f"{shape}{suffix}"] = (general,)
        forms[f"{shape}_even{suffix}"] = (general, *(f"{block}; toom35-even{tag}" for block in halved))
        forms[f"{shape}_mixed{suffix}"] = (
            general,
            *(f"{block} with w0 <-> w4; toom35-mixed{tag}" for block in halved),
        )
    return forms


# The blocks of the general sequence and, where a scheme has them, of those for a0 even and b0 even.
_RECIPES: dict[str, tuple[str, ...]] = {
    "toom3": (_TOOM3,),
    "toom3_zimmermann": ("toom3-evaluate; toom3-zimmermann",),
    "toom3_mca": ("toom3-evaluate; toom3-mca",),
    "toom3_zuras": ("toom3-zuras",),
    "toom3_even": (_TOOM3, "toom3-evaluate-even; toom3-even", "toom3-evaluate-even with a <-> b; toom3-even"),
    "toom32": ("toom32",),
    "toom42": (_TOOM42,),
    "toom42_even": (_TOOM42, "toom42-evaluate-a-even; toom3-even", "toom42-evaluate-b-even; toom3-even"),
    **_toom35("toom43"),
    **_toom35("toom52"),
    "toom4": ("toom4",),
    "toom4_zuras": ("toom4-zuras",),
    "toom54": ("toom54-evaluate; toom54-interlaced",),
    "toom54_plain": ("toom54-evaluate; toom54-plain",),
    "toom5": ("toom5-evaluate; toom5-interlaced",),
    "toom5_plain": ("toom5-evaluate; toom5-plain",),
}

# Zuras, "More on Squaring and Multiplying Large Integers", gives these as points and matrices only.
_POINTS: dict[str, tuple[Point, ...]] = {
    "toom3_knuth": tuple(range(-2, 3)),
    "toom3_cook": tuple(range(5)),
    "toom4_knuth": tuple(range(-3, 4)),
    "toom4_cook": tuple(range(7)),
    "toom5_zuras": (math.inf, 2, -2, 3, 1, Fraction(1, 3), Fraction(-1, 2), Fraction(1, 2), 0),
}

NAMES: tuple[str, ...] = (*METHOD_NAMES, *sorted(_RECIPES.keys() - METHOD_NAMES))


def listing_of(name: str) -> Listing:
    if name in _POINTS:
        from .derivation import derive

        pieces = (len(_POINTS[name]) + 1) // 2
        return parse(derive((pieces, pieces), _POINTS[name], name))
    if name not in _RECIPES:
        raise ValueError(f"no Toom-Cook scheme is named {name!r}; the names are {', '.join(NAMES)}")
    lines = [f"scheme {name}"]
    for case, recipe in zip(CASES, _RECIPES[name], strict=False):
        lines += [f"[{case}]", *(f"use {block}" for block in recipe.split("; "))]
    return parse("\n".join(lines), _library())


@functools.cache
def _library() -> Blocks:
    return cut_into_blocks(Path(__file__).with_name("sequences.txt").read_text(encoding="ascii"))
