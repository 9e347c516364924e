"""Plays MIDI files with changing instruments. A sampled reed or choir on its own is most like a voice."""
import subprocess
from pathlib import Path

import mido
import numpy as np

SOUND_FONT = "/usr/share/sounds/sf2/FluidR3_GM.sf2"
SECONDS, AS_WRITTEN, TURN = 120, 30, 10  # the whole, its start, and each change of instruments after that
TICKS = 960  # in a second, at mido's default tempo
DRUMS = 9
# General MIDI's programs from the violin to the last synthesizer lead, harmonica and accordions, and folk instruments.
LEADS = [*range(40, 88), 21, 22, 23, 109, 110, 111]


def rearranged(score: mido.MidiFile, rng: np.random.Generator) -> mido.MidiFile:
    """In each turn, about half of the parts rest, and the others mostly get a lead instrument."""
    track, resting = mido.MidiTrack(), np.zeros(16, bool)
    now, written, next_turn = 0.0, 0, AS_WRITTEN
    for message in score:
        now += message.time
        if now > SECONDS:
            break
        if now >= next_turn:
            next_turn += TURN
            resting = rng.random(16) < rng.uniform(0.2, 0.8)
            programs = np.where(rng.random(16) < 0.7, rng.choice(LEADS, 16), rng.integers(112, size=16))
            track.extend(mido.Message("program_change", channel=c, program=int(p)) for c, p in enumerate(programs) if c != DRUMS)
        if message.is_meta or message.type == "note_on" and message.velocity and resting[message.channel]:
            continue
        track.append(message.copy(time=round(now * TICKS) - written))
        written = round(now * TICKS)
    track.extend(mido.Message("control_change", channel=c, control=120) for c in range(16))  # all sound off
    return mido.MidiFile(tracks=[track])


def render(path: Path, rate: int) -> Path:
    """Writes a WAV file beside the score."""
    score, sound = path.with_suffix(".rearranged"), path.with_suffix(".wav")
    rearranged(mido.MidiFile(path, clip=True), np.random.default_rng(path.stat().st_size)).save(score)
    command = ["fluidsynth", "-niq", "-o", "synth.dynamic-sample-loading=1", "-o", "synth.polyphony=64", "-O", "float", "-r", str(rate)]
    subprocess.run([*command, "-F", str(sound), SOUND_FONT, str(score)], check=True, capture_output=True)
    return sound
