"""Writes a checkpoint of train.py as the weights that Earspan embeds. Run fixture.py after it."""

import argparse
from pathlib import Path

import torch
import weights


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkpoint", type=Path, help="the file that train.py wrote")
    parser.add_argument("--output", type=Path, default=weights.FILE, help="the file to write (default: %(default)s)")
    arguments = parser.parse_args()

    tensors = torch.load(arguments.checkpoint, map_location="cpu")
    if {name: tuple(tensor.shape) for name, tensor in tensors.items()} != weights.SHAPES:
        raise SystemExit(f"{arguments.checkpoint} does not hold the layers that weights.py and the engine expect.")
    if not all(tensor.half().isfinite().all() for tensor in tensors.values()):
        raise SystemExit(f"{arguments.checkpoint} holds weights that are not finite as 16-bit floats.")
    weights.save({name: tensor.numpy() for name, tensor in tensors.items()}, arguments.output)
    print(f"Wrote {arguments.output}")


if __name__ == "__main__":
    main()
