"""Finding the files of a maps folder, and which of them belong together.

Only files found here are ever opened, so no name inside a file can lead out of the folder.
"""

import os
import posixpath
import stat
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from gnssd.errors import cause
from gnssd.maps.formats import own, ozi
from gnssd.maps.model import Fault, MapError

_TIFF, _JPEG = (".tfw", ".tifw", ".tiffw"), (".jgw", ".jpgw", ".jpegw")
_WORLD_FILES = {
    ".tif": _TIFF,
    ".tiff": _TIFF,
    ".jpg": _JPEG,
    ".jpeg": _JPEG,
    ".png": (".pgw", ".pngw"),
}
_CALIBRATIONS = (own.SUFFIX, ".map", ".points", ".wld", *_TIFF, *_JPEG, *_WORLD_FILES[".png"])
_OTHER_IMAGES = (".ozf", ".ozf2", ".ozfx3", ".ozf4", ".gif", ".bmp", ".ecw", ".jp2", ".sid")
_WANTED = (*_WORLD_FILES, *_CALIBRATIONS, *_OTHER_IMAGES, ".prj", ".aux.xml")
_LONGEST_TEXT = 1 << 20


class File(NamedTuple):
    name: str  # within the folder, with forward slashes
    path: str  # with links resolved
    stamp: tuple[int, ...] = ()  # changes with the content
    refusal: tuple[Fault, str] | None = None

    def checked_path(self) -> Path:
        if self.refusal:
            raise MapError(*self.refusal)
        return Path(self.path)

    def read(self) -> bytes:
        """A calibration's bytes."""
        try:
            with self.checked_path().open("rb") as file:
                data = file.read(_LONGEST_TEXT + 1)
        except OSError as error:
            raise MapError("unreadable", f"cannot read it: {cause(error)}") from None
        if len(data) > _LONGEST_TEXT and not data.startswith(b"mapsforge"):
            raise MapError("unreadable", "it is too long to be a calibration")
        return data


@dataclass(frozen=True)
class Bundle:
    """An image with the files about it; or, with no image, one file that belongs to none."""

    image: File | None
    calibrations: tuple[File, ...] = ()
    sidecar: File | None = None  # our own
    projection: File | None = None  # .prj or .aux.xml

    @property
    def files(self) -> list[File]:
        everything = self.image, *self.calibrations, self.sidecar, self.projection
        return [file for file in everything if file]


def walk(root: Path, skip: Path | None = None, depth: int = 16) -> list[File]:
    """The files that matter under `root`, which has its links resolved, by name."""
    return sorted(_walk(root, str(root), "", str(skip), depth))


def _walk(root: Path, folder: str, prefix: str, skip: str, depth: int) -> Iterator[File]:
    try:
        with os.scandir(folder) as listing:
            entries = [entry for entry in listing if not entry.name.startswith(".")]
    except OSError as error:
        if not isinstance(error, FileNotFoundError):
            yield File(
                prefix or "./", folder, (), ("unreadable", f"cannot read it: {cause(error)}")
            )
        return
    for entry in entries:
        name, path = prefix + entry.name, entry.path
        is_wanted = entry.name.lower().endswith(_WANTED)
        try:
            if entry.is_symlink():
                path = os.path.realpath(path)
                if not Path(path).is_relative_to(root):
                    if is_wanted or entry.is_dir():
                        reason = "it is a link that leaves the maps folder; copy what it points to"
                        yield File(name, "", (), ("outside-folder", reason))
                    continue
            elif entry.is_dir() and depth and path != skip:
                yield from _walk(root, path, f"{name}/", skip, depth - 1)
            if is_wanted and stat.S_ISREG((status := entry.stat()).st_mode):
                yield File(name, path, (status.st_size, status.st_mtime_ns, status.st_ctime_ns))
        except OSError as error:
            if is_wanted:
                yield File(name, path, (), ("unreadable", f"cannot read it: {cause(error)}"))


def _key(name: str) -> str:
    """Names match as they do on Windows and macOS, where most of these files were made."""
    return unicodedata.normalize("NFKC", name).lower()


def _split(name: str) -> tuple[str, str]:
    return posixpath.splitext(_key(name))


def is_other_image(file: File) -> bool:
    return _key(file.name).endswith(_OTHER_IMAGES)


def bundles(files: list[File]) -> list[Bundle]:
    by_key: dict[str, list[File]] = defaultdict(list)
    by_stem: dict[str, list[File]] = defaultdict(list)
    for file in files:
        by_key[_key(file.name)].append(file)
        stem, suffix = _split(file.name)
        if suffix in _WORLD_FILES:
            by_stem[stem].append(file)
    maps: dict[File, list[File]] = defaultdict(list)
    for file in files:
        if _split(file.name)[1] == ".map" and (image := _image_of(file, by_key, by_stem)):
            maps[image].append(file)

    def beside(image: File, *suffixes: str, is_shared: bool = False) -> list[File]:
        """`a.png.wld`, or `a.wld` unless that could as well be meant for `a.jpg`."""
        stem = _split(image.name)[0]
        bases = [_key(image.name)] + ([stem] if is_shared or len(by_stem[stem]) == 1 else [])
        found = [f for base in bases for suffix in suffixes for f in by_key.get(base + suffix, [])]
        if len(by_key[bases[0]]) > 1:  # images that differ only in letter case
            return [file for file in found if file.name.startswith(image.name[: len(stem)])]
        return found

    found = []
    for stem, images in by_stem.items():
        for image in images:
            calibrations = (
                *sorted(maps[image], key=lambda file: _split(file.name)[0] != stem),
                *beside(image, *_WORLD_FILES[_split(image.name)[1]], is_shared=True),
                *beside(image, ".wld"),
                *beside(image, ".points"),
            )
            sidecars = beside(image, own.SUFFIX)
            projections = beside(image, ".prj", is_shared=True) + beside(image, ".aux.xml")
            found.append(
                Bundle(image, calibrations, *[[*f, None][0] for f in (sidecars, projections)])
            )
    taken = {file for bundle in found for file in bundle.files}
    for file in files:
        stem, key = _split(file.name)[0], _key(file.name)
        is_lone_image = is_other_image(file) and stem not in by_stem and f"{stem}.map" not in by_key
        if file not in taken and (key.endswith(_CALIBRATIONS) or is_lone_image or file.refusal):
            found.append(Bundle(None, (file,), None, [*by_key.get(f"{stem}.prj", []), None][0]))
    return sorted(found, key=lambda bundle: bundle.files[0].name)


@lru_cache(maxsize=8192)
def named_images(file: File) -> list[str] | None:
    """The spellings of the image's path in an OziExplorer file; None if it is no such file."""
    try:
        return ozi.image_paths(file.read())
    except MapError:
        return None


def _image_of(
    file: File, by_key: dict[str, list[File]], by_stem: dict[str, list[File]]
) -> File | None:
    """The image by the path, by the name alone, by its stem, and last by the .map's own name."""
    folder, paths = file.name[: file.name.rfind("/") + 1], named_images(file)
    if paths is None and file.stamp and file.stamp[0] > _LONGEST_TEXT:
        return None  # a vector map
    names = [folder + path.rpartition("/")[2] for path in paths or []]
    for name in [posixpath.normpath(folder + path) for path in paths or []] + names:
        if _split(name)[1] in _WORLD_FILES and (alike := by_key.get(_key(name))):
            return next((image for image in alike if image.name == name), alike[0])
    for name in [*names, file.name]:
        if len(images := by_stem.get(_split(name)[0], [])) == 1:
            return images[0]
    own_name = _split(file.name)[0]  # as in a.png.map
    return (
        by_key[own_name][0] if _split(own_name)[1] in _WORLD_FILES and own_name in by_key else None
    )
