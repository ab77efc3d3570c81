"""Which files of a maps folder belong together: an image, and those that calibrate it."""

import posixpath
import re
import zipfile
from collections import defaultdict
from functools import lru_cache
from pathlib import Path

from gnssd.maps import containers, suffixes
from gnssd.maps.calibration.formats import kml, mapinfo, ozi
from gnssd.maps.folder import LONGEST_TEXT, Bundle, File, folded, stem_and_suffix
from gnssd.maps.model import MapError

_UNSAFE_IN_NAMES = re.compile(r'[\x00-\x1f<>:"/\\|?*]')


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
        if image.suffix in suffixes.CONTAINERS or image in index.images_by_stem.get(image.stem, ())
    ]
    taken = {file for bundle in found for file in bundle.files}
    for file in files:
        if file not in taken and index.is_worth_naming(file):
            projection = _first(index.by_key.get(f"{file.stem}.prj", []))
            found.append(Bundle(None, (file,), None, projection))
    return sorted(found, key=lambda bundle: bundle.files[0].name)


class _Index:
    """The files of a folder, by the names under which other files may know them."""

    def __init__(self, files: list[File]) -> None:
        self.by_key: dict[str, list[File]] = defaultdict(list)
        self.images_by_stem: dict[str, list[File]] = defaultdict(list)
        for file in files:
            self.by_key[folded(file.name)].append(file)
            if file.suffix in suffixes.IMAGES:
                self.images_by_stem[file.stem].append(file)
        for images in self.images_by_stem.values():
            # Of a.png and a.ozf2, the second is OziExplorer's copy of the first.
            images[:] = [image for image in images if image.suffix not in suffixes.OZF] or images

    def bundle(self, image: File, naming_it: list[File]) -> Bundle:
        if image.suffix in suffixes.CONTAINERS:
            sidecars = self.by_key.get(folded(image.name) + suffixes.SIDECAR, [])
            return Bundle(image, (), _first(sidecars))
        stem = image.stem
        naming_it.sort(key=lambda file: file.stem != stem)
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
        sidecar = _first(self._beside(image, suffixes.SIDECAR))
        aux = _first(self._beside(image, suffixes.AUX))
        return Bundle(image, calibrations, sidecar, projection, aux)

    def images_named_in(self, file: File) -> list[File]:
        paths = named_images(file)
        if file.suffix == ".kml":  # each path is another image's
            found = [self._image_at(file, [path]) for path in paths or []]
        elif paths is None and (file.suffix == ".tab" or file.size > LONGEST_TEXT):
            found = []  # a vector map
        else:
            found = [self._image_at(file, paths or []) or self._image_named_like(file)]
        return list(dict.fromkeys(filter(None, found)))

    def is_worth_naming(self, file: File) -> bool:
        """Whether a file that belongs to no image is one that the user meant to be shown."""
        if file.suffix == ".kml":
            return bool(named_images(file))
        if file.refusal or folded(file.name).endswith(suffixes.CALIBRATIONS):
            return True
        stem = file.stem
        is_converted = stem in self.images_by_stem or f"{stem}.map" in self.by_key
        is_unread = file.suffix in suffixes.UNREAD and not is_converted
        return is_unread and (file.suffix != ".zip" or _holds_images(file))

    def _beside(self, image: File, *endings: str, is_shared: bool = False) -> list[File]:
        """`a.png.wld`, or `a.wld` unless that could as well be meant for `a.jpg`."""
        key, stem = folded(image.name), image.stem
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
        return self._only_with_stem(file.name) or _first(self._images_called(file.stem))

    def _images_called(self, name: str) -> list[File]:
        images = self.images_by_stem.get(stem_and_suffix(name)[0], [])
        return [image for image in images if folded(image.name) == folded(name)]

    def _only_with_stem(self, name: str) -> File | None:
        images = self.images_by_stem.get(stem_and_suffix(name)[0], [])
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
