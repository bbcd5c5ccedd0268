"""Trains the network for a given time, on scenes that are made up as it goes.

The learning rate follows the clock. To spread the schedule over several runs, give each its --start and --end, and the
checkpoint of the one before as --resume.
"""

import argparse
import time
from pathlib import Path
from typing import NamedTuple

import torch
import weights
from features import Features, extract_features, stft
from loss import Targets, Terms, loss_terms, make_targets
from network import BlockState, Network
from operations import HAS_GPU
from optimiser import Optimiser, learning_rate
from scenes.generator import SceneGenerator
from scenes.sampling import chance
from scenes.signals import FRAMES
from torch import Tensor

# A CPU can only show that the recipe runs, so it gets little to do.
TAKES = 26 if HAS_GPU else 2
MICROPHONE_SETUPS = 1500 if HAS_GPU else 20
# Each half of a take is one step. The recurrences carry their state over, but no gradient.
HALVES = slice(0, FRAMES // 2), slice(FRAMES // 2, FRAMES)
MAX_GRADIENT_NORM = 5.0
# The first steps wait for the compiler, so the schedule starts after them.
COMPILING_STEPS = 4
REPORTS = 14


class Run(NamedTuple):
    """How long a run lasts, and the shares of the whole schedule at which it starts and ends."""

    seconds: float
    start: float
    end: float


class Trainer:
    def __init__(self, network: Network, scenes: SceneGenerator) -> None:
        self.network = network
        self.scenes = scenes
        self.optimiser = Optimiser(network)
        self.states: list[BlockState] | None = None
        self.steps = 0
        self.unreported: list[Tensor] = []

    def train_on_batch(self, rate: float) -> None:
        with torch.no_grad():
            scene = self.scenes.draw(TAKES)
            spectra = stft(scene.mixture)
            features, targets = extract_features(spectra, scene.array), make_targets(scene, spectra)
        # A source's mask must serve whether it is given a wide sector or a narrow one.
        reach_deg = torch.where(chance(0.6, TAKES, 1, 1, 1), 15.0, 8.0)
        self.reset_some_states()
        for half in HALVES:
            half_features = Features(*(values[:, half].contiguous() for values in features))
            half_targets = Targets(*(values[:, half].contiguous() for values in targets))
            with torch.autocast("cuda", torch.bfloat16, enabled=HAS_GPU):
                logits, self.states = self.network(half_features, self.states)
            if not self.step(loss_terms(logits, half_targets, scene.is_present, reach_deg), rate):
                print("Skipped a batch whose gradient was not finite.", flush=True)
                self.states = None
                return

    def reset_some_states(self) -> None:
        """Half of the takes begin afresh. The others begin with what an unrelated take left, as after a cut."""
        is_kept = chance(0.5, TAKES)
        if self.states:
            self.states = [
                BlockState(bands * is_kept[:, None, None], scene * is_kept[:, None]) for bands, scene in self.states
            ]

    def step(self, terms: Terms, rate: float) -> bool:
        """Updates the weights, unless the gradient is not finite, and says whether it did."""
        self.network.zero_grad()
        terms.total().backward()
        norm = torch.nn.utils.clip_grad_norm_(self.network.parameters(), MAX_GRADIENT_NORM, foreach=HAS_GPU)
        if not norm.isfinite():
            return False
        self.optimiser.step(rate)
        self.steps += 1
        self.unreported.append(torch.stack(list(terms)).detach())
        return True

    def report(self, elapsed_s: float) -> None:
        """Prints the mean of each term since the last report."""
        if self.unreported:
            means = torch.stack(self.unreported).mean(0).tolist()
            figures = ", ".join(f"{name} {mean:.2f}" for name, mean in zip(Terms._fields, means))
            print(f"{elapsed_s:4.0f} s, step {self.steps}: {figures}", flush=True)
            self.unreported.clear()


def train(trainer: Trainer, run: Run, checkpoint: Path) -> None:
    began = time.monotonic()
    compiled_s = reported_s = 0.0
    while (elapsed_s := time.monotonic() - began) < run.seconds:
        if trainer.steps <= COMPILING_STEPS:
            compiled_s = elapsed_s
        progress = run.start + (run.end - run.start) * (elapsed_s - compiled_s) / (run.seconds - compiled_s)
        trainer.train_on_batch(learning_rate(trainer.steps, progress))
        if elapsed_s - reported_s > run.seconds / REPORTS:
            reported_s = elapsed_s
            trainer.report(elapsed_s)
            torch.save(trainer.network.state_dict(), checkpoint)
    trainer.report(elapsed_s)
    torch.save(trainer.network.state_dict(), checkpoint)


def load_weights(path: Path) -> dict[str, Tensor]:
    """From a checkpoint, or from a file in the format that Earspan embeds."""
    stored = weights.load(path) if path.suffix == weights.FILE.suffix else torch.load(path, map_location="cpu")
    return {name: torch.as_tensor(values) for name, values in stored.items()}


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pack", type=Path, help="the folder that pack.py wrote")
    parser.add_argument("checkpoint", type=Path, help="a new file for the weights, which is saved at every report")
    parser.add_argument("--seconds", type=float, default=2200, help="how long to train (default: %(default)s)")
    parser.add_argument("--start", type=float, default=0, help="the share of the schedule to start at (default: 0)")
    parser.add_argument("--end", type=float, default=1, help="the share of the schedule to end at (default: 1)")
    parser.add_argument("--resume", type=Path, help="weights to start from: a checkpoint, or assets/data/network.f16")
    arguments = parser.parse_args()
    if not (arguments.pack / "heads.npz").is_file():
        parser.error(f"{arguments.pack} is not a folder that pack.py wrote")
    if arguments.checkpoint.exists():
        parser.error(f"{arguments.checkpoint} exists; name a new file, so that its weights are not lost")
    if not (arguments.seconds > 0 and 0 <= arguments.start <= arguments.end <= 1):
        parser.error("--seconds must be positive, and --start and --end must be in order, between 0 and 1")
    return arguments


def main() -> None:
    arguments = parse_arguments()
    arguments.checkpoint.parent.mkdir(parents=True, exist_ok=True)
    torch.set_default_device("cuda" if HAS_GPU else "cpu")
    torch.set_float32_matmul_precision("high")
    # Each run of a chain sees other scenes.
    torch.manual_seed(int(1000 * arguments.start))
    network = Network()
    if arguments.resume:
        network.load_state_dict(load_weights(arguments.resume))
    print(f"Training on the {'GPU' if HAS_GPU else 'CPU'}, with {TAKES} takes in a batch.", flush=True)
    trainer = Trainer(network, SceneGenerator(arguments.pack, MICROPHONE_SETUPS))
    train(trainer, Run(arguments.seconds, arguments.start, arguments.end), arguments.checkpoint)


if __name__ == "__main__":
    main()
