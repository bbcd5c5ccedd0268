"""The length of a take, and small operations on signals."""

from functools import cache

import torch
from dimensions import HOP
from torch import Tensor

# A take lasts 7.2 s.
FRAMES = 672
SAMPLES = FRAMES * HOP - 1
# A transform of this size holds a take convolved with a room.
CONVOLUTION_SIZE = 2**17
CONVOLUTION_BINS = CONVOLUTION_SIZE // 2 + 1
SPEED_OF_SOUND = 343


@cache
def constant(*values: float) -> Tensor:
    """A vector that is copied to the device only once."""
    return torch.tensor(values)


def interpolate(values: Tensor, size: int) -> Tensor:
    """Stretches the last axis to a size, linearly and from end to end."""
    positions = torch.linspace(0, values.shape[-1] - 1, size)
    below = positions.long().clamp(max=values.shape[-1] - 2)
    return values.index_select(-1, below) + values.diff(dim=-1).index_select(-1, below) * (positions - below)


def unit_rms(sound: Tensor, axes: int = 1) -> Tensor:
    """Scales to an RMS of 1 over the last so many axes."""
    return sound / (sound.square().mean(tuple(range(-axes, 0)), keepdim=True).sqrt() + 1e-9)


def to_spectrum(sound: Tensor) -> Tensor:
    spectrum: Tensor = torch.fft.rfft(sound, CONVOLUTION_SIZE)
    return spectrum


def to_take(spectrum: Tensor) -> Tensor:
    """The inverse of `to_spectrum`, cut to the length of a take."""
    sound: Tensor = torch.fft.irfft(spectrum)
    return sound[..., :SAMPLES]
