"""The ladders of `auto`: the defaults of each back end, or those that `limbmul tune` saved."""

import functools
import os
import warnings
from typing import NamedTuple

from .._core.algorithms import methods as _registry
from .._core.runtime.backend import backend, default_ladders
from .ladder import Ladder

_MAX_FILE_BYTES = 1 << 16
_FORMAT = "limbmul-tuning"
_VERSION = 1


class Tuning(NamedTuple):
    """What ``method="auto"`` runs on one back end.

    Attributes
    ----------
    backend : str
    products : Ladder
    squares : Ladder
    lopsided_ntt : int
        The length from which a short operand uses the transform against a far longer one.
    file : str or None
        Where it was read from or saved to; None for the defaults.
    """

    backend: str
    products: Ladder
    squares: Ladder
    lopsided_ntt: int
    file: str | None = None

    def __str__(self) -> str:
        return (
            f"back end  {self.backend}\n"
            f"source    {self.file or 'the built-in defaults'}\n"
            f"products  {self.products}\n"
            f"squares   {self.squares}\n"
            f"lopsided  ntt from {self.lopsided_ntt} limbs"
        )


def defaults() -> Tuning:
    products, squares, lopsided_ntt = default_ladders(backend())
    return Tuning(backend(), Ladder(products), Ladder(squares), lopsided_ntt)


@functools.cache
def current() -> Tuning:
    folder = directory()
    if folder is None or not os.path.isdir(folder):
        return defaults()
    file = _file_in(folder)
    try:
        with open(file, "rb") as stream:
            return decode(stream.read(_MAX_FILE_BYTES), file)
    except FileNotFoundError:
        pass
    except (OSError, ValueError) as error:
        message = f"ignoring the tuning file {file}: {error}. Run `limbmul tune` again, or `limbmul tune --remove`."
        warnings.warn(message, RuntimeWarning, stacklevel=1)
    return defaults()


def reload() -> None:
    """Make the next product look for its tuning again."""
    current.cache_clear()
    _registry.forget()


def directory() -> str | None:
    """Where tuning files live, or None if they are switched off or have no place."""
    setting = os.environ.get("LIMBMUL_TUNING")
    if setting:
        return None if setting == "off" else setting
    # The XDG specification has a relative path ignored. "~" stays relative for a user who has no home.
    homes = (os.environ.get("XDG_CONFIG_HOME", ""), os.path.expanduser("~/.config"))
    return next((os.path.join(home, "limbmul") for home in homes if os.path.isabs(home)), None)


def save(tuning: Tuning) -> Tuning:
    from .._files import write_atomically

    folder = writable_directory()
    with write_atomically(_file_in(folder)) as stream:
        stream.write(encode(tuning))
    reload()
    return tuning._replace(file=_file_in(folder))


def writable_directory() -> str:
    folder = directory()
    if folder is None:
        raise ValueError("there is nowhere to save: LIMBMUL_TUNING is off, or there is no home; set it to a folder")
    os.makedirs(folder, exist_ok=True)
    return folder


def remove() -> str | None:
    """Delete this machine's file, and return its path if there was one."""
    folder = directory()
    file = _file_in(folder) if folder else None
    if file is None or not os.path.lexists(file):
        return None
    os.unlink(file)
    reload()
    return file


def encode(tuning: Tuning) -> bytes:
    import json

    fields = {
        "format": _FORMAT,
        "version": _VERSION,
        "cpu": cpu_name(),
        "backend": tuning.backend,
        "products": dict(tuning.products),
        "squares": dict(tuning.squares),
        "lopsided_ntt": tuning.lopsided_ntt,
    }
    return (json.dumps(fields, indent=2) + "\n").encode()


def decode(data: bytes, file: str) -> Tuning:
    import json

    try:
        fields = json.loads(data)
    except (ValueError, RecursionError):
        raise ValueError("it is not valid JSON") from None
    if not isinstance(fields, dict) or fields.get("format") != _FORMAT:
        raise ValueError("limbmul did not write it")
    if fields.get("version") != _VERSION:
        raise ValueError(f"it has format version {fields.get('version')!r:.20}, and this limbmul reads {_VERSION}")
    if (fields.get("cpu"), fields.get("backend")) != (cpu_name(), backend()):
        raise ValueError("it was measured on another CPU or back end")
    products, squares, lopsided_ntt = (fields.get(key) for key in ("products", "squares", "lopsided_ntt"))
    if not (isinstance(products, dict) and isinstance(squares, dict)):
        raise ValueError("a ladder is missing")
    if not all(type(size) is int and size > 0 for size in (lopsided_ntt, *products.values(), *squares.values())):
        raise ValueError("a size is not a positive whole number")
    return Tuning(backend(), Ladder(products), Ladder(squares), fields["lopsided_ntt"], file)


@functools.cache
def cpu_name() -> str:
    """Virtual machines give many CPUs one name, so the family and model numbers are part of it."""
    wanted = ("model name", "cpu family", "model", "CPU implementer", "CPU part")
    fields = {}
    try:
        with open("/proc/cpuinfo") as stream:
            while line := stream.readline().strip():
                key, _, value = line.partition(":")
                fields[key.strip()] = value.strip()
    except OSError:
        pass
    return " ".join(fields[key] for key in wanted if key in fields) or os.uname().machine


def _file_in(folder: str) -> str:
    """Machines that share a home folder each have a file of their own."""
    words = "".join(c if c.isalnum() else " " for c in cpu_name().lower()).split()
    return os.path.join(folder, f"{'-'.join(words)}.{backend()}.json")
