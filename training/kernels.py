"""Triton kernels, with their gradients, for the two operations at which PyTorch is slow on a GPU.

operations.py defines both in plain PyTorch. Tensors must be contiguous. Sums are kept in 32 bits, whatever their type.
"""

from typing import Any

import torch
import triton
import triton.language as tl
from torch import Tensor

# One program of the recurrence works on this many lanes. A lane is one of the values in a frame.
LANE_TILE = tl.constexpr(256)
# One program of the convolution works on this many bands, and on all features, padded to a power of two.
BAND_TILE = tl.constexpr(32)
FEATURE_TILE = tl.constexpr(64)
# The convolution spans 3 frames of 7 bands.
TAPS = tl.constexpr(21)


@triton.jit
def recurrence_forward(
    rates: tl.tensor,
    values: tl.tensor,
    initial: tl.tensor,
    states: tl.tensor,
    frames: tl.tensor,
    lanes: tl.tensor,
    RATES_ARE_LOGITS: tl.constexpr,
) -> None:
    """The grid is [take, tile of lanes]."""
    take = tl.program_id(0)
    lane = tl.program_id(1) * LANE_TILE + tl.arange(0, LANE_TILE)
    inside = lane < lanes
    first = take * frames * lanes + lane
    state = tl.load(initial + take * lanes + lane, inside).to(tl.float32)
    for frame in tl.range(frames, num_stages=6):
        rate = tl.load(rates + first + frame * lanes, inside).to(tl.float32)
        if RATES_ARE_LOGITS:
            rate = tl.sigmoid(rate)
        state += rate * (tl.load(values + first + frame * lanes, inside).to(tl.float32) - state)
        tl.store(states + first + frame * lanes, state, inside)


@triton.jit
def recurrence_backward(
    logits: tl.tensor,
    values: tl.tensor,
    states: tl.tensor,
    state_grads: tl.tensor,
    logit_grads: tl.tensor,
    value_grads: tl.tensor,
    frames: tl.tensor,
    lanes: tl.tensor,
) -> None:
    """The grid is [take, tile of lanes]."""
    lane = tl.program_id(1) * LANE_TILE + tl.arange(0, LANE_TILE)
    inside = lane < lanes
    last = (tl.program_id(0) * frames + frames - 1) * lanes + lane
    grad = tl.zeros([LANE_TILE], tl.float32)
    for frames_back in tl.range(frames, num_stages=6):
        offset = last - frames_back * lanes
        rate = tl.sigmoid(tl.load(logits + offset, inside).to(tl.float32))
        grad += tl.load(state_grads + offset, inside).to(tl.float32)
        # This equals (1 - rate) * (value - previous state), so it holds one factor of the sigmoid's derivative.
        remainder = tl.load(values + offset, inside).to(tl.float32) - tl.load(states + offset, inside).to(tl.float32)
        tl.store(logit_grads + offset, grad * rate * remainder, inside)
        tl.store(value_grads + offset, grad * rate, inside)
        grad *= 1 - rate


class Recurrence(torch.autograd.Function):
    """It has a gradient only where the rates are logits, and none for the initial state."""

    @staticmethod
    def forward(context: Any, rates: Tensor, values: Tensor, initial: Tensor, rates_are_logits: bool) -> Tensor:
        takes, frames, lanes = values.flatten(2).shape
        states = torch.empty_like(values)
        grid = takes, triton.cdiv(lanes, LANE_TILE.value)
        recurrence_forward[grid](rates, values, initial, states, frames, lanes, rates_are_logits)
        context.save_for_backward(rates, values, states)
        return states

    @staticmethod
    def backward(context: Any, grads: Tensor) -> tuple[Tensor, Tensor, None, None]:
        logits, values, states = context.saved_tensors
        takes, frames, lanes = values.flatten(2).shape
        logit_grads, value_grads = torch.empty_like(logits), torch.empty_like(values)
        grid = takes, triton.cdiv(lanes, LANE_TILE.value)
        recurrence_backward[grid](logits, values, states, grads.contiguous(), logit_grads, value_grads, frames, lanes)
        return logit_grads, value_grads, None, None


@triton.jit
def convolve(
    x: tl.tensor, taps: tl.tensor, out: tl.tensor, frames: tl.tensor, BANDS: tl.constexpr, WIDTH: tl.constexpr
) -> None:
    """The grid is [frame of any take, tile of bands]."""
    band = tl.program_id(1) * BAND_TILE + tl.arange(0, BAND_TILE)[:, None]
    feature = tl.arange(0, FEATURE_TILE)[None, :]
    offset = (tl.program_id(0) * BANDS + band) * WIDTH + feature
    frame = tl.program_id(0) % frames
    total = tl.zeros([BAND_TILE, FEATURE_TILE], tl.float32)
    for tap in tl.static_range(TAPS):
        dt, df = tap // 7 - 1, tap % 7 - 3
        inside = (feature < WIDTH) & (band + df >= 0) & (band + df < BANDS) & (frame + dt >= 0) & (frame + dt < frames)
        weight = tl.load(taps + tap * WIDTH + feature, feature < WIDTH, 0.0)
        total += weight * tl.load(x + offset + (dt * BANDS + df) * WIDTH, inside, 0.0).to(tl.float32)
    tl.store(out + offset, total, (feature < WIDTH) & (band < BANDS))


@triton.jit
def correlate(
    x: tl.tensor, grads: tl.tensor, out: tl.tensor, frames: tl.tensor, BANDS: tl.constexpr, WIDTH: tl.constexpr
) -> None:
    """Each frame's part of the taps' gradient. The grid is [tap, frame of any take]."""
    feature = tl.arange(0, FEATURE_TILE)[None, :]
    frame = tl.program_id(1) % frames
    dt, df = tl.program_id(0) // 7 - 1, tl.program_id(0) % 7 - 3
    total = tl.zeros([BAND_TILE, FEATURE_TILE], tl.float32)
    for first_band in tl.static_range(0, BANDS, BAND_TILE):
        band = first_band + tl.arange(0, BAND_TILE)[:, None]
        offset = (tl.program_id(1) * BANDS + band) * WIDTH + feature
        inside = (feature < WIDTH) & (band + df >= 0) & (band + df < BANDS) & (frame + dt >= 0) & (frame + dt < frames)
        grad = tl.load(grads + offset, inside, 0.0).to(tl.float32)
        total += grad * tl.load(x + offset + (dt * BANDS + df) * WIDTH, inside, 0.0).to(tl.float32)
    row = out + (tl.program_id(1) * TAPS + tl.program_id(0)) * FEATURE_TILE
    tl.store(row + tl.arange(0, FEATURE_TILE), tl.sum(total, 0))


class DepthwiseConvolution(torch.autograd.Function):
    """Of x [take, frame, band, feature] with taps [tap, feature]. The bands must fill whole tiles."""

    @staticmethod
    def forward(context: Any, x: Tensor, taps: Tensor) -> Tensor:
        takes, frames, bands, width = x.shape
        out = torch.empty_like(x)
        convolve[takes * frames, bands // BAND_TILE.value](x, taps, out, frames, bands, width)
        context.save_for_backward(x, taps)
        return out

    @staticmethod
    def backward(context: Any, grads: Tensor) -> tuple[Tensor, Tensor]:
        x, taps = context.saved_tensors
        takes, frames, bands, width = x.shape
        grads, x_grads = grads.contiguous(), torch.empty_like(x)
        convolve[takes * frames, bands // BAND_TILE.value](grads, taps.flip(0), x_grads, frames, bands, width)
        tap_grads = taps.new_empty(takes * frames, TAPS.value, FEATURE_TILE.value)
        correlate[TAPS.value, takes * frames](x, grads, tap_grads, frames, bands, width)
        return x_grads, tap_grads.sum(0)[:, :width]
