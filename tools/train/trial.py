"""Measures the dialogue gain and night mode as docs/dialogue.md describes: trial.py FOLDER.

The folder has speech, whispers, music, songs, effects and crowds, in the format that corpus.py writes.
"""
import subprocess
import sys
from collections.abc import Callable
from functools import partial
from itertools import cycle
from pathlib import Path
from tempfile import NamedTemporaryFile

import numpy as np
from numpy.typing import NDArray

import estoi
from corpus import RATE as CORPUS_RATE

RATE = 48000
SECONDS = 10  # of a scene
FIRST_WORDS = 2  # s
GAIN = 9  # dB, asked for
LEVEL = 0.025  # the RMS of each stem: -32 dBFS
CHANGED = -15  # dB: a scene counts as changed where the difference from its input is greater
REVERBERATION_TIME = 0.8  # s
DIALOGUENHANCE_DELAY = 1536  # frames

Sound = NDArray[np.float64]  # [frame, left or right]
Effect = Callable[[Sound], Sound]


def excerpt(path: Path, channels: int, place: float) -> Sound:
    """In stereo, at LEVEL. A short source is repeated."""
    x = np.fromfile(path, "<i2").reshape(-1, channels)
    x = np.resize(x[int(place * max(len(x) - SECONDS * CORPUS_RATE, 0)):], (SECONDS * CORPUS_RATE, channels))
    return levelled(resampled(x.astype(float), SECONDS * RATE) * [1, 1])


def all_excerpts(path: Path) -> list[Sound]:
    """A whole piece, cut into excerpts."""
    spare = path.stat().st_size // 4 - SECONDS * CORPUS_RATE
    return [excerpt(path, 2, start / spare) for start in range(0, spare, SECONDS * CORPUS_RATE)]


def in_turn(paths: list[Path], channels: int, places: NDArray[np.float64]) -> list[Sound]:
    return [excerpt(path, channels, place) for path, place in zip(cycle(paths), places)]


def resampled(x: Sound, frames: int) -> Sound:
    return np.fft.irfft(np.fft.rfft(x, axis=0), frames, axis=0) * frames / len(x)


def levelled(x: Sound) -> Sound:
    return x * LEVEL / np.sqrt((x**2).sum() / len(x))


def reverberant(x: Sound) -> Sound:
    """In a room whose reverberation is as loud as the direct sound."""
    decay = 10**(-3 * np.arange(RATE) / RATE / REVERBERATION_TIME)
    response = np.random.default_rng(1).standard_normal((RATE, 2)) * decay[:, None] / np.linalg.norm(decay)
    response[0] = 1
    return levelled(np.fft.irfft(np.fft.rfft(x, axis=0) * np.fft.rfft(response, len(x), axis=0), axis=0))


def through(command: Callable[[str], str], x: Sound) -> Sound:
    with NamedTemporaryFile() as file:
        x.astype("<f4").tofile(file.name)
        raw = subprocess.run(command(file.name).split(), stdout=subprocess.PIPE, check=True).stdout
    return np.frombuffer(raw, "<f4").reshape(-1, 2).astype(float)


def upmix(settings: str, x: Sound, rate: int = RATE) -> Sound:
    return through(lambda name: f"gst-launch-1.0 -q filesrc location={name} blocksize=65536 ! audio/x-raw,format=F32LE,layout=interleaved,"
                   f"channels=2,rate={rate} ! upmix layout=stereo {settings} ! fdsink sync=false", x)


def dialoguenhance(x: Sound) -> Sound:
    """The voice that it finds is added to left and right."""
    graph = f"apad=pad_len={DIALOGUENHANCE_DELAY},dialoguenhance=original=0:enhance={10**(GAIN / 20) - 1},pan=stereo|c0=c0+c2|c1=c1+c2"
    y = through(lambda name: f"ffmpeg -v error -f f32le -ar {RATE} -ac 2 -i {name} -af {graph} -f f32le -", x)
    return y[DIALOGUENHANCE_DELAY:][:len(x)]


def db(ratio: float) -> float:
    return float(10 * np.log10(max(ratio, 1e-10)))


def sdr(y: Sound, wanted: Sound) -> float:
    explained = np.vdot(y, wanted)**2 / np.vdot(wanted, wanted)
    return -db(float(np.vdot(y, y) / explained) - 1)


def intelligibility(speech: Sound, y: Sound) -> float:
    clean, heard = (resampled(x, SECONDS * estoi.RATE).sum(1) for x in (speech, y))
    return estoi.estoi(clean, heard)


def gain(y: Sound, speech: Sound, rest: Sound) -> float:
    """How far the speech rises against the rest, by least squares."""
    of_speech, of_rest = np.linalg.lstsq(np.c_[speech.ravel(), rest.ravel()], y.ravel(), rcond=None)[0]
    return db((of_speech / of_rest)**2)


def rise(effect: Effect, scenes: list[tuple[Sound, Sound]]) -> str:
    """That gain, and the SDR and ESTOI against a mix of the stems."""
    scores = []
    for speech, rest in scenes:
        y = effect(speech + rest)
        remix = 10**(GAIN / 20) * speech + rest
        scores.append([gain(y, speech, rest), sdr(y, remix), *(intelligibility(speech, x) for x in (speech + rest, y, remix))])
    risen, near, before, after, best = np.mean(scores, 0)
    share = (after - before) / (best - before)
    return f"rises by {risen:.1f} dB, SDR {near:.1f} dB, ESTOI {before:.2f} to {after:.2f}: {share:.0%} of the remix's gain"


def level_change(y: Sound, x: Sound) -> float:
    return db((y**2).sum() / (x**2).sum())


def after_a_lead_in(effect: Effect, lead_ins: list[Sound], speech: list[Sound]) -> str:
    """Speech follows the first half of each lead-in, or plays over its second half."""
    scores = []
    for lead_in, spoken in zip(lead_ins, speech):
        before, behind = np.split(lead_in, 2)
        alone = effect(np.vstack([before, spoken]))[len(before):]
        over = effect(np.vstack([before, spoken + behind]))[len(before):]
        first = slice(FIRST_WORDS * RATE)
        scores.append([level_change(alone[first], spoken[first]), gain(over, spoken, behind)])
    return "the first words after it gain {:.1f} dB, and speech over it rises by {:.1f} dB".format(*np.mean(scores, 0))


def changes(effect: Effect, pieces: list[list[Sound]]) -> str:
    """The scenes of a piece play without a break."""
    each = []
    for scenes in pieces:
        heard = np.split(effect(np.vstack(scenes)), len(scenes))
        each += [level_change(y - x, x) for x, y in zip(scenes, heard)]
    return f"median change {np.median(each):.0f} dB, {sum(c > CHANGED for c in each)} of {len(each)} over {CHANGED} dB"


def night(speech: Sound, music: Sound) -> list[float]:
    """Speech, then music that is 20 dB louder, then the speech again."""
    before, loud, after = np.split(upmix("night-mode=1", np.vstack([speech, 10 * music, speech])), 3)
    return [level_change(loud, before), level_change(after, speech)]


def main(folder: Path) -> None:
    kinds = "speech", "whispers", "music", "songs", "effects", "crowds"
    speakers, whisperers, pieces, songs, noises, crowds = (sorted((folder / kind).glob("*")) for kind in kinds)
    sung = [all_excerpts(song) for song in songs]
    places = np.linspace(0.1, 0.9, len(pieces))
    music = [excerpt(piece, 2, 0.5) for piece in pieces]
    speech, whispers = in_turn(speakers, 1, places), in_turn(whisperers, 1, places)
    mixes = {
        "over stereo music": (speech, music),
        "over mono music": (speech, [levelled(x.sum(1, keepdims=True) * [1, 1]) for x in music]),
        "over effects": (speech, in_turn(noises, 2, places)),
        "over crowds": (speech, in_turn(crowds, 2, places)),
        "a reverberant voice over music": ([reverberant(x) for x in speech], music),
        "a whisper over music": (whispers, music),
    }
    raised = f"dialogue-gain={GAIN}"
    effects: dict[str, Effect] = {
        raised: partial(upmix, raised),
        f"center-gain={GAIN}": partial(upmix, f"method=center-u center-gain={GAIN}"),
        "dialoguenhance": dialoguenhance,
    }
    print(len(speakers), "speakers,", len(pieces), "pieces and", len(songs), "songs")
    for name, effect in effects.items():
        print(name)
        for kind, (voices, rests) in mixes.items():
            if voices and rests:
                print(f"  {kind}:", rise(effect, list(zip(voices, rests))))
        print("  music alone:", changes(effect, [[x] for x in music]))
        print("  songs alone:", changes(effect, sung))
        print(f"  speech alone: median SDR {np.median([sdr(effect(x), x) for x in speech]):.0f} dB", flush=True)
    gains = [level_change(effects[raised](x), x) for x in whispers]
    print(raised, "raises whispers alone by", np.sort(np.round(gains, 1)), "dB")
    lead_ins = [np.vstack(scenes[2:4]) for scenes in sung]
    print("  a song:", after_a_lead_in(effects[raised], lead_ins, speech))
    print("  music:", after_a_lead_in(effects[raised], [np.vstack([x, x]) for x in music[:len(sung)]], speech))
    print(raised, "over stereo music")
    scenes = list(zip(speech, music))
    for louder in (-10, 10):
        print(f"  that is {louder} dB louder:", rise(effects[raised], [(s, m * 10**(louder / 20)) for s, m in scenes]))
    for size in (256, 1024, 4096, 8192):
        print(f"  block-size={size}:", rise(partial(upmix, f"{raised} block-size={size}"), scenes))
    for rate in (16000, 44100):
        converted = [(resampled(s, SECONDS * rate), resampled(m, SECONDS * rate)) for s, m in scenes]
        print(f"  at {rate} Hz:", rise(partial(upmix, raised, rate=rate), converted))
    above, after = np.transpose([night(*scene) for scene in scenes])
    print(f"night-mode=1: the loud scene is {np.median(above):.1f} dB above the speech, at most {above.max():.1f};",
          f"the speech after it changes by {np.median(after):.1f} dB, at worst {after.min():.1f}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
