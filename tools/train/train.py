"""Trains the network: train.py FOLDER PACKAGE. The folder has the corpus, and the program that mixes scenes."""
import sys
import time
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from pathlib import Path

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import binary_cross_entropy_with_logits

from dataset import FRAMES, ROWS, Batch, batches, clips, prefetched, replayed
from network import Network, State, export
from optimiser import Optimiser

STEPS, WARM_UP_STEPS, REPORT_STEPS = 18000, 100, 1000
VALIDATION_BATCHES, MEAN_BATCHES, EXAMPLE_FRAMES = 64, 32, 16
PREFETCHED_CLIPS, PREFETCHED_BATCHES = 256, 4

LEARNING_RATE = 3e-3  # at its highest
DECAY_SHARE, FINAL_SHARE = 0.8, 0.01  # over this last share of the steps, it falls to this share of itself
MAX_GRADIENT_NORM = 0.5

LOSS_EXPONENT = 0.4  # the smaller, the more easy rows count, such as music alone
LOSS_FLOOR = 2e-5  # -47 dB: a smaller error is as good as none
WHITENING, WHITENED_WEIGHT = 0.6, 0.25  # the exponent that flattens the spectrum, and the weight of the loss on that
TALK_WEIGHT, SONG_WEIGHT = 0.3, 0.1  # of the losses in whether anyone talks, and whether anyone sings
SUNG_WEIGHT = 2  # of a frame with a singer, in the first of those
AUDIBLE = 0.05  # the share of a frame's power from which speech counts as activity
GAP, PAUSE = 8, 80  # frames after a voice: activity goes on through a gap, and in a pause either answer will do


def mask_loss(masks: Tensor, batch: Batch) -> Tensor:
    """A root of the masked sound's error against the mix's power. A second term, with a flatter
    spectrum, weighs the consonants."""
    error = (batch.power * (masks - batch.ideal_masks).square()).sum((0, 1)) + batch.residual.sum(0)
    power = batch.power.sum((0, 1))

    def weighted(weight: Tensor | int) -> Tensor:
        return ((error * weight).sum(1) / (power * weight).sum(1) + LOSS_FLOOR)**LOSS_EXPONENT

    return ((1 - WHITENED_WEIGHT) * weighted(1) + WHITENED_WEIGHT * weighted(power**-WHITENING)).mean()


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


def losses(network: Network, source: Iterable[Batch]) -> Iterator[Tensor]:
    state = State.empty(ROWS)
    since_voices = torch.full((2, 1, ROWS), float(PAUSE))
    for batch in source:
        carried = State(*((x.transpose(0, -1) * batch.keeps_state).transpose(0, -1) for x in state))
        masks, vad, state = network(batch.features, carried)
        since_voices = frames_since_voices(batch, since_voices[:, -1:] + PAUSE * (1 - batch.keeps_state))
        yield mask_loss(masks, batch) + vad_loss(vad, batch, since_voices)


def learning_rate(step: int) -> float:
    return LEARNING_RATE * min(step / WARM_UP_STEPS, 1, (1 - step / STEPS) / DECAY_SHARE + FINAL_SHARE)


def learn(network: Network, source: Iterator[Batch], validation: list[Batch], checkpoint: Path) -> None:
    optimiser = Optimiser(network)
    recent = []
    start = time.monotonic()
    for step, loss in zip(range(1, STEPS + 1), losses(network, source)):
        network.zero_grad(set_to_none=True)
        loss.backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), MAX_GRADIENT_NORM)
        optimiser.step(learning_rate(step))
        recent.append(loss.item())
        if step % REPORT_STEPS == 0:
            with torch.no_grad():
                held_out = np.mean([loss.item() for loss in losses(network, validation)])
            minutes = (time.monotonic() - start) / 60
            print(f"step {step} of {STEPS}: loss {np.mean(recent):.4f}, held out {held_out:.4f}, {minutes:.1f} minutes", flush=True)
            torch.save(network.state_dict(), checkpoint)
            recent.clear()


def main(folder: Path, package: Path) -> None:
    torch.set_num_threads(1)  # sums in one order, and so the same weights each time
    torch.set_flush_denormal(True)
    torch.manual_seed(1)
    rng = np.random.default_rng(1)
    mixer = folder / "scenes"
    validation = list(islice(batches(clips(mixer, folder / "corpus/validation"), rng), VALIDATION_BATCHES))
    fresh = prefetched(clips(mixer, folder / "corpus/train"), PREFETCHED_CLIPS)
    source = prefetched(batches(replayed(fresh, rng), rng), PREFETCHED_BATCHES)

    network = Network()
    first = list(islice(source, MEAN_BATCHES))
    network.feature_means.copy_(torch.stack([batch.features.mean((0, 1)) for batch in first]).mean(0).T)
    learn(network, chain(first, source), validation, folder / "checkpoint.pt")
    export(network, validation[0].features[:EXAMPLE_FRAMES], package)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
