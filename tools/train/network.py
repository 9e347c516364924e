"""The network that core/internal/speech runs, and the files that carry it there."""
from pathlib import Path
from typing import NamedTuple

import torch
from torch import Tensor, nn
from torch.nn.functional import conv2d, linear

from recurrences import GRU, MinimalGRU

BANDS, FEATURES = 96, 12
CONV_CHANNELS, BOTTLENECK_CHANNELS, CONTEXT_CHANNELS, BAND_GRU_SIZE = 16, 4, 4, 8  # of each band
DENSE1_SIZE, GRU1_SIZE, GRU2_SIZE, DENSE2_SIZE = 128, 128, 64, 128  # of all bands together

SIGNATURE = "soundstage weights 1 bfloat16"


class State(NamedTuple):
    gru1: Tensor
    gru2: Tensor
    band_gru: Tensor

    @staticmethod
    def empty(rows: int) -> "State":
        return State(torch.zeros(rows, GRU1_SIZE), torch.zeros(rows, GRU2_SIZE), torch.zeros(rows, BANDS, BAND_GRU_SIZE))


class Convolution(nn.Conv2d):
    """Across the bands of x[frame, channel, row, band]. It is fastest where the channels of a band lie together."""

    def __init__(self, inputs: int, outputs: int, taps: int = 1, bias: bool = True) -> None:
        super().__init__(inputs, outputs, (1, taps), padding=(0, taps // 2), bias=bias)

    def forward(self, x: Tensor) -> Tensor:
        weight = self.weight.to(memory_format=torch.channels_last)
        return conv2d(x, weight, self.bias, padding=self.padding)


def channels_first(x: Tensor) -> Tensor:
    """A view of x[frame, row, band, channel] for a convolution."""
    return x.permute(0, 3, 1, 2)


def channels_last(x: Tensor) -> Tensor:
    return x.permute(0, 2, 3, 1)


def by_band(x: Tensor, axis: int) -> Tensor:
    """Go has one plane of bands after another. Here the channels of a band lie together."""
    return x.unflatten(axis, (-1, BANDS)).transpose(axis, axis + 1).flatten(axis, axis + 1)


class Network(nn.Module):
    """Convolutions describe each band. Dense layers and two GRUs take all bands together, detect voice
    activity, and give each band its context. With that, a minimal GRU lets each band remember such
    things as the sound behind the voice, and the last layers give masks for mid and side."""

    def __init__(self) -> None:
        super().__init__()
        self.feature_means = nn.Parameter(torch.zeros(FEATURES, BANDS), requires_grad=False)
        self.conv1 = Convolution(FEATURES, CONV_CHANNELS, 3)
        self.conv2 = Convolution(CONV_CHANNELS, BOTTLENECK_CHANNELS, bias=False)
        self.dense1 = nn.Linear(BOTTLENECK_CHANNELS * BANDS, DENSE1_SIZE)
        self.gru1 = GRU(DENSE1_SIZE, GRU1_SIZE)
        self.gru2 = GRU(GRU1_SIZE, GRU2_SIZE)
        self.vad = nn.Linear(GRU2_SIZE, 2)
        self.dense2 = nn.Linear(DENSE1_SIZE + GRU1_SIZE + GRU2_SIZE, DENSE2_SIZE)
        self.dense3 = nn.Linear(DENSE2_SIZE, CONTEXT_CHANNELS * BANDS)
        self.conv3_context = Convolution(CONTEXT_CHANNELS, CONV_CHANNELS)
        self.conv3 = Convolution(CONV_CHANNELS, CONV_CHANNELS, 3, bias=False)
        self.band_gru_candidate = Convolution(CONV_CHANNELS, BAND_GRU_SIZE, bias=False)
        self.band_gru_update = Convolution(CONV_CHANNELS, BAND_GRU_SIZE)
        self.conv4 = Convolution(CONV_CHANNELS, CONV_CHANNELS, 3)
        self.conv4_state = Convolution(BAND_GRU_SIZE, CONV_CHANNELS, bias=False)
        self.output = nn.Linear(CONV_CHANNELS, 2)
        # The states start with time constants from about 20 frames down to one.
        self.band_gru_update.bias.data = torch.linspace(-3, 1, BAND_GRU_SIZE)

    def learning(self) -> list[nn.Parameter]:
        return [parameter for parameter in self.parameters() if parameter.requires_grad]

    def forward(self, features: Tensor, state: State) -> tuple[Tensor, Tensor, State]:
        """From features[frame, row, band, feature] to masks[mid or side, frame, row, band], the log odds
        of voice activity[talk or song, frame, row], and the new state."""
        shape = features.shape[:3]
        conv1 = self.conv1(channels_first(features - self.feature_means.T.contiguous())).relu_()

        bottleneck = channels_last(self.conv2(conv1)).flatten(2)
        dense1 = linear(bottleneck, by_band(self.dense1.weight, 1), self.dense1.bias).relu_()
        gru1 = self.gru1(dense1, state.gru1)
        gru2 = self.gru2(gru1, state.gru2)
        concat = torch.cat([dense1, gru1, gru2], 2)
        dense2 = self.dense2(concat).relu_()
        context = linear(dense2, by_band(self.dense3.weight, 0), by_band(self.dense3.bias, 0)).view(*shape, CONTEXT_CHANNELS)

        conv3 = self.conv3(conv1).add_(self.conv3_context(channels_first(context))).relu_()
        candidates = channels_last(self.band_gru_candidate(conv3))
        updates = channels_last(self.band_gru_update(conv3).sigmoid_())
        band_gru = MinimalGRU.apply(candidates, updates, state.band_gru)
        conv4 = self.conv4(conv3).add_(self.conv4_state(channels_first(band_gru))).relu_()

        products = self.output.weight @ channels_last(conv4).view(-1, CONV_CHANNELS).T
        masks = (products + self.output.bias[:, None]).sigmoid().view(2, *shape)
        vad = self.vad(gru2).permute(2, 0, 1)
        return masks, vad, State(gru1[-1].detach(), gru2[-1].detach(), band_gru[-1].detach())


def weights_file(network: Network) -> bytes:
    """In the format of core/internal/speech/tensors.go."""
    lines = [" ".join([name, *map(str, parameter.shape)]) for name, parameter in network.named_parameters()]
    header = "\n".join([SIGNATURE, *lines]) + "\n\n"
    values = torch.cat([parameter.detach().flatten() for parameter in network.parameters()])
    return header.encode() + values.bfloat16().view(torch.int16).numpy().astype("<i2").tobytes()


def example_file(network: Network, features: Tensor) -> bytes:
    """Of the row whose masks vary most: each frame's features, masks and log odds, as float32. The Go test must get the same."""
    masks, vad, _ = network(features, State.empty(features.shape[1]))
    row = masks.std((0, 1, 3)).argmax()
    planes = features[:, row].transpose(1, 2).flatten(1)
    frames = torch.cat([planes, *masks[:, :, row], vad[:, :, row].T], 1)
    return frames.numpy().astype("<f4").tobytes()


def export(network: Network, features: Tensor, folder: Path) -> None:
    """Rounds the parameters to bfloat16, and writes both files."""
    with torch.no_grad():
        for parameter in network.parameters():
            parameter.copy_(parameter.bfloat16())
        (folder / "weights.bin").write_bytes(weights_file(network))
        (folder / "testdata").mkdir(exist_ok=True)
        (folder / "testdata/pytorch.f32").write_bytes(example_file(network, features))
