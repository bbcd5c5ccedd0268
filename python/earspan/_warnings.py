"""Hints and warnings, which point at the caller's own line."""

import inspect
import warnings


class EarspanWarning(UserWarning):
    """The call has worked, but its settings may not suit its sound."""


def warn(message: str) -> None:
    level, frame = 1, inspect.currentframe()
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    warnings.warn(message, EarspanWarning, stacklevel=level)
