"""Operands and peers. asv skips a benchmark whose setup raises NotImplementedError."""

import abc
import hashlib
import importlib
import inspect
import math
import operator
import os
import time
import timeit
import tracemalloc
from functools import partial

import numpy as np

import limbmul as lm

PEERS = ["gmpy2", "flint", "int"]
REFERENCES = {*PEERS, "objects", "peer"}  # Parameters with which a benchmark runs no code of ours.
WITH_PEERS = bool(os.environ.get("LIMBMUL_BENCH_PEERS"))
SAMPLE_SECONDS = 0.025


class Call(abc.ABC):
    """The time and the memory of one call.

    Where there is a `setup`, asv runs it before each sample, and takes a single call as the sample. So this class
    prepares the call only once, makes each sample a loop, and divides the clock by the length of that loop.
    """

    clock = time.process_time  # It stands still while other programs have the CPU.
    number, rounds, warmup_time = 1, 2, 0
    repeat = 3, 5, 0.25  # the least and the most samples in a round, and the seconds after which to stop
    call = loop = None

    def __init_subclass__(cls):
        """Leaves out the peers, and has asv start a new history when `prepare` changes."""
        cls.version = hashlib.sha256(inspect.getsource(cls.prepare).encode()).hexdigest()
        if not WITH_PEERS and hasattr(cls, "params"):
            cls.params = tuple([value for value in axis if value not in REFERENCES] for axis in cls.params)

    @abc.abstractmethod
    def prepare(self, *parameters):
        """Returns the call."""

    def setup(self, *parameters):
        self.call = self.call or self.prepare(*parameters)

    def timer(self):
        if not self.loop:
            self.loop, self.calls = timeit.Timer(self.call, timer=self.clock), 1
            self.call()
            while (seconds := self.loop.timeit(self.calls)) < SAMPLE_SECONDS / 8:
                self.calls *= 4
            self.calls = math.ceil(self.calls * SAMPLE_SECONDS / seconds)
        return self.clock() / self.calls

    def time_call(self, *_):
        self.loop.timeit(self.calls)

    def track_peak_bytes(self, *parameters):
        """What the call allocates. The process's peak would be that of the interpreter and the operands."""
        if REFERENCES.intersection(parameters):
            return math.nan  # GMP and FLINT do not report to tracemalloc.
        self.call()
        tracemalloc.start()
        try:
            self.call()
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    track_peak_bytes.unit = "bytes"


def need(name):
    """limbmul's attribute, which an older commit may lack."""
    try:
        if name.startswith("lab."):
            importlib.import_module("limbmul.lab")
        return operator.attrgetter(name)(lm)
    except (AttributeError, ImportError):
        raise NotImplementedError(name) from None


def need_method(method):
    if method not in lm.methods():
        raise NotImplementedError(method)


def warmed(function, *arguments, **options):
    """The call, made once, since a method is compiled on first use. An older commit may refuse it."""
    call = partial(function, *arguments, **options)
    try:
        call()
    except TypeError as error:
        raise NotImplementedError(error) from None
    return call


def use_backend(name):
    """Each benchmark runs in a process of its own, so there is nothing to undo."""
    if name not in need("_core.runtime.backend.AVAILABLE"):
        raise NotImplementedError(name)
    reload = need("_plans.tuning.reload")
    lm._core.runtime.backend.select(name)
    reload()


def limbs(*shape, seed=0):
    return np.random.default_rng([seed, *shape]).integers(2**63, 2**64, shape, np.uint64)


def signed_ints(shape, width, seed=0):
    return lm.from_limbs(limbs(*shape, width, seed=seed)) * np.random.default_rng(seed).choice([-1, 1], shape)


def as_peer(peer, values):
    """An int, or an object array of ints, in the peer's own type."""
    try:
        kind = int if peer == "int" else getattr(importlib.import_module(peer), "mpz" if peer == "gmpy2" else "fmpz")
    except ImportError:
        raise NotImplementedError(peer) from None
    if peer == "gmpy2":
        need("lab._gmp.use_fastest_kernels")()
    return np.frompyfunc(kind, 1, 1)(values) if isinstance(values, np.ndarray) else kind(values)
