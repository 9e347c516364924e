"""Layers with a memory, for sequences of [frame, ...].

Their gradients are written out, and their matrix products are in bfloat16. PyTorch's own GRU takes
several times as long on a CPU. The states stay in float32, or slow ones would stall.
"""
from typing import Any

import torch
from torch import Tensor, nn
from torch.autograd import Function
from torch.nn.functional import linear


class GRUSteps(Function):
    """The steps of torch.nn.GRU, from what its input adds to the three gates."""

    @staticmethod
    def forward(ctx: Any, from_input: Tensor, first: Tensor, weight: Tensor, bias: Tensor) -> Tensor:
        frames, (rows, size) = len(from_input), first.shape
        from_input = from_input.float()
        states = torch.empty(frames + 1, rows, size)
        rounded = torch.empty(frames, rows, size, dtype=torch.bfloat16)
        gates, from_state, candidates = (torch.empty(frames, rows, count * size) for count in (2, 3, 1))
        states[0] = first
        matrix = weight.T.bfloat16().contiguous()
        for t in range(frames):
            rounded[t].copy_(states[t])
            torch.add(bias, rounded[t] @ matrix, out=from_state[t])
            torch.add(from_input[t, :, :2 * size], from_state[t, :, :2 * size], out=gates[t]).sigmoid_()
            # tanh, through the faster sigmoid
            torch.addcmul(from_input[t, :, 2 * size:], gates[t, :, :size], from_state[t, :, 2 * size:], out=candidates[t])
            candidates[t].mul_(2).sigmoid_().mul_(2).sub_(1)
            torch.addcmul(candidates[t], gates[t, :, size:], states[t] - candidates[t], out=states[t + 1])
        ctx.save_for_backward(states, rounded, gates, from_state, candidates, weight)
        return states[1:]

    @staticmethod
    def backward(ctx: Any, gradients: Tensor) -> tuple[Tensor, None, Tensor, Tensor]:
        states, rounded, gates, from_state, candidates, weight = ctx.saved_tensors
        frames, rows, size = candidates.shape
        reset, update = gates.split(size, 2)
        # How the new state changes with each gate's sum from the state.
        by_candidate = (1 - update) * (1 - candidates.square())
        factors = torch.empty(frames, rows, 3, size)
        torch.mul(by_candidate, reset, out=factors[:, :, 2])
        torch.mul(factors[:, :, 2] * from_state[:, :, 2 * size:], 1 - reset, out=factors[:, :, 0])
        torch.mul(states[1:] - candidates, 1 - update, out=factors[:, :, 1])
        gradients = gradients.clone()
        sums = torch.empty(frames, rows, 3, size, dtype=torch.bfloat16)
        matrix = weight.bfloat16()
        for t in reversed(range(frames)):
            factors[t].mul_(gradients[t, :, None])
            sums[t] = factors[t]
            if t:
                gradients[t - 1].addcmul_(gradients[t], update[t]).add_(sums[t].flatten(1) @ matrix)
        of_weight = (sums.view(-1, 3 * size).T @ rounded.view(-1, size)).float()
        sums[:, :, 2] = by_candidate.mul_(gradients)
        return sums.flatten(2), None, of_weight, factors.view(-1, 3 * size).sum(0)


class GRU(nn.GRU):
    def forward(self, x: Tensor, state: Tensor) -> Tensor:
        """In float32 it is PyTorch's own."""
        if x.dtype == torch.float32:
            return super().forward(x, state[None])[0]
        from_input = linear(x, self.weight_ih_l0.bfloat16(), self.bias_ih_l0.bfloat16())
        return GRUSteps.apply(from_input, state, self.weight_hh_l0, self.bias_hh_l0)


class MinimalGRU(Function):
    """States that move towards their candidates, each by its own update gate from 0 to 1."""

    @staticmethod
    def forward(ctx: Any, candidates: Tensor, updates: Tensor, first: Tensor) -> Tensor:
        gaps = candidates.to(torch.float32, copy=True)
        states = torch.empty(candidates.shape)
        previous = first
        for gap, update, state in zip(gaps, updates, states):
            gap.sub_(previous)
            torch.addcmul(previous, gap, update, out=state)
            previous = state
        ctx.save_for_backward(gaps, updates)
        return states

    @staticmethod
    def backward(ctx: Any, gradients: Tensor) -> tuple[Tensor, Tensor, None]:
        gaps, updates = ctx.saved_tensors
        of_candidates = torch.empty(gaps.shape, dtype=torch.bfloat16)
        of_updates = torch.empty(gaps.shape)
        gradient = torch.zeros(gaps.shape[1:])
        for t in reversed(range(len(gaps))):
            gradient.add_(gradients[t])
            torch.mul(gradient, gaps[t], out=of_updates[t])
            taken = gradient * updates[t]
            of_candidates[t] = taken
            gradient.sub_(taken)
        return of_candidates, of_updates, None
