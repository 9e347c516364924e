"""Trains the network: train.py FOLDER PACKAGE. The folder has the corpus, and the program that mixes scenes."""
import sys
import time
from collections import deque
from collections.abc import Iterator
from itertools import cycle, islice
from multiprocessing.synchronize import Barrier
from pathlib import Path
from statistics import fmean

import numpy as np
import torch
from torch import Tensor, multiprocessing

from dataset import Batch, batches, clips, prefetched, replayed
from loss import Group
from network import Network, export
from optimiser import Optimiser

STEPS, WARM_UP_STEPS, REPORT_STEPS = 23000, 100, 1000
WORKERS = 2  # processes, each with scenes of its own and one batch a step
GROUPS = 8  # of a worker. They take turns: with only one, step after step would fit the same few voices
VALIDATION_BATCHES, MEAN_BATCHES, EXAMPLE_FRAMES = 64, 32, 16
PREFETCHED_CLIPS = 128

LEARNING_RATE = 3e-3  # at its highest
DECAY_SHARE, FINAL_SHARE = 0.8, 0.01  # over this last share of the steps, it falls to this share of itself
MAX_GRADIENT_NORM = 0.5


def learning_rate(step: int) -> float:
    return LEARNING_RATE * min(step / WARM_UP_STEPS, 1, (1 - step / STEPS) / DECAY_SHARE + FINAL_SHARE)


def first_batches(folder: Path, part: str, count: int) -> list[Batch]:
    """The same ones each time, from a part of the corpus."""
    return list(islice(batches(clips(folder, part, seed=0), np.random.default_rng(0)), count))


def losses(network: Network, folder: Path, seed: int) -> Iterator[Tensor]:
    """Of one batch after another, without end."""
    rng = np.random.default_rng(seed)
    source = replayed(prefetched(clips(folder, "train", seed), PREFETCHED_CLIPS), rng)
    for group, its_batches in cycle([(Group(network), batches(source, rng)) for _ in range(GROUPS)]):
        yield group.loss(next(its_batches))


def held_out_loss(network: Network, validation: list[Batch]) -> float:
    group = Group(network)
    with torch.no_grad():
        return fmean(group.loss(batch).item() for batch in validation)


def learn(worker: int, network: Network, gradients: list[Tensor], barrier: Barrier, folder: Path, validation: list[Batch]) -> None:
    """The workers share the network, and the gradients[parameter][worker]. Each moves its own part of the parameters."""
    parameters = network.learning()
    optimiser = Optimiser(parameters[worker::WORKERS])
    recent: deque[float] = deque(maxlen=REPORT_STEPS)
    start = time.monotonic()
    for step, loss in zip(range(1, STEPS + 1), losses(network, folder, seed=1 + worker)):
        for of_workers, gradient in zip(gradients, torch.autograd.grad(loss, parameters)):
            of_workers[worker] = gradient
        barrier.wait()
        for parameter, of_workers in zip(parameters, gradients):
            parameter.grad = of_workers.mean(0)
        torch.nn.utils.clip_grad_norm_(parameters, MAX_GRADIENT_NORM)
        optimiser.step(learning_rate(step))
        barrier.wait()
        recent.append(loss.item())
        if worker == 0 and step % REPORT_STEPS == 0:
            held_out = held_out_loss(network, validation)
            minutes = (time.monotonic() - start) / 60
            print(f"step {step} of {STEPS}: loss {fmean(recent):.4f}, held out {held_out:.4f}, {minutes:.1f} minutes", flush=True)
            torch.save(network.state_dict(), folder / "checkpoint.pt")


def main(folder: Path, package: Path) -> None:
    torch.set_num_threads(1)  # sums in one order, and so the same weights each time
    torch.set_flush_denormal(True)
    torch.manual_seed(1)
    validation = first_batches(folder, "validation", VALIDATION_BATCHES)
    network = Network()
    means = [batch.features.mean((0, 1)) for batch in first_batches(folder, "train", MEAN_BATCHES)]
    network.feature_means.copy_(torch.stack(means).mean(0).T)

    network.share_memory()
    gradients = [torch.zeros(WORKERS, *parameter.shape).share_memory_() for parameter in network.learning()]
    shared = (network, gradients, multiprocessing.Barrier(WORKERS), folder, validation)
    multiprocessing.start_processes(learn, shared, WORKERS, start_method="fork")
    export(network, validation[0].features[:EXAMPLE_FRAMES], package)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
