"""The network in PyTorch. Of each band's sound, it gives the lateral angles, the voice's share and the early share.

Tensors are [take, frame, band, feature]. The layers have the names that weights.py and the engine give them. A method
that is compiled covers the stretch between two of the kernels in operations.py.
"""

from typing import NamedTuple

import torch
from dimensions import ANGLES, BANDS, BLOCKS, SCENE_WIDTH, SQUEEZED, WIDTH
from features import Features
from operations import compiled, depthwise_convolution, gated_recurrence
from torch import Tensor, nn
from torch.nn import functional as F

# The first and the last layer are padded to the width, which a GPU multiplies faster.
INPUT_PADDING = WIDTH - 6 - ANGLES
# The last layer gives a logit for each angle and for no direction, and then these four.
VOICE, EARLY, FIT_WEIGHT, PRIOR_WEIGHT = range(ANGLES + 1, ANGLES + 5)
# The scene's recurrence hears the spectrum as the means of this many equal groups of bands.
POOLS = 4


class Logits(NamedTuple):
    angles: Tensor  # [take, frame, band, angle], for a softmax. The last class is no direction.
    voice: Tensor  # [take, frame, band], for a sigmoid: the share that is a near voice.
    early: Tensor  # The same, for the share that arrives within 50 ms of its direct sound.


class BlockState(NamedTuple):
    """The last states of a block's two recurrences."""

    bands: Tensor  # [take, band, feature]
    scene: Tensor  # [take, feature]


class RecurrenceInputs(NamedTuple):
    rate_logits: Tensor
    values: Tensor
    output_gate: Tensor


def rms_norm(x: Tensor) -> Tensor:
    return x * torch.rsqrt(x.float().square().mean(-1, keepdim=True) + 1e-5).to(x.dtype)


compiled_rms_norm = compiled(rms_norm)


class Block(nn.Module):
    """Mixes neighbouring bands and frames, then all bands; then runs a recurrence for each band, and one for the scene.

    Only the convolution looks ahead, by one frame.
    """

    def __init__(self) -> None:
        super().__init__()
        self.near = nn.Conv2d(WIDTH, WIDTH, (3, 7), padding=(1, 3), groups=WIDTH, bias=False)
        self.gates = nn.Linear(WIDTH, 2 * WIDTH + SQUEEZED)
        self.mixed = nn.Linear(WIDTH + SQUEEZED, WIDTH, bias=False)
        self.band_in = nn.Linear(WIDTH, 3 * WIDTH)
        self.band_out = nn.Linear(WIDTH, WIDTH, bias=False)
        self.scene_in = nn.Linear(POOLS * WIDTH, 3 * SCENE_WIDTH)
        self.scene_out = nn.Linear(SCENE_WIDTH, 2 * WIDTH)
        # The convolution starts near the identity, and the recurrences with memories from one frame to a few seconds.
        with torch.no_grad():
            self.near.weight.mul_(0.7)[:, 0, 1, 3] += 0.7
            self.band_in.bias[:WIDTH] = torch.linspace(-5, 1, WIDTH)
            self.scene_in.bias[:SCENE_WIDTH] = torch.linspace(-5.5, 1, SCENE_WIDTH)
            self.scene_out.weight.mul_(0.2)

    def forward(self, x: Tensor, band_mixing: Tensor, state: BlockState | None) -> tuple[Tensor, Tensor, BlockState]:
        """Gives the new features, the scene's features [take, frame, feature], and the state to go on from."""
        convolved = depthwise_convolution(compiled_rms_norm(x), self.near.weight)
        x, bands, scene = self.mix_bands(x, convolved, band_mixing)
        band_states = gated_recurrence(bands.rate_logits, bands.values, state.bands if state else None)
        scene_states = gated_recurrence(scene.rate_logits, scene.values, state.scene if state else None)
        x, scene_features = self.add_memory(x, band_states, bands.output_gate, scene_states, scene.output_gate)
        return x, scene_features, BlockState(band_states[:, -1].detach(), scene_states[:, -1].detach())

    @compiled
    def mix_bands(
        self, x: Tensor, convolved: Tensor, band_mixing: Tensor
    ) -> tuple[Tensor, RecurrenceInputs, RecurrenceInputs]:
        """Adds a gated linear unit and a full-band layer. From the sum come the inputs of both recurrences."""
        gate, value, squeezed = self.gates(convolved).split([WIDTH, WIDTH, SQUEEZED], -1)
        full_band = torch.einsum("btfc,cfg->btgc", F.silu(squeezed), band_mixing)
        x = x + self.mixed(torch.cat([F.silu(gate) * value, full_band], -1))
        normalised = rms_norm(x)
        pooled = normalised.unflatten(2, (POOLS, -1)).mean(3).flatten(2)
        bands = RecurrenceInputs(*self.band_in(normalised).chunk(3, -1))
        return x, bands, RecurrenceInputs(*self.scene_in(rms_norm(pooled)).chunk(3, -1))

    @compiled
    def add_memory(
        self, x: Tensor, band_states: Tensor, band_gate: Tensor, scene_states: Tensor, scene_gate: Tensor
    ) -> tuple[Tensor, Tensor]:
        """Adds each band's memory, and lets the scene's scale and shift all bands (FiLM)."""
        scene_features = scene_states * F.silu(scene_gate)
        scale, shift = self.scene_out(scene_features)[:, :, None].chunk(2, -1)
        return x + self.band_out(band_states * F.silu(band_gate)) + rms_norm(x) * scale + shift, scene_features


class Network(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.entry = nn.Linear(WIDTH, WIDTH, bias=False)
        # A positional embedding of the bands, and the matrices from band to band that all blocks use.
        self.place = nn.Parameter(0.1 * torch.randn(BANDS, WIDTH))
        self.spectrum = nn.Parameter(0.03 * torch.randn(SQUEEZED, BANDS, BANDS))
        self.blocks = nn.ModuleList(Block() for _ in range(BLOCKS))
        self.exit = nn.Linear(WIDTH, WIDTH)
        self.prior = nn.Linear(BLOCKS * SCENE_WIDTH, ANGLES + 1)

    def forward(self, features: Features, states: list[BlockState] | None = None) -> tuple[Logits, list[BlockState]]:
        x, scenes, new_states = self.embed(features), [], []
        for number, block in enumerate(self.blocks):
            x, scene_features, state = block(x, self.spectrum, states[number] if states else None)
            scenes.append(scene_features)
            new_states.append(state)
        return self.read_out(x, torch.cat(scenes, -1), features.angle_fit), new_states

    @compiled
    def embed(self, features: Features) -> Tensor:
        standardised = torch.cat([2 * features.plain, features.angle_fit - 0.45], -1)
        x: Tensor = self.entry(F.pad(standardised, (0, INPUT_PADDING)))
        return x + self.place.to(x.dtype)

    @compiled
    def read_out(self, x: Tensor, scene_features: Tensor, angle_fit: Tensor) -> Logits:
        """An angle's logit is the band's own, plus the scene's prior and the spatial fit, as the band weighs them."""
        out = 2 * self.exit(rms_norm(x)).float()
        fit_weight, prior_weight = out[..., FIT_WEIGHT, None] + 1, 0.5 * out[..., PRIOR_WEIGHT, None] + 2
        prior = self.prior(scene_features).float()[:, :, None]
        angles = out[..., : ANGLES + 1] + prior_weight * prior + fit_weight * F.pad(angle_fit, (0, 1))
        return Logits(angles, out[..., VOICE], out[..., EARLY])
