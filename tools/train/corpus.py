"""Decodes what data.tsv lists: corpus.py packages|recordings FOLDER CORPUS.

A row's "origin" is a Debian package, or the address of recordings. Its "files" is a pattern for paths
below the packages' usr/share, or below the folder of recordings. What it captures names a speaker or a set
of effects, and "held out" is a pattern for the names that are kept for validation. Each file of music,
tunes or songs is a piece, and one in ten of the first two is held out too. Every source becomes one
file, CORPUS/{train,validation}/KIND/NAME, of 16-bit samples: mono for one voice, otherwise stereo.
"""
import csv
import os
import re
import subprocess
import sys
import zlib
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import archives
import midi

RATE = 24000  # as in scenes/main.go
MOST_FILES = 450  # of one speaker
# Taken from each file.
SECONDS = {"speech": 20, "whispers": 20, "singers": 90, "effects": 60, "crowds": 90, "music": 90, "tunes": 150, "songs": 300}
VOICES = ("speech", "whispers", "singers")
PIECES = ("music", "tunes", "songs")
SHORTEST = {"speech": 5, "music": 5, "tunes": 5}  # seconds of a source. The other kinds are too scarce to leave any out
HEADERLESS = {".ALS": ["-f", "u8", "-ar", "11025"]}
FILES_A_RUN = 50  # FFmpeg takes longer to start than to decode a word

Samples = NDArray[np.float32]


def decode(paths: list[Path], channels: int, seconds: int) -> Samples:
    """The start of each file, one after the other."""
    parts = []
    for first in range(0, len(paths), FILES_A_RUN):
        batch = paths[first:first + FILES_A_RUN]
        inputs = [word for path in batch
                  for word in ("-threads", "1", "-t", str(seconds), *HEADERLESS.get(path.suffix, []), "-i", str(path))]
        graph = "".join(f"[{i}:a]aformat=flt:{RATE}:{channels}c[a{i}];" for i in range(len(batch)))
        graph += "".join(f"[a{i}]" for i in range(len(batch))) + f"concat={len(batch)}:v=0:a=1"
        command = ["ffmpeg", "-nostdin", "-v", "error", *inputs, "-filter_complex", graph, "-f", "f32le", "-"]
        result = subprocess.run(command, capture_output=True)
        if result.returncode:
            sys.exit(f"ffmpeg: {result.stderr.decode()}")
        parts.append(np.frombuffer(result.stdout, np.float32))
    return np.concatenate(parts).reshape(-1, channels)


def without_long_pauses(x: Samples, rng: np.random.Generator) -> Samples:
    """Shortens the pauses, so that single words follow each other as in a sentence."""
    step = RATE // 100
    blocks = x[:len(x) // step * step].reshape(-1, step, x.shape[1])
    power = (blocks**2).mean((1, 2))
    loud = np.flatnonzero(power > 1e-3 * np.percentile(power, 90))
    kept = np.zeros(len(blocks), bool)
    kept[loud[0]:loud[-1]] = True
    for i in np.flatnonzero(np.diff(loud) > 8):
        half = 3 + int(rng.exponential(7))
        kept[loud[i] + half:max(loud[i + 1] - half, 0)] = False
    shortened: Samples = blocks[kept].reshape(-1, x.shape[1])
    return shortened


def is_recording(row: dict[str, str]) -> bool:
    return row["origin"].startswith("https://")


def sources(row: dict[str, str], names: list[str]) -> dict[str, list[str]]:
    """The files of each speaker, piece or set of effects."""
    found = defaultdict(list)
    for match in filter(None, map(re.compile(row["files"]).fullmatch, names)):
        found[match[0] if row["kind"] in PIECES else "".join(match.groups(""))].append(match[0])
    if not found:
        sys.exit(f"There are no files like {row['files']}, from {row['origin']}")
    return found


def is_held_out(row: dict[str, str], source: str) -> bool:
    if row["held out"] and re.fullmatch(row["held out"], source):
        return True
    # The stems of a song share a folder, and must stay together.
    piece = str(Path(source).parent) if row["origin"].startswith("fretsonfire") else source
    return row["kind"] in ("music", "tunes") and zlib.crc32(piece.encode()) % 10 == 0


def prepare(kind: str, paths: list[Path]) -> Samples:
    rng = np.random.default_rng(len(paths))
    paths = [paths[i] for i in rng.permutation(len(paths))[:MOST_FILES]]
    paths = [midi.render(path, RATE) if path.suffix == ".mid" else path for path in paths]
    x = decode(paths, 1 if kind in VOICES else 2, SECONDS[kind])
    if np.abs(x).max() < 1e-3:
        return x[:0]
    return x if kind in (*PIECES, "singers") else without_long_pauses(x, rng)


def store(row: dict[str, str], source: str, paths: list[Path], corpus: Path) -> None:
    x = prepare(row["kind"], paths)
    if len(x) > SHORTEST.get(row["kind"], 0) * RATE:
        origin = paths[0].stem if is_recording(row) else row["origin"]
        name = re.sub(r"\W", "-", "-".join([origin, *Path(source).parts[-2:]]))
        path = corpus / ("validation" if is_held_out(row, source) else "train") / row["kind"] / name
        path.parent.mkdir(parents=True, exist_ok=True)
        (x * (32767 / np.abs(x).max())).round().astype("<i2").tofile(path)


def main(what: str, folder: Path, corpus: Path) -> None:
    if what == "packages":
        folder /= "usr/share"
        archives.open_all(folder)
    names = sorted(str(path.relative_to(folder)) for path in folder.rglob("*") if path.is_file() and not path.is_symlink())
    with open(Path(__file__).with_name("data.tsv"), encoding="utf-8") as table:
        rows = [row for row in csv.DictReader(table, delimiter="\t") if is_recording(row) == (what == "recordings")]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        jobs = [pool.submit(store, row, source, [folder / name for name in files], corpus)
                for row in rows for source, files in sources(row, names).items()]
        for done, job in enumerate(jobs, 1):
            job.result()
            if done % 100 == 0:
                print(done, "of", len(jobs), "sources", flush=True)


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]), Path(sys.argv[3]))
