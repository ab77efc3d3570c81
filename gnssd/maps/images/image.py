"""What is known of an image before its pixels are read, and the limits on its size."""

from collections.abc import Generator
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from gnssd.geodesy.arrays import Bytes
from gnssd.maps.model import Span, bad_image, too_large

MOST_PIXELS = 400_000_000
LONGEST_SIDE = 40_000


class Pieced(Protocol):
    """An image that a container puts together from pieces."""

    copy_level: int

    def read(self, level: int, rows: Span, columns: Span) -> Bytes: ...

    def strips(self) -> Generator[Bytes, None, None]: ...


@dataclass(frozen=True)
class ImageHeader:
    path: Path
    driver: str  # GDAL's name for the format
    size: tuple[int, int]
    dpi: float = 0
    is_whole: bool = True
    has_geotags: bool = False  # whether the file itself may say where it lies
    container: Pieced | None = None  # then it gives the pixels, and GDAL does not
    turn: int = 0  # degrees clockwise by which, as its EXIF says, a viewer turns the pixels
    is_mirrored: bool = False  # likewise

    def check(self) -> None:
        """Refuse an image that cannot be shown."""
        if not self.container and not is_within_limits(*self.size):
            template = "the image is {0} × {1} pixels; the limit is {2} million, and {3} a side"
            (width, height), millions = self.size, MOST_PIXELS // 10**6
            raise too_large("image-too-large", template, width, height, millions, LONGEST_SIDE)
        if not self.is_whole:
            raise bad_image("image-cut-short", "the image is cut short; copy it again")


def is_within_limits(width: float, height: float) -> bool:
    return width * height <= MOST_PIXELS and max(width, height) <= LONGEST_SIDE
