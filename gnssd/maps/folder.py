"""The files of a maps folder.

Only files found here are ever opened, so no name inside a file can lead out of the folder.
"""

import os
import posixpath
import stat
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from gnssd.errors import Reason, cause, failure
from gnssd.maps import naming, suffixes
from gnssd.maps.model import Fault, MapError, outside_folder, unreadable

LONGEST_TEXT = 1 << 20


class File(NamedTuple):
    name: str  # within the folder, with forward slashes
    path: str  # with links resolved
    stamp: tuple[int, ...] = ()  # changes with the content
    refusal: tuple[Fault, str] | None = None
    part: str = ""  # which of the maps in a container

    @property
    def stem(self) -> str:
        return stem_and_suffix(self.name)[0]

    @property
    def suffix(self) -> str:
        return stem_and_suffix(self.name)[1]

    @property
    def size(self) -> int:
        return self.stamp[0] if self.stamp else 0

    def checked_path(self) -> Path:
        if self.refusal:
            raise MapError(*self.refusal)
        return Path(self.path)

    def read(self) -> bytes:
        """A calibration's bytes."""
        try:
            with self.checked_path().open("rb") as file:
                data = file.read(LONGEST_TEXT + 1)
        except OSError as error:
            raise MapError(*_refusal(error)) from None
        if len(data) > LONGEST_TEXT and not data.startswith(b"mapsforge"):
            raise unreadable("calibration-too-long", "it is too long to be a calibration")
        return data


@dataclass(frozen=True)
class Bundle:
    """An image with the files about it; or, with no image, one file that belongs to none."""

    image: File | None
    calibrations: tuple[File, ...] = ()
    sidecar: File | None = None  # our own
    projection: File | None = None  # .prj
    aux: File | None = None  # .aux.xml

    @property
    def files(self) -> list[File]:
        everything = self.image, *self.calibrations, self.sidecar, self.projection, self.aux
        return [file for file in everything if file]


def walk(
    root: Path,
    skip: Path | None = None,
    depth: int = 16,
    wanted: tuple[str, ...] = suffixes.OF_SCANS,
) -> list[File]:
    """The files that matter under `root`, which has its links resolved, by name."""
    return sorted(_walk(root, str(root), "", str(skip), depth, wanted))


def _walk(
    root: Path, folder: str, prefix: str, skip: str, depth: int, wanted: tuple[str, ...]
) -> Iterator[File]:
    try:
        with os.scandir(folder) as listing:
            entries = [entry for entry in listing if not entry.name.startswith(".")]
    except OSError as error:
        if not isinstance(error, FileNotFoundError):
            yield File(prefix or "./", folder, (), _refusal(error))
        return
    for entry in entries:
        name, path = prefix + entry.name, entry.path
        is_wanted = entry.name.lower().endswith(wanted)
        try:
            if entry.is_symlink():
                path = os.path.realpath(path)
                if not Path(path).is_relative_to(root):
                    if is_wanted or entry.is_dir():
                        reason = Reason(
                            "link-leaves",
                            "it is a link that leaves the maps folder; copy what it points to",
                        )
                        yield File(name, "", (), ("outside-folder", reason))
                    continue
            elif entry.is_dir() and depth and path != skip:
                yield from _walk(root, path, f"{name}/", skip, depth - 1, wanted)
            if is_wanted and stat.S_ISREG((status := entry.stat()).st_mode):
                yield File(name, path, (status.st_size, status.st_mtime_ns, status.st_ctime_ns))
        except OSError as error:
            if is_wanted:
                yield File(name, path, (), _refusal(error))


def _refusal(error: OSError) -> tuple[Fault, str]:
    return "unreadable", Reason("file-unreadable", "cannot read it: {0}", cause(error))


@lru_cache(maxsize=1 << 14)
def folded(name: str) -> str:
    """Names match as they do on Windows and macOS, where most of these files were made."""
    return unicodedata.normalize("NFKC", name).lower()


@lru_cache(maxsize=1 << 14)
def stem_and_suffix(name: str) -> tuple[str, str]:
    return posixpath.splitext(folded(name))


@contextmanager
def saving(path: Path) -> Iterator[None]:
    """Around the writing of a file of ours beside a map, in a folder that has no links in it."""
    name = naming.plain(path.name)
    if path.resolve() != path or (path.exists() and not path.is_file()):
        raise outside_folder("link-in-the-way", "{0} is a link or no file; remove it first", name)
    try:
        yield
    except OSError as error:
        raise failure("sidecar-unsaved", "cannot save {0}: {1}", name, cause(error)) from None
