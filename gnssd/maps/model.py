"""What the library tells about scans, what it takes to calibrate one, and how that can fail."""

import math
from collections.abc import Callable
from typing import Literal

from msgspec import Struct

from gnssd.errors import GnssdError, Reason, maker
from gnssd.messages import Level, Message

TILE = 256  # the side of a tile, in pixels

Pixel = tuple[float, float]  # column, row
Span = tuple[int, int]  # the first column or row, and the one after the last
Method = Literal["given", "similarity", "affine", "quadratic"]  # of a fit
Fault = Literal[
    "uncalibrated",  # a good image with no calibration
    "unreadable",  # the calibration file is damaged, or of another kind
    "no-image",
    "bad-image",
    "too-large",
    "outside-folder",
    "unknown-system",  # nothing names the system, or what is named is not supported
    "unknown-datum",
    "bad-points",  # too few, on one line, mirrored, or in gross disagreement
    "wrong-size",  # calibrated for an image of another size
    "no-extra",  # rasterio is not installed
]


def top_level(size: tuple[int, int]) -> int:
    """How many halvings bring an image within one tile."""
    return max(0, math.ceil(math.log2(max(size) / TILE)))


def level_size(size: tuple[int, int], level: int) -> tuple[int, int]:
    """An image's size after so many halvings."""
    return math.ceil(size[0] / 2**level), math.ceil(size[1] / 2**level)


class MapError(GnssdError):
    def __init__(self, fault: Fault, message: str) -> None:
        super().__init__(message)
        self.fault = fault


def _maker(fault: Fault) -> Callable[..., MapError]:
    return maker(lambda reason: MapError(fault, reason))


# The commonest MapErrors. Each takes what a Reason does.
unreadable, bad_image = _maker("unreadable"), _maker("bad-image")
bad_points, unknown_system = _maker("bad-points"), _maker("unknown-system")
too_large, unknown_datum = _maker("too-large"), _maker("unknown-datum")
outside_folder = _maker("outside-folder")


class SeveralSystems(MapError):
    """No file names a scan's system, and its numbers fit each of `choices`."""

    def __init__(self, message: str, choices: list[str]) -> None:
        super().__init__("unknown-system", message)
        self.choices = choices


class UnknownScan(GnssdError):
    """No scan in the library has this id."""


class NotReady(GnssdError):
    """The scan's tiled copy is still being made."""


class Residual(Struct, frozen=True):
    """How far from a control point's pixel the fit puts its coordinates."""

    name: str
    column: float
    row: float
    pixels: float
    metres: float
    used: bool = True  # False for a point that its file leaves out of the fit


class Shift(Struct, frozen=True, forbid_unknown_fields=True):
    """Metres by which the user has moved a sheet from where its calibration puts it."""

    north: float
    east: float

    @property
    def metres(self) -> float:
        return math.hypot(self.north, self.east)


class ScanFit(Struct, frozen=True, kw_only=True):
    system: str  # the plane of the fit: a label such as `1965/1`, or a description
    grid: str | None  # the system printed on the sheet, where the calibration shows it
    method: Method
    metres_per_pixel: float
    scale: int | None  # 25000 for 1:25 000, where the scan's resolution or sheet name tells it
    border: list[tuple[float, float]]  # of the map face, as (lat, lon); not closed
    residuals: list[Residual]  # in the order of the points; none for a world file
    rms_metres: float | None  # None where no point is spare, so that nothing checks the fit
    warnings: list[Reason]


class Scan(Struct, frozen=True, kw_only=True):
    """An image, or a calibration whose image is missing. It is usable if `problem` is None."""

    id: str  # hexadecimal; the same for as long as the file keeps its name
    version: str  # changes with the image or its calibration, so tiles may be cached under it
    name: str  # the path within the maps folder
    title: str
    width: int = 0  # 0 where the image cannot be read: then it has no pixel tiles either
    height: int = 0
    # Pixel tiles have levels 0 to `top_level`. At level z a tile's pixel is 2 ** (top_level - z)
    # of the scan's, and tile (0, 0) has its top-left corner at the scan's.
    top_level: int = 0
    calibrated_by: str | None = None  # a file name; a GeoTIFF's own
    fit: ScanFit | None = None  # may be there beside a problem with the image
    fault: Fault | None = None
    problem: Reason | None = None
    system_choices: list[str] = []  # where only the user can tell which; they stay once answered
    sheet: str = ""  # its name in its series, if it was placed by that name
    unconfirmed: bool = False  # it placed itself, and the user has not yet checked its corners
    shift: Shift | None = None

    def messages(self) -> list[Message]:
        """Its JSON has these as `problem` and `fit.warnings`, where scripts look for them."""
        faults = [Message(Level.FAULT, self.problem)] if self.problem else []
        warnings = self.fit.warnings if self.fit else []
        return faults + [Message(Level.WARNING, reason) for reason in warnings]


class Progress(Struct, frozen=True):
    state: Literal["queued", "working", "ready", "failed"]
    fraction: float = 0.0
    problem: str | None = None


class ControlPoint(Struct, frozen=True, forbid_unknown_fields=True):
    """A pixel and its coordinates: X (north) and Y (east), or latitude and longitude."""

    column: float
    row: float
    system: str  # any grid, `wgs84` or `krasowski`; with or without a zone
    north: float
    east: float


class Calibration(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    points: list[ControlPoint]  # two or more; or none, to add the rest to another calibration
    border: list[Pixel] = []  # the corners of the map face; none shows the whole scan
    grid: str = ""  # the sheet's own grid; by default that of the first point given in a grid
    title: str = ""
    quadratic: bool = False  # a second-order fit, for warped paper; it takes six points or more
    sheet: str = ""  # as in `Scan`
    unconfirmed: bool = False
