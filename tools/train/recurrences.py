"""Layers with a memory, for sequences of [frame, ...].

Their gradients are written out, because PyTorch's own GRU takes several times as long on a CPU.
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
        states = torch.empty(frames + 1, rows, size)
        gates, from_state, candidates = (torch.empty(frames, rows, count * size) for count in (2, 3, 1))
        states[0] = first
        matrix = weight.T.contiguous()
        for t in range(frames):
            torch.addmm(bias, states[t], matrix, out=from_state[t])
            torch.add(from_input[t, :, :2 * size], from_state[t, :, :2 * size], out=gates[t]).sigmoid_()
            # tanh, through the faster sigmoid
            torch.addcmul(from_input[t, :, 2 * size:], gates[t, :, :size], from_state[t, :, 2 * size:], out=candidates[t])
            candidates[t].mul_(2).sigmoid_().mul_(2).sub_(1)
            torch.addcmul(candidates[t], gates[t, :, size:], states[t] - candidates[t], out=states[t + 1])
        ctx.save_for_backward(states, gates, from_state, candidates, weight)
        return states[1:]

    @staticmethod
    def backward(ctx: Any, gradients: Tensor) -> tuple[Tensor, None, Tensor, Tensor]:
        states, gates, from_state, candidates, weight = ctx.saved_tensors
        frames, rows, size = candidates.shape
        reset, update = gates.split(size, 2)
        # How the new state changes with each gate's sum from the state.
        by_candidate = (1 - update) * (1 - candidates.square())
        factors = torch.empty(frames, rows, 3, size)
        torch.mul(by_candidate, reset, out=factors[:, :, 2])
        torch.mul(factors[:, :, 2] * from_state[:, :, 2 * size:], 1 - reset, out=factors[:, :, 0])
        torch.mul(states[1:] - candidates, 1 - update, out=factors[:, :, 1])
        gradients = gradients.clone()
        sums = factors.flatten(2)
        for t in reversed(range(frames)):
            factors[t].mul_(gradients[t, :, None])
            if t:
                gradients[t - 1].addcmul_(gradients[t], update[t]).addmm_(sums[t], weight)
        of_weight = sums.flatten(0, 1).T @ states[:-1].flatten(0, 1)
        of_bias = sums.sum((0, 1))
        factors[:, :, 2] = by_candidate.mul_(gradients)
        return sums, None, of_weight, of_bias


class GRU(nn.GRU):
    def forward(self, x: Tensor, state: Tensor) -> Tensor:
        """Unless it learns, it is PyTorch's own."""
        if not torch.is_grad_enabled():
            return super().forward(x, state[None])[0]
        return GRUSteps.apply(linear(x, self.weight_ih_l0, self.bias_ih_l0), state, self.weight_hh_l0, self.bias_hh_l0)


class MinimalGRU(Function):
    """States that move towards their candidates, each by its own update gate from 0 to 1."""

    @staticmethod
    def forward(ctx: Any, candidates: Tensor, updates: Tensor, first: Tensor) -> Tensor:
        gaps = candidates.clone()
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
        of_candidates = torch.empty(gaps.shape)
        of_updates = torch.empty(gaps.shape)
        gradient = torch.zeros(gaps.shape[1:])
        for t in reversed(range(len(gaps))):
            gradient.add_(gradients[t])
            torch.mul(gradient, gaps[t], out=of_updates[t])
            torch.mul(gradient, updates[t], out=of_candidates[t])
            gradient.sub_(of_candidates[t])
        return of_candidates, of_updates, None
