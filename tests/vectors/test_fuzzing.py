"""Damaged copies of our own outputs, through convert, overlays and import.

Each may be read or refused, but by nothing else than a GnssdError. GNSSD_FUZZ=FIRST:LAST tries
other seeds than the usual few.
"""

import io
import os
import random
import re
import shutil
import zipfile
from contextlib import suppress

import pytest

from gnssd import records
from gnssd.errors import GnssdError
from gnssd.field.importing import plan_import
from gnssd.maps.overlays.finding import find_overlays
from gnssd.maps.overlays.loading import load
from gnssd.maps.overlays.store import StoreWriter
from gnssd.settings.config import Config
from tests.field.trips import export, fixes, waypoint
from tests.page.test_server import child
from tests.vectors.support import SAMPLES, convert, shapely, write

SEEDS = range(*map(int, os.environ.get("GNSSD_FUZZ", "0:10").split(":")))
CONVERTED = "a.shp", "a.zip", "a.gpkg", "a.geojson", "a.kml", "a.kmz", "a.gpx", "a.xlsx", "a.csv"
EXPORTED = "trip.gpx", "trip.kml", "trip.geojson"
NOT_WRITTEN = "parcel.gml", "register-points.gml", "track.plt", "list.ods"
OUTPUTS = ".csv", ".shp", ".gpkg", ".geojson", ".kml", ".gpx", ".xlsx"
ODD_VALUES = b'|0|-1|1e999|1e300|nan|99999999999999999999|null|true|[]|{}|[[]]|"a"|\xff|\0|1 2'
WORD = re.compile(rb'-?\d[\d.]*|"[^"<>]*"|(?<=>)[^<>]+|\[[^][]*\]')
ELEMENT = re.compile(rb"<([\w:]+)[^<>]*>.*?</\1>|<[^<>]*/>|\{[^{}]*\}|.*\n")
# Most of a binary file is empty or packed. These begin a zip's headings, and a GeoPackage's
# schema, systems, geometries and layers.
LANDMARK = re.compile(rb"PK[\1\3\5]|SQLite|CREATE T|GEOGCS|GP\0|sourcefeatures|sourcegeom")

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")  # it would reach the terminal


@pytest.fixture(scope="module")
def originals(tmp_path_factory):
    folder = tmp_path_factory.mktemp("originals")
    wood = shapely.box(19, 52, 19.3, 52.2) - shapely.box(19.1, 52.1, 19.2, 52.15)
    shapes = [shapely.Point(19.4, 52.1, 99), shapely.LineString([(19, 52), (19.1, 52.1)]), wood]
    source = write(folder / "source.gpkg", shapes, "EPSG:4326", name=["Łąka", "12/3", None])
    for name in CONVERTED:
        assert convert(source, "--to", "wgs84", "-o", folder / name).status == 0
    (folder / "log.jsonl").write_bytes(waypoint("Dąb") + fixes(3) + fixes(60, 62))
    for name in EXPORTED:
        assert export(folder / "log.jsonl", "-o", folder / name).status == 0
    for name in NOT_WRITTEN:
        shutil.copy(SAMPLES / name, folder)
    return folder


def damaged(data, chance):
    if data.startswith(b"PK") and chance.random() < 0.6:
        with suppress(Exception):  # unless it is damaged already
            return with_damaged_member(data, chance)
    if landmarks := [found.start() for found in LANDMARK.finditer(data)]:
        start = chance.choice(landmarks) + chance.randrange(60)
    else:
        start = chance.randrange(len(data) + 1)
    end, way = start + chance.choice([1, 1, 4, 40]), chance.randrange(10)
    if way < 6 and b"\0" not in data and (found := [*(WORD, ELEMENT)[way > 3].finditer(data)]):
        old = chance.choice(found)
        new = chance.choice(ODD_VALUES.split(b"|")) if way < 4 else old[0] * chance.choice([0, 2])
        if old[0].startswith(b'"') and way < 2:
            new = b'"%s"' % new
        return data[: old.start()] + new + data[old.end() :]
    if way == 9:
        return data[:start]
    filling = chance.choice([chance.randbytes(40), bytes(40), b"\xff" * 40])
    return data[:start] + filling[: end - start] + data[end:]


def with_damaged_member(data, chance):
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(packed, "w") as new:
        chosen = chance.choice(old.namelist())
        for name in old.namelist():
            new.writestr(
                name, damaged(old.read(name), chance) if name == chosen else old.read(name)
            )
    return packed.getvalue()


@pytest.mark.parametrize("name", CONVERTED + EXPORTED + NOT_WRITTEN)
def test_a_damaged_file_is_read_or_refused(originals, tmp_path, name):
    parts = [name, "a.shx", "a.dbf", "a.prj", "a.cpg"] if name == "a.shp" else [name]
    for seed in SEEDS:
        chance, maps = random.Random(f"{name} {seed}"), tmp_path / str(seed) / "maps"
        maps.mkdir(parents=True)
        for part in parts:
            shutil.copy(originals / part, maps)
        victim = maps / chance.choice(parts)
        for _ in range(chance.choice([1, 1, 2, 4])):
            victim.write_bytes(damaged(victim.read_bytes(), chance))
        print("seed", seed)  # shown if it fails
        read_in_every_way(maps / name, maps.with_name(f"out{chance.choice(OUTPUTS)}"))


def read_in_every_way(file, output):
    source = ["--from", "wgs84"] if file.suffix in (".xlsx", ".csv", ".ods") else []
    run = convert(file, *source, "--to", "wgs84", "-o", output)
    assert run.status or output.exists()
    config = Config(maps=str(file.parent))
    for found in find_overlays(file.parent, config):
        records.encode(load(found, config, StoreWriter(output.parent).keep), b"", with_codes=True)
    with suppress(GnssdError):
        for point in plan_import(file, []).new:
            assert abs(point.lat) <= 90
            assert abs(point.lon) <= 180


@pytest.mark.parametrize("name", ["damaged.gpkg", "damaged.kmz"])
def test_a_name_that_is_not_text_is_damage(tmp_path, name):
    assert "the file is damaged" in convert(SAMPLES / name, "--to", "1992").messages
    (tmp_path / "maps").mkdir()
    shutil.copy(SAMPLES / name, tmp_path / "maps")
    read_in_every_way(tmp_path / "maps" / name, tmp_path / "out.shp")
    with child(tmp_path) as page:
        form = b'--x\r\nContent-Disposition: form-data; filename="%s"\r\n\r\n%s\r\n--x--\r\n'
        form %= name.encode(), (SAMPLES / name).read_bytes()
        kind = {"Content-Type": "multipart/form-data; boundary=x"}
        assert "is damaged" in page.json("/api/waypoints/import", form, **kind)["problem"]
