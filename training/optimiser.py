"""The optimiser: Muon for the blocks' matrices and AdamW for the rest, at one learning rate."""

import torch
from operations import HAS_GPU
from torch import Tensor, nn

PEAK_RATE = 3e-3
WARM_UP_STEPS = 150


def learning_rate(step: int, progress: float) -> float:
    """Each run warms up. Over the last 70 % of the whole schedule, the rate falls in a line, to 2 % of its peak."""
    return PEAK_RATE * min(1, (step + 1) / WARM_UP_STEPS) * min(1, max(0.02, (1 - progress) / 0.7))


def orthogonalise(matrices: Tensor) -> Tensor:
    """Brings the singular values of each of a stack of matrices near 1, by five Newton-Schulz iterations."""
    is_tall = matrices.shape[1] > matrices.shape[2]
    x: Tensor = (matrices.mT if is_tall else matrices) / (matrices.norm(dim=(1, 2), keepdim=True) + 1e-9)
    for _ in range(5):
        gram = x @ x.mT
        x = torch.baddbmm(x, torch.baddbmm(gram, gram, gram, beta=-4.775, alpha=2.0315), x, beta=3.4445)
    return x.mT if is_tall else x


class Muon:
    """Nesterov momentum made orthogonal, with weight decay. Matrices of one shape are worked on together."""

    def __init__(self, matrices: list[Tensor]) -> None:
        shapes = dict.fromkeys(matrix.shape for matrix in matrices)
        self.groups = [[matrix for matrix in matrices if matrix.shape == shape] for shape in shapes]
        self.momenta = [torch.zeros(len(group), *group[0].shape) for group in self.groups]

    def step(self, rate: float) -> None:
        with torch.no_grad():
            for group, momentum in zip(self.groups, self.momenta):
                grads = torch.stack([matrix.grad for matrix in group if matrix.grad is not None])
                momentum.lerp_(grads, 0.05)
                updates = orthogonalise(grads.lerp(momentum, 0.95))
                torch._foreach_mul_(group, 1 - 0.03 * rate)
                # The scale gives an update about the RMS of AdamW's, so that both can take the same rate.
                torch._foreach_add_(group, list(updates), alpha=-rate * 0.2 * max(grads.shape[1:]) ** 0.5)


class Optimiser:
    def __init__(self, network: nn.Module) -> None:
        matrices: list[Tensor] = []
        others: list[Tensor] = []
        for name, parameter in network.named_parameters():
            (matrices if name.startswith("blocks") and parameter.ndim == 2 else others).append(parameter)
        self.muon = Muon(matrices)
        self.adam = torch.optim.AdamW(others, lr=0, betas=(0.9, 0.98), weight_decay=0.01, fused=HAS_GPU)

    def step(self, rate: float) -> None:
        self.muon.step(rate)
        self.adam.param_groups[0]["lr"] = rate
        self.adam.step()
