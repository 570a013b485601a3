"""The lab's warnings."""

import sys
import warnings


def warn(message: str) -> None:
    """A RuntimeWarning at the user's own line, however deep in the lab it arises."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    warnings.warn(message, RuntimeWarning, stacklevel=level)
