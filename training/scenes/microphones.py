"""The responses of a batch of microphone pairs, to single directions and to a diffuse field."""

from math import pi
from typing import NamedTuple

import numpy as np
import torch
from dimensions import ANGLES, BINS, POLARS_DEG, RATE_HZ
from features import ArrayModel
from torch import Tensor

from scenes.setups import Pair
from scenes.signals import interpolate


class Responses(NamedTuple):
    """For whole pairs, the leading axes are [take, lateral, polar]."""

    itd_s: Tensor  # [...]: by how much the left channel leads.
    spectra: Tensor  # [..., channel, bin], on a coarse grid and without that delay.

    def select(self, *indices: Tensor) -> "Responses":
        return Responses(self.itd_s[indices], self.spectra[indices])

    def transfer_functions(self, bins: int, delay_s: Tensor | float = 0.0) -> Tensor:
        """[..., channel, bin] from 0 Hz to half the rate, with the ITD and a delay of both channels."""
        delays_s = torch.stack([delay_s - self.itd_s / 2, delay_s + self.itd_s / 2], -1)[..., None]
        return interpolate(self.spectra, bins) * torch.exp(-2j * pi * delays_s * torch.linspace(0, RATE_HZ / 2, bins))


def stack_pairs(pairs: list[Pair]) -> Responses:
    itd_s = np.array([pair.itd_s for pair in pairs], np.float32)
    spectra = np.array([pair.spectra for pair in pairs], np.complex64)
    return Responses(torch.tensor(itd_s), torch.tensor(spectra))


def towards(pairs: Responses, lateral: Tensor, polar: Tensor) -> Responses:
    """The responses to directions [take, source, keyframe, path]. The lateral index may be fractional."""
    take = torch.arange(len(lateral))[:, None, None, None]
    index = lateral.long().clamp(max=ANGLES - 2)
    below, above, fraction = pairs.select(take, index, polar), pairs.select(take, index + 1, polar), lateral - index
    spectra = below.spectra * (1 - fraction[..., None, None]) + above.spectra * fraction[..., None, None]
    return Responses(torch.lerp(below.itd_s, above.itd_s, fraction), spectra)


def diffuse_covariance(transfer_functions: Tensor) -> Tensor:
    """The mean over the sphere, from [take, lateral, polar, channel, bin] to [take, bin, channel, channel]."""
    areas = torch.linspace(-pi / 2, pi / 2, ANGLES).cos().clamp(min=0.02)
    weighted = transfer_functions * (areas / areas.sum() / len(POLARS_DEG))[:, None, None, None]
    return torch.einsum("blpcf,blpdf->bfcd", weighted, transfer_functions.conj())


def array_model(pairs: Responses) -> ArrayModel:
    """The network is given the responses in the front half of the horizontal plane."""
    transfer_functions = pairs.transfer_functions(BINS + 1)[..., :BINS]
    return ArrayModel(transfer_functions[:, :, 0].permute(0, 3, 1, 2), diffuse_covariance(transfer_functions))
