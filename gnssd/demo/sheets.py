"""The demo's own sheets: one in 1965 as a GeoTIFF, and one in 1942 with an OziExplorer file.

The drive starts on the first. Half a kilometre between them is on neither.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from gnssd.demo.sheets_canvas import Canvas, Colour, Point
from gnssd.demo.sheets_land import INK, PAPER, draw_land
from gnssd.geodesy import catalog
from gnssd.geodesy.arrays import Bytes
from gnssd.geodesy.numeric import Pair, Real
from gnssd.geodesy.system import Grid
from gnssd.maps import suffixes
from gnssd.maps.calibration.formats import own
from gnssd.maps.images import raster
from gnssd.systems.planes import Plane

_KM = 320  # pixels
_MARGIN = 110
_NOTICE = 168, 62, 140


@dataclass(frozen=True)
class _Sheet:
    """Its edges are whole kilometres of its grid."""

    system: str
    south: int
    west: int
    north: int
    east: int

    @property
    def title(self) -> str:
        return f"Synthetic sheet, {self.system}, 1:25 000"

    @property
    def corners(self) -> list[tuple[int, int]]:
        south, west, north, east = self.south, self.west, self.north, self.east
        return [(north, west), (north, east), (south, east), (south, west)]

    @property
    def border(self) -> list[Point]:
        return [self.pixel(*corner) for corner in self.corners]

    def pixel(self, north_km: Real, east_km: Real) -> Pair:
        return _MARGIN + (east_km - self.west) * _KM, _MARGIN + (self.north - north_km) * _KM

    def metres(self, column: Real, row: Real) -> Pair:
        north, east = self.north - (row - _MARGIN) / _KM, self.west + (column - _MARGIN) / _KM
        return north * 1000, east * 1000


_EAST = _Sheet("1965/4", south=5589, west=3797, north=5594, east=3803)
_WEST = _Sheet("1942/3", south=5692, west=3706, north=5697, east=3710)


def draw_sheets(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    (north, east), step = _EAST.metres(0, 0), 1000 / _KM
    with raster.gdal() as rasterio:
        transform = rasterio.Affine(step, 0, east, 0, -step, north)
    tiff = folder / "synthetic-1965.tif"
    tags = {"crs": "EPSG:2174", "transform": transform}
    raster.write(tiff, "GTiff", _drawn(_EAST), **tags, compress="deflate", zlevel=1)
    settings = own.Sidecar(title=_EAST.title, border=_EAST.border)
    tiff.with_name(tiff.name + suffixes.SIDECAR).write_bytes(own.encode(settings))

    jpeg = folder / "synthetic-1942.jpg"
    raster.write(jpeg, "JPEG", _drawn(_WEST), quality=92)
    jpeg.with_suffix(".map").write_text(_ozi_file(_WEST, jpeg.name), "ascii", newline="\r\n")


def _drawn(sheet: _Sheet) -> Bytes:
    grid = catalog.find(sheet.system)
    assert isinstance(grid, Grid)
    plane = Plane.of(grid)
    right, bottom = sheet.pixel(sheet.south, sheet.east)
    canvas = Canvas(right + _MARGIN, bottom + _MARGIN, PAPER)
    draw_land(
        canvas,
        lambda lat, lon: sheet.pixel(*np.divide(plane.from_wgs84(lat, lon), 1000)),
        lambda column, row: plane.to_wgs84(*sheet.metres(column, row)),
    )
    face = np.s_[:, _MARGIN:bottom, _MARGIN:right]
    land, canvas = canvas.bands[face], Canvas(right + _MARGIN, bottom + _MARGIN, PAPER)
    canvas.bands[face] = land
    _draw_grid(canvas, sheet)

    for gap, width in ((0, 1.5), (46, 4)):
        near, far, low = _MARGIN - gap, right + gap, bottom + gap
        canvas.line([(near, near), (far, near), (far, low), (near, low), (near, near)], width, INK)
    middle = (right + _MARGIN) / 2
    canvas.text(f"SYNTHETIC SHEET - UKŁAD {grid.name} - STREFA {grid.zone}", (middle, 32), 26, INK)
    canvas.text("1:25 000 - ALL ON THIS MAP IS INVENTED", (middle, bottom + 78), 18, INK)
    return canvas.bands


def _draw_grid(canvas: Canvas, sheet: _Sheet) -> None:
    """The lines are numbered on the face too, since the page clips the margins."""
    northings, eastings = range(sheet.south, sheet.north + 1), range(sheet.west, sheet.east + 1)
    for north in northings:
        (left, y), (right, _) = sheet.pixel(north, sheet.west), sheet.pixel(north, sheet.east)
        canvas.line([(left, y), (right, y)], 1.2, INK)
        for x in (left - 23, right + 23):
            canvas.text(str(north), (x, y), 9, INK)
        for east in eastings[:-1:2] if sheet.south < north < sheet.north else ():
            _label(canvas, str(north), (sheet.pixel(north, east + 0.5)[0], y - 12), INK)
    for east in eastings:
        (x, top), (_, bottom) = sheet.pixel(sheet.north, east), sheet.pixel(sheet.south, east)
        canvas.line([(x, top), (x, bottom)], 1.2, INK)
        for y in (top - 22, bottom + 22):
            canvas.text(str(east), (x, y), 12, INK)
        for north in northings[:-1:2] if sheet.west < east < sheet.east else ():
            _label(canvas, str(east), (x + 28, sheet.pixel(north + 0.5, east)[1]), INK)
    for north in northings[:-1]:
        for east in eastings[north % 2 : -1 : 2]:
            _label(canvas, "SYNTHETIC MAP", sheet.pixel(north + 0.8, east + 0.5), _NOTICE)


def _label(canvas: Canvas, words: str, centre: Point, ink: Colour) -> None:
    """Lettering, left out where it would cover a road, a house or a name."""
    x, y, reach = int(centre[0]), int(centre[1]), 6 * len(words)
    if canvas.bands[1, y - 8 : y + 8, x - reach : x + reach].min() > 100:
        canvas.text(words, centre, 12, ink, PAPER)


def _ozi_file(sheet: _Sheet, image: str) -> str:
    points = [
        f"Point{at:02},xy,{x},{y},in,deg,,,N,,,E,grid,,{east * 1000},{north * 1000},N"
        for at, ((north, east), (x, y)) in enumerate(
            zip(sheet.corners, sheet.border, strict=True), 1
        )
    ]
    lines = [
        "OziExplorer Map Data File Version 2.2",
        sheet.title,
        image,
        "1 ,Map Code,",
        "Pulkovo 1942 (1),WGS 84,0.0000,0.0000,WGS 84",
        "Reserved 1",
        "Reserved 2",
        "Magnetic Variation,,,E",
        "Map Projection,Transverse Mercator,PolyCal,No,AutoCalOnly,No,BSBUseWPX,No",
        *points,
        "Projection Setup,0,15,1,3500000,0,,,,,",
        "MMPNUM,4",
        *(f"MMPXY,{at},{x},{y}" for at, (x, y) in enumerate(sheet.border, 1)),
    ]
    return "\n".join(lines) + "\n"
