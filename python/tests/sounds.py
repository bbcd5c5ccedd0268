"""What the tests share."""

from pathlib import Path

import numpy as np

ROOT = Path(__file__).parents[2]
KEMAR = next((ROOT / "assets").rglob("*.sofa"))
RATE = 48000


def noise(seconds, seed=0):
    return (0.05 * np.random.default_rng(seed).standard_normal(round(seconds * RATE))).astype("f4")


def bursts(seconds, seed=0):
    """Noise for 0.2 s in every half second."""
    return noise(seconds, seed) * (np.arange(round(seconds * RATE)) % (RATE // 2) < RATE // 5)


def level_db(sound):
    return 10 * np.log10(np.mean(np.square(sound, dtype="f8"), axis=0))
