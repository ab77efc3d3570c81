"""Shapefiles from 1965 to 2000, against GDAL's `ogr2ogr`. Start-up is included."""

import shutil
from pathlib import Path

import numpy as np
import shapely
from pyogrio import raw

from benchmarks import peers
from benchmarks.peers import Row
from benchmarks.process import Cost, run
from tests.support import GNSSD

MIDDLE = 4_521_784, 5_632_434  # east and north in 1965/1, at 52.1° N 19.4° E
SPACING_M = 50

_AT_ONCE = 20_000
_ROUNDS = 3


def write_parcels(path: Path, count: int, vertices: int) -> None:
    """Round parcels in a square around `MIDDLE`, or points if they have one vertex."""
    side = int(count**0.5) + 1
    turn = np.exp(-2j * np.pi * np.linspace(0, 1, vertices)) * 0.48 * SPACING_M
    for start in range(0, count, _AT_ONCE):
        numbers = np.arange(start, min(start + _AT_ONCE, count))
        cells = numbers % side - side // 2 + 1j * (numbers // side - side // 2)
        places = complex(*MIDDLE) + cells[:, None] * SPACING_M + turn
        places[:, -1] = places[:, 0]
        rings = np.stack([places.real, places.imag], axis=2)
        shapes = shapely.polygons(rings) if vertices > 1 else shapely.points(rings[:, 0])
        names = np.array([f"{number}/1" for number in numbers], object)
        raw.write(
            path,
            shapely.to_wkb(shapes),
            [names, numbers * 0.5],
            ["nr", "area"],
            geometry_type=shapes[0].geom_type,
            crs="EPSG:3120",
            append=bool(start),
        )


def _ours(old: Path, suffix: str = ".shp") -> Cost:
    return run(GNSSD, "convert", old, "--to", "2000/6", "-o", old.with_name("ours" + suffix))


def _peers(old: Path) -> Cost:
    return run("ogr2ogr", "-overwrite", "-t_srs", "EPSG:2177", old.with_name("peer.shp"), old)


def measure() -> list[Row]:
    rows: list[Row] = []
    for work, count, vertices, rounds in (
        ("10⁶ vertices in 20,000 polygons", 20_000, 50, _ROUNDS),
        ("10⁶ vertices in 200,000 polygons", 200_000, 5, _ROUNDS),
        ("10⁶ points", 1_000_000, 1, 1),
        ("10⁷ vertices in 200,000 polygons", 200_000, 50, 1),
    ):
        with peers.scratch() as folder:
            write_parcels(old := folder / "old.shp", count, vertices)
            ours = min(_ours(old) for _ in range(rounds))
            peer = min(_peers(old) for _ in range(rounds)) if shutil.which("ogr2ogr") else None
            packaged = _ours(old, ".gpkg") if vertices == 50 else None
        rows += [
            (f"Shapefile, {work}; ogr2ogr", ours.seconds, peer and peer.seconds, "s"),
            (f"Shapefile, {work}: memory", ours.megabytes, peer and peer.megabytes, "MB"),
        ]
        if packaged:
            rows.append(
                (f"Shapefile, {work}, to GeoPackage: memory", packaged.megabytes, None, "MB")
            )
    return rows
