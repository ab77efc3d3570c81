"""Scans and calibrations for tests. Their true pixels come from PROJ, not from our geodesy."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyproj
import pytest

from gnssd.maps.library import Library
from gnssd.settings.config import Config

rasterio = pytest.importorskip("rasterio")

NATIONAL = "33.4,-146.6,-76.3,-0.359,-0.053,0.844,-0.84"  # EPSG:1644, rounded to 5 cm
KRASOWSKI = f"+ellps=krass +towgs84={NATIONAL}"
SIZE = 800, 600
CORNERS = (50, 40), (750, 40), (750, 560), (50, 560)
PROBES = (123.4, 77.7), (400, 300), (700.5, 540.25), (60, 550)


def oracle_crs(definition):
    """An EPSG code's projection on the national datum where it is on Krasowski, or PROJ's text."""
    if isinstance(definition, int):
        terms = rasterio.crs.CRS.from_epsg(definition).to_dict()
        if terms.get("ellps") != "krass":
            return pyproj.CRS(definition)
        return pyproj.CRS(terms | {"towgs84": NATIONAL})
    return pyproj.CRS(definition)


@dataclass
class Truth:
    """A sheet with its middle at a WGS-84 position, turned a little as scans are."""

    definition: int | str
    lat: float = 51.2
    lon: float = 16.9
    step: float = 5.0
    turn: float = 1.5

    @cached_property
    def to_plane(self):
        return pyproj.Transformer.from_crs(4326, oracle_crs(self.definition), always_xy=True)

    @cached_property
    def transform(self):
        affine = rasterio.Affine
        middle = affine.translation(*self.to_plane.transform(self.lon, self.lat))
        scale = affine.rotation(self.turn) @ affine.scale(self.step, -self.step)
        return middle @ scale @ affine.translation(-SIZE[0] / 2, -SIZE[1] / 2)

    def plane(self, pixel):
        """Easting and northing."""
        return self.transform @ pixel

    def position(self, pixel, datum=None):
        lon, lat = self.to_plane.transform(*self.plane(pixel), direction="INVERSE")
        if datum:
            shift = pyproj.Transformer.from_crs(4326, f"+proj=longlat {datum}", always_xy=True)
            lon, lat = shift.transform(lon, lat)
        return lat, lon

    def pixel(self, lat, lon):
        return ~self.transform @ self.to_plane.transform(lon, lat)

    def world_file(self):
        (c, f), t = self.plane((0.5, 0.5)), self.transform
        return "".join(f"{value:.12f}\n" for value in (t.a, t.d, t.b, t.e, c, f))

    def points_file(self, crs="", pixels=CORNERS):
        rows = [f"{e},{n},{x},{-y},1,0,0,0\n" for x, y in pixels for e, n in [self.plane((x, y))]]
        head = "mapX,mapY,sourceX,sourceY,enable,dX,dY,residual\n"
        return (f"#CRS: {crs}\n" if crs else "") + head + "".join(rows)

    def ozi_degrees(self, datum=KRASOWSKI, pixels=CORNERS):
        def angle(value, sides):
            return f"{int(abs(value))},{abs(value) % 1 * 60:.6f},{sides[value < 0]}"

        return [
            f"{x},{y},in, deg,{angle(lat, 'NS')},{angle(lon, 'EW')}, grid,,,,N"
            for x, y in pixels
            for lat, lon in [self.position((x, y), datum)]
        ]

    def ozi_grid(self, zone="", pixels=CORNERS, east_by=0, side="N"):
        return [
            f"{x},{y},in, deg,,,N,,,E, grid,{zone},{east + east_by:.3f},{north:.3f},{side}"
            for x, y in pixels
            for east, north in [self.plane((x, y))]
        ]


def ozi(
    points,
    projection="Transverse Mercator",
    setup="0,15,1,3500000,0",
    datum="Pulkovo 1942 (1)",
    image="a.png",
    title="Title",
    poly="No",
    border=(),
    size=SIZE,
):
    blank = "     ,     ,in, deg,    ,        ,N,    ,        ,W, grid,   ,      ,      ,N"
    points = [*points, *[blank] * (30 - len(points))]
    lines = [
        *("OziExplorer Map Data File Version 2.2", title, image, "1 ,Map Code,"),
        *(f"{datum},WGS 84,   0.0000,   0.0000,WGS 84", "Reserved 1", "Reserved 2"),
        "Magnetic Variation,,,E",
        f"Map Projection,{projection},PolyCal,{poly},AutoCalOnly,No,BSBUseWPX,No",
        *(f"Point{at:02},xy,{point}" for at, point in enumerate(points, 1)),
        f"Projection Setup,{setup},,,,,",
        f"MMPNUM,{len(border)}",
        *(f"MMPXY,{at},{x},{y}" for at, (x, y) in enumerate(border, 1)),
        f"IWH,Map Image Width/Height,{size[0]},{size[1]}",
    ]
    return "\r\n".join(lines) + "\r\n"


def write_image(path, bands=None, colormap=None, tags=None, **options):
    bands = np.full((1, SIZE[1], SIZE[0]), 200, np.uint8) if bands is None else bands
    driver = {".png": "PNG", ".jpg": "JPEG", ".tif": "GTiff"}[path.suffix.lower()]
    shape = dict(zip(("count", "height", "width"), bands.shape, strict=True), dtype=bands.dtype)
    path.parent.mkdir(parents=True, exist_ok=True)
    with (
        rasterio.Env(GDAL_PAM_ENABLED="NO"),
        rasterio.open(path, "w", driver=driver, **shape, **options) as dataset,
    ):
        dataset.update_tags(**tags or {})
        dataset.write(bands)
        if colormap:
            dataset.write_colormap(1, colormap)
    return path


def write_sheet(path, truth, bands=None):
    """An image with a world file and a .prj."""
    write_image(path, bands)
    path.with_suffix(".wld").write_text(truth.world_file())
    path.with_suffix(".prj").write_text(f"EPSG:{truth.definition}")


def read_png(data):
    with rasterio.MemoryFile(data) as file, file.open() as dataset:
        assert (dataset.driver, dataset.count, dataset.shape) == ("PNG", 4, (256, 256))
        return dataset.read()


def library_of(folder, **settings):
    library = Library(Config(maps=str(folder), **settings))
    library.refresh()
    return library


def only_scan(folder, **settings):
    (scan,) = library_of(folder, **settings).scans()
    return scan


def worst_miss(folder, truth, **settings):
    """How many pixels from the truth the folder's one scan puts the probes."""
    library = library_of(folder, **settings)
    (scan,) = library.scans()
    assert scan.problem is None
    return max(math.dist(library.pixel_at(scan.id, *truth.position(p)), p) for p in PROBES)
