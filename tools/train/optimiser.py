"""How the weights follow their gradients."""
import torch
from torch import Tensor, nn

WEIGHT_DECAY = 0.06


def orthogonalised(x: Tensor) -> Tensor:
    """Moves all singular values near 1, by the Newton-Schulz steps of Keller Jordan's Muon."""
    if x.shape[0] > x.shape[1]:
        return orthogonalised(x.T).T
    x = x / (x.norm() + 1e-12)
    for _ in range(5):
        gram = x @ x.T
        x = torch.addmm(x, torch.addmm(gram, gram, gram, beta=-4.775, alpha=2.0315), x, beta=3.4445)
    return x


class Optimiser:
    """Muon for the large matrices, and Adam for the rest. Debian's PyTorch has only the second."""

    def __init__(self, parameters: list[nn.Parameter]) -> None:
        self.momenta = {p: torch.zeros_like(p) for p in parameters if p.numel() > 500 and p.dim() > 1}
        self.adam = torch.optim.Adam([p for p in parameters if p not in self.momenta], betas=(0.9, 0.98))

    def step(self, rate: float) -> None:
        self.adam.param_groups[0]["lr"] = 2 * rate
        self.adam.step()
        for matrix, momentum in self.momenta.items():
            assert matrix.grad is not None
            momentum.mul_(0.95).add_(matrix.grad)
            direction = orthogonalised((matrix.grad + 0.95 * momentum).flatten(1))
            matrix.data.mul_(1 - rate * WEIGHT_DECAY).sub_(direction.reshape(matrix.shape), alpha=rate * 0.2 * max(direction.shape)**0.5)
