"""Arrays of any type and layout, as the compiled part takes and gives them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._types import Floats
from ._warnings import warn

# More than a sound file has. Beyond it, an array has its frames along the wrong axis.
MOST_COLUMNS = 64


def numbers(name: str, value: object) -> NDArray[Any]:
    """An array of real numbers."""
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None
    if array.dtype.kind not in "biuf":
        kind = f"an array of {array.dtype}" if array.ndim else type(value).__name__
        raise TypeError(f"{name} must hold real numbers, and is {kind}")
    return array


def columns(channels: Sequence[int], count: int) -> list[int]:
    """The indices of these channel numbers."""
    picked = numbers("channels", channels)
    if picked.ndim != 1 or picked.dtype.kind not in "iu" or not picked.size or picked.min() < 1 or picked.max() > count:
        raise ValueError(f"channels is {channels!r}; list whole numbers from 1 to {count}")
    return [int(number) - 1 for number in picked]


def samples(
    sound: ArrayLike, channels: Sequence[int] | None = None, name: str = "sound", narrow_peak: int = 2**23
) -> Floats:
    """Some channels of a sound, by frame and channel, with full scale at 1.

    32-bit integers that stay within `narrow_peak` are taken for narrower samples, and refused.
    """
    array = numbers(name, sound)
    if array.ndim == 1:
        array = array[:, None]
    if array.ndim != 2 or not 1 <= array.shape[1] <= MOST_COLUMNS:
        remedy = "; transpose it" if array.ndim == 2 and 1 <= len(array) <= _native.MAX_CHANNELS else ""
        raise ValueError(f"{name} has the shape {array.shape}, and must be [frames, channels] or [frames]{remedy}")
    if channels is not None:
        array = array[:, columns(channels, array.shape[1])]
    if array.dtype.kind in "iu":
        peak = max(int(array.max(initial=0)), -int(array.min(initial=0)))
        # Python's own whole numbers have no width, and no file's samples have 64 bits.
        has_width = array.itemsize < (4 if isinstance(sound, list | tuple) else 8)
        # A quiet file of 24 bits is known by its empty lowest byte.
        is_narrower = array.itemsize == 4 and 0 < peak <= narrow_peak and (array & 0xFF).any()
        if is_narrower if has_width else peak > 1:
            raise ValueError(
                f"{name} has whole numbers up to {peak}, and their type ({array.dtype}) does not show their full scale;"
                " divide them by it, such as 32768 for 16 bits"
            )
        if has_width:
            half = 2.0 ** (8 * array.itemsize - 1)
            centred = array - half if array.dtype.kind == "u" else array
            return np.multiply(centred, 1 / half, dtype=np.float32)
    floats = array.astype(np.float32, copy=False)
    if not np.isfinite(floats).all():
        warn(f"{name} has samples that are not finite; they count as silence")
    return floats


def from_bytes(data: bytearray, *shape: int) -> Floats:
    return np.frombuffer(data, np.float32).reshape(shape)
