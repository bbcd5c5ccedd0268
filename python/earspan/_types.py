"""The types of arguments and results."""

import os
from collections.abc import Sequence
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float32]
File: TypeAlias = str | os.PathLike[str]
Table: TypeAlias = File | ArrayLike | Sequence[Sequence[float | str]]
Parameter: TypeAlias = float | ArrayLike
"""A value, values spread evenly over the sound, or rows of (seconds, value)."""

Pair: TypeAlias = Literal["ortf", "nos", "din", "xy", "blumlein"]
Interpolation: TypeAlias = Literal["aligned", "minimum-phase"]
FocusMethod: TypeAlias = Literal["steered", "two-source"]
LocateMethod: TypeAlias = Literal["likelihood", "correlation", "two-source"]
CueKinds: TypeAlias = Literal["all", "level", "delay"]
