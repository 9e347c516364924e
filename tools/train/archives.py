"""Takes the sound out of the games' archives. Each becomes a folder of its name and .d."""
import struct
import subprocess
import tempfile
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path

Files = Iterator[tuple[str, bytes]]


def zipped(archive: Path) -> Files:
    with zipfile.ZipFile(archive) as files:
        yield from ((name, files.read(name)) for name in files.namelist() if name.endswith((".ogg", ".wav")))


def queen(archive: Path) -> Files:
    """The MP3 files in ScummVM's archive of Flight of the Amazon Queen."""
    data = archive.read_bytes()
    count, = struct.unpack_from(">H", data, 13)
    for padded, _, offset, size in struct.iter_unpack(">12sBII", data[15:15 + 21 * count]):
        name = padded.rstrip(b"\0").decode()
        if name.endswith(".SB"):
            yield name.replace(".SB", ".mp3"), data[offset:offset + size]


def sky(archive: Path) -> Files:
    """The speech of Beneath a Steel Sky. An entry of its table has a number of 2 bytes, and a place and a size of 3."""
    data, table = archive.read_bytes(), archive.with_suffix(".dnr").read_bytes()
    speech, header, in_sixteens = range(50000, 60000), 22, 1 << 23
    with tempfile.TemporaryDirectory() as folder:
        packed, plain = Path(folder, "packed"), Path(folder, "plain")
        for number, *fields in struct.iter_unpack("<H3s3s", table[4:4 + 8 * int.from_bytes(table[:4], "little")]):
            place, size = (int.from_bytes(field, "little") for field in fields)
            place = (place - in_sixteens) * 16 if place >= in_sixteens else place
            entry = data[place + header:place + size % (1 << 22)]
            if number in speech and entry.startswith(b"RNC"):
                packed.write_bytes(entry)
                subprocess.run(["ancient", "decompress", packed, plain], check=True)
                yield f"{number}.ALS", plain.read_bytes()


READERS: dict[str, Callable[[Path], Files]] = {"*.pk3": zipped, "public.zip": zipped, "queen.1c": queen, "sky.dsk": sky}


def open_all(share: Path) -> None:
    for pattern, read in READERS.items():
        for archive in list(share.rglob(pattern)):
            for name, data in read(archive):
                path = Path(f"{archive}.d", name)
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(data)
