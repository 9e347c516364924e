"""Batches of what core/internal/speech/scenes writes."""
import queue
import subprocess
import threading
from collections import deque
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor

from network import BANDS, FEATURES

# The format of the scenes.
TAKE_FRAMES, PLANES = 1024, FEATURES + 5
FEATURE_STEPS, MASK_STEPS, LOG_STEPS = 32, 64, 6

ROWS, FRAMES = 64, 64  # of a batch
PARTS = TAKE_FRAMES // FRAMES
# Mixing a take costs more than learning from it, so each is drawn this often, on average, from the latest ones.
REUSE, FIRST_TAKES, KEPT_TAKES = 4, 128, 2500

T = TypeVar("T")


class Take(NamedTuple):
    features: NDArray[np.int8]  # [part, frame, band, feature]
    answers: NDArray[np.int8]  # [part, plane, frame, band]


class Batch(NamedTuple):
    features: Tensor  # [frame, row, band, feature]
    best: Tensor  # [mid or side, frame, row, band]
    power: Tensor  # likewise
    left: Tensor  # [frame, row, band]
    kept: Tensor  # [row]: 0 where the state starts anew


def ahead(items: Iterator[T], count: int) -> Iterator[T]:
    """The same endless items, made by another thread."""
    ready: queue.Queue[T | Exception] = queue.Queue(count)

    def make() -> None:
        try:
            for item in items:
                ready.put(item)
        except Exception as problem:
            ready.put(problem)

    threading.Thread(target=make, daemon=True).start()
    while not isinstance(item := ready.get(), Exception):
        yield item
    raise item


def takes(program: Path, corpus: Path) -> Iterator[Take]:
    size = TAKE_FRAMES * PLANES * BANDS
    with subprocess.Popen([program, corpus], stdout=subprocess.PIPE) as mixer:
        assert mixer.stdout
        while len(data := mixer.stdout.read(size)) == size:
            x = np.frombuffer(data, np.int8).reshape(PARTS, FRAMES, PLANES, BANDS)
            yield Take(x[:, :, :FEATURES].swapaxes(2, 3).copy(), x[:, :, FEATURES:].swapaxes(1, 2).copy())
    raise RuntimeError(f"{program} has stopped")


def drawn(fresh: Iterator[Take], rng: np.random.Generator) -> Iterator[Take]:
    latest = deque((next(fresh) for _ in range(FIRST_TAKES)), KEPT_TAKES)
    while True:
        latest.append(next(fresh))
        yield from (latest[i] for i in rng.integers(len(latest), size=REUSE))


def batches(source: Iterator[Take], rng: np.random.Generator) -> Iterator[Batch]:
    """Each row goes through one take after another. Mostly it keeps its state between them,
    so that the network learns to run for ever."""
    playing, part = [next(source) for _ in range(ROWS)], np.arange(ROWS) % PARTS
    while True:
        features = torch.from_numpy(np.stack([take.features[p] for take, p in zip(playing, part)], 1))
        answers = torch.from_numpy(np.stack([take.answers[p] for take, p in zip(playing, part)], 2)).float()
        kept = torch.from_numpy((part > 0) | (rng.random(ROWS) < 0.5)).float()
        powers = answers[2:].div_(LOG_STEPS).exp_()
        yield Batch(features.float().div_(FEATURE_STEPS).bfloat16(), answers[:2].div_(MASK_STEPS), powers[:2], powers[2], kept)
        part = (part + 1) % PARTS
        playing = [take if p else next(source) for take, p in zip(playing, part)]
