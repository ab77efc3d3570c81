"""KMZ: a zip of KML files and the images that they lay on the ground.

Every KML in the archive is read, so no link is ever followed, and an image is only ever a member.
"""

import math
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import numpy as np
from PIL import Image

from gnssd.errors import Reason
from gnssd.geodesy.arrays import Floats, Integers
from gnssd.maps.calibration.formats import kml
from gnssd.maps.calibration.reading import Georeferencing
from gnssd.maps.calibration.systems import SystemChooser
from gnssd.maps.containers import pieces
from gnssd.maps.containers.pieces import Box, Container, Piece
from gnssd.maps.images.image import is_within_limits
from gnssd.maps.model import MapError, bad_image, level_size, too_large
from gnssd.systems.planes import WORLD, Plane

MOST_IMAGES = 10_000
MOST_KML_BYTES = 32 << 20  # all together, unpacked
MOST_IMAGE_BYTES = 256 << 20
MOST_PIXELS = 1_000_000_000  # all together

_HEADER_BYTES = 1 << 12  # usually enough to tell an image's size
_LONGEST_SIDE = 1 << 24
_ZIP_CODE_PAGES = "cp852", "cp1250", "utf-8"


class Kmz(Container):
    """Its pixels are those of its most detailed image, continued over the others."""

    is_layered = True

    def __init__(self, path: Path) -> None:
        self._path = path
        with _opened(path) as archive:
            found = _overlays(archive)
            _limit(len(found), MOST_IMAGES, Reason("unit-images", "images"))
            members = _members(archive, found)
            sizes, pixel_count = [], 0
            for member in members:
                sizes.append(_image_size(archive, member))
                pixel_count += math.prod(sizes[-1])
                _limit(pixel_count, MOST_PIXELS, Reason("unit-pixels", "pixels"))
            self._lay_out([overlay for _, overlay in found], members, np.array(sizes))
        self.copy_level = 0
        while not is_within_limits(*level_size(self.size, self.copy_level)):
            self.copy_level += 1

    @np.errstate(all="raise")
    def _lay_out(
        self, overlays: list[kml.GroundOverlay], members: list[str], sizes: Integers
    ) -> None:
        degrees = np.array([overlay.corners for overlay in overlays])
        # Each image's step of one column and of one row, in (lon, lat).
        steps = (degrees[:, [1, 3]] - degrees[:, :1]) / sizes[:, :, None]
        pixel_areas = abs(np.linalg.det(steps))
        finest = int(pixel_areas.argmin())
        corners = np.round((degrees - degrees[finest, 0]) @ np.linalg.inv(steps[finest]), 2)
        self._only_corners = degrees[0] if len(overlays) == 1 else None
        if len(overlays) == 1:  # it is shown as it is, and its corners calibrate it
            corners = np.array([pieces.UNIT_SQUARE * sizes[0]])
        kept = _not_hidden(overlays, corners, pixel_areas)
        kept.sort(key=lambda at: (overlays[at].draw_order, -round(math.log2(pixel_areas[at])), at))
        origin = np.round(corners[kept].min(axis=(0, 1)))
        self._corners, self._members = corners[kept] - origin, [members[at] for at in kept]
        width, height = np.round(self._corners.max(axis=(0, 1))).astype(int).tolist()
        _limit(max(width, height), _LONGEST_SIDE, Reason("unit-pixels-a-side", "pixels a side"))
        self.size = width, height
        (a, d), (b, e) = steps[finest].tolist()
        c, f = (degrees[finest, 0] + origin @ steps[finest]).tolist()
        self._transform = a, b, c, d, e, f

    def georeferencing(self, systems: SystemChooser) -> Georeferencing:
        if self._only_corners is not None:
            return kml.of_corners(self._only_corners, self.size)
        return Georeferencing(Plane.degrees(WORLD), transform=self._transform)

    def pieces(self, level: int, box: Box) -> Iterator[Piece]:
        first, last = self._corners.min(axis=1), self._corners.max(axis=1)
        touching = np.flatnonzero(((last > box[:2]) & (first < box[2:])).all(axis=1))
        with _opened(self._path) as archive:
            for at in touching.tolist():
                yield Piece(at, self._corners[at], partial(_decoded, archive, self._members[at]))


def has_overlays(path: Path) -> bool:
    with _opened(path) as archive:
        is_image = re.compile(r"\.(jpe?g|png|gif|bmp|tiff?|webp)$", re.IGNORECASE).search
        if _kml_bytes(archive) > MOST_KML_BYTES and not any(map(is_image, archive.namelist())):
            return False  # a large file of vectors, which is not ours to refuse
        return bool(_overlays(archive))


@contextmanager
def _opened(path: Path) -> Iterator[zipfile.ZipFile]:
    with _as_damage(), zipfile.ZipFile(path) as archive:
        yield archive


@contextmanager
def _as_damage() -> Iterator[None]:
    faults = OSError, EOFError, RuntimeError, ValueError, LookupError, ArithmeticError
    try:
        yield
    except (zipfile.BadZipFile, zlib.error, *faults) as error:
        raise bad_image("archive-damaged", "the archive is damaged: {0}", error) from None


def _limit(amount: int, most: int, unit: Reason) -> None:
    if amount > most:
        spaced = f"{most:,}".replace(",", " ")
        raise too_large("kmz-too-large", "it is over the limit of {0} {1}", spaced, unit)


def _unpacked(archive: zipfile.ZipFile, member: str, length: int = MOST_IMAGE_BYTES) -> bytes:
    entry = archive.getinfo(member)
    _limit(entry.file_size, MOST_IMAGE_BYTES, Reason("unit-image-bytes", "bytes an image"))
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError("it is not packed as KMZ is")  # zipfile cannot bound the other methods
    with archive.open(entry) as file:
        return file.read(min(length, entry.file_size))


def _kml_names(archive: zipfile.ZipFile) -> list[str]:
    names = archive.namelist()
    return [name for name in names if name.lower().endswith(".kml") and "__MACOSX/" not in name]


def _kml_bytes(archive: zipfile.ZipFile) -> int:
    return sum(archive.getinfo(name).file_size for name in _kml_names(archive))


def _overlays(archive: zipfile.ZipFile) -> list[tuple[str, kml.GroundOverlay]]:
    """Each with the name of its KML."""
    _limit(_kml_bytes(archive), MOST_KML_BYTES, Reason("unit-kml-bytes", "bytes of KML"))
    return [(n, each) for n in _kml_names(archive) for each in kml.overlays(_unpacked(archive, n))]


def _members(archive: zipfile.ZipFile, found: list[tuple[str, kml.GroundOverlay]]) -> list[str]:
    """The image of each overlay. Names match in any letter case and any code page of the zip."""
    by_spelling = {}
    for name in archive.namelist():
        packed = name.encode("cp437", errors="replace")
        for spelling in (*(packed.decode(page, "replace") for page in _ZIP_CODE_PAGES), name):
            by_spelling[spelling.replace("\\", "/").lower()] = name
    members = []
    for kml_name, overlay in found:
        beside_kml = posixpath.join(posixpath.dirname(kml_name), overlay.href)
        paths = (posixpath.normpath(path).lower() for path in (beside_kml, overlay.href))
        if not (member := next(filter(None, map(by_spelling.get, paths)), None)):
            template = "its image '{0}' is not inside it, and links are not followed"
            reason = Reason("image-not-in-archive", template, overlay.href[:200])
            raise MapError("no-image", reason)
        members.append(member)
    return members


def _image_size(archive: zipfile.ZipFile, member: str) -> tuple[int, int]:
    for length in (_HEADER_BYTES, MOST_IMAGE_BYTES):
        data = _unpacked(archive, member, length)
        try:
            size = pieces.open_piece(data).size
        except ValueError:
            continue
        unit = Reason("unit-image-pixels", "pixels an image")
        _limit(math.prod(size), pieces.MOST_PIECE_PIXELS, unit)
        return size
    raise _bad_image(member)


def _decoded(archive: zipfile.ZipFile, member: str) -> Image.Image:
    with _as_damage():
        data = _unpacked(archive, member)
    try:
        return pieces.decode_piece(data)
    except ValueError:
        raise _bad_image(member) from None


def _bad_image(member: str) -> MapError:
    return bad_image("member-damaged", "its image '{0}' is damaged or too large", member[:200])


def _not_hidden(
    overlays: list[kml.GroundOverlay], corners: Floats, pixel_areas: Floats
) -> list[int]:
    """All but the coarse levels of a pyramid, where finer images cover them."""
    first, last = corners.min(axis=1), corners.max(axis=1)
    middles, areas = (first + last) / 2, (last - first).prod(axis=1)
    is_kept = np.ones(len(overlays), bool)
    for at in np.argsort(pixel_areas):
        is_finer = is_kept & (pixel_areas < pixel_areas[at] / 2)
        if overlays[at].is_in_pyramid and is_finer.any():
            is_within = ((middles > first[at]) & (middles < last[at])).all(axis=1)
            is_kept[at] = areas[is_finer & is_within].sum() < 0.95 * areas[at]
    return list(np.flatnonzero(is_kept).tolist())
