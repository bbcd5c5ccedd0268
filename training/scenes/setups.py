"""Draws pairs of microphones: heads, spaced and directional pairs, and panned mixes.

A setup has the microphones that record a scene, and those that the network is told of. They differ as they do for a
user who records with their own ears and keeps the built-in head, or who measures a spacing roughly.
"""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from dimensions import ANGLES, HEAD_BINS, HEAD_LATERALS_DEG, POLARS_DEG
from numpy.typing import NDArray

from scenes.signals import SPEED_OF_SOUND

LATERALS_DEG = np.linspace(-90, 90, ANGLES)
# The components of each direction's unit vector, as [lateral, polar].
AHEAD = np.cos(np.radians(LATERALS_DEG))[:, None] * np.cos(np.radians(POLARS_DEG))
LEFT = np.broadcast_to(np.sin(np.radians(LATERALS_DEG))[:, None], AHEAD.shape)
# The share of pressure in a first-order pattern.
OMNI, CARDIOID, SUPERCARDIOID, FIGURE_OF_EIGHT = 1.0, 0.5, 0.37, 0.0


class Pair(NamedTuple):
    itd_s: NDArray[np.float64]  # [lateral, polar]: by how much the left channel leads.
    spectra: NDArray[np.inexact]  # [lateral, polar, channel, bin], without that delay.


class Setup(NamedTuple):
    actual: Pair
    assumed: Pair


def load_heads(path: Path) -> list[Pair]:
    """The packed heads, interpolated to the network's lateral angles. The first is KEMAR."""
    packed = np.load(path)
    weights = np.array([np.interp(LATERALS_DEG, HEAD_LATERALS_DEG, row) for row in np.eye(len(HEAD_LATERALS_DEG))]).T
    spectra = np.einsum("al,nlpcf->napcf", weights, packed["spectra"].astype("f4").view("c8")[..., 0], optimize=True)
    itd_s = np.einsum("al,nlp->nap", weights, packed["delays"])
    # The measurements end at 80 degrees, and the delay goes on growing.
    itd_s[:, [0, 1, -2, -1]] *= np.array([1.04, 1.025, 1.025, 1.04])[:, None]
    return [Pair(*head) for head in zip(itd_s, spectra)]


def scaled_head(head: Pair, size: float) -> Pair:
    """A larger head has longer delays, and the features of its spectra lie lower."""
    bins = np.arange(HEAD_BINS)
    warp = np.array([np.interp(bins * size, bins, row) for row in np.eye(HEAD_BINS)])
    return Pair(head.itd_s * size, head.spectra @ warp)


def first_order_pair(spacing_m: float, pattern: float = OMNI, aim_rad: float = 0) -> Pair:
    """Two microphones side by side, each turned outwards by the aim."""
    cosines = np.stack([AHEAD * np.cos(aim) + LEFT * np.sin(aim) for aim in (aim_rad, -aim_rad)], -1)
    gains = pattern + (1 - pattern) * cosines
    return Pair(spacing_m / SPEED_OF_SOUND * LEFT, gains[..., None] * np.ones(HEAD_BINS))


def panned_mix() -> Pair:
    """Constant-power panning by the tangent law."""
    gains = np.stack([1 + LEFT, 1 - LEFT], -1) / np.sqrt(2 + 2 * LEFT**2)[..., None]
    return Pair(np.zeros_like(LEFT), gains[..., None] * np.ones(HEAD_BINS))


def draw_spaced_pair(heads: list[Pair], random: np.random.Generator) -> Setup:
    """Omnis 3 cm to 1.3 m apart. Talkers may be close to one of a wide pair, and a body may cast a shadow."""
    spacing_m = 10 ** random.uniform(-1.5, 0.1)
    actual = first_order_pair(spacing_m * random.uniform(0.9, 1.1))
    proximity = max(random.uniform(-0.3, 0.35), 0) * (spacing_m > 0.25)
    proximity_gains = 10 ** (proximity * LEFT[..., None, None] * np.array([[1], [-1]]))
    body = scaled_head(heads[random.integers(len(heads))], 0.7)
    shadow = abs(body.spectra) ** max(random.uniform(-0.5, 0.6), 0)
    return Setup(Pair(actual.itd_s, actual.spectra * proximity_gains * shadow), first_order_pair(spacing_m))


def draw_directional_pair(random: np.random.Generator) -> Setup:
    """Coincident pairs such as XY and Blumlein, and near-coincident cardioids such as ORTF, DIN and NOS."""
    spacing_m = random.choice([0, 0, 0.17, 0.17, 0.2, 0.3])
    coincident_pattern = random.choice([CARDIOID, CARDIOID, CARDIOID, SUPERCARDIOID, FIGURE_OF_EIGHT])
    pattern = CARDIOID if spacing_m else coincident_pattern
    aim_rad = np.radians(random.choice([45, 55]))
    actual = first_order_pair(spacing_m + random.uniform(-0.005, 0.005), pattern, aim_rad)
    return Setup(actual, first_order_pair(spacing_m, pattern, aim_rad))


def draw_setup(kind: float, heads: list[Pair], random: np.random.Generator) -> Setup:
    """`kind` is uniform between 0 and 1, so the steps between the thresholds are the kinds' probabilities."""
    kemar = heads[0]
    if kind < 0.6:
        subject = heads[random.integers(len(heads))]
        if kind < 0.04:
            return Setup(kemar, kemar)
        head = scaled_head(subject, random.uniform(0.9, 1.15))
        return Setup(head, assumed=kemar if kind < 0.51 else head)
    if kind < 0.63:
        dual_mono = first_order_pair(0)
        return Setup(dual_mono, assumed=kemar)
    if kind < 0.82:
        return draw_spaced_pair(heads, random)
    if kind < 0.94:
        return draw_directional_pair(random)
    return Setup(panned_mix(), panned_mix())


def draw_setups(heads: list[Pair], count: int) -> list[Setup]:
    random = np.random.default_rng(0)
    return [draw_setup(kind, heads, random) for kind in random.random(count)]
