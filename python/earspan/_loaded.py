"""Heads, rooms and presets, which are loaded once and used many times."""

import functools
import os
from typing import Any, final

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import numbers
from ._types import File

Measurements = tuple[str, float, bytes, bytes]


def _file(name: str, value: File) -> File:
    if not isinstance(value, str | os.PathLike):
        raise TypeError(f"{name} must be a {name.title()} or a path, not {type(value).__name__}")
    return value


def _measurements(name: str, rate: float, responses: ArrayLike, **angles: ArrayLike) -> Measurements:
    taps = numbers("responses", responses)
    if taps.ndim != 3 or taps.shape[1] != 2:
        raise ValueError(f"responses has the shape {taps.shape}, and must be [directions, 2, taps]")
    directions = np.empty((len(taps), 2), np.float32)
    for column, (keyword, value) in enumerate(angles.items()):
        degrees = numbers(keyword, value)
        if degrees.shape not in ((), (len(taps),)) or not np.isfinite(degrees).all():
            raise ValueError(f"{keyword} must be a finite angle for each of the {len(taps)} directions, or one for all")
        directions[:, column] = degrees
    return name, rate, taps.astype(np.float32).tobytes(), directions.tobytes()


@final
class Head:
    """Head-related impulse responses. Heads are equal if their data is.

    `Head()` is the built-in MIT KEMAR, and `Head(path)` reads a SOFA file. A pickle holds that file's path, or the arrays.
    """

    def __init__(self, path: File | None = None) -> None:
        self._handle = _native.Head(None if path is None else _file("head", path))
        self._origin: File | Measurements | None = None if path is None else os.path.abspath(path)

    @classmethod
    def from_arrays(
        cls, responses: ArrayLike, rate: float, azimuth: ArrayLike, elevation: ArrayLike = 0, *, name: str = "head"
    ) -> "Head":
        """A head of responses by [direction, ear, tap], as in SOFA's `Data.IR`, with each direction's angles."""
        head = cls.__new__(cls)
        head.__setstate__([_measurements(name, rate, responses, azimuth=azimuth, elevation=elevation)])
        return head

    @property
    def name(self) -> str:
        """The file's name, or the one that was given."""
        return self._handle.name

    @property
    def sha256(self) -> str:
        """The hash of its directions and responses, which the command writes into its files."""
        return self._handle.sha256

    def __getstate__(self) -> list[Any]:
        return [self._origin]

    def __setstate__(self, state: list[Any]) -> None:
        [origin] = state
        self._handle = _native.Head.from_arrays(*origin) if isinstance(origin, tuple) else _native.Head(origin)
        self._origin = origin

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Head) and self.sha256 == other.sha256

    def __hash__(self) -> int:
        return hash(self.sha256)

    def __repr__(self) -> str:
        return f"<earspan.Head {self.name!r} {self.sha256[:12]}>"


@final
class Room:
    """A room for `place`: "booth", "classroom" or "hall", or the path of a SOFA file of binaural room responses.

    A pickle holds that name or path, or the arrays.
    """

    def __init__(self, name: File) -> None:
        self._handle = _native.Room(_file("room", name))
        self._origin: File | Measurements = name if self.sha256 is None else os.path.abspath(name)

    @classmethod
    def from_arrays(
        cls, responses: ArrayLike, rate: float, azimuth: ArrayLike, elevation: ArrayLike = 0, *, name: str = "room"
    ) -> "Room":
        """A room of measured responses by [direction, ear, tap], with each direction's angles."""
        room = cls.__new__(cls)
        room.__setstate__([_measurements(name, rate, responses, azimuth=azimuth, elevation=elevation)])
        return room

    @property
    def name(self) -> str:
        """Its own name, or its file's."""
        return self._handle.name

    @property
    def sha256(self) -> str | None:
        """The hash of a measured room's directions and responses."""
        return self._handle.sha256

    def __getstate__(self) -> list[Any]:
        return [self._origin]

    def __setstate__(self, state: list[Any]) -> None:
        [origin] = state
        self._handle = _native.Room.from_arrays(*origin) if isinstance(origin, tuple) else _native.Room(origin)
        self._origin = origin

    def __repr__(self) -> str:
        return f"<earspan.Room {self.name!r}>"


@final
class Preset:
    """A whole sound as the plugin saves it, from a file's path or from its text. Text has more than one line.

    `str(preset)` is a text that carries all that it needs.
    """

    def __init__(self, source: File) -> None:
        if isinstance(source, str) and "\n" in source:
            self._handle = _native.Preset.from_text(source)
        else:
            self._handle = _native.Preset(_file("preset", source))

    def __reduce__(self) -> tuple[type["Preset"], tuple[str]]:
        return Preset, (str(self),)

    def __str__(self) -> str:
        return self._handle.to_text()


def load(kind: type[Head | Room | Preset], source: File) -> Head | Room | Preset:
    """What a keyword names. Reading takes far longer than a short sound does, so the last head and room are kept."""
    # A preset may name other files, whose changes would go unseen.
    if kind is Preset or not (isinstance(source, str | os.PathLike) and os.path.isfile(source)):
        return kind(source)
    status = os.stat(source)
    version = (status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)
    return _kept(kind is Head, os.fspath(source), version)


@functools.lru_cache(maxsize=2)
def _kept(is_head: bool, path: str, _version: tuple[int, ...]) -> Head | Room:
    return Head(path) if is_head else Room(path)
