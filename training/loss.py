"""The loss: the error in dB of each part that the network's shares mask out of the mixture, and a cross-entropy.

For a real mask m, a mixture x and a part s, |s - m x|² = |s|² - 2 m Re(s x*) + m² |x|². So three powers for each band
stand in for the spectra. The parts are each source's image, then each one's early sound, then the sum of the voices.
"""

from typing import NamedTuple

import torch
from dimensions import ANGLES
from features import band_power, stft, to_bands
from network import Logits
from operations import compiled
from scenes.generator import Scene
from scenes.geometry import SOURCES
from torch import Tensor


class Targets(NamedTuple):
    mixture_power: Tensor  # [take, frame, band]
    part_power: Tensor  # [take, frame, band, part]
    cross_power: Tensor  # [take, frame, band, part]
    angles_deg: Tensor  # [take, frame, source]


class Terms(NamedTuple):
    """The terms of the loss, each a mean over the batch."""

    sources_db: Tensor
    early_db: Tensor
    voice_db: Tensor
    cross_entropy: Tensor

    def total(self) -> Tensor:
        return self.sources_db + 0.4 * self.early_db + 0.3 * self.voice_db + self.cross_entropy


def make_targets(scene: Scene, mixture_spectra: Tensor) -> Targets:
    voices = (scene.images * scene.is_voice[..., None, None]).sum(1, keepdim=True)
    parts = torch.view_as_real(stft(torch.cat([scene.images, scene.early_images, voices], 1)))
    mixture = torch.view_as_real(mixture_spectra)[:, None]
    return Targets(
        mixture_power=band_power(mixture_spectra),
        part_power=to_bands(parts.square().sum((2, -1))).permute(0, 2, 3, 1),
        cross_power=to_bands((parts * mixture).sum((2, -1))).permute(0, 2, 3, 1),
        angles_deg=scene.angles_deg.mT,
    )


def angle_distances(angles_deg: Tensor, is_present: Tensor) -> Tensor:
    """In degrees, [take, frame, source, angle]. A source that is absent is far from every angle."""
    grid_deg = torch.linspace(-90, 90, ANGLES, device=angles_deg.device)
    return (grid_deg - angles_deg[..., None]).abs() + 999 * ~is_present[:, None, :, None]


def part_masks(logits: Logits, log_shares: Tensor, distances_deg: Tensor, reach_deg: Tensor) -> Tensor:
    """A source's mask is the sum of the shares of those angles within reach to which it is the nearest source."""
    is_assigned = (distances_deg == distances_deg.amin(2, keepdim=True)) & (distances_deg <= reach_deg)
    sources = log_shares[..., :ANGLES].exp() @ is_assigned.float().mT
    return torch.cat([sources, sources * logits.early.sigmoid()[..., None], logits.voice.sigmoid()[..., None]], -1)


def compression_weights(mixture_power: Tensor) -> Tensor:
    """Weights that lift the quiet bands, so that the loudest do not decide everything."""
    return (mixture_power / mixture_power.mean((1, 2), keepdim=True) + 1e-5).pow(-0.35)


def masking_error_db(masks: Tensor, targets: Targets, weights: Tensor) -> Tensor:
    """The negative signal-to-distortion ratio [take, part], with soft limits at 24 dB and for parts that are silent."""
    mixture_power, weights = targets.mixture_power[..., None], weights[..., None]
    error = (weights * (targets.part_power - 2 * masks * targets.cross_power + masks**2 * mixture_power)).mean((1, 2))
    signal = (weights * targets.part_power).mean((1, 2))
    floor = 1e-3 * (weights * mixture_power).mean((1, 2))
    return 10 * torch.log10((error.clamp(min=0) + 0.004 * signal + floor) / (signal + 30 * floor))


def angle_cross_entropy(log_shares: Tensor, targets: Targets, distances_deg: Tensor, weights: Tensor) -> Tensor:
    """Against each source's share of the power, spread by 3 degrees around its angle. The rest has no direction."""
    source_power = targets.part_power[..., :SOURCES]
    total_power = source_power.sum(-1, keepdim=True)
    cross_power = targets.cross_power[..., :SOURCES].sum(-1, keepdim=True)
    residual_power = (targets.mixture_power[..., None] - 2 * cross_power + total_power).clamp(min=0)
    source_shares = source_power / (total_power + residual_power + 1e-12)
    angle_shares = source_shares @ (-0.5 * (distances_deg / 3) ** 2).softmax(-1)
    entropy = -(angle_shares * log_shares[..., :ANGLES]).sum(-1) - (1 - source_shares.sum(-1)) * log_shares[..., -1]
    emphasis = weights.reciprocal()
    mean: Tensor = ((entropy * emphasis).mean((1, 2)) / emphasis.mean((1, 2))).mean()
    return mean


@compiled
def loss_terms(logits: Logits, targets: Targets, is_present: Tensor, reach_deg: Tensor) -> Terms:
    """`is_present` is [take, source], and `reach_deg` [take, 1, 1, 1]."""
    log_shares = logits.angles.log_softmax(-1)
    distances_deg = angle_distances(targets.angles_deg, is_present)
    weights = compression_weights(targets.mixture_power)
    errors_db = masking_error_db(part_masks(logits, log_shares, distances_deg, reach_deg), targets, weights)
    return Terms(
        sources_db=(errors_db[:, :SOURCES] * is_present).sum() / is_present.sum(),
        early_db=(errors_db[:, SOURCES:-1] * is_present).sum() / is_present.sum(),
        voice_db=errors_db[:, -1].mean(),
        cross_entropy=angle_cross_entropy(log_shares, targets, distances_deg, weights),
    )
