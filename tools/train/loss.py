"""How far the network is from what it should say."""
import torch
from torch import Tensor
from torch.nn.functional import binary_cross_entropy_with_logits

from dataset import FRAMES, ROWS, Batch
from network import Network, State

LOSS_EXPONENT = 0.4  # the smaller, the more easy rows count, such as music alone
LOSS_FLOOR = 3e-4  # -35 dB: a smaller error is as good as none
GATED_FLOOR = 0.01  # -20 dB, where nobody has lately talked: the post-filter takes out such low masks
WHITENING, WHITENED_WEIGHT = 0.6, 0.3  # the exponent that flattens the spectrum, and the weight of the loss on that
TALK_WEIGHT, SONG_WEIGHT = 0.3, 0.1  # of the losses in whether anyone talks, and whether anyone sings
SUNG_WEIGHT = 2  # of a frame with a singer, in the first of those
AUDIBLE = 0.05  # the share of a frame's power from which speech counts as activity
GAP, PAUSE = 8, 80  # frames after a voice: activity goes on through a gap, and in a pause either answer will do


def mask_loss(masks: Tensor, batch: Batch, since_talk: Tensor) -> Tensor:
    """A root of the masked sound's error against the mix's power. A second term, with a flatter
    spectrum, weighs the consonants."""
    error = (batch.power * (masks - batch.ideal_masks).square()).sum((0, 1)) + batch.residual.sum(0)
    power = batch.power.sum((0, 1))
    gated = (since_talk >= PAUSE).all(0)
    floor = torch.where(gated, GATED_FLOOR, LOSS_FLOOR)

    def weighted(weight: Tensor | int) -> Tensor:
        return ((error * weight).sum(1) / (power * weight).sum(1) + floor)**LOSS_EXPONENT

    of_rows = (1 - WHITENED_WEIGHT) * weighted(1) + WHITENED_WEIGHT * weighted(power**-WHITENING)
    return of_rows.mean()


def frames_since_voices(batch: Batch, before: Tensor) -> Tensor:
    """As [talk or song, frame, row], given those counts for the frame before the batch."""
    talking = (batch.power * (batch.ideal_masks.square() - AUDIBLE)).sum(3).sum(0) > 0
    sounding = torch.stack([talking, batch.singing > 0])
    frame = torch.arange(1.0, FRAMES + 1)[:, None]
    return frame - torch.where(sounding, frame, -before).cummax(1).values


def vad_loss(vad: Tensor, batch: Batch, since_voices: Tensor) -> Tensor:
    active = since_voices < PAUSE
    counts = (since_voices < GAP) | ~active
    of_talk = TALK_WEIGHT * torch.where(batch.singing == 0, 1, SUNG_WEIGHT)
    of_song = SONG_WEIGHT * (batch.singing >= 0)
    weights = counts * torch.stack([of_talk, of_song])
    return binary_cross_entropy_with_logits(vad, active.float(), weights, reduction="none").sum(0).mean()


class Group:
    """The rows of a batch, with what they carry from one batch to the next."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.state = State.empty(ROWS)
        self.since_voices = torch.full((2, 1, ROWS), float(PAUSE))

    def loss(self, batch: Batch) -> Tensor:
        carried = State(*((x.transpose(0, -1) * batch.keeps_state).transpose(0, -1) for x in self.state))
        masks, vad, self.state = self.network(batch.features, carried)
        self.since_voices = frames_since_voices(batch, self.since_voices[:, -1:] + PAUSE * (1 - batch.keeps_state))
        return mask_loss(masks, batch, self.since_voices[0]) + vad_loss(vad, batch, self.since_voices)
