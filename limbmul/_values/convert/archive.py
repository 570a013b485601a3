"""The stored form of an array: a format version, and two ndarrays.

Version 2 has the limbs of all the magnitudes one after another, and for each element its count of limbs, negated for a
negative value. Version 1 had a row of limbs for each element, padded to the widest, and bool signs.

Version 3 is for a ModArray alone. It has a row of limbs for each true residue, as wide as the greatest residue needs,
and the limbs of the modulus.
"""

import contextlib
import io
import math
import os
import zipfile
from typing import Any, BinaryIO, TypeAlias

import numpy as np

from ..._core.cells import packing
from ..._core.residues import items
from ..._core.residues.modulus import modulus_of
from ..._core.rows.conversion import from_limbs, to_limbs
from ..._files import write_atomically
from ..._types import Limbs, NdArray
from ..base import Values

File: TypeAlias = str | os.PathLike[str] | BinaryIO

_VERSION, _MODULAR_VERSION = 2, 3
_LAST_FIELDS = {1: "negative", 2: "lengths", 3: "modulus"}


def fields_of(values: Values) -> tuple[int, Limbs, NdArray]:
    if isinstance(values, items.ResidueArray):
        return _MODULAR_VERSION, items.to_limbs(values), to_limbs(values.modulus)
    limbs, lengths = packing.to_stored(values)
    return _VERSION, limbs, lengths.astype(np.min_scalar_type(-1 - int(np.abs(lengths).max(initial=0))))


def _residues_of(limbs: Limbs, modulus_limbs: Limbs) -> Values | None:
    if modulus_limbs.dtype.str[1:] != "u8" or modulus_limbs.ndim != 1 or not modulus_limbs[-1:].any():
        return None
    modulus = modulus_of(from_limbs(modulus_limbs))
    if limbs.shape[-1:] != (modulus.dtype.itemsize // 8,) or np.any(packing.from_rows(limbs, False) >= modulus.value):
        return None
    return items.from_limbs(modulus, limbs)


def values_of(version: int | NdArray, limbs: object, elements: object) -> Values:
    if np.shape(version) or np.asarray(version).dtype.kind not in "iu":
        raise ValueError("it is damaged: its format version is not an integer")
    if int(version) not in _LAST_FIELDS:
        raise ValueError(f"it has format version {version}, and this limbmul reads 1 to 3; upgrade limbmul")
    if isinstance(limbs, np.ndarray) and isinstance(elements, np.ndarray) and limbs.dtype.str[1:] == "u8":
        if (
            version == 1
            and elements.dtype.kind == "b"
            and limbs.shape[:-1] == elements.shape
            and limbs.shape[-1:] > (0,)
        ):
            return packing.from_rows(limbs, elements.view(np.uint8) != 0)
        if version == 2 and elements.dtype.kind == "i" and limbs.ndim == 1:
            values = packing.from_stored(limbs, elements)
            if values is not None:
                return values
        if version == _MODULAR_VERSION and (residues := _residues_of(limbs, elements)) is not None:
            return residues
    raise ValueError(f"its limbs and {'signs' if version == 1 else _LAST_FIELDS[int(version)]} do not match the format")


def _is_path(file: object) -> bool:
    return isinstance(file, str | bytes | os.PathLike)


class _Forward(io.RawIOBase):
    """Hides that a stream can seek, so that zipfile does not go back, which a file opened to append would ignore."""

    def __init__(self, stream: BinaryIO) -> None:
        self._stream = stream

    def write(self, data: Any) -> int:
        rest = memoryview(data).cast("B")
        size = len(rest)
        while rest:  # A raw stream may take only a part; a plain object with a `write` may return None.
            rest = rest[self._stream.write(bytes(rest)) or len(rest) :]
        return size


def _checked_file(file: object, method: str, advice: str) -> None:
    if not (_is_path(file) or hasattr(file, method)):
        raise TypeError(f"{advice}, not {type(file).__name__}")
    if isinstance(file, io.TextIOBase):
        raise TypeError(f'the file is open for text; open it with "{method[0]}b"')
    if isinstance(file, io.IOBase) and not (file.readable() if method == "read" else file.writable()):
        raise io.UnsupportedOperation(f'cannot {method} this file; open it with "{method[0]}b"')


def save(file: Any, values: Values) -> None:
    _checked_file(file, "write", "save takes a path or a binary file first, and then the array")
    version, limbs, last = fields_of(values)
    fields = {"limbmul_version": version, "limbs": limbs, _LAST_FIELDS[version]: last}
    with (
        write_atomically(os.fsdecode(file)) if _is_path(file) else contextlib.nullcontext(file) as stream,
        zipfile.ZipFile(_Forward(stream), "w") as archive,
    ):
        for key, field in fields.items():
            with archive.open(f"{key}.npy", "w", force_zip64=True) as member:
                np.lib.format.write_array(member, np.asarray(field), allow_pickle=False)
    if not _is_path(file) and hasattr(file, "flush"):
        file.flush()


def load(file: Any) -> Values:
    _checked_file(file, "read", "load takes a path or a binary file")
    name = os.fsdecode(file) if _is_path(file) else getattr(file, "name", "the file")
    with open(file, "rb") if _is_path(file) else contextlib.nullcontext(file) as stream:
        seekable = stream.seekable() if hasattr(stream, "seekable") else hasattr(stream, "seek")
        try:
            return values_of(*_read_fields(stream if seekable else io.BytesIO(stream.read())))
        except ValueError as error:
            raise ValueError(f"cannot load {name}: {error}") from error.__cause__


def _read_field(contents: Any, key: str) -> NdArray | None:
    try:
        field: NdArray | None = contents.get(key)
    except MemoryError as error:  # numpy allocates what a header claims, and says how much that was.
        claimed = math.prod(getattr(error, "shape", [0]))
        if claimed > max(member.file_size for member in contents.zip.infolist()):
            raise EOFError(f"{key} has fewer than the {claimed} items that its header claims") from None
        raise
    return field


def _read_fields(stream: BinaryIO) -> list[Any]:
    try:
        with np.lib.npyio.NpzFile(stream, allow_pickle=False) as contents:
            last = next((key for key in reversed(_LAST_FIELDS.values()) if key in contents), "")
            fields = [_read_field(contents, key) for key in ("limbmul_version", "limbs", last)]
    except MemoryError:
        raise
    except Exception as error:  # zipfile, zlib and numpy each have their own kinds for damaged data.
        raise ValueError("it is truncated, damaged, or not an .npz file") from error
    if fields[0] is None:
        raise ValueError("limbmul.save did not write it")
    return fields
