"""The parsers, on valid and damaged input: only the documented errors come out, and what is accepted is right."""

import contextlib
import csv
import io
import itertools
import json
import math
import os
import re
import warnings
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from harness import SCRATCH, log_uniform, run
from support import MIXES, full, ints_of, limbs_of, mixed

import limbmul as lm
from limbmul._cli import main
from limbmul._plans import tuning
from limbmul._values.array import restore
from limbmul.pandas import _column

ODD_TEXT = [*"0019afxX_+-.,;eE/:@`gG#\"' \t\n\r\0\x1c\x7f\x85\xa0\u0663\u2212\u3000\ufeff\U0001d7d8", "0x", "0" * 20]
ODD_BYTES = [bytes([byte]) for byte in b"\0\1\x7f\x80\xff019-,()'<>uifbOV"] + [b"\xff" * 4, b"9" * 12]
ODD_VALUES = [None, True, 0, -1, 1, 2, 3, 1.0, 2.5, math.nan, 2**31, 2**63 - 1, 2**63, 10**30, "", "1", [], [2]]


def mutated(rng, data, tokens):
    """Text or bytes, with a few parts dropped, doubled, inserted or replaced."""
    for _ in range(rng.choice((0, 1, 1, 1, 2, 5))):
        i, j = (rng.choice((0, len(data), *rng.choices(range(len(data) + 1), k=6))) for _ in range(2))
        part = rng.choice((data[:0], data[j : j + log_uniform(rng, 40)], *rng.choices(tokens, k=3)))
        data = data[:i] + part + data[i + rng.choice((0, 1, len(part), log_uniform(rng, 40))) :]
    return data


def numbers(rng, *shape):
    return mixed(rng, rng.choice(list(MIXES)), *shape)


def judge(read, expected, errors=ValueError, may_refuse=False):
    """`expected` is None for an input that must be refused."""
    try:
        result = read()
    except errors as error:
        if expected is None or may_refuse:
            return type(error).__name__
        raise
    assert expected is not None, f"accepted as {result!r:.300}"
    assert result == expected, f"{result!r:.300} for {expected!r:.300}"
    return "accepted"


def value_of(text, hexadecimal=True):
    """By Python's own grammar, in ASCII digits."""
    with contextlib.suppress(ValueError):
        if hexadecimal and "x" in text.lower():  # Around 0x, every space of `str.strip` is allowed.
            return int(text.strip(), 16) if text.strip().isascii() else None
        return int(text) if text.strip().isascii() else None


def spelled(rng, value):
    return format(value, rng.choice(("d", "d", "d", "+d", "_d", "040d", "#x", "#X", "#_x")))


def text(rng):
    digits = mutated(rng, spelled(rng, numbers(rng, 1)[0]), [*ODD_TEXT, "\udc80"])
    value = value_of(digits)
    judge(lambda: lm.from_decimal(digits), value_of(digits, hexadecimal=False))
    return judge(lambda: lm.array([2**70, digits, "-1"]).tolist(), None if value is None else [2**70, value, -1])


TOOM_TOKENS = [
    *"0123-;\n#",
    *(f"; {statement};" for statement in ("t = a1 << 63", "w1 = -w1; w1 = -w1", "u = c[0]", "use general", "t = 0*a0")),
    *(f"; w{i} = {k}*w{i}; w{i} = w{i} / {k};" for i in range(3) for k in (1, -1, 3, -96, 2**62, 2**63 - 1, 2**63)),
    *(f"; w{i} = w{i} << {k}; w{i} = w{i} >> {k};" for i in range(3) for k in (0, 1, 63, 64)),
    *(
        "\n[a0 even]\n",
        "\n[b0 even]\nuse general with a <-> b\n",
        "\n[x]\n",
        " << ",
        " * ",
        "c[1/0]",
        "a[inf]",
        "9" * 30,
    ),
]


def toom_notation(rng):
    source = str(lm.ToomScheme.named(rng.choice(lm.ToomScheme.names())))
    if rng.random() < 0.5:
        source = mutated(rng, source, TOOM_TOKENS + ODD_TEXT)
    else:  # Whole statements are more often accepted.
        parts = re.split("(?=[;\n])", source)
        source = "".join(mutated(rng, parts, [[token] for token in TOOM_TOKENS]))
    try:
        scheme = lm.ToomScheme.parse(source)
    except ValueError:
        return "ValueError"
    assert lm.ToomScheme.parse(str(scheme)) == scheme
    assert all([repr(scheme), repr(scheme.cost), scheme._repr_html_()])
    n = log_uniform(rng, 30)
    for low_a, low_b in np.ndindex(2, 2):
        x, y = (full(rng, n * pieces) & -2 | low for pieces, low in zip(scheme.split, (low_a, low_b), strict=True))
        assert (lm.mul(x, y, method=scheme), lm.sqr(x, method=scheme)) == (x * y, x * x)
    return "accepted"


def tuning_files(rng):
    """A file is followed, or gives one warning. Either way, all that is built on the product stays right."""
    fields = json.loads(tuning.encode(tuning.defaults()))
    for _ in range(rng.randrange(4)):
        place = rng.choice([part for part in (fields, *fields.values()) if isinstance(part, dict)])
        value = rng.choice((log_uniform(rng, 9), log_uniform(rng, 300), rng.choice([*ODD_VALUES, {}])))
        place[rng.choice([*place, *rng.sample(lm.methods(), 2)])] = value
    data = json.dumps(fields).encode()
    os.environ["LIMBMUL_TUNING"] = str(SCRATCH)
    Path(tuning.save(tuning.defaults()).file).write_bytes(rng.choice((data, data, mutated(rng, data, ODD_BYTES))))
    x, y = (full(rng, log_uniform(rng, 200)) for _ in range(2))
    try:
        with warnings.catch_warnings(record=True, action="always") as caught:
            assert (lm.mul(x, y), lm.sqr(x), lm.divmod(x * y + 1, x + 1)) == (x * y, x * x, divmod(x * y + 1, x + 1))
            assert (lm.array([x, y]) * y).tolist() == [x * y, y * y]
        assert [warning.category for warning in caught] == ([] if tuning.current().file else [RuntimeWarning])
        return "ignored" if caught else "accepted"
    finally:
        os.environ["LIMBMUL_TUNING"] = "off"
        tuning.reload()


def stored_fields(rng):
    """Of any version, valid or nearly so."""
    values = numbers(rng, *rng.choices(range(4), k=rng.randrange(3)))
    counts = [(abs(value).bit_length() + 63) // 64 + (rng.random() < 0.1) for value in values.flat]
    if rng.random() < 0.3:
        fields = [1, limbs_of(abs(values), max(counts, default=0) + 1), np.asarray(values < 0)]
    elif rng.random() < 0.3:
        modulus = rng.choice((1, 7, 2**64, 2**64 + 1, 10**50))
        fields = [3, limbs_of(values % modulus, ((modulus - 1).bit_length() + 63) // 64 or 1), lm.to_limbs(modulus)]
    else:
        limbs = [limbs_of(abs(value), count) for value, count in zip(values.flat, counts, strict=True)]
        lengths = np.array(counts, int).reshape(values.shape) * np.where(values < 0, -1, 1)
        fields = [2, np.concatenate([np.empty(0, np.uint64), *limbs]), np.asarray(lengths)]
    for i in rng.choices(range(3), k=rng.randrange(3)):
        fields[i] = odd_field(rng, fields[i])
    return fields


def odd_field(rng, field):
    field = np.array(field)
    if field.size and field.dtype.kind in "iu" and rng.random() < 0.4:
        field.flat[rng.randrange(field.size)] = np.array(rng.choice((0, 1, -1, -128, 2**61, -(2**63)))).astype(
            field.dtype
        )
        return field
    with warnings.catch_warnings(action="ignore"), contextlib.suppress(TypeError, ValueError, OverflowError):
        cast = field.astype(
            rng.choice(("i1", ">i2", ">i8", "u4", "u8", ">u8", "f8", "?", "S3", "V8", "m8[s]", "i4,i4"))
        )
        return rng.choice((cast, cast, field.ravel()[1:], field[None], field.T, np.array(field, order="F")))
    return rng.choice(ODD_VALUES)


def values_in(version, limbs, elements):
    """The shape and the values by docs/limits.md, or None."""
    version, limbs, elements = map(np.asarray, (version, limbs, elements))
    if version.shape or version.dtype.kind not in "iu" or limbs.dtype.str[1:] != "u8" or not limbs.ndim:
        return None
    if version == 1 and elements.dtype == bool and limbs.shape[:-1] == elements.shape and limbs.shape[-1]:
        rows, negative = limbs.reshape(-1, limbs.shape[-1]), elements.flat
    elif version == 2 and elements.dtype.kind == "i" and limbs.shape == (sum(abs(int(n)) for n in elements.flat),):
        rows, negative = np.split(limbs, abs(elements.astype(int)).cumsum())[:-1], elements.ravel() < 0
    elif version == 3 and elements.dtype.str[1:] == "u8" and elements.ndim == 1 and elements[-1:].any():
        modulus = ints_of(elements)
        if limbs.shape[-1] != (-(-(modulus - 1).bit_length() // 64) or 1):
            return None
        residues = ints_of(limbs.reshape(-1, limbs.shape[-1]))
        return (limbs.shape[:-1], residues) if max(residues, default=0) < modulus else None
    else:
        return None
    return elements.shape, [-ints_of(row) if sign else ints_of(row) for row, sign in zip(rows, negative, strict=True)]


def contents(array):
    array = lm.array(array) if isinstance(array, lm.ModArray) else array
    assert (array < 0).ravel().tolist() == [value < 0 for value in array.flat]
    return array.shape, array.ravel().tolist()


def array_pickles(rng):
    fields = stored_fields(rng)
    return judge(lambda: contents(restore(*fields)), values_in(*fields), may_refuse=type(fields[2]) is not np.ndarray)


def npz_files(rng):
    """Damage to the archive fails a checksum or changes nothing. Damage to a member before it is packed does not."""
    fields, file, damage = stored_fields(rng), io.BytesIO(), rng.choice(("none", "archive", "member"))
    names = (
        "limbmul_version",
        "limbs",
        {"b": "negative", "u": "modulus"}.get(np.asarray(fields[2]).dtype.kind, "lengths"),
    )
    with zipfile.ZipFile(file, "w", rng.choice((zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED))) as archive:
        for i, name in enumerate(names):
            np.save(member := io.BytesIO(), fields[i])
            data = member.getvalue()
            if damage == "member" and rng.random() < 0.4:
                data, fields[i] = mutated(rng, data, ODD_BYTES), None
                with contextlib.suppress(Exception), warnings.catch_warnings(action="ignore"):
                    fields[i] = np.load(io.BytesIO(data))
            archive.writestr(f"{name}.npy", data)
    data = mutated(rng, file.getvalue(), ODD_BYTES) if damage == "archive" else file.getvalue()
    return judge(lambda: contents(lm.load(io.BytesIO(data))), values_in(*fields), may_refuse=damage != "none")


def column_pickles(rng):
    values = numbers(rng, rng.randrange(20))
    missing = np.array([rng.random() < 0.2 for _ in values], bool)
    values[missing & (rng.random() < 0.8)] = 0
    mask = mutated(rng, np.packbits(missing).tobytes(), ODD_BYTES)
    missing = np.unpackbits(np.frombuffer(mask, np.uint8))[: len(values)].view(bool)
    array = rng.choice([lm.array(values)] * 9 + [values, lm.array([values]), None])
    valid = isinstance(array, lm.BigIntArray) and array.ndim == 1 and len(mask) == (len(values) + 7) // 8
    valid = valid and not values[missing].any()
    expected = np.where(missing, None, values).tolist() if valid else None
    return judge(lambda: _column.restore(array, mask).to_numpy(na_value=None).tolist(), expected)


def parquet_metadata(rng):
    texts = [mutated(rng, spelled(rng, x), ODD_TEXT) if rng.random() < 0.1 else str(x) for x in numbers(rng, 3)]
    description = json.dumps({"version": rng.choice((1, 1, rng.choice(ODD_VALUES)))}).encode()
    description = rng.choice((description, mutated(rng, description, [*ODD_BYTES, b"[" * 5000])))
    metadata = {"ARROW:extension:name": "limbmul.bigint", "ARROW:extension:metadata": description}
    schema = pa.schema([pa.field("x", rng.choice((pa.large_string(), pa.string())), metadata=metadata)])
    pq.write_table(pa.table([[*texts, None]], schema=schema), file := io.BytesIO(), row_group_size=rng.randint(1, 4))
    values, expected = list(map(value_of, texts)), None
    with contextlib.suppress(ValueError, KeyError, TypeError, RecursionError):
        expected = [*values, None] if json.loads(description)["version"] == 1 and None not in values else None
    return judge(lambda: pd.read_parquet(file)["x"].to_numpy(na_value=None).tolist(), expected)


def tripled(data, *options):
    """The values that `limbmul mul FILE 3` read."""
    source, target = SCRATCH / "in", SCRATCH / "out"
    source.write_bytes(data)
    target.unlink(missing_ok=True)
    with contextlib.redirect_stderr(io.StringIO()) as messages:
        status = main(["mul", str(source), "3", "-o", str(target), *options])
    if status:
        assert (status, target.exists()) == (1, False)
        assert str(source) in messages.getvalue(), messages.getvalue()
        raise ValueError(messages.getvalue())
    return [int(line) // 3 for line in target.read_text().split()]


def encoded(rng, content):
    encoding = rng.choice(("utf-8", "utf-8", "utf-8-sig", "utf-16", "utf-32"))
    return content.replace("\n", rng.choice(("\n", "\r\n", "\r"))).encode(encoding)


def command_line_lines(rng):
    """A damaged line that is accepted must give the one number that stands in it."""
    dress = rng.choice(("{}\n", " {} \n", '"{}"\n', "{},,\n", "{}\n\n", '="{}"\n'))
    clean = "".join(dress.format(spelled(rng, x)) for x in numbers(rng, rng.randint(1, 6)))
    content = mutated(rng, clean, [token for token in ODD_TEXT if token != "\0"])
    lines = [re.sub(r"^[\s\ufeff\"'=]+|[\s\ufeff\"',;]+$", "", line) for line in re.split("[\r\n]", content)]
    expected = [value_of(line.replace("\u2212", "-")) for line in lines if line]
    header, *options = rng.choice((["", "--no-header"], ["0\n", "--header"], ["amount\n"]))
    return judge(lambda: tripled(encoded(rng, header + content), *options), expected, may_refuse=content != clean)


def command_line_tables(rng):
    """What Python's csv writes is read exactly. After damage there is no oracle, but only errors may come out."""
    values, width = numbers(rng, rng.randint(1, 6)).tolist(), rng.randint(1, 4)
    place, table = rng.randrange(width), io.StringIO()
    quoting = rng.choice((csv.QUOTE_MINIMAL, csv.QUOTE_ALL))
    writer = csv.writer(table, delimiter=rng.choice(",;\t|"), quoting=quoting, lineterminator="\n")
    writer.writerow("amount" if i == place else f"name {i}" for i in range(width))
    for value in values:
        others = ("".join(rng.choices('ab12,;|\t"\n ', k=rng.randrange(5))) for _ in range(width))
        writer.writerow(spelled(rng, value) if i == place else cell for i, cell in enumerate(others))
    data, column = encoded(rng, table.getvalue()), rng.choice(("amount", "AMOUNT", str(place + 1)))
    with contextlib.suppress(ValueError):
        tripled(
            mutated(rng, data, [*ODD_BYTES, *(token.encode() for token in [*ODD_TEXT, "sep=", "\n\n"])]),
            "--column",
            column,
        )
    return judge(lambda: tripled(data, "--column", column), values)


INTEGERS = [pa.type_for_alias(f"{kind}{bits}") for kind in ("int", "uint") for bits in (8, 16, 32, 64)]
DECIMALS = {pa.decimal32: 9, pa.decimal64: 18, pa.decimal128: 38, pa.decimal256: 76}
STRINGS = [pa.string(), pa.large_string(), pa.string_view()]


def bignum(x):
    length = max((x.bit_length() + 7) // 8, 1)
    return bytes(byte ^ 0xFF * (x < 0) for byte in (2**23 + length).to_bytes(3) + abs(x).to_bytes(length))


def bignum_value(stored):
    """None unless its header gives its length."""
    negative = stored[:1] < b"\x80"
    plain = bytes(byte ^ 0xFF * negative for byte in stored)
    whole = len(plain) > 3 and int.from_bytes(plain[:3]) == 2**23 + len(plain) - 3
    return int.from_bytes(plain[3:]) * (-1) ** negative if whole else None


def leaf(rng):
    """An Arrow type, the type that its values are written in, and a function that draws one."""
    if rng.random() < 0.1:
        kind = pa.binary(rng.randint(1, 40))
        return kind, kind, lambda: rng.randbytes(kind.byte_width)
    kind, decimal = rng.choice([*INTEGERS, pa.bool_(), *STRINGS * 3, *[None] * 8]), rng.choice(list(DECIMALS))
    if kind in STRINGS:
        return kind, kind, lambda: spelled(rng, numbers(rng, 1)[0])
    if kind in INTEGERS:
        limits = np.iinfo(str(kind))
        return kind, kind, lambda: rng.choice((limits.min, limits.max, rng.randint(limits.min, limits.max)))
    if kind:
        return kind, kind, lambda: rng.random() < 0.5
    precision = rng.randint(1, DECIMALS[decimal])
    kind = decimal(precision, rng.randint(-3, precision))
    unit = 10 ** max(kind.scale, 0)
    most = 10**precision // unit - 1

    def draw():
        return (rng.choice((most, rng.randint(-most, most))) * unit).to_bytes(kind.byte_width, "little", signed=True)

    return kind, pa.binary(kind.byte_width), draw


def layout(rng, shape, nulls, encodings=2):
    """A function that makes arrays of one type and any length. Every level of them is a slice."""
    encoding = rng.choice(("plain", "plain", "dictionary", "runs")) if encodings else "plain"
    index, as_list = rng.choice(INTEGERS), rng.random() < 0.5
    if encoding != "plain":
        inner = layout(rng, shape, nulls, 0)
    elif shape:
        members = [layout(rng, shape[1:], nulls, encodings) for _ in range(1 if as_list else shape[0])]
    else:
        kind, written, draw = leaf(rng)

    def whole(n):
        mask = np.array([rng.random() < nulls for _ in range(n)])
        if encoding == "dictionary":
            indices = pa.array(rng.choices(range(5), k=n), index, mask=mask)
            return pa.DictionaryArray.from_arrays(indices, inner(5))
        if encoding == "runs":
            ends = sorted({n, *rng.choices(range(1, n + 1), k=3)})
            return pa.RunEndEncodedArray.from_arrays(pa.array(ends, f"int{max(index.bit_width, 16)}"), inner(len(ends)))
        if not shape:
            return pa.array([draw() for _ in range(n)], written, mask=mask).view(kind)
        if as_list:
            return pa.FixedSizeListArray.from_arrays(members[0](n * shape[0]), shape[0], mask=pa.array(mask))
        return pa.StructArray.from_arrays([member(n) for member in members], "abc"[: shape[0]], mask=pa.array(mask))

    def sliced(n):
        start = rng.choice((0, rng.randrange(12)))
        return whole(start + n + rng.randint(1, 3)).slice(start, n)

    return sliced


def flattened(item):
    if isinstance(item, list | dict):
        return [value for part in (item.values() if isinstance(item, dict) else item) for value in flattened(part)]
    if isinstance(item, bytes):
        return [int.from_bytes(item)]
    return [value_of(item) if isinstance(item, str) else item if item is None else int(item)]


def arrow_layouts(rng):
    shape = rng.choices((1, 2, 3), k=rng.choice((0, 0, 1, 1, 2)))
    make = layout(rng, shape, rng.choice((0, 0, 0.01, 0.3)))
    chunks = [make(rng.randrange(20)) for _ in range(rng.randint(1, 3))]
    column = chunks[0] if len(chunks) == 1 else pa.chunked_array(chunks)
    values = flattened(column.to_pylist())
    if not shape:
        assert pd.array(column, "bigint").to_numpy(na_value=None).tolist() == values
    expected = None if None in values else ((len(column), *shape), values)
    return judge(lambda: contents(lm.array(column)), expected, TypeError)


def arrow_extensions(rng):
    """DuckDB's types with some damaged values, under up to three levels of lists, structs and dictionaries."""
    name, count = rng.choice(("bignum", "hugeint", "uhugeint", "bit")), 8 * rng.randint(1, 3)
    stored = [bignum(x) if name == "bignum" else (x % 2**128).to_bytes(16, "little") for x in numbers(rng, count)]
    storage = rng.choice((pa.binary(), pa.large_binary(), pa.binary_view(), pa.binary(16)))
    if name == "bignum" and storage == pa.binary(16):
        storage = pa.binary()
    if storage != pa.binary(16):
        stored = [mutated(rng, item, ODD_BYTES) if rng.random() < 0.03 else item for item in stored]
    if name == "bignum":
        values = list(map(bignum_value, stored))
    else:
        values = [int.from_bytes(x, "little", signed=name == "hugeint") if len(x) == 16 else None for x in stored]
    column, shape = pa.opaque(storage, name, "DuckDB").wrap_array(pa.array(stored, storage)), ()
    for level in rng.sample(("list", "view", "pairs", "struct", "dictionary"), rng.randrange(4)):
        starts = pa.array(range(0, len(column) + 1, 2), pa.int32())
        if level == "list":
            column = pa.ListArray.from_arrays(starts, column)
        elif level == "view":
            column = pa.ListViewArray.from_arrays(starts[:-1], pa.array([2] * (len(starts) - 1), pa.int32()), column)
        elif level == "pairs":
            column = pa.FixedSizeListArray.from_arrays(column, 2)
        elif level == "struct":
            column = pa.StructArray.from_arrays([column], "a")
        else:
            column = pa.DictionaryArray.from_arrays(pa.array(range(len(column))), column)
        shape = {"struct": (1,), "dictionary": ()}.get(level, (2,)) + shape
    expected = None if name == "bit" or None in values else ((len(column), *shape), values)
    return judge(lambda: contents(lm.array(column)), expected, TypeError if name == "bit" else ValueError)


class Foreign:
    """Lends an array as another library would, so that pyarrow is not asked to validate it."""

    def __init__(self, array):
        self.__arrow_c_array__ = array.__arrow_c_array__


def arrow_damage(rng):
    """The interface gives no length for the data but the last offset, so that one stays within the truth."""
    size, n, binary = rng.choice((3, 12, 13, 40)), rng.randint(1, 6), rng.random() < 0.5
    data = np.array(rng.choices(b"0123456789", k=n * size), np.uint8)
    name, dtype = rng.choice((("{}", "i4"), ("large_{}", "i8"), ("{}_view", "i4"), ("dictionary", "i4")))
    kind = pa.type_for_alias(name.replace("dictionary", "{}").format("binary" if binary else "string"))
    clean = pa.array([row.tobytes() for row in data.reshape(n, size)]).cast(kind)
    words = np.frombuffer(clean.buffers()[1], dtype)[: 4 * n if "view" in name else n + 1].copy()
    if name == "dictionary":
        words = np.arange(n, dtype=dtype)
        array = pa.DictionaryArray.from_arrays(pa.array(words), clean)
    else:
        array = pa.Array.from_buffers(kind, n, [None, pa.py_buffer(words), pa.py_buffer(data)])
    for i in rng.choices(range(len(words)), k=rng.randrange(3)):  # in place, behind pyarrow's checks
        words[i] = rng.choice(
            (-1, 0, 1, n, words[i] // 2, len(data), len(data) + 1, *np.iinfo(dtype).max * np.array([1, -1]))
        )

    def span(start, end, limit):
        return data[start:end].tobytes() if 0 <= start <= end <= limit else None

    if name == "dictionary":
        items = [span(i * size, (i + 1) * size, len(data)) for i in words.tolist()]
    elif "view" in name:
        items = [
            words[4 * i + 1 : 4 * i + 4].tobytes()[:length]
            if 0 <= length <= 12
            else span(start, start + length, -1 if buffer else len(data))
            for i, (length, _, buffer, start) in enumerate(words.reshape(n, 4).tolist())
        ]
    else:
        words[-1] = min(words[-1], len(data))
        items = [span(start, end, words[-1]) for start, end in itertools.pairwise(words)]
    if binary:
        values = [int.from_bytes(item) if item and len(item) == size else None for item in items]
    else:
        values = [value_of(item.decode(errors="replace")) if item else None for item in items]
    read = (lambda column: lm.BigIntArray.from_bytes(column, size)) if binary else lm.array
    return judge(lambda: read(Foreign(array)).tolist(), None if None in values else values)


KINDS = (
    text, toom_notation, tuning_files, npz_files, array_pickles, column_pickles, parquet_metadata, command_line_lines,
    command_line_tables, arrow_layouts, arrow_extensions, arrow_damage,
)  # fmt: skip

if __name__ == "__main__":
    run({kind.__name__: kind for kind in KINDS})
