"""Timing another back end. A process has one at a time, so each other back end gets a child process."""

import functools
import os
import pickle
import subprocess
import sys
from dataclasses import replace
from typing import IO, Any, cast

from ._contenders import Contender
from ._timing import Timer
from ._workload import Style, Workload


class Child:
    """A process on one back end, which answers for a `Workload` there."""

    def __init__(self, backend: str) -> None:
        path = os.pathsep.join(map(os.path.abspath, sys.path))
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"LIMBMUL_BACKEND": backend, "PYTHONPATH": path},
            start_new_session=True,  # Ctrl-C is for the parent, which then closes it.
        )

    def close(self) -> None:
        self._process.kill()
        self._process.communicate()

    def answer(self, question: str, workload: Workload, contender: Contender) -> Any:
        """What the workload's method of that name gives there."""
        return self._ask(_once, question, _packed(workload, contender))

    def timer(self, workload: Workload, contender: Contender, style: Style) -> Timer:
        return functools.partial(self._ask, _seconds, _packed(workload, contender, style))

    def _ask(self, *question: object) -> Any:
        questions, answers = cast(tuple[IO[bytes], IO[bytes]], (self._process.stdin, self._process.stdout))
        try:
            questions.write(pickle.dumps(question))
            questions.flush()
            answer = pickle.load(answers)
        except (BrokenPipeError, EOFError):
            raise ChildProcessError(f"another back end's process ended with status {self._process.wait()}") from None
        if isinstance(answer, Exception):
            raise answer
        return answer


def _packed(workload: Workload, contender: Contender, *rest: object) -> bytes:
    try:
        packed = pickle.dumps((replace(workload), contender, *rest))  # The copy has made no operands yet.
    except (pickle.PicklingError, AttributeError):
        packed = b""
    if not packed or b"__main__" in packed:
        raise TypeError("a function for another back end must be at the top level of a module that can be imported")
    return packed


def _once(method: str, packed: bytes) -> Any:
    workload, *arguments = pickle.loads(packed)
    return getattr(workload, method)(*arguments)


@functools.lru_cache(maxsize=64)
def _timer(packed: bytes) -> Timer:
    return cast(Timer, _once("timer", packed))


def _seconds(packed: bytes, repeats: int) -> float:
    return _timer(packed)(repeats)


def serve() -> None:
    questions, answers = os.fdopen(0, "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # A contender may print.
    while questions.peek(1):
        function, *arguments = pickle.load(questions)
        try:
            answer = function(*arguments)
        except Exception as error:
            answer = error
        answers.write(pickle.dumps(answer))
        answers.flush()
