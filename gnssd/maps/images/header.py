"""What an image's first and last bytes tell: its format, size and resolution, and if it is whole.

Pillow reads the headers, so that calibrations work without rasterio. The format is told by the
content, and settles the one GDAL driver that may open the file later.
"""

import math
import os
import struct
import warnings
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO

from PIL import (
    BmpImagePlugin,
    ExifTags,
    GifImagePlugin,
    Image,
    Jpeg2KImagePlugin,
    JpegImagePlugin,
    PngImagePlugin,
    TiffImagePlugin,
    WebPImagePlugin,
)
from PIL.ImageFile import ImageFile

from gnssd.errors import Reason, cause
from gnssd.maps.images import raster
from gnssd.maps.images.image import ImageHeader
from gnssd.maps.model import MapError, bad_image
from gnssd.systems.geoids import tiff

# A format's first bytes, GDAL's driver, Pillow's reader, and the mark that ends a whole file.
_FORMATS: tuple[tuple[bytes, str, type[ImageFile], bytes], ...] = (
    (b"\xff\xd8\xff", "JPEG", JpegImagePlugin.JpegImageFile, b"\xff\xd9"),
    (b"GIF8", "GIF", GifImagePlugin.GifImageFile, b"\0;"),
    (b"BM", "BMP", BmpImagePlugin.BmpImageFile, b""),
    (b"\0\0\0\x0cjP  ", "JP2OpenJPEG", Jpeg2KImagePlugin.Jpeg2KImageFile, b"\xff\xd9"),
    (b"RIFF", "WEBP", WebPImagePlugin.WebPImageFile, b""),
)
_PNG_MAGIC = b"\x89PNG\r\n\x1a\n"
_OZF_MAGIC = b"\x78\x77", b"\x80\x77"
_GIF_DRIVER_PIXELS = 100_000_000  # above this GDAL has another driver, which reads in order only
_TAIL_BYTES = 1 << 20  # how much foreign data may follow an image's end mark

_STRIPS = TiffImagePlugin.STRIPOFFSETS, TiffImagePlugin.STRIPBYTECOUNTS
_TILES = TiffImagePlugin.TILEOFFSETS, TiffImagePlugin.TILEBYTECOUNTS
_GEO_TAGS = {33922, 34264}  # tie points, and a transformation
_UNITS_AN_INCH = {2: 1, 3: 2.54}  # by TIFF's resolution unit
_TURNS: dict[object, int] = {6: 90, 3: 180, 8: 270}  # by EXIF's orientation
_MIRRORED = 2, 4, 5, 7

# Pillow warns of damaged tags and goes on. What matters of such damage is checked here.
warnings.filterwarnings("ignore", category=UserWarning, module=r"PIL\.")


def read_header(path: Path) -> ImageHeader:
    try:
        with path.open("rb") as file:
            header = _header(path, file)
        if min(header.size) < 1:
            raise ValueError
    except MapError:
        raise
    except Exception as error:  # Pillow's readers have no common error
        if isinstance(error, OSError) and error.errno:
            reason = Reason("image-unreadable", "cannot read the image: {0}", cause(error))
        else:
            reason = Reason("image-broken", "the image is damaged or cut short; copy it again")
        raise MapError("bad-image", reason) from None
    return header


def _header(path: Path, file: BinaryIO) -> ImageHeader:
    magic = file.read(16)
    file.seek(0)
    if magic.startswith(tiff.SIGNATURES):
        return _tiff(path, file, magic)
    if magic.startswith(_PNG_MAGIC):
        return _png(path, file)
    if magic.startswith(_OZF_MAGIC):
        return _ozf(path)
    for start, driver, reader, end_mark in _FORMATS:
        if magic.startswith(start):
            image = reader(file)  # unlike Image.open, it has no limit of its own on the size
            if driver == "GIF" and math.prod(image.size) > _GIF_DRIVER_PIXELS:
                driver = "BIGGIF"
            is_whole = _ends_with(file, end_mark)
            if driver == "BMP":
                is_whole = struct.unpack_from("<I", magic, 2)[0] <= file.seek(0, os.SEEK_END)
            dpi = _finite(image.info.get("dpi", [0])[0])
            header = ImageHeader(path, driver, image.size, dpi, is_whole, driver == "JP2OpenJPEG")
            return _oriented(header, _exif_orientation(image))
    raise bad_image(
        "not-an-image",
        "the file is not a TIFF, JPEG or PNG image, nor of another format that gnssd reads; "
        "convert it, or copy it again",
    )


def _exif_orientation(image: ImageFile) -> object:
    exif = Image.Exif()
    with suppress(Exception):  # damaged EXIF does no harm to the pixels
        exif.load(image.info.get("exif", b""))
        return exif.get(ExifTags.Base.Orientation)
    return None


def _oriented(header: ImageHeader, orientation: object) -> ImageHeader:
    return replace(header, turn=_TURNS.get(orientation, 0), is_mirrored=orientation in _MIRRORED)


def _finite(value: float) -> float:
    return float(value) if math.isfinite(value) else 0


def _ends_with(file: BinaryIO, mark: bytes) -> bool:
    """Looks only after what has been read, as a JPEG's thumbnail has an end mark too."""
    start, end = file.tell(), file.seek(0, os.SEEK_END)
    for length in (64, _TAIL_BYTES):
        file.seek(max(start, end - length))
        if mark in file.read():
            return True
    return False


def _png(path: Path, file: BinaryIO) -> ImageHeader:
    """Pillow refuses a file for a long or damaged comment, which GDAL passes over."""
    size, dpi = struct.unpack(">16xII", file.read(24)), 0.0
    orientation = None
    file.seek(0)
    with suppress(OSError, SyntaxError, ValueError):
        image = PngImagePlugin.PngImageFile(file)
        dpi, orientation = image.info.get("dpi", [0])[0], _exif_orientation(image)
    return _oriented(ImageHeader(path, "PNG", size, dpi, _ends_with(file, b"IEND")), orientation)


def _tiff(path: Path, file: BinaryIO, magic: bytes) -> ImageHeader:
    """From the tags alone, as Pillow opens fewer kinds of pixel than GDAL does."""
    if b"+" in magic[:4]:  # Pillow knows a BigTIFF by its little-endian mark only
        tags = TiffImagePlugin.ImageFileDirectory_v2(b"II+\0" + magic[4:], prefix=magic[:2])
    else:
        tags = TiffImagePlugin.ImageFileDirectory_v2(magic[:8])
    file.seek(tags.next)
    tags.load(file)
    length = file.seek(0, os.SEEK_END)
    pieces = [
        offset + count
        for offsets, counts in (_STRIPS, _TILES)
        for offset, count in zip(tags.get(offsets, ()), tags.get(counts, ()), strict=False)
    ]
    unit = tags.get(TiffImagePlugin.RESOLUTION_UNIT, 2)
    header = ImageHeader(
        path,
        "GTiff",
        size=(int(tags[TiffImagePlugin.IMAGEWIDTH]), int(tags[TiffImagePlugin.IMAGELENGTH])),
        dpi=_finite(tags.get(TiffImagePlugin.X_RESOLUTION, 0)) * _UNITS_AN_INCH.get(unit, 0),
        is_whole=max(pieces) <= length,
        has_geotags=not _GEO_TAGS.isdisjoint(tags),
    )
    return _oriented(header, tags.get(ExifTags.Base.Orientation))


def _ozf(path: Path) -> ImageHeader:
    """Only GDAL knows this format."""
    with raster.dataset_at(path, "OZI") as dataset:
        return ImageHeader(path, "OZI", (dataset.width, dataset.height))
