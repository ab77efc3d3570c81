"""Pixels through rasterio, which here opens one file, with one driver, and nothing beside it."""

import os
import warnings
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from gnssd.errors import Reason
from gnssd.geodesy.arrays import Bytes
from gnssd.maps.images.image import ImageHeader
from gnssd.maps.model import TILE, MapError, bad_image, too_large

INSTALL = "install the map extra: in gnssd's folder, run pip install '.[map]'"
# Raised when `strips` gives other pixels for the same file, so that copies of them are made anew.
PIXELS_VERSION = 2

_CACHE_BYTES = 48 << 20
_OPTIONS = {
    "GDAL_PAM_ENABLED": "NO",  # no .aux.xml, read or written
    "GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR",  # no .ovr or .msk, which may be of any format
    "GDAL_GEOREF_SOURCES": "INTERNAL",
    "GTIFF_POINT_GEO_IGNORE": "NO",
    "GDAL_ERROR_ON_LIBJPEG_WARNING": "YES",  # or the rest of a damaged JPEG is grey
    "GDAL_PNG_WHOLE_IMAGE_OPTIM": "NO",  # that shortcut does not notice missing data
    "PROJ_NETWORK": "OFF",
}


def is_installed() -> bool:
    try:
        return find_spec("rasterio") is not None
    except ImportError:
        return False


@contextmanager
def gdal() -> Iterator[Any]:
    """The rasterio module, with our settings in force."""
    try:
        import rasterio
    except ImportError:
        template = "this needs rasterio; {0}"
        raise MapError("no-extra", Reason("needs-rasterio", template, INSTALL)) from None
    warnings.filterwarnings("ignore", category=rasterio.errors.NotGeoreferencedWarning)
    rasterio.env.set_gdal_config("GDAL_CACHEMAX", _CACHE_BYTES)
    with rasterio.Env(**_OPTIONS):
        yield rasterio


@contextmanager
def opened(image: ImageHeader) -> Iterator[Any]:
    """The dataset of a user's image."""
    with dataset_at(image.path, image.driver) as dataset:
        if (dataset.width, dataset.height) != image.size:
            raise bad_image("image-changed", "the image changed while it was read")
        yield dataset


@contextmanager
def dataset_at(path: Path, driver: str) -> Iterator[Any]:
    def open_by_bytes(name: str, mode: str = "rb") -> BinaryIO:
        if name != "scan":
            raise FileNotFoundError(name)
        return path.open("rb")

    if not driver:  # GDAL would try them all
        raise bad_image("not-one-image", "it is a set of tiles, not one image")
    with gdal() as rasterio:
        # GDAL takes only names in UTF-8, which those unpacked from old archives are not.
        is_utf8 = os.fsencode(path).decode(errors="replace") == str(path)
        name, opener = (path, None) if is_utf8 else ("scan", open_by_bytes)
        try:
            with rasterio.open(name, driver=driver, opener=opener) as dataset:
                yield dataset
        except MapError:
            raise
        except Exception as error:  # GDAL's errors have no public base class
            reason: BaseException = error
            while reason.__cause__:
                reason = reason.__cause__
            if "LARGE_LIBJPEG_MEM" in str(reason):  # such a file is decoded all at once
                raise too_large(
                    "progressive-jpeg",
                    "too large a progressive JPEG; save it as a baseline JPEG, a PNG or a TIFF",
                ) from None
            raise bad_image("image-damaged", "the image is damaged: {0}", reason) from None


def strips(image: ImageHeader) -> Generator[Bytes, None, None]:
    """The image from the top, TILE rows at a time, as bands of RGBA with premultiplied alpha."""
    with opened(image) as dataset:
        width, height = image.size
        windows = [((top, min(top + TILE, height)), (0, width)) for top in range(0, height, TILE)]
        bands = list(range(1, min(dataset.count, 4) + 1))
        paint = _painter(dataset, lambda: max(dataset.read(1, window=w).max() for w in windows))
        has_mask = [flag.name for flag in dataset.mask_flag_enums[0]] == ["per_dataset"]
        for window in windows:
            rgba = paint(dataset.read(bands, window=window))
            if has_mask:
                rgba[3] = np.minimum(rgba[3], dataset.read_masks(1, window=window))
            if rgba[3].min() < 255:
                rgba[:3] = (rgba[:3] * rgba[3].astype(np.uint16) + 127) // 255
            yield rgba


def _painter(dataset: Any, brightest: Callable[[], int]) -> Callable[[NDArray[Any]], Bytes]:
    """The function from the dataset's bands to RGBA."""
    kinds = [kind.name for kind in dataset.colorinterp[:4]]
    if dataset.dtypes[0] not in ("uint8", "uint16"):
        raise bad_image("not-colours", "the image holds {0} values, not colours", dataset.dtypes[0])
    if kinds[0] == "palette":
        palette = np.zeros((4, 1 << 16), np.uint8)
        for index, colour in dataset.colormap(1).items():
            palette[:, index] = colour
        return lambda bands: palette.take(bands[0], axis=1)
    bits = int(dataset.tags(1, ns="IMAGE_STRUCTURE").get("NBITS", 0))
    if not bits:  # scanners often put 12 or 14 bits into 16
        bits = 8 if dataset.dtypes[0] == "uint8" else max(8, int(brightest()).bit_length())
    levels = np.minimum(np.arange(1 << 16) * 255 / ((1 << bits) - 1) + 0.5, 255).astype(np.uint8)
    is_negative = dataset.tags(ns="IMAGE_STRUCTURE").get("MINISWHITE") == "YES"

    def paint(bands: NDArray[Any]) -> Bytes:
        values = bands if bands.dtype == np.uint8 and bits == 8 else levels[bands]
        rgba = np.full((4, *bands.shape[1:]), 255, np.uint8)
        if kinds[0] == "cyan" and len(kinds) == 4:
            rgba[:3] = (255 - values[:3]) * (255 - values[3]).astype(np.uint16) // 255
        elif len(values) >= 3:
            rgba[:3] = values[:3]
        else:
            rgba[:3] = 255 - values[0] if is_negative else values[0]
        if "alpha" in kinds:
            rgba[3] = values[kinds.index("alpha")]
        elif dataset.nodata is not None:
            rgba[3, (bands == dataset.nodata).all(axis=0)] = 0
        return rgba

    return paint


def write(path: Path | str, driver: str, bands: Bytes, **options: object) -> None:
    """Save 8-bit bands as an image."""
    count, height, width = bands.shape
    with gdal() as rasterio:
        shape = {"width": width, "height": height, "count": count, "dtype": "uint8"}
        with rasterio.open(path, "w", driver=driver, **shape, **options) as dataset:
            dataset.write(bands)
