"""What the network is shown of a take: each band's level, the ratio of the two channels, and how that fits each angle.

A ratio is a point on the unit sphere, once the channels have been whitened so that a diffuse field covers it evenly.
"""

from typing import NamedTuple

import torch
from dimensions import BINS, FFT_SIZE, FINE_BINS, HOP
from operations import running_mean
from torch import Tensor

# The mean level forgets in 1.5 s.
LEVEL_RATE = 1 / 140


class ArrayModel(NamedTuple):
    """All that the network is told of the two microphones."""

    responses: Tensor  # [take, bin, angle, channel]
    diffuse_covariance: Tensor  # [take, bin, channel, channel]


class Features(NamedTuple):
    """Both are [take, frame, band, feature]."""

    plain: Tensor  # The point on the sphere, two levels, and the point's distance from the centre.
    angle_fit: Tensor  # For each angle, a log-likelihood that the band's sound comes from there.


def stft(sound: Tensor) -> Tensor:
    """From [..., sample] to [..., frame, bin], with the bin at 8 kHz."""
    window = torch.hann_window(FFT_SIZE, device=sound.device)
    frames = torch.stft(sound.flatten(0, -2), FFT_SIZE, HOP, window=window, pad_mode="constant", return_complex=True)
    spectra: Tensor = frames.mT.unflatten(0, sound.shape[:-1])
    return spectra


def to_bands(values: Tensor, dim: int = -1) -> Tensor:
    """One band for each bin below 4 kHz, and the mean of every four above."""
    values = values.movedim(dim, -1)
    coarse = values[..., FINE_BINS:BINS].unflatten(-1, (-1, 4)).mean(-1)
    return torch.cat([values[..., :FINE_BINS], coarse], -1).movedim(-1, dim)


def band_power(spectra: Tensor) -> Tensor:
    """From [take, channel, frame, bin] to the power of both channels, [take, frame, band]."""
    return to_bands(spectra.abs().square().sum(1))


def whitener(covariance: Tensor) -> Tensor:
    """The inverse square root of a 2×2 covariance with diagonal loading, up to a scale."""
    left, cross, right = covariance[..., 0, 0].real, covariance[..., 0, 1], covariance[..., 1, 1].real
    trace = left + right
    left, cross, right = left / trace + 0.01, cross / trace, right / trace + 0.01
    root = (left * right - cross.abs().square()).sqrt()
    matrix: Tensor = torch.stack([right + root + 0j, -cross, -cross.conj(), left + root + 0j], -1).unflatten(-1, (2, 2))
    return matrix


def on_sphere(left: Tensor, right: Tensor) -> Tensor:
    """Two channels' ratio as a point on the unit sphere. Silence is its centre."""
    cross, left_power, right_power = 2 * left * right.conj(), left.abs().square(), right.abs().square()
    point = torch.stack([left_power - right_power, cross.real, cross.imag], -1)
    return point / (left_power + right_power + 1e-30)[..., None]


def relative_levels(power: Tensor) -> tuple[Tensor, Tensor]:
    """Each band's level over its own running mean, and over that of all bands, in units of 20 dB."""
    frames_seen = torch.arange(1, power.shape[1] + 1, device=power.device)
    rates = frames_seen.reciprocal().clamp(min=LEVEL_RATE)
    band_mean = running_mean(rates[:, None].expand_as(power), power)
    overall_mean = band_mean.mean(-1, keepdim=True) + 1e-30
    floor = 1e-8 * overall_mean
    over_band = 0.5 * torch.log10((power + floor) / (band_mean + floor) + 1e-6)
    return over_band, 0.5 * torch.log10((power + floor) / overall_mean)


def extract_features(spectra: Tensor, array: ArrayModel) -> Features:
    """From spectra [take, channel, frame, bin]."""
    spectra, whitening = spectra[..., :BINS], whitener(array.diffuse_covariance)
    left, right = (
        row[:, None, :, 0] * spectra[:, 0] + row[:, None, :, 1] * spectra[:, 1] for row in whitening.unbind(2)
    )
    observed = on_sphere(left, right)
    expected = on_sphere(*(array.responses @ whitening.mT).unbind(-1))
    angle_fit = -0.5 * torch.log(0.52 - 0.5 * torch.einsum("btfk,bfak->btfa", observed, expected))

    observed = to_bands(observed, 2)
    scalars = torch.stack([*relative_levels(band_power(spectra)), observed.norm(dim=-1)], -1)
    return Features(torch.cat([observed, scalars], -1), to_bands(angle_fit, 2))
