"""The near sources: which of them take part, what they sound like, when they are heard, and their images."""

import torch
from dimensions import RATE_HZ
from torch import Tensor, fft

from scenes.corpus import Corpus, excerpts
from scenes.geometry import KEYFRAMES, SOURCES
from scenes.room import EARLY_SAMPLES
from scenes.sampling import chance, random_gain, uniform
from scenes.signals import CONVOLUTION_BINS, FRAMES, SAMPLES, constant, interpolate, to_spectrum, to_take, unit_rms

# The probability that a take has at least one, two, three and four sources, before those that are too close go.
COUNT_PROBABILITIES = (1, 0.8, 0.45, 0.15)
MIN_SEPARATION_DEG = 11


def draw_presence(angles_deg: Tensor) -> Tensor:
    """From angles [take, source, keyframe] to [take, source]. A source that comes too close to an earlier one goes."""
    separation_deg = (angles_deg[:, :, None] - angles_deg[:, None]).abs().amin(-1)
    is_not_earlier = torch.ones(SOURCES, SOURCES, dtype=torch.bool).triu()
    is_apart = ((separation_deg > MIN_SEPARATION_DEG) | is_not_earlier).all(-1)
    return (torch.rand(len(angles_deg), 1) < constant(*COUNT_PROBABILITIES)) & is_apart


def draw_steady_noise(speech: Tensor, takes: int) -> Tensor:
    """Mostly speech-shaped noise, and otherwise white."""
    frames = excerpts(speech, takes, SOURCES).unfold(-1, 256, 256)
    magnitudes = fft.rfft(frames).abs().mean(-2)
    magnitudes = interpolate(torch.where(chance(0.8, takes, SOURCES, 1), magnitudes, 1), CONVOLUTION_BINS)
    return unit_rms(to_take(magnitudes * torch.randn(magnitudes.shape, dtype=torch.cfloat)))


def draw_signals(corpus: Corpus, is_voice: Tensor) -> Tensor:
    """[take, source, sample]. What is not a voice is recorded noise, music or steady noise."""
    takes = len(is_voice)
    is_noise = chance(0.5, takes, SOURCES, 1)
    other = torch.where(is_noise, excerpts(corpus.noise, takes, SOURCES), excerpts(corpus.music, takes, SOURCES))
    other = torch.where(chance(0.3, takes, SOURCES, 1), draw_steady_noise(corpus.speech, takes), other)
    return torch.where(is_voice[..., None], excerpts(corpus.speech, takes, SOURCES), other)


def draw_activity(is_present: Tensor, is_voice: Tensor) -> Tensor:
    """[take, source, frame]. Voices speak all at once, or take turns with overlaps and pauses. Others never pause."""
    takes = len(is_present)
    # Each voice has a slow random curve. It speaks while that is near the highest of all, and not too low.
    priority = interpolate(torch.rand(takes, SOURCES, 4), FRAMES) - 2 * ~is_present[..., None]
    all_at_once, overlap = chance(0.45, takes, 1, 1), uniform(0, 0.35, takes, 1, 1)
    has_turn = (priority >= priority.amax(1, keepdim=True) - overlap) & (priority > 0.25)
    return (has_turn | all_at_once | ~is_voice[..., None]) & is_present[..., None]


def draw_dry_sources(corpus: Corpus, is_present: Tensor) -> tuple[Tensor, Tensor]:
    """The signals [take, source, sample], and which of them are voices. In half of the takes, all are."""
    takes = len(is_present)
    is_voice = chance(0.85, takes, SOURCES) | chance(0.5, takes, 1)
    signals = draw_signals(corpus, is_voice)
    gate = interpolate(draw_activity(is_present, is_voice).float(), SAMPLES)
    return signals * gate * random_gain(3.4, takes, SOURCES, 1), is_voice


def draw_images(dry: Tensor, responses: Tensor) -> tuple[Tensor, Tensor]:
    """Each source at the microphones [take, source, channel, sample]: whole, and with only the first 50 ms of the room.

    A source is equalised at random, and crossfades from each keyframe's response to the next.
    """
    equaliser = interpolate(random_gain(3.2, len(dry), SOURCES, 1, 1, 7), CONVOLUTION_BINS)
    crossfades = interpolate(torch.eye(KEYFRAMES), SAMPLES)
    spectra = to_spectrum(dry[:, :, None] * crossfades)[..., None, :] * equaliser
    time_s = torch.arange(EARLY_SAMPLES) / RATE_HZ
    early_responses = responses[..., :EARLY_SAMPLES] * ((0.06 - time_s) / 0.02).clamp(0, 1)
    return to_take((spectra * to_spectrum(responses)).sum(2)), to_take((spectra * to_spectrum(early_responses)).sum(2))
