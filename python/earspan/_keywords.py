"""A call's keywords, as the compiled part takes them. It checks their ranges, and the rules between them."""

import difflib
import os
from collections.abc import Callable, Collection, Mapping
from numbers import Real
from typing import Any

import numpy as np

from . import _native
from ._arrays import numbers
from ._loaded import Head, Preset, Room, load

CONTROLS = {
    operation: frozenset(name for name, *_ in _native.controls(operation))
    for operation in ("expand", "focus", "place", "render")
}
LOADED: dict[str, type[Head | Room | Preset]] = {"head": Head, "room": Room, "preset": Preset}
COLUMNS = {"mics": ("x", "y", "pattern", "aim"), "warp": ("from", "to", "weight")}


def refuse_unknown(owner: str, names: Collection[str], known: Collection[str]) -> None:
    for name in names:
        if name not in known:
            guesses = "".join(f"; did you mean '{guess}'?" for guess in difflib.get_close_matches(name, known, 1))
            raise TypeError(f"{owner} has no keyword '{name}'{guesses}")


def _is_default(value: object, default: object) -> bool:
    return value is None or (isinstance(value, Real | np.bool_ | str) and bool(value == default))


def _table(name: str, rows: Any) -> bytes:
    """Rows as the text of a table, which the command's own reader checks."""
    columns = COLUMNS[name]
    try:
        cells = [[cell if isinstance(cell, str) else repr(float(cell)) for cell in row] for row in rows]
    except TypeError:
        raise TypeError(f"{name} must be a path, or rows of ({', '.join(columns)})") from None
    if not all(2 <= len(row) <= len(columns) for row in cells):
        raise ValueError(f"each row of {name} must have from 2 to {len(columns)} of ({', '.join(columns)})")
    return "\n".join(",".join([*row, *[""] * (len(columns) - len(row))]) for row in [columns, *cells]).encode()


def _parameter(name: str, value: object, frames: int | None, rate: object) -> float | bytes:
    """A number, or rows of a time and a value."""
    array = numbers(name, value)
    if array.ndim == 0:
        return float(array)
    if frames is None:
        raise TypeError(f"{name} must be a single number here")
    if array.ndim == 1:
        # A wrong rate is refused before the times are used.
        rate_hz = float(rate) if isinstance(rate, Real) and float(rate) > 0 else 1.0
        step = max(frames - 1, 0) / max(len(array) - 1, 1)
        array = np.stack([np.arange(len(array)) * step / rate_hz, array], axis=1)
    if array.ndim != 2 or array.shape[1] != 2:
        raise ValueError(f"{name} has the shape {array.shape}; give a number, values, or rows of (seconds, value)")
    return array.astype(np.float64, copy=False).tobytes()


def given(function: Callable[..., object], arguments: Mapping[str, Any], frames: int | None = None) -> dict[str, Any]:
    """The arguments of a function that are not at its defaults. Only with `frames` may they change over time."""
    defaults = function.__kwdefaults__ or {}
    keywords = {}
    for name, value in arguments.items():
        if name in ("sound", "channels") or _is_default(value, defaults.get(name)):
            continue
        if name in LOADED:
            value = (value if isinstance(value, LOADED[name]) else load(LOADED[name], value))._handle
        elif name == "heard_as" and isinstance(value, Head):
            value = value._handle
        elif name in COLUMNS and not isinstance(value, str | os.PathLike):
            value = _table(name, value)
        elif name in CONTROLS.get(function.__name__, ()):
            value = _parameter(name, value, frames, arguments.get("rate"))
        elif isinstance(value, np.ndarray):
            value = value.tolist()
        keywords[name] = value
    return keywords
