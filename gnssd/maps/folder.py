"""Finding the files of a maps folder, and which of them belong together.

Only files found here are ever opened, so no name inside a file can lead out of the folder.
"""

import os
import posixpath
import re
import stat
import unicodedata
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from gnssd.errors import Reason, cause
from gnssd.maps import containers, suffixes
from gnssd.maps.calibration.formats import kml, mapinfo, own, ozi
from gnssd.maps.model import Fault, MapError

_LONGEST_TEXT = 1 << 20
_UNSAFE_IN_NAMES = re.compile(r'[\x00-\x1f<>:"/\\|?*]')


class File(NamedTuple):
    name: str  # within the folder, with forward slashes
    path: str  # with links resolved
    stamp: tuple[int, ...] = ()  # changes with the content
    refusal: tuple[Fault, str] | None = None
    part: str = ""  # which of the maps in a container

    @property
    def suffix(self) -> str:
        return _split(self.name)[1]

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
            raise MapError(*_unreadable(error)) from None
        if len(data) > _LONGEST_TEXT and not data.startswith(b"mapsforge"):
            raise MapError("unreadable", "it is too long to be a calibration")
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
    root: Path, skip: Path | None = None, depth: int = 16, wanted: tuple[str, ...] = suffixes.WANTED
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
            yield File(prefix or "./", folder, (), _unreadable(error))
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
                yield File(name, path, (), _unreadable(error))


def _unreadable(error: OSError) -> tuple[Fault, str]:
    return "unreadable", Reason("file-unreadable", "cannot read it: {0}", cause(error))


@lru_cache(maxsize=1 << 14)
def _key(name: str) -> str:
    """Names match as they do on Windows and macOS, where most of these files were made."""
    return unicodedata.normalize("NFKC", name).lower()


@lru_cache(maxsize=1 << 14)
def _split(name: str) -> tuple[str, str]:
    return posixpath.splitext(_key(name))


def bundles(files: list[File]) -> list[Bundle]:
    files = [part for file in files for part in _parts(file)]
    index = _Index(files)
    calibrations_naming: dict[File, list[File]] = defaultdict(list)
    for file in files:
        if file.suffix in suffixes.NAMING_AN_IMAGE:
            for image in index.images_named_in(file):
                calibrations_naming[image].append(file)
    found = [
        index.bundle(image, calibrations_naming[image])
        for image in files
        if image.suffix in suffixes.CONTAINERS
        or image in index.images_by_stem.get(_split(image.name)[0], ())
    ]
    taken = {file for bundle in found for file in bundle.files}
    for file in files:
        if file not in taken and index.is_worth_naming(file):
            projection = _first(index.by_key.get(f"{_split(file.name)[0]}.prj", []))
            found.append(Bundle(None, (file,), None, projection))
    return sorted(found, key=lambda bundle: bundle.files[0].name)


class _Index:
    """The files of a folder, by the names under which other files may know them."""

    def __init__(self, files: list[File]) -> None:
        self.by_key: dict[str, list[File]] = defaultdict(list)
        self.images_by_stem: dict[str, list[File]] = defaultdict(list)
        for file in files:
            self.by_key[_key(file.name)].append(file)
            if file.suffix in suffixes.IMAGES:
                self.images_by_stem[_split(file.name)[0]].append(file)
        for images in self.images_by_stem.values():
            # Of a.png and a.ozf2, the second is OziExplorer's copy of the first.
            images[:] = [image for image in images if image.suffix not in suffixes.OZF] or images

    def bundle(self, image: File, naming_it: list[File]) -> Bundle:
        if image.suffix in suffixes.CONTAINERS:
            return Bundle(image, (), _first(self.by_key.get(_key(image.name) + own.SUFFIX, [])))
        stem = _split(image.name)[0]
        naming_it.sort(key=lambda file: _split(file.name)[0] != stem)
        world_files = suffixes.ARCGIS_WORLD_FILES, suffixes.WORLD_FILES
        world_suffixes = [suffix for table in world_files for suffix in table.get(image.suffix, ())]
        calibrations = (
            *(file for file in naming_it if file.suffix == ".map"),
            *self._beside(image, *world_suffixes, is_shared=True),
            *self._beside(image, ".wld"),
            *self._beside(image, ".points"),
            *(file for file in naming_it if file.suffix != ".map"),
        )
        projection = _first(self._beside(image, ".prj", is_shared=True))
        sidecar, aux = (_first(self._beside(image, end)) for end in (own.SUFFIX, suffixes.AUX))
        return Bundle(image, calibrations, sidecar, projection, aux)

    def images_named_in(self, file: File) -> list[File]:
        paths = named_images(file)
        if file.suffix == ".kml":  # each path is another image's
            found = [self._image_at(file, [path]) for path in paths or []]
        elif paths is None and (file.suffix == ".tab" or (file.stamp or [0])[0] > _LONGEST_TEXT):
            found = []  # a vector map
        else:
            found = [self._image_at(file, paths or []) or self._image_named_like(file)]
        return list(dict.fromkeys(filter(None, found)))

    def is_worth_naming(self, file: File) -> bool:
        """Whether a file that belongs to no image is one that the user meant to be shown."""
        if file.suffix == ".kml":
            return bool(named_images(file))
        if file.refusal or _key(file.name).endswith(suffixes.CALIBRATIONS):
            return True
        stem = _split(file.name)[0]
        is_converted = stem in self.images_by_stem or f"{stem}.map" in self.by_key
        is_unread = file.suffix in suffixes.UNREAD and not is_converted
        return is_unread and (file.suffix != ".zip" or _holds_images(file))

    def _beside(self, image: File, *endings: str, is_shared: bool = False) -> list[File]:
        """`a.png.wld`, or `a.wld` unless that could as well be meant for `a.jpg`."""
        key, stem = _key(image.name), _split(image.name)[0]
        bases = [key, stem] if is_shared or self._only_with_stem(image.name) == image else [key]
        found = [f for base in bases for end in endings for f in self.by_key.get(base + end, [])]
        if len(self.by_key[key]) > 1:  # images that differ only in letter case
            return [file for file in found if file.name.startswith(image.name[: len(stem)])]
        return found

    def _image_at(self, file: File, paths: list[str]) -> File | None:
        """The image by the path, by the name alone, or by its stem."""
        folder = file.name[: file.name.rfind("/") + 1]
        names = [folder + path.rpartition("/")[2] for path in paths]
        for name in [posixpath.normpath(folder + path) for path in paths] + names:
            if alike := self._images_called(name):
                return next((image for image in alike if image.name == name), alike[0])
        return _first([image for name in names if (image := self._only_with_stem(name))])

    def _image_named_like(self, file: File) -> File | None:
        """`a.png` for `a.map`, or for `a.png.map`."""
        return self._only_with_stem(file.name) or _first(self._images_called(_split(file.name)[0]))

    def _images_called(self, name: str) -> list[File]:
        images = self.images_by_stem.get(_split(name)[0], [])
        return [image for image in images if _key(image.name) == _key(name)]

    def _only_with_stem(self, name: str) -> File | None:
        images = self.images_by_stem.get(_split(name)[0], [])
        images = [image for image in images if image.suffix in suffixes.USUAL_IMAGES] or images
        return images[0] if len(images) == 1 else None


def _first(files: list[File]) -> File | None:
    return files[0] if files else None


@lru_cache(maxsize=8192)
def named_images(file: File) -> list[str] | None:
    """The paths of images in a calibration; None if the file is of another kind after all."""
    try:
        if file.suffix == ".kml":
            return [overlay.href for overlay in kml.overlays(file.read())]
        if file.suffix == ".tab":
            return mapinfo.image_paths(file.read())
        return ozi.image_paths(file.read())
    except MapError:
        return None


def _parts(file: File) -> list[File]:
    """The file itself, or one for each map in a container. Several are named `a (table).gpkg`."""
    if file.suffix not in suffixes.CONTAINERS or file.refusal:
        return [file]
    stem, suffix = posixpath.splitext(file.name)
    parts = _maps_in(file)
    names = [f"{stem} ({_UNSAFE_IN_NAMES.sub('_', part)[:100]}){suffix}" for part in parts]
    return [
        file._replace(name=name if len(parts) > 1 else file.name, part=part)
        for name, part in zip(names, parts, strict=True)
    ]


@lru_cache(maxsize=8192)
def _maps_in(file: File) -> list[str]:
    return containers.parts(Path(file.path), file.suffix)


@lru_cache(maxsize=8192)
def _holds_images(file: File) -> bool:
    try:
        with zipfile.ZipFile(file.path) as archive:
            names = archive.namelist()
    except (OSError, ValueError, NotImplementedError, zipfile.BadZipFile):
        return False
    held = {posixpath.splitext(name.lower())[1] for name in names}
    return held.isdisjoint(suffixes.ZIPPED_VECTORS) and not held.isdisjoint(suffixes.IMAGES)
