"""Tiles in SQLite: MBTiles 1.3, and the tile tables of an OGC GeoPackage.

A zoom level is a matrix of tiles. The finest one gives the container its pixels.
"""

import math
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from functools import partial
from itertools import count
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image

from gnssd.geodesy.arrays import Floats
from gnssd.geodesy.projections import SPHERE
from gnssd.host.files import sqlite_uri
from gnssd.maps.calibration.formats import world
from gnssd.maps.calibration.reading import Georeferencing
from gnssd.maps.calibration.systems import SystemChooser
from gnssd.maps.containers.pieces import (
    UNIT_SQUARE,
    Box,
    Container,
    Piece,
    decode_piece,
    open_piece,
)
from gnssd.maps.model import bad_image, level_size, top_level
from gnssd.systems.planes import WEB_MERCATOR

# SQLite's steps for one reading. An honest file needs less than two for each of its bytes.
_STEPS_A_BYTE, _STEPS_A_CHECK = 20, 10_000
_MOST_TILE_BYTES = 16 << 20
_MOST_TILE_PIXELS = 4096**2
_MOST_TABLES = 100
_LONGEST_SIDE = 1 << 30
_COPY_SIDE = 8192  # the tiled copy holds only the overview, and no more of it than this
_EQUATOR_M = math.tau * SPHERE.a
_WIDEST_OVERVIEW_M = _EQUATOR_M / 4  # coarser levels often hold the whole world

_Bounds = tuple[float, float, float, float]  # west, south, east, north, in the file's system


class _Matrix(NamedTuple):
    zoom: int
    west: float
    north: float
    tile_size: tuple[float, float]  # in the units of the file's system
    pixel_size: tuple[float, float]
    stored: tuple[int, int, int, int]  # the first and last column, and the first and last row
    last_row: int | None = None  # where the file counts rows from the south, as MBTiles do

    def flipped(self, row: int) -> int:
        return row if self.last_row is None else self.last_row - row

    @property
    def bounds(self) -> _Bounds:
        (width, height), (left, right, *rows) = self.tile_size, self.stored
        top, bottom = sorted(map(self.flipped, rows))
        south, north = self.north - (bottom + 1) * height, self.north - top * height
        return self.west + left * width, south, self.west + (right + 1) * width, north


class TileDatabase(Container):
    def __init__(
        self, path: Path, table: str, matrices: list[_Matrix], stated: _Bounds | None, system: str
    ) -> None:
        self._path, self._table, self._system = path, table, system
        self._matrices = sorted(matrices, key=lambda matrix: matrix.pixel_size)
        finest = self._matrices[0]
        across, down = self._pixel_size = finest.pixel_size
        west, south, east, north = _extent(self._matrices, stated)
        self._west = finest.west + round((west - finest.west) / across) * across
        self._north = finest.north + round((north - finest.north) / down) * down
        self.size = round((east - self._west) / across), round((self._north - south) / down)
        if not (min(*self.size, across, down) > 0 and max(self.size) <= _LONGEST_SIDE):
            raise ValueError("its tiles have an impossible size")
        level = round(math.log2(self._matrices[-1].pixel_size[0] / across)) + 1
        while max(level_size(self.size, level)) > _COPY_SIDE:
            level += 1
        self.copy_level = min(level, top_level(self.size))

    def georeferencing(self, systems: SystemChooser) -> Georeferencing:
        across, down = self._pixel_size
        transform = across, 0, self._west, 0, -down, self._north
        return world.of_transform(transform, self._system, self.size, systems)

    def pieces(self, level: int, box: Box) -> Iterator[Piece]:
        largest_pixel = self._pixel_size[0] * 2**level * 1.01
        first = sum(matrix.pixel_size[0] <= largest_pixel for matrix in self._matrices[1:])
        with _opened(self._path) as database:
            # Where a level has a gap, the next coarser one shows.
            needed = []
            for matrix in self._matrices[first:]:
                needed.append(matrix)
                query, values, places = self._within(matrix, box)
                if database.execute(f"SELECT count(*) {query}", values).fetchone()[0] >= places:
                    break
            for matrix in reversed(needed):
                query, values, _ = self._within(matrix, box)
                tiles = database.execute(f"SELECT tile_column, tile_row, tile_data {query}", values)
                for column, row, data in tiles:
                    key = matrix.zoom, column, row
                    yield Piece(key, self._corners(matrix, column, row), partial(_decoded, data))

    def _within(self, matrix: _Matrix, box: Box) -> tuple[str, tuple[int, ...], int]:
        """The end of a query for the tiles that touch a box, and how many there could be."""
        origin, _, far_corner, _ = self._corners(matrix, 0, matrix.flipped(0))
        near, far = (np.reshape(box, (2, 2)) - origin) / (far_corner - origin)
        left, top = (math.floor(place + 1e-6) for place in near)
        right, bottom = (math.floor(place - 1e-6) for place in far)
        query = (
            f"FROM {_quoted(self._table)} WHERE zoom_level = ? "
            "AND tile_column BETWEEN ? AND ? AND tile_row BETWEEN ? AND ?"
        )
        rows = sorted(map(matrix.flipped, (top, bottom)))
        return query, (matrix.zoom, left, right, *rows), (right - left + 1) * (bottom - top + 1)

    def _corners(self, matrix: _Matrix, column: int, row: int) -> Floats:
        places = UNIT_SQUARE + np.array([column, matrix.flipped(row)])
        origin = matrix.west - self._west, self._north - matrix.north
        return np.asarray(np.round((places * matrix.tile_size + origin) / self._pixel_size, 4))


def mbtiles(path: Path) -> TileDatabase:
    with _opened(path) as database:
        metadata: dict[str, object] = {}
        with suppress(sqlite3.OperationalError):  # some programs write no such table
            metadata = dict(database.execute("SELECT name, value FROM metadata LIMIT 1000"))
        if metadata.get("format") in ("pbf", "mvt"):
            raise bad_image("vector-tiles", "it holds vector tiles; only images of maps are shown")
        stored = _stored(database, "tiles")
        sample = database.execute("SELECT tile_data FROM tiles WHERE length(tile_data) LIMIT 1")
        try:
            tile_pixels = open_piece(sample.fetchone()[0]).width
        except ValueError:
            raise ValueError("its tiles are not images") from None
        matrices = []
        for zoom in stored.keys() & range(31):
            side = _EQUATOR_M / 2**zoom
            last_row = None if metadata.get("scheme") == "xyz" else 2**zoom - 1
            sizes = (side, side), (side / tile_pixels, side / tile_pixels)
            corner = -_EQUATOR_M / 2, _EQUATOR_M / 2
            matrices.append(_Matrix(zoom, *corner, *sizes, stored[zoom], last_row))
        stated = _in_web_mercator(str(metadata.get("bounds")))
        return TileDatabase(path, "tiles", matrices, stated, WEB_MERCATOR.label)


def tile_tables(path: Path) -> list[str]:
    with _opened(path) as database:
        query = "SELECT table_name FROM gpkg_contents WHERE data_type = 'tiles' ORDER BY 1 LIMIT ?"
        return [str(name) for (name,) in database.execute(query, [_MOST_TABLES])]


def geopackage(path: Path, table: str) -> TileDatabase:
    with _opened(path) as database:
        *stated, west, north, wkt, authority, code = database.execute(
            """SELECT c.min_x, c.min_y, c.max_x, c.max_y, m.min_x, m.max_y,
                      s.definition, s.organization, s.organization_coordsys_id
               FROM gpkg_contents c JOIN gpkg_tile_matrix_set m USING (table_name)
               LEFT JOIN gpkg_spatial_ref_sys s ON s.srs_id = m.srs_id WHERE table_name = ?""",
            [table],
        ).fetchone()
        stored = _stored(database, table)
        matrices = [
            _Matrix(zoom, west, north, (width * x, height * y), (x, y), stored[zoom])
            for zoom, width, height, x, y in database.execute(
                """SELECT zoom_level, tile_width, tile_height, pixel_x_size, pixel_y_size
                   FROM gpkg_tile_matrix WHERE table_name = ? LIMIT 100""",
                [table],
            )
            if zoom in stored
        ]
        by_code = f"EPSG:{code}" if str(authority).upper() == "EPSG" else ""
        system = str(wkt) if "[" in str(wkt) else by_code
        return TileDatabase(path, table, matrices, None if None in stated else (*stated,), system)


@contextmanager
def _opened(path: Path) -> Iterator[sqlite3.Connection]:
    """The database, with nothing written beside it, and its own views unable to run for ever."""

    def forbid_recursion(action: int, *_details: object) -> int:
        return sqlite3.SQLITE_DENY if action == sqlite3.SQLITE_RECURSIVE else sqlite3.SQLITE_OK

    address = f"{sqlite_uri(path)}?mode=ro&immutable=1"
    try:
        steps_left = count(_STEPS_A_BYTE * path.stat().st_size, -_STEPS_A_CHECK)
        with closing(sqlite3.connect(address, uri=True)) as database:
            database.text_factory = lambda data: data.decode(errors="replace")
            database.execute("PRAGMA trusted_schema = OFF")
            database.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, _MOST_TILE_BYTES)
            database.set_authorizer(forbid_recursion)
            database.set_progress_handler(lambda: next(steps_left) <= 0, _STEPS_A_CHECK)
            yield database
    except (sqlite3.Error, OSError, ValueError, TypeError, LookupError, ArithmeticError) as error:
        template = "its database of tiles is damaged: {0}"
        raise bad_image("database-damaged", template, error) from None


def _quoted(table: str) -> str:
    return '"' + table.replace('"', '""') + '"'


def _stored(database: sqlite3.Connection, table: str) -> dict[int, tuple[int, int, int, int]]:
    """The range of the columns and of the rows at each zoom level."""
    ranges = database.execute(
        "SELECT zoom_level, min(tile_column), max(tile_column), min(tile_row), max(tile_row) "
        f"FROM {_quoted(table)} GROUP BY zoom_level LIMIT 100"
    )
    if stored := {int(z): (int(a), int(b), int(c), int(d)) for z, a, b, c, d in ranges}:
        return stored
    raise bad_image("no-tiles", "it holds no tiles")


def _in_web_mercator(bounds: str) -> _Bounds | None:
    try:
        west, south, east, north = map(float, bounds.split(","))
    except ValueError:
        return None
    ys, xs = WEB_MERCATOR.from_wgs84(np.array([south, north]), np.array([west, east]))
    return (xs[0], ys[0], xs[1], ys[1]) if east - west < 180 else None


def _extent(matrices: list[_Matrix], stated: _Bounds | None) -> _Bounds:
    """The finest level's tiles and those of any level that reaches further, within `stated`."""
    west, south, east, north = matrices[0].bounds
    for matrix in matrices[1:]:
        left, bottom, right, top = matrix.bounds
        beyond = np.array([west - left, south - bottom, right - east, top - north])
        reaches_further = (beyond / np.tile(matrix.tile_size, 2)).max() > 0.999
        if reaches_further and right - left < _WIDEST_OVERVIEW_M:
            west, south = min(west, left), min(south, bottom)
            east, north = max(east, right), max(north, top)
    if stated:
        left, bottom = max(west, stated[0]), max(south, stated[1])
        right, top = min(east, stated[2]), min(north, stated[3])
        if left < right and bottom < top:
            return left, bottom, right, top
    return west, south, east, north


def _decoded(data: bytes) -> Image.Image | None:
    """Downloaders store an empty or broken tile where a server failed. It is left clear."""
    try:
        return decode_piece(data, _MOST_TILE_PIXELS)
    except ValueError:
        return None
