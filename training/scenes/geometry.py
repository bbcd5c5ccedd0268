"""Who stands where in a shoebox room, how they move, and by which paths their sound reaches the microphones.

Positions are given at a few keyframes, spread evenly over the take.
"""

from functools import cache
from itertools import product
from math import pi
from typing import NamedTuple

import torch
from dimensions import ANGLES, POLARS_DEG
from torch import Tensor

from scenes.sampling import chance, log_uniform, uniform
from scenes.signals import constant

SOURCES = 4
KEYFRAMES = 5


class Layout(NamedTuple):
    """Angles are in radians, and positive to the left or upwards."""

    azimuth: Tensor  # [take, source, keyframe], from the heading.
    elevation: Tensor  # [take, source, keyframe]
    distance_m: Tensor  # [take, source, 1]
    room_size_m: Tensor  # [take, axis]
    listener_m: Tensor  # [take, axis]
    heading: Tensor  # [take, 1, 1], in the room.
    yaw: Tensor  # [take, 1, keyframe]: how far the listener has turned from the heading.


class Paths(NamedTuple):
    """Each is [take, source, keyframe, path]. Path 0 is the direct sound."""

    length_m: Tensor
    lateral: Tensor  # A fractional index among the network's angles.
    polar: Tensor  # The index of the nearest polar angle.


def draw_azimuths(takes: int) -> Tensor:
    """Most sources are in front. The second is often close to the first, and the first is sometimes straight ahead."""
    is_in_front = chance(0.8, takes, SOURCES)
    azimuth = torch.where(is_in_front, uniform(-1.2, 1.2, takes, SOURCES), uniform(-pi, pi, takes, SOURCES))
    is_close = chance(0.25, takes)
    beside_first = azimuth[:, 0] + uniform(0.22, 0.5, takes) * torch.randn(takes).sign()
    azimuth[:, 1] = torch.where(is_close, beside_first, azimuth[:, 1])
    azimuth[:, 0] *= chance(0.88, takes)
    return azimuth


def draw_room(distance_m: Tensor) -> tuple[Tensor, Tensor]:
    """A room's size and the listener's place in it, such that all sources are inside."""
    takes, farthest_m = len(distance_m), distance_m.amax(1)
    size_m = constant(3, 3, 2.4) * log_uniform(1, 3, takes, 1) * log_uniform(1, 1.4, takes, 3)
    size_m[:, 2] = size_m[:, 2].sqrt() * 1.55
    size_m[:, :2] = torch.maximum(size_m[:, :2], 2 * farthest_m + 1)
    margin_m = torch.cat([farthest_m.expand(-1, 2) + 0.3, 0.3 * size_m[:, 2:]], 1)
    return size_m, margin_m + torch.rand(takes, 3) * (size_m - 2 * margin_m)


def draw_layout(takes: int) -> Layout:
    """In some takes the listener's head turns at random, and some sources walk around it at a steady pace."""
    azimuth = draw_azimuths(takes)
    yaw_steps = torch.randn(takes, 1, KEYFRAMES) * log_uniform(0.01, 0.16, takes, 1, 1) * chance(0.4, takes, 1, 1)
    walk = torch.arange(KEYFRAMES) * torch.randn(takes, SOURCES, 1) * 0.13 * chance(0.12, takes, SOURCES, 1)
    elevation = 0.15 * torch.randn(takes, SOURCES, 1).expand(-1, -1, KEYFRAMES)
    distance_m = log_uniform(0.6, 2.5, takes, 1, 1) * log_uniform(0.75, 1.33, takes, SOURCES, 1)
    room_size_m, listener_m = draw_room(distance_m)
    heading = uniform(0, 2 * pi, takes, 1, 1)
    return Layout(
        azimuth[..., None] + walk, elevation, distance_m, room_size_m, listener_m, heading, yaw_steps.cumsum(-1)
    )


@cache
def image_rooms() -> Tensor:
    """[path, axis]: which mirrored room holds each image source, up to the second order. The real room comes first."""
    rooms = torch.tensor([room for room in product(range(-2, 3), repeat=3) if sum(map(abs, room)) <= 2])
    return rooms[rooms.abs().sum(1).argsort()]


def image_source_offsets(layout: Layout) -> Tensor:
    """From the listener to each image source, in metres along the room's axes: [take, source, keyframe, path, axis]."""
    bearing, elevation = layout.azimuth + layout.heading, layout.elevation
    direction = torch.stack([bearing.cos() * elevation.cos(), bearing.sin() * elevation.cos(), elevation.sin()], -1)
    listener, size = layout.listener_m[:, None, None, None], layout.room_size_m[:, None, None, None]
    source = listener + (layout.distance_m[..., None] * direction)[..., None, :]
    return image_rooms() * size + torch.where(image_rooms() % 2 == 0, source, size - source) - listener


def trace_paths(layout: Layout) -> Paths:
    offsets = image_source_offsets(layout)
    length_m, (x, y, up) = offsets.norm(dim=-1), offsets.unbind(-1)
    facing = (layout.heading + layout.yaw)[..., None]
    ahead, left = x * facing.cos() + y * facing.sin(), y * facing.cos() - x * facing.sin()
    lateral = ((left / length_m).clamp(-1, 1).asin() / pi + 0.5) * (ANGLES - 1)
    polars = constant(*POLARS_DEG).deg2rad()
    polar = (torch.stack([ahead, up], -1) @ torch.stack([polars.cos(), polars.sin()])).argmax(-1)
    return Paths(length_m, lateral, polar)
