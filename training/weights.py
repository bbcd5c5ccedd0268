"""The weights as Earspan embeds them: 16-bit little-endian floats, tensor after tensor, each in PyTorch's layout."""

from math import prod
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

FILE = Path(__file__).parents[1] / "assets/data/network.f16"
BLOCK = {
    "near.weight": (48, 1, 3, 7),
    "gates.weight": (104, 48),
    "gates.bias": (104,),
    "mixed.weight": (48, 56),
    "band_in.weight": (144, 48),
    "band_in.bias": (144,),
    "band_out.weight": (48, 48),
    "scene_in.weight": (384, 192),
    "scene_in.bias": (384,),
    "scene_out.weight": (96, 128),
    "scene_out.bias": (96,),
}
SHAPES: dict[str, tuple[int, ...]] = {
    "entry.weight": (48, 48),
    "place": (160, 48),
    "spectrum": (8, 160, 160),
    **{f"blocks.{number}.{name}": shape for number in range(4) for name, shape in BLOCK.items()},
    "exit.weight": (48, 48),
    "exit.bias": (48,),
    "prior.weight": (38, 512),
    "prior.bias": (38,),
}


def load(path: Path = FILE) -> dict[str, NDArray[np.float32]]:
    ends = np.cumsum([prod(shape) for shape in SHAPES.values()])
    tensors = np.split(np.fromfile(path, "<f2").astype(np.float32), ends[:-1])
    return {name: tensor.reshape(shape) for (name, shape), tensor in zip(SHAPES.items(), tensors)}


def save(tensors: dict[str, NDArray[np.float32]], path: Path = FILE) -> None:
    path.write_bytes(b"".join(tensors[name].reshape(shape).astype("<f2").tobytes() for name, shape in SHAPES.items()))
