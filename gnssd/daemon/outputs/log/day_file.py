"""Appending to a day's file so that it always holds whole lines."""

import json
import os
from contextlib import suppress
from io import FileIO
from pathlib import Path

from gnssd.host.files import sync, sync_folder
from gnssd.text.files import make_lasting_folder

MODE = 0o640

_BLOCK = 1 << 16


def append(path: Path, lines: bytes) -> None:
    """Write and sync all of `lines`, or raise OSError and leave none of them.

    The file is opened anew each time, so it may be moved away or its disk remounted meanwhile.
    """
    make_lasting_folder(path.parent)
    is_new = not path.exists()
    with FileIO(path, "a+", opener=lambda name, flags: os.open(name, flags, MODE)) as file:
        if is_new:
            with suppress(OSError):  # whatever the umask, the group may read; FAT has no modes
                path.chmod(MODE)
        size = mend_tail(file, path)
        try:
            rest = memoryview(lines)
            while rest:
                rest = rest[file.write(rest) :]
            sync(file.fileno())
        except OSError:
            with suppress(OSError):
                file.truncate(size)
            raise
    if is_new:
        sync_folder(path.parent)


def mend_tail(file: FileIO, path: Path) -> int:
    """End the last line if it is whole, or cut what a crash left of it. Returns the new size."""
    size = file.seek(0, os.SEEK_END)
    end, step = size, 1  # as a rule the very last byte settles it
    while end:
        start = file.seek(max(end - step, 0))
        if (at := file.read(end - start).rfind(b"\n")) >= 0:
            end = start + at + 1
            break
        end, step = start, _BLOCK
    if end == size:
        return size
    file.seek(end)
    tail = file.read(_BLOCK).rstrip(b"\0")
    # A torn sentence fails its checksum and harms nobody; a torn record would stop a JSON reader.
    if not (tail and (path.suffix == ".nmea" or _is_json(tail))):
        return file.seek(file.truncate(end))
    file.seek(file.truncate(end + len(tail)))
    file.write(b"\n")
    return file.tell()


def _is_json(text: bytes) -> bool:
    try:
        json.loads(text)
    except (ValueError, RecursionError):
        return False
    return True
