"""Random tensors of a given shape, from PyTorch's global generator."""

from math import log

import torch
from torch import Tensor


def uniform(low: float, high: float, *shape: int) -> Tensor:
    return low + (high - low) * torch.rand(shape)


def log_uniform(low: float, high: float, *shape: int) -> Tensor:
    return uniform(log(low), log(high), *shape).exp()


def chance(probability: float, *shape: int) -> Tensor:
    return torch.rand(shape) < probability


def random_gain(deviation_db: float, *shape: int) -> Tensor:
    """Gains whose level is normally distributed around 0 dB."""
    return torch.pow(10, deviation_db / 20 * torch.randn(shape))
