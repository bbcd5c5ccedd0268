"""The operations that take a faster path on a GPU than the plain one that a CPU runs."""

from collections.abc import Callable
from typing import ParamSpec, TypeVar

import torch
from torch import Tensor
from torch.nn import functional as F

HAS_GPU = torch.cuda.is_available()
if HAS_GPU:
    import kernels

Parameters = ParamSpec("Parameters")
Result = TypeVar("Result")


def compiled(function: Callable[Parameters, Result]) -> Callable[Parameters, Result]:
    """Fuses a function's operations, if there is a GPU."""
    fused: Callable[Parameters, Result] = torch.compile(function, dynamic=False) if HAS_GPU else function
    return fused


def depthwise_convolution(x: Tensor, weights: Tensor) -> Tensor:
    """Filters each feature of [take, frame, band, feature] by itself, over 3 frames and 7 bands."""
    if x.is_cuda:
        out: Tensor = kernels.DepthwiseConvolution.apply(x.contiguous(), weights.flatten(1).T.contiguous())
        return out
    return F.conv2d(x.permute(0, 3, 1, 2), weights, padding=(1, 3), groups=len(weights)).permute(0, 2, 3, 1)


def running_mean(rates: Tensor, values: Tensor) -> Tensor:
    """Along the frames of [take, frame, ...], from zero: state += rate * (value - state). It is not for gradients."""
    return _recurrence(rates, values, None, rates_are_logits=False)


def gated_recurrence(logits: Tensor, values: Tensor, initial: Tensor | None) -> Tensor:
    """A running mean whose rates are the sigmoid of the logits, as in a minimal GRU."""
    return _recurrence(logits, values, initial, rates_are_logits=True)


def _recurrence(rates: Tensor, values: Tensor, initial: Tensor | None, *, rates_are_logits: bool) -> Tensor:
    state = torch.zeros_like(values[:, 0]) if initial is None else initial
    if values.is_cuda:
        inputs = rates.contiguous(), values.contiguous(), state.contiguous()
        out: Tensor = kernels.Recurrence.apply(*inputs, rates_are_logits)
        return out
    states = []
    for rate, value in zip((rates.sigmoid() if rates_are_logits else rates).unbind(1), values.unbind(1)):
        state = state + rate * (value - state)
        states.append(state)
    return torch.stack(states, 1)
