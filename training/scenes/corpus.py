"""The dry sound from which scenes are cut: the packed speech and noise, and synthetic music."""

import json
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile
import torch
from torch import Tensor, fft

from scenes.music import synthesise_music
from scenes.signals import SAMPLES, unit_rms

# Speed perturbation: each block of 16 units is resampled to each of these lengths.
UNIT_SAMPLES = 2**16
PERTURBED_UNITS = (14, 15, 16, 17, 18)


class Corpus(NamedTuple):
    """Each is one long signal of 16-bit floats, with an RMS of 1."""

    speech: Tensor
    noise: Tensor
    music: Tensor


def load_corpus(pack: Path) -> Corpus:
    return Corpus(perturb_speed(unpack(pack, "speech")), perturb_speed(unpack(pack, "noise")), synthesise_music())


def unpack(pack: Path, name: str) -> Tensor:
    """All clips, one after another and equally loud."""
    lengths = json.loads((pack / f"{name}.json").read_text())
    paths = [pack / f"{name}-{number}.opus" for number in range(len(lengths))]
    with ThreadPoolExecutor() as pool:
        files = pool.map(lambda path: soundfile.read(path, dtype="float32")[0], paths)
    clips = [clip for file, own_lengths in zip(files, lengths) for clip in np.split(file, np.cumsum(own_lengths))[:-1]]
    return torch.tensor(np.concatenate([clip / (clip.std() + 1e-6) for clip in clips]))


def perturb_speed(sound: Tensor) -> Tensor:
    block = 16 * UNIT_SAMPLES
    spectra = fft.rfft(sound[: len(sound) // block * block].view(-1, block))
    return torch.cat([unit_rms(fft.irfft(spectra, units * UNIT_SAMPLES)).ravel() for units in PERTURBED_UNITS]).half()


def excerpts(sound: Tensor, *shape: int) -> Tensor:
    """Random stretches of a take's length, as [*shape, sample]."""
    return sound.unfold(0, SAMPLES, 1)[torch.randint(len(sound) - SAMPLES, shape)].float()
