"""All that is not a near source: a crowd or noise from all around, rumble, and the microphones' own hiss."""

import torch
from dimensions import ANGLES, POLARS_DEG, RATE_HZ
from torch import Tensor, fft

from scenes.corpus import Corpus, excerpts
from scenes.microphones import Responses
from scenes.room import BACKGROUND_STREAMS as STREAMS
from scenes.room import EARLY_SAMPLES, ONSET_S, pad_to_response
from scenes.sampling import chance, random_gain, uniform
from scenes.signals import CONVOLUTION_BINS, CONVOLUTION_SIZE, SAMPLES, interpolate, to_spectrum, to_take, unit_rms

MAX_TALKERS_PER_STREAM = 3


def octaves() -> Tensor:
    """Each bin's octaves above about 200 Hz. The curve levels off in the bass, so that a tilt stays finite at 0 Hz."""
    return torch.log2(torch.linspace(0, RATE_HZ / 2, CONVOLUTION_BINS) / 300 + 0.3)


def draw_babble(speech: Tensor, takes: int) -> Tensor:
    talkers = excerpts(speech, takes, STREAMS, MAX_TALKERS_PER_STREAM)
    count = torch.randint(1, MAX_TALKERS_PER_STREAM + 1, (takes, 1, 1))
    return (talkers * (torch.arange(MAX_TALKERS_PER_STREAM) < count)[..., None]).sum(2)


def draw_noises(noise: Tensor, takes: int) -> Tensor:
    """One recording in all streams, another in each, or white noise."""
    common = excerpts(noise, takes, 1).expand(-1, STREAMS, -1)
    recorded = torch.where(chance(0.3, takes, 1, 1), common, excerpts(noise, takes, STREAMS))
    return torch.where(chance(0.25, takes, 1, 1), torch.randn(takes, STREAMS, SAMPLES), recorded)


def draw_stream_responses(microphones: Responses, tails: Tensor) -> Tensor:
    """Each stream's tail, after a little direct sound from anywhere."""
    takes = len(tails)
    lateral, polar = torch.randint(ANGLES, (takes, STREAMS)), torch.randint(len(POLARS_DEG), (takes, STREAMS))
    arrivals = microphones.select(torch.arange(takes)[:, None], lateral, polar)
    direct = fft.irfft(arrivals.transfer_functions(EARLY_SAMPLES // 2 + 1, ONSET_S))
    return pad_to_response(direct * uniform(0, 1, takes, STREAMS, 1, 1)) + tails


def draw_equalisers(babble_share: Tensor) -> Tensor:
    """A tilt for each stream, which is gentler in a crowd, and a random curve for the whole take."""
    takes = len(babble_share)
    tilt = uniform(-0.35, 0.05, takes, STREAMS, 1) * (1 - 0.6 * babble_share) * octaves()
    return torch.pow(10, tilt + interpolate(0.2 * torch.randn(takes, 1, 9), CONVOLUTION_BINS))


def draw_ambience(corpus: Corpus, microphones: Responses, tails: Tensor) -> Tensor:
    """At an RMS of 1. A quarter of the takes have only babble, a quarter only noise, and the others both."""
    takes = len(tails)
    babble, noises = draw_babble(corpus.speech, takes), draw_noises(corpus.noise, takes)
    babble_share = uniform(-0.5, 1.5, takes, 1, 1).clamp(0, 1)
    is_babble = torch.rand(takes, STREAMS, 1) < babble_share
    streams = unit_rms(torch.where(is_babble, babble, noises)) * random_gain(3, takes, STREAMS, 1)
    responses = draw_stream_responses(microphones, tails)
    spectra = (to_spectrum(streams) * draw_equalisers(babble_share))[:, :, None] * to_spectrum(responses)
    return unit_rms(to_take(spectra.sum(1)), axes=2)


def draw_rumble(takes: int) -> Tensor:
    """In half of the takes, low noise that the channels do not share, at -80 to -10 dB."""
    white = to_spectrum(torch.randn(takes, 2, CONVOLUTION_SIZE))
    rumble = unit_rms(to_take(white * 10 ** (-uniform(0.3, 1, takes, 1, 1) * octaves())), axes=2)
    return rumble * torch.pow(10, uniform(-4, -0.5, takes, 1, 1)) * chance(0.5, takes, 1, 1)


def draw_hiss(takes: int) -> Tensor:
    """White noise at -100 to -34 dB."""
    return torch.randn(takes, 2, SAMPLES) * torch.pow(10, uniform(-5, -1.7, takes, 1, 1))


def draw_background(corpus: Corpus, microphones: Responses, tails: Tensor) -> Tensor:
    """[take, channel, sample], for near sources whose sum has an RMS of 1."""
    takes = len(tails)
    ambience = draw_ambience(corpus, microphones, tails)
    is_noisy = chance(0.55, takes, 1, 1)
    snr_db = torch.where(is_noisy, uniform(-6, 14, takes, 1, 1), uniform(14, 55, takes, 1, 1))
    return ambience * torch.pow(10, -snr_db / 20) + draw_rumble(takes) + draw_hiss(takes)
