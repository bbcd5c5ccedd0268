"""Puts microphones, a room, near sources and a background together into a batch of scenes, with their labels."""

from pathlib import Path
from typing import NamedTuple

import torch
from features import ArrayModel
from torch import Tensor

from scenes.background import draw_background
from scenes.corpus import load_corpus
from scenes.geometry import Paths, draw_layout, trace_paths
from scenes.microphones import Responses, array_model, stack_pairs, towards
from scenes.room import draw_room_responses
from scenes.sampling import chance, random_gain
from scenes.setups import draw_setups, load_heads
from scenes.signals import FRAMES, interpolate
from scenes.sources import draw_dry_sources, draw_images, draw_presence


class Scene(NamedTuple):
    mixture: Tensor  # [take, channel, sample]
    images: Tensor  # [take, source, channel, sample]
    early_images: Tensor  # The same, without what arrives over 50 ms after the direct sound.
    angles_deg: Tensor  # [take, source, frame]
    is_present: Tensor  # [take, source]
    is_voice: Tensor  # [take, source]
    array: ArrayModel


def apparent_angles_deg(paths: Paths, arrivals: Responses, assumed: Responses) -> Tensor:
    """The labels [take, source, keyframe]: where the assumed microphones have the direct sound's ITD.

    If they have no ITD to speak of, the label is the true lateral angle.
    """
    grid_itd_s = assumed.itd_s[:, None, None, :, 0]
    steps_passed = (arrivals.itd_s[..., :1] - grid_itd_s[..., :-1]) / grid_itd_s.diff(dim=-1).clamp(min=1e-7)
    index = torch.where(grid_itd_s[..., -1] > 5e-5, steps_passed.clamp(0, 1).sum(-1), paths.lateral[..., 0])
    return index * 5 - 90


def draw_channel_gains(takes: int) -> Tensor:
    """[take, 1, channel, 1]. Most pairs of microphones are not quite matched."""
    gains = random_gain(0.9, takes, 1, 2, 1)
    return torch.where(chance(0.7, takes, 1, 1, 1), gains, 1)


class SceneGenerator:
    def __init__(self, pack: Path, setup_count: int) -> None:
        self.corpus = load_corpus(pack)
        setups = draw_setups(load_heads(pack / "heads.npz"), setup_count)
        self.actual = stack_pairs([setup.actual for setup in setups])
        self.assumed = stack_pairs([setup.assumed for setup in setups])

    def draw(self, takes: int) -> Scene:
        chosen = torch.randint(len(self.actual.itd_s), (takes,))
        microphones, assumed = self.actual.select(chosen), self.assumed.select(chosen)

        layout = draw_layout(takes)
        paths = trace_paths(layout)
        arrivals = towards(microphones, paths.lateral, paths.polar)
        angles_deg = apparent_angles_deg(paths, arrivals, assumed)
        is_present = draw_presence(angles_deg)
        room = draw_room_responses(layout, paths, arrivals, microphones)

        dry, is_voice = draw_dry_sources(self.corpus, is_present)
        images, early_images = draw_images(dry, room.source_responses)
        level = (images.sum(1).square().mean((1, 2), keepdim=True) + 1e-3).sqrt()
        background = draw_background(self.corpus, microphones, room.background_tails) * level

        # A few takes are background alone.
        has_sources = chance(0.97, takes, 1, 1, 1)
        channel_gains = draw_channel_gains(takes)
        images, early_images = images * channel_gains * has_sources, early_images * channel_gains * has_sources
        mixture = images.sum(1) + background * channel_gains[:, 0]
        return Scene(
            mixture, images, early_images, interpolate(angles_deg, FRAMES), is_present, is_voice, array_model(assumed)
        )
