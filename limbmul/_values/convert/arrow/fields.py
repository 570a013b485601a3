"""The type of a column, with what its extension types mean.

An extension type lends its storage, which need not be its value: a count of cents, or of days, is not the integer that
the user sees. So each one is either known here or refused.
"""

import json
import math
import re
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeAlias, TypeGuard

from ...._core.convert.arrow import ArrowField

NAME = "limbmul.bigint"
VERSION = 1

Meaning: TypeAlias = Literal["integer", "bool", "hugeint", "uhugeint", "bignum", "tensor"]

BINARY = r"w:\d+|z|Z|vz"
_STORAGE: dict[Meaning, str] = {  # the formats that can hold each
    "integer": r"[cCsSiIlLuU]|vu|d:.*",
    "bool": "c",
    "hugeint": BINARY,
    "uhugeint": BINARY,
    "bignum": BINARY,
    "tensor": r"\+w:\d+",
}
_CANONICAL: dict[str, Meaning] = {"arrow.bool8": "bool", "arrow.json": "integer", "arrow.fixed_shape_tensor": "tensor"}
# DuckDB's BIGNUM was called VARINT before its version 1.4.
_DUCKDB: dict[str, Meaning] = {"hugeint": "hugeint", "uhugeint": "uhugeint", "bignum": "bignum", "varint": "bignum"}


@dataclass(frozen=True)
class Field:
    """The meaning of an encoded column is that of the field with its values."""

    format: str
    children: tuple["Field", ...] = ()
    dictionary: "Field | None" = None
    meaning: Meaning | None = None
    extents: tuple[int, ...] = ()  # of a tensor, as it is stored
    axes: tuple[int, ...] = ()  # the stored axis that each of its own is

    @property
    def kind(self) -> str:
        return self.format.partition(":")[0]

    @property
    def shape(self) -> tuple[int, ...]:
        """The axes that a struct, a list of one length or a tensor adds."""
        if self.meaning == "tensor":
            return tuple(self.extents[axis] for axis in self.axes)
        return (len(self.children) if self.kind == "+s" else int(self.format[3:]),)

    @property
    def has_extension(self) -> bool:
        parts = [self.dictionary] if self.dictionary else self.children
        return self.meaning is not None or any(part.has_extension for part in parts)

    def __str__(self) -> str:
        inner = ", ".join(map(str, self.children))
        return str(self.dictionary) if self.dictionary else self.format + (f"({inner})" if inner else "")


def meaning_of(name: str, description: bytes) -> Meaning | None:
    """None for an extension type that is not known."""
    if name == NAME:
        _check_version(description)
        return "integer"
    if name == "arrow.opaque" and (details := _parsed(description)).get("vendor_name") == "DuckDB":
        return _DUCKDB.get(str(details.get("type_name")))
    return _CANONICAL.get(name)


def interpreted(lent: ArrowField, outer: Meaning | None = None) -> Field:
    """`outer` is the meaning of the encoded column whose values these are."""
    meaning = outer
    if lent.extension is not None:
        meaning = meaning_of(lent.extension, lent.description)
        if meaning is None or outer is not None:
            details = lent.description.decode(errors="replace")
            raise TypeError(
                f"expected integers, but got the Arrow extension type {lent.extension!r}{details and f' {details:.80}'}"
                "; if its storage holds the values that you mean, pass that"
            )
    if meaning == "tensor":
        return _tensor(_stored_as(lent, meaning), _parsed(lent.description))
    if lent.dictionary:
        return Field(lent.format, dictionary=interpreted(lent.dictionary, meaning))
    if lent.format == "+r":
        return Field("+r", (Field(lent.children[0].format), interpreted(lent.children[1], meaning)))
    return _stored_as(lent, meaning)


def bare(lent: ArrowField) -> Field:
    """The storage, whatever it means."""
    return Field(lent.format, tuple(map(bare, lent.children)), bare(lent.dictionary) if lent.dictionary else None)


def _stored_as(lent: ArrowField, meaning: Meaning | None) -> Field:
    if meaning and not re.fullmatch(_STORAGE[meaning], lent.format):
        raise ValueError(f"the column is damaged: the format {lent.format!r} cannot store its extension type")
    return Field(lent.format, tuple(map(interpreted, lent.children)), meaning=meaning)


def _tensor(field: Field, details: dict[str, Any]) -> Field:
    extents = details.get("shape")
    if _are_naturals(extents) and field.format == f"+w:{math.prod(extents)}":
        in_order = list(range(len(extents)))
        axes = details.get("permutation") or in_order
        if _are_naturals(axes) and sorted(axes) == in_order:
            return replace(field, extents=tuple(extents), axes=tuple(axes))
    raise ValueError(f"the column is damaged: {details!r:.80} does not describe its tensors")


def _are_naturals(items: object) -> TypeGuard[list[int]]:
    return isinstance(items, list) and all(type(item) is int and item >= 0 for item in items)


def _parsed(description: bytes) -> dict[str, Any]:
    """Empty unless it is a JSON object."""
    try:
        details = json.loads(description)
    except (ValueError, RecursionError):
        return {}
    return details if isinstance(details, dict) else {}


def _check_version(description: bytes) -> None:
    details = _parsed(description)
    if "version" not in details:
        raise ValueError(f"this bigint column is damaged: {description!r:.60} gives no version")
    if details["version"] != VERSION:
        raise ValueError(
            f"this bigint column has format version {details['version']}, but this limbmul reads version {VERSION}; "
            "upgrade limbmul"
        )
