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

from network import Network, State, export
from optimiser import Optimiser
from scenes import FRAMES, ROWS, Batch, ahead, batches, drawn, takes

STEPS, WARM_UP, REPORT_STEPS = 28000, 100, 1000
JUDGE_BATCHES, EXAMPLE_FRAMES = 48, 16
RATE = 3e-3  # of learning, at its highest
ROOT = 0.4  # of the loss: the smaller, the more easy rows count, such as music alone
TALK = 0.25  # the weight of knowing whether anyone talks
AUDIBLE = 0.05  # the share of a frame's power from which speech counts as talk
GAP, PAUSE = 8, 80  # frames after talk: it goes on through a gap, and in a pause either answer will do


def loss_of(masks: Tensor, batch: Batch) -> Tensor:
    """A root of the masked sound's error against the mix's power. A second term, with a flatter
    spectrum, speaks for the consonants."""
    error = (batch.power * (masks - batch.best).square()).sum((0, 1)) + batch.left.sum(0)
    power = batch.power.sum((0, 1))
    plain, flat = (((error * weight).sum(1) / (power * weight).sum(1) + 2e-5)**ROOT for weight in (1, power**-0.6))
    return (0.75 * plain + 0.25 * flat).mean()


def quiet_frames(batch: Batch, before: Tensor) -> Tensor:
    """How long ago each frame's last talk was, given that count for the frame before the batch."""
    talking = (batch.power * (batch.best.square() - AUDIBLE)).sum(3).sum(0) > 0
    frame = torch.arange(1.0, FRAMES + 1)[:, None]
    return frame - torch.where(talking, frame, -before).cummax(0).values


def losses(network: Network, source: Iterable[Batch]) -> Iterator[Tensor]:
    state, quiet = State.empty(ROWS), torch.full((1, ROWS), float(PAUSE))
    for batch in source:
        masks, odds, state = network(batch.features, State(*((x.transpose(0, -1) * batch.kept).transpose(0, -1) for x in state)))
        quiet = quiet_frames(batch, quiet[-1] + PAUSE * (1 - batch.kept))
        wrong = binary_cross_entropy_with_logits(odds, (quiet < PAUSE).float(), ((quiet < GAP) | (quiet >= PAUSE)).float())
        yield loss_of(masks, batch) + TALK * wrong


def learn(network: Network, source: Iterator[Batch], judge: list[Batch], checkpoint: Path) -> None:
    optimiser, recent, start = Optimiser(network), [], time.monotonic()
    for step, loss in zip(range(1, STEPS + 1), losses(network, source)):
        network.zero_grad(set_to_none=True)
        loss.backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 0.5)
        optimiser.step(RATE * min(step / WARM_UP, 1, (1 - step / STEPS) / 0.8 + 0.01))
        recent.append(loss.item())
        if step % REPORT_STEPS == 0:
            with torch.no_grad():
                held_out = np.mean([loss.item() for loss in losses(network, judge)])
            minutes = (time.monotonic() - start) / 60
            print(f"step {step} of {STEPS}: loss {np.mean(recent):.4f}, held out {held_out:.4f}, {minutes:.1f} minutes", flush=True)
            torch.save(network.state_dict(), checkpoint)
            recent.clear()


def main(folder: Path, package: Path) -> None:
    torch.set_num_threads(1)  # sums in one order, and so the same weights each time
    torch.set_flush_denormal(True)
    torch.manual_seed(1)
    rng, mixer = np.random.default_rng(1), folder / "scenes"
    judge = list(islice(batches(takes(mixer, folder / "corpus/judge"), rng), JUDGE_BATCHES))
    source = ahead(batches(drawn(ahead(takes(mixer, folder / "corpus/train"), 256), rng), rng), 4)
    network, first = Network(), list(islice(source, 16))
    network.usual.copy_(torch.stack([batch.features.float().mean((0, 1)) for batch in first]).mean(0).T)
    learn(network, chain(first, source), judge, folder / "checkpoint.pt")
    export(network, judge[0].features[:EXAMPLE_FRAMES], package)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
