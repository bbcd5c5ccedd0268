"""Room impulse responses: image sources to the second order, then decaying noise with a diffuse field's coherence."""

from typing import NamedTuple

import torch
from dimensions import HEAD_BINS, RATE_HZ
from torch import Tensor, fft
from torch.nn import functional as F

from scenes.geometry import KEYFRAMES, SOURCES, Layout, Paths, image_rooms
from scenes.microphones import Responses, diffuse_covariance
from scenes.sampling import chance, log_uniform, uniform
from scenes.signals import SPEED_OF_SOUND, constant, interpolate

# The lengths of the image sources' part of a response, and of the whole.
EARLY_SAMPLES = 2048
RESPONSE_SAMPLES = 16000
# The direct sound comes this late, which leaves room for the channel that leads.
ONSET_S = 0.002
TAIL_BINS = 8193
# The reverberation time at four even steps from 0 Hz to half the rate, relative to the room's.
RT60_FACTORS = (1.15, 1.0, 0.85, 0.6)
# The background is this many streams, each with a tail of its own.
BACKGROUND_STREAMS = 6


class Room(NamedTuple):
    source_responses: Tensor  # [take, source, keyframe, channel, sample]
    background_tails: Tensor  # [take, stream, channel, sample]


def wall_reflectance(size_m: Tensor, rt60_s: Tensor) -> Tensor:
    """The amplitude that a reflection keeps, by Eyring's formula."""
    surface = 2 * (size_m * size_m.roll(1, 1)).sum(1)
    return torch.exp(-0.08 * size_m.prod(1) / surface / rt60_s)


def draw_early_responses(paths: Paths, arrivals: Responses, reflectance: Tensor, is_reverberant: Tensor) -> Tensor:
    """The direct sound at a gain of 1, and the reflections of the next 90 ms, each order duller than the last."""
    takes, order = len(reflectance), image_rooms().abs().sum(1)
    direct_m = paths.length_m[..., :1]
    delay_s = (paths.length_m - direct_m) / SPEED_OF_SOUND + ONSET_S
    gains = reflectance[:, None, None, None] ** order * direct_m / paths.length_m * (delay_s < 0.09)
    gains[..., 1:] *= is_reverberant[:, None, None, None] * log_uniform(0.35, 1.1, takes, SOURCES, 1, len(order) - 1)
    damping = order * log_uniform(0.1, 2, takes, 1, 1, 1)
    low_pass = 1 / (1 + damping[..., None] * torch.linspace(0, 1, HEAD_BINS))
    filtered = Responses(arrivals.itd_s, arrivals.spectra * (gains[..., None] * low_pass)[..., None, :])
    responses: Tensor = fft.irfft(filtered.transfer_functions(EARLY_SAMPLES // 2 + 1, delay_s).sum(3))
    return responses


def draw_tail_noise(layout: Layout) -> Tensor:
    """White spectra [take, row, keyframe, channel, bin]. The sources' rows come first, and then the background's.

    The more a source moves against the head, the less its keyframes have in common.
    """
    rows = SOURCES + BACKGROUND_STREAMS // 2
    noise = torch.randn(len(layout.azimuth), rows, KEYFRAMES, 2, TAIL_BINS, dtype=torch.cfloat)
    movement = (layout.azimuth - layout.yaw).diff(dim=-1).abs().mean(-1)
    fresh = (8 * movement).clamp(max=1)[..., None, None, None]
    noise[:, :SOURCES] = noise[:, :SOURCES] * fresh + noise[:, :SOURCES, :1] * (1 - fresh**2).sqrt()
    return noise


def as_diffuse_field(noise: Tensor, microphones: Responses) -> Tensor:
    """Gives white spectra the microphones' diffuse covariance, through its Cholesky factor."""
    coarse = diffuse_covariance(microphones.transfer_functions(257))
    covariance = interpolate(coarse.permute(0, 2, 3, 1), TAIL_BINS)[:, None, None]
    left_gain = covariance[..., 0, 0, :].real.sqrt()
    cross, right_power = covariance[..., 1, 0, :], covariance[..., 1, 1, :].real
    incoherent_gain = (right_power - (cross.abs() / left_gain) ** 2).clamp(min=0).sqrt()
    left = left_gain * noise[..., 0, :]
    right = cross / left_gain * noise[..., 0, :] + incoherent_gain * noise[..., 1, :]
    # The root of the transform's size undoes the inverse transform's loss of power.
    return torch.stack([left, right], -2) * 128


def draw_tails(spectra: Tensor, rt60_s: Tensor) -> Tensor:
    """Shapes noise into tails that fade in and then decay, the treble faster. Their energy is about 1."""
    takes, bands = len(rt60_s), len(RT60_FACTORS)
    time_s = torch.arange(RESPONSE_SAMPLES) / RATE_HZ
    band_rt60_s = rt60_s[:, None, None] * constant(*RT60_FACTORS)[:, None] * log_uniform(0.85, 1.15, takes, bands, 1)
    fade_in = ((time_s - 0.005) / uniform(0.01, 0.05, takes, 1, 1)).clamp(0, 1)
    # A fall of 60 dB is one of 6.9 nepers.
    envelopes = torch.exp(-6.9 / band_rt60_s * time_s) * fade_in * (2 * 6.9 / rt60_s / RATE_HZ).sqrt()[:, None, None]
    tails = torch.zeros(*spectra.shape[:-1], RESPONSE_SAMPLES)
    for band_filter, envelope in zip(interpolate(torch.eye(bands), TAIL_BINS), envelopes.unbind(1)):
        tails += fft.irfft(spectra * band_filter)[..., :RESPONSE_SAMPLES] * envelope[:, None, None, None]
    return tails


def draw_tail_gains(layout: Layout, rt60_s: Tensor) -> Tensor:
    """[take, source, 1]: the distance over the critical distance, for sources of random directivity."""
    directivity = log_uniform(0.6, 5, len(rt60_s))
    critical_m = 0.057 * (layout.room_size_m.prod(1) / rt60_s * directivity).sqrt()
    return (layout.distance_m / critical_m[:, None, None]).clamp(max=2.0)


def pad_to_response(early: Tensor) -> Tensor:
    return F.pad(early, (0, RESPONSE_SAMPLES - EARLY_SAMPLES))


def draw_room_responses(layout: Layout, paths: Paths, arrivals: Responses, microphones: Responses) -> Room:
    """`arrivals` are the microphones' responses to the paths. In some takes the sources are anechoic."""
    takes = len(layout.azimuth)
    rt60_s, is_reverberant = log_uniform(0.2, 1.1, takes), chance(0.88, takes)
    early = draw_early_responses(paths, arrivals, wall_reflectance(layout.room_size_m, rt60_s), is_reverberant)
    tails = draw_tails(as_diffuse_field(draw_tail_noise(layout), microphones), rt60_s)
    tail_gains = draw_tail_gains(layout, rt60_s) * is_reverberant[:, None, None]
    source_responses = pad_to_response(early) + tails[:, :SOURCES] * tail_gains[..., None, None]
    # The background does not move, so two keyframes of a row serve as two streams.
    return Room(source_responses, tails[:, SOURCES:, :2].flatten(1, 2))
