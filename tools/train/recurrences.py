"""Layers with a memory, for sequences of [frame, ...].

Their gradients are written out, and their matrix products are in bfloat16. PyTorch's own GRU takes
several times as long on a CPU. The states stay in float32, or slow ones would stall.
"""
from typing import Any

import torch
from torch import Tensor, nn
from torch.autograd import Function
from torch.nn.functional import linear


class Gates(Function):
    """The steps of torch.nn.GRU, given what its input adds to the three gates."""

    @staticmethod
    def forward(saved: Any, given: Tensor, first: Tensor, weight: Tensor, bias: Tensor) -> Tensor:
        frames, (rows, size) = len(given), first.shape
        given = given.float()
        states, rounded = torch.empty(frames + 1, rows, size), torch.empty(frames, rows, size, dtype=torch.bfloat16)
        gates, recalled, candidates = (torch.empty(frames, rows, count * size) for count in (2, 3, 1))
        states[0], matrix = first, weight.T.bfloat16().contiguous()
        for t in range(frames):
            torch.add(bias, rounded[t].copy_(states[t]) @ matrix, out=recalled[t])
            torch.add(given[t, :, :2 * size], recalled[t, :, :2 * size], out=gates[t]).sigmoid_()
            # tanh, through the faster sigmoid
            torch.addcmul(given[t, :, 2 * size:], gates[t, :, :size], recalled[t, :, 2 * size:], out=candidates[t])
            candidates[t].mul_(2).sigmoid_().mul_(2).sub_(1)
            torch.addcmul(candidates[t], gates[t, :, size:], states[t] - candidates[t], out=states[t + 1])
        saved.save_for_backward(states, rounded, gates, recalled, candidates, weight)
        return states[1:]

    @staticmethod
    def backward(saved: Any, slopes: Tensor) -> tuple[Tensor, None, Tensor, Tensor]:
        states, rounded, gates, recalled, candidates, weight = saved.saved_tensors
        frames, rows, size = candidates.shape
        reset, update = gates.split(size, 2)
        # How the new state changes with each gate's recalled sum.
        by_candidate = (1 - update) * (1 - candidates.square())
        factors = torch.empty(frames, rows, 3, size)
        torch.mul(by_candidate, reset, out=factors[:, :, 2])
        torch.mul(factors[:, :, 2] * recalled[:, :, 2 * size:], 1 - reset, out=factors[:, :, 0])
        torch.mul(states[1:] - candidates, 1 - update, out=factors[:, :, 1])
        slopes, sums, matrix = slopes.clone(), torch.empty(frames, rows, 3, size, dtype=torch.bfloat16), weight.bfloat16()
        for t in reversed(range(frames)):
            sums[t] = factors[t].mul_(slopes[t, :, None])
            if t:
                slopes[t - 1].addcmul_(slopes[t], update[t]).add_(sums[t].flatten(1) @ matrix)
        of_weight = (sums.view(-1, 3 * size).T @ rounded.view(-1, size)).float()
        sums[:, :, 2] = by_candidate.mul_(slopes)
        return sums.flatten(2), None, of_weight, factors.view(-1, 3 * size).sum(0)


class GRU(nn.GRU):
    def forward(self, x: Tensor, state: Tensor) -> Tensor:
        """In float32 it is PyTorch's own."""
        if x.dtype == torch.float32:
            return super().forward(x, state[None])[0]
        given = linear(x, self.weight_ih_l0.bfloat16(), self.bias_ih_l0.bfloat16())
        return Gates.apply(given, state, self.weight_hh_l0, self.bias_hh_l0)


class Following(Function):
    """Means that move towards their targets, each by its own pace from 0 to 1."""

    @staticmethod
    def forward(saved: Any, targets: Tensor, paces: Tensor, first: Tensor) -> Tensor:
        gaps, means = targets.to(torch.float32, copy=True), torch.empty(targets.shape)
        for gap, pace, mean in zip(gaps, paces, means):
            first = torch.addcmul(first, gap.sub_(first), pace, out=mean)
        saved.save_for_backward(gaps, paces)
        return means

    @staticmethod
    def backward(saved: Any, slopes: Tensor) -> tuple[Tensor, Tensor, None]:
        gaps, paces = saved.saved_tensors
        of_targets, of_paces, slope = torch.empty(gaps.shape, dtype=torch.bfloat16), torch.empty(gaps.shape), torch.zeros(gaps.shape[1:])
        for t in reversed(range(len(gaps))):
            torch.mul(slope.add_(slopes[t]), gaps[t], out=of_paces[t])
            of_targets[t] = taken = slope * paces[t]
            slope.sub_(taken)
        return of_targets, of_paces, None
