"""Compressing finished days."""

import gzip
import re
import shutil
import zlib
from collections import defaultdict
from datetime import date
from io import FileIO
from pathlib import Path

from gnssd.daemon.outputs.log.day_file import MODE, mend_tail
from gnssd.text.files import replacing, sweep_drafts

_NAME = re.compile(r"(\d{4}-\d\d-\d\d)\.(?:jsonl|nmea)(\.gz)?")
_BLOCK = 1 << 16


def files_by_day(folder: Path) -> dict[str, list[Path]]:
    days = defaultdict(list)
    for path in sorted(folder.iterdir()):
        if (name := _NAME.fullmatch(path.name)) and path.is_file():
            days[name[1]].append(path)
    return days


def compress_finished(folder: Path, today: date) -> None:
    sweep_drafts(folder)
    for draft in folder.glob(".????-??-??.*.gz.*.tmp"):  # as older versions name theirs
        draft.unlink()
    for day, paths in files_by_day(folder).items():
        for path in paths:
            if day < today.isoformat() and path.suffix != ".gz":
                _compress(path)


def _compress(path: Path) -> None:
    """A day that was compressed before (the clock was set back) gets a further gzip member."""
    packed = path.with_name(f"{path.name}.gz")
    with FileIO(path, "r+") as plain:
        size = mend_tail(plain, path)
        if not (packed.exists() and _ends_with(packed, plain, size)):
            with replacing(packed, MODE) as target:
                if packed.exists():
                    with packed.open("rb") as earlier:
                        shutil.copyfileobj(earlier, target)
                plain.seek(0)
                with gzip.GzipFile(path.name, "wb", compresslevel=6, fileobj=target) as member:
                    shutil.copyfileobj(plain, member, _BLOCK)
    path.unlink()


def _ends_with(packed: Path, plain: FileIO, size: int) -> bool:
    """Whether a crash came between packing the file and deleting it. gzip's trailer tells."""
    plain.seek(0)
    crc = 0
    while block := plain.read(_BLOCK):
        crc = zlib.crc32(block, crc)
    with packed.open("rb") as file:
        file.seek(max(packed.stat().st_size - 8, 0))
        return file.read() == crc.to_bytes(4, "little") + (size % 2**32).to_bytes(4, "little")
