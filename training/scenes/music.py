"""Synthetic instruments, which teach the network that notes, chords, hums and hits are not voices."""

from math import pi
from typing import NamedTuple

import numpy as np
import torch
from dimensions import RATE_HZ
from torch import Tensor

from scenes.sampling import uniform
from scenes.signals import unit_rms

SECONDS = 1200
# Each instrument plays for one phrase.
PHRASE_SECONDS = 8
LONGEST_NOTE_SECONDS = 2
HARMONICS = 40


class Instrument(NamedTuple):
    decay_s: float
    rolloff: float  # Harmonic n has the amplitude n ** -rolloff, times its own gain.
    is_percussive: bool
    lowest_hz: float
    harmonic_gains: Tensor


def draw_instrument(random: np.random.Generator) -> Instrument:
    return Instrument(
        decay_s=10 ** random.uniform(-1.3, 1),
        rolloff=random.uniform(0.3, 2),
        is_percussive=random.random() < 0.25,
        lowest_hz=45 * 2 ** random.uniform(0, 4),
        harmonic_gains=10 ** uniform(-0.6, 0, HARMONICS, 1),
    )


def draw_note(instrument: Instrument, random: np.random.Generator) -> Tensor:
    """A harmonic tone with vibrato at 5.4 Hz, or a burst of noise. It decays, and ends with a fade of 20 ms."""
    duration_s = min(3 * instrument.decay_s, random.uniform(0.3, LONGEST_NOTE_SECONDS))
    time_s = torch.arange(int(RATE_HZ * duration_s)) / RATE_HZ
    pitch_hz = instrument.lowest_hz * 2 ** (random.integers(20) / 12)
    phase = 2 * pi * pitch_hz * (time_s + random.uniform(0, 2e-4) * torch.sin(34 * time_s))
    harmonic = torch.arange(1.0, HARMONICS + 1)[:, None]
    amplitudes = instrument.harmonic_gains * harmonic**-instrument.rolloff * (harmonic * pitch_hz < 7900)
    note: Tensor = (amplitudes * torch.sin(harmonic * phase + 6 * torch.rand(HARMONICS, 1))).sum(0)
    if instrument.is_percussive:
        note = torch.randn(len(time_s)) * torch.exp(-time_s * random.uniform(10, 300))
    envelope = torch.exp(-time_s / instrument.decay_s) * ((time_s[-1] - time_s) * 50).clamp(max=1)
    return note * envelope


def synthesise_music() -> Tensor:
    random = np.random.default_rng(0)
    sound = torch.zeros((SECONDS + LONGEST_NOTE_SECONDS) * RATE_HZ)
    for phrase_start_s in range(0, SECONDS, PHRASE_SECONDS):
        instrument = draw_instrument(random)
        for _ in range(random.integers(4, 36)):
            note = draw_note(instrument, random)
            onset = int((phrase_start_s + PHRASE_SECONDS * random.random()) * RATE_HZ)
            sound[onset : onset + len(note)] += note
    return unit_rms(sound[: SECONDS * RATE_HZ].view(-1, PHRASE_SECONDS * RATE_HZ)).ravel().half()
