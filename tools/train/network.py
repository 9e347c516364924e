"""The network that core/internal/speech runs, and the files that carry it there.

It computes in the type of its features: bfloat16 to learn, and float32 for the Go test.
"""
from pathlib import Path
from typing import NamedTuple

import torch
from torch import Tensor, nn
from torch.nn.functional import conv2d, linear

from recurrences import GRU, Following

BANDS, FEATURES = 96, 12
CHANNELS, SUMMARIES, HINTS, MEANS = 16, 4, 4, 8  # of each band
EMBEDDING, MEMORY, CONTEXT, DECISION = 128, 128, 64, 128  # of all bands together


class State(NamedTuple):
    memory: Tensor
    context: Tensor
    means: Tensor

    @staticmethod
    def empty(rows: int) -> "State":
        return State(torch.zeros(rows, MEMORY), torch.zeros(rows, CONTEXT), torch.zeros(rows, BANDS, MEANS))


class Convolution(nn.Conv2d):
    """Across the bands of x[frame, row, band, channel]."""

    def __init__(self, inputs: int, outputs: int, taps: int = 1, bias: bool = True) -> None:
        super().__init__(inputs, outputs, (1, taps), padding=(0, taps // 2), bias=bias)

    def forward(self, x: Tensor) -> Tensor:
        weight, bias = self.weight.to(x.dtype, memory_format=torch.channels_last), None if self.bias is None else self.bias.to(x.dtype)
        return conv2d(x.permute(0, 3, 1, 2), weight, bias, padding=self.padding).permute(0, 2, 3, 1)


def dense(x: Tensor, weight: Tensor, bias: Tensor) -> Tensor:
    return linear(x, weight.to(x.dtype), bias.to(x.dtype))


def by_band(x: Tensor, axis: int) -> Tensor:
    """Go has one plane of bands after another. Here the channels of a band lie together."""
    return x.unflatten(axis, (-1, BANDS)).transpose(axis, axis + 1).flatten(axis, axis + 1)


class Network(nn.Module):
    """Layers that all bands share describe each one. Two GRUs hear summaries of them all, say whether
    anyone is talking, and give each band hints. With those, a band decides what to keep in its own
    running means, such as the sound behind the voice, and then gives masks for mid and side."""

    def __init__(self) -> None:
        super().__init__()
        self.usual = nn.Parameter(torch.zeros(FEATURES, BANDS), requires_grad=False)
        self.describe = Convolution(FEATURES, CHANNELS, 3)
        self.summarise = Convolution(CHANNELS, SUMMARIES, bias=False)
        self.embed = nn.Linear(SUMMARIES * BANDS, EMBEDDING)
        self.memory = GRU(EMBEDDING, MEMORY)
        self.context = GRU(MEMORY, CONTEXT)
        self.talk = nn.Linear(CONTEXT, 1)
        self.decide = nn.Linear(EMBEDDING + MEMORY + CONTEXT, DECISION)
        self.hint = nn.Linear(DECISION, HINTS * BANDS)
        self.take_hints = Convolution(HINTS, CHANNELS)
        self.judge = Convolution(CHANNELS, CHANNELS, 3, bias=False)
        self.target = Convolution(CHANNELS, MEANS, bias=False)
        self.pace = Convolution(CHANNELS, MEANS)
        self.refine = Convolution(CHANNELS, CHANNELS, 3)
        self.take_means = Convolution(MEANS, CHANNELS, bias=False)
        self.mask = nn.Linear(CHANNELS, 2)
        self.pace.bias.data = torch.linspace(-3, 1, MEANS)

    def forward(self, features: Tensor, state: State) -> tuple[Tensor, Tensor, State]:
        """From features[frame, row, band, feature] to masks[mid or side, frame, row, band], the log odds
        of talk[frame, row], and the new state."""
        shape, kind = features.shape[:3], features.dtype
        described = self.describe(features - self.usual.T.to(kind).contiguous()).relu_()
        embedded = dense(self.summarise(described).flatten(2), by_band(self.embed.weight, 1), self.embed.bias).relu_()
        memory = self.memory(embedded, state.memory)
        context = self.context(memory.to(kind), state.context)
        decided = dense(torch.cat([embedded, memory.to(kind), context.to(kind)], 2), self.decide.weight, self.decide.bias).relu_()
        hints = dense(decided, by_band(self.hint.weight, 0), by_band(self.hint.bias, 0)).view(*shape, HINTS)
        judged = (self.take_hints(hints) + self.judge(described)).relu_()
        means = Following.apply(self.target(judged), self.pace(judged).float().sigmoid(), state.means)
        refined = (self.refine(judged) + self.take_means(means.to(kind))).relu_()
        masks = ((self.mask.weight.to(kind) @ refined.view(-1, CHANNELS).T).float() + self.mask.bias[:, None]).sigmoid()
        return masks.view(2, *shape), self.talk(context)[:, :, 0], State(*(x[-1].detach() for x in (memory, context, means)))


def export(network: Network, features: Tensor, folder: Path) -> None:
    """Rounds the parameters to bfloat16 and writes them in their order. Then it takes the row of the features whose
    masks vary most, and writes each frame followed by its masks and odds, as float32: the Go test must get the same."""
    with torch.no_grad():
        for parameter in network.parameters():
            parameter.copy_(parameter.bfloat16())
        weights = torch.cat([parameter.flatten() for parameter in network.parameters()])
        weights.bfloat16().view(torch.int16).numpy().astype("<i2").tofile(folder / "weights.bin")
        masks, odds, _ = network(features.float(), State.empty(features.shape[1]))
        row = masks.std((0, 1, 3)).argmax()
        (folder / "testdata").mkdir(exist_ok=True)
        frames = torch.cat([features[:, row].float().transpose(1, 2).flatten(1), *masks[:, :, row], odds[:, row, None]], 1)
        frames.numpy().astype("<f4").tofile(folder / "testdata/pytorch.f32")
