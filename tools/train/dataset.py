"""Batches of what the program in the folder scenes writes."""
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
CLIP_FRAMES, PLANES = 1024, FEATURES + 6
FEATURE_STEPS, MASK_STEPS, LOG_STEPS = 32, 64, 6

ROWS, FRAMES = 32, 64  # of a batch
PARTS = CLIP_FRAMES // FRAMES
# Mixing a clip costs about as much as learning from it, so each is picked this often, on average, from the latest ones.
REUSE, FIRST_CLIPS, KEPT_CLIPS = 6, 128, 2000

T = TypeVar("T")


class Clip(NamedTuple):
    features: NDArray[np.int8]  # [part, frame, band, feature]
    targets: NDArray[np.int8]  # [part, plane, frame, band]


class Batch(NamedTuple):
    features: Tensor  # [frame, row, band, feature]
    ideal_masks: Tensor  # [mid or side, frame, row, band]
    power: Tensor  # likewise
    residual: Tensor  # [frame, row, band]: the error that the ideal masks leave
    singing: Tensor  # [frame, row]: 1 where anyone sings, and -1 where that is not known
    keeps_state: Tensor  # [row]: 0 where the state starts anew


def prefetched(items: Iterator[T], count: int) -> Iterator[T]:
    """The same endless items, made by another thread."""
    ready: queue.Queue[T | Exception] = queue.Queue(count)

    def make() -> None:
        try:
            for item in items:
                ready.put(item)
        except Exception as problem:
            ready.put(problem)

    threading.Thread(target=make, daemon=True).start()
    while True:
        item = ready.get()
        if isinstance(item, Exception):
            raise item
        yield item


def clips(folder: Path, part: str, seed: int) -> Iterator[Clip]:
    """From a part of the folder's corpus."""
    program = folder / "scenes"
    size = CLIP_FRAMES * PLANES * BANDS
    with subprocess.Popen([program, folder / "corpus" / part, str(seed)], stdout=subprocess.PIPE) as mixer:
        assert mixer.stdout
        while True:
            data = mixer.stdout.read(size)
            if len(data) < size:
                break
            x = np.frombuffer(data, np.int8).reshape(PARTS, FRAMES, PLANES, BANDS)
            yield Clip(x[:, :, :FEATURES].swapaxes(2, 3).copy(), x[:, :, FEATURES:].swapaxes(1, 2).copy())
    raise RuntimeError(f"{program} has stopped")


def replayed(fresh: Iterator[Clip], rng: np.random.Generator) -> Iterator[Clip]:
    """Random draws from a buffer of the latest ones."""
    latest = deque((next(fresh) for _ in range(FIRST_CLIPS)), KEPT_CLIPS)
    while True:
        latest.append(next(fresh))
        yield from (latest[i] for i in rng.integers(len(latest), size=REUSE))


def batches(source: Iterator[Clip], rng: np.random.Generator) -> Iterator[Batch]:
    """Each row goes through one clip after another. Mostly it keeps its state between them,
    so that the network learns to run for ever."""
    playing = [next(source) for _ in range(ROWS)]
    part = np.arange(ROWS) % PARTS
    while True:
        features = torch.from_numpy(np.stack([clip.features[p] for clip, p in zip(playing, part)], 1))
        targets = torch.from_numpy(np.stack([clip.targets[p] for clip, p in zip(playing, part)], 2)).float()
        keeps_state = torch.from_numpy((part > 0) | (rng.random(ROWS) < 0.5)).float()
        powers = targets[2:5].div_(LOG_STEPS).exp_()
        ideal_masks = targets[:2].div_(MASK_STEPS)
        singing = targets[5, :, :, 0]
        yield Batch(features.float().div_(FEATURE_STEPS), ideal_masks, powers[:2], powers[2], singing, keeps_state)
        part = (part + 1) % PARTS
        playing = [clip if p else next(source) for clip, p in zip(playing, part)]
