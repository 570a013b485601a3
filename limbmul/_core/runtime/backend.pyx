"""Choosing the back end from what the CPU and the OS support."""

import os

from limbmul._core.arch.kernels cimport Crossovers, Kernels, Prices
from limbmul._core.arch.portable.portable cimport install_portable


cdef extern from "backend.h":
    enum:
        MAX_THRESHOLDS

    ctypedef struct Threshold:
        const char *algorithm
        size_t start

    ctypedef struct Backend:
        const char *name
        const Backend *base
        bint (*runs_here)() noexcept
        void (*install)(Kernels *kernels) noexcept
        Threshold products[MAX_THRESHOLDS]
        Threshold squares[MAX_THRESHOLDS]
        size_t lopsided_ntt
        Prices prices
        Crossovers crossovers

    const Backend **backends


cdef enum:
    MAX_BACKENDS = 8  # of one architecture

cdef Kernels tables[MAX_BACKENDS]


cdef bint install(const Backend *record, Kernels *table) noexcept:
    """Fill in the table, if this CPU can run the back end."""
    if not record.base:
        install_portable(table)
    elif not install(record.base, table):
        return False
    if record.runs_here and not record.runs_here():
        return False
    record.install(table)
    table.crossovers, table.prices = record.crossovers, record.prices
    return True


cdef tuple install_all():
    cdef size_t i = 0
    names, available = (), ()
    while i < MAX_BACKENDS and backends[i]:
        name = backends[i].name.decode()
        names += (name,)
        if install(backends[i], &tables[i]):
            available += (name,)
        i += 1
    return names, available


NAMES, AVAILABLE = install_all()


def backend():
    """Name the back end in use, which is the set of kernels that was chosen for this CPU at import.

    The environment variable ``LIMBMUL_BACKEND`` forces another.

    Returns
    -------
    str
        One of ``"avx512ifma"``, ``"avx2"``, ``"neon"`` and ``"portable"``.

    Examples
    --------
    >>> lm.backend() in ("avx512ifma", "avx2", "neon", "portable")
    True
    """
    return NAMES[kernels - tables]


def select(name):
    global kernels
    if name not in AVAILABLE:
        cause = "this CPU cannot run" if name in NAMES else "there is no"
        raise ValueError(f"{cause} back end {name!r}; choose from {', '.join(AVAILABLE)}")
    kernels = &tables[<size_t>NAMES.index(name)]


cdef dict ladder_of(const Threshold *thresholds):
    cdef size_t i
    ladder = {}
    for i in range(<size_t>MAX_THRESHOLDS):
        if thresholds[i].algorithm:
            ladder[thresholds[i].algorithm.decode()] = thresholds[i].start
    return ladder


def default_ladders(name):
    """Those for products and for squares, and the start of lopsided transforms."""
    cdef const Backend *record = backends[<size_t>NAMES.index(name)]
    return ladder_of(record.products), ladder_of(record.squares), record.lopsided_ntt


def prices(name):
    cdef Prices nanoseconds = backends[<size_t>NAMES.index(name)].prices
    return nanoseconds


try:
    select(os.environ.get("LIMBMUL_BACKEND") or max(AVAILABLE, key=NAMES.index))
except ValueError as error:
    raise ImportError(f"LIMBMUL_BACKEND: {error}, or unset it") from None
