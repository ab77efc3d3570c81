"""What any writer puts in any format, every reader finds again, or the user was warned."""

import json
import random
from datetime import timedelta
from typing import NamedTuple

import numpy as np
import pytest

from gnssd.field.importing import plan_import
from gnssd.geodesy.catalog import find
from gnssd.maps.overlays.finding import find_overlays
from gnssd.maps.overlays.loading import load
from gnssd.settings.config import Config
from gnssd.vectors.features import utc_time
from tests.field.trips import START, export, fix, waypoint
from tests.vectors.support import convert

SEEDS = range(3)
SUFFIXES = ".gpx", ".kml", ".kmz", ".geojson", ".shp", ".zip", ".gpkg", ".dxf"
EXPORTED = {".gpx": "h_normal", ".kml": "h_normal", ".geojson": "h_ellipsoid"}
NAMES = "Śląsk", "Żółw <b>&", "007", 'dąb, "stary"', "Стан"
SEPARATION = 32.5


class Point(NamedTuple):
    name: str | None
    lat: float
    lon: float
    height: float | None
    kind: str | None
    time: str | None


def walk(seed, kind="h_normal", names=NAMES):
    """A point for each second."""
    rng, points = random.Random(seed), []
    lat, lon = rng.uniform(50, 54), rng.uniform(15, 23)
    for second, name in enumerate(names):
        place = (round(middle + rng.uniform(-1e-4, 1e-4), 9) for middle in (lat, lon))
        height = round(rng.uniform(1, 900), 3) * (-1) ** second
        time = f"{START + timedelta(seconds=second):%Y-%m-%dT%H:%M:%S}.000Z"
        points.append(Point(name, *place, height, kind, time))
    return points


def without(points, *fields):
    return [point._replace(**dict.fromkeys(fields)) for point in points]


def height_in(record):
    return next(
        ((record[k], k) for k in ("h_ellipsoid", "h_normal") if record.get(k)), (None, None)
    )


def by_convert(path, source):
    run = convert(path, *["--from", source] * bool(source), "--to", "wgs84", "--json")
    assert run.status == 0, run.messages
    for record in map(json.loads, run.text.splitlines()):
        extra = record.get("extra", {})
        time = utc_time(extra.get("time") or extra.get("timestamp"))
        yield Point(record["id"], record["lat"], record["lon"], *height_in(record), time)


def by_import(path, source):
    for new in plan_import(path, [], source and find(source)).new:
        heights = {"h_ellipsoid": new.h_ellipsoid, "h_normal": new.h_normal}
        yield Point(new.name, new.lat, new.lon, *height_in(heights), new.time)


def by_overlay(path, source):
    config, batches = Config(), []
    (file,) = (f for f in find_overlays(path.parent, config) if f.main.name == path.name)
    assert not load(file, config, lambda batch, _: batches.append(batch)).problem
    for batch in batches:
        names = batch.attributes.get(batch.name_field(), np.full(len(batch), None))
        kind = {"normal": "h_normal", "ellipsoidal": "h_ellipsoid"}.get(batch.heights)
        times = batch.all_times()
        times = [None] * len(batch.shapes.owners) if times is None else map(utc_time, times)
        vertices = zip(names[batch.shapes.owners], *batch.shapes.vertices(), times, strict=True)
        for name, lon, lat, z, time in vertices:
            yield Point(name, lat, lon, *((None, None) if np.isnan(z) else (z, kind)), time)


def assert_read_back(path, expected):
    """A track's points have no names of their own, so theirs are not compared."""
    for reader in (by_convert, by_import, by_overlay):
        found = list(reader(path, None))
        found = found if expected[0].name else without(found, "name")
        assert_same(found, expected)


def assert_same(found, expected):
    assert [tuple(point) for point in found] == [
        pytest.approx(tuple(point), abs=1e-8) for point in expected
    ]


def converted(old, suffix, *options):
    """The new file, and the warnings."""
    new = old.with_name(f"new{suffix}")
    run = convert(old, *options, "--to", "1992" if suffix == ".dxf" else "wgs84", "-o", new)
    assert run.status == 0, run.messages
    return new, "".join(line for line in run.messages.splitlines() if ": warning: " in line)


def assert_drawn(path, expected):
    """A drawing has no kind of height, and a name is a text at the same place."""
    for reader in (by_convert, by_import):
        found = list(reader(path, "1992"))
        shapes, texts = found[: len(expected)], found[len(expected) :]
        lost = "name", "kind", "time"
        assert_same(without(shapes, *lost), without(expected, *lost))
        assert not expected[0].name or [text.name for text in texts] == list(NAMES)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kind", ["h_normal", "h_ellipsoid"])
@pytest.mark.parametrize("suffix", SUFFIXES)
def test_converted_points(tmp_path, seed, kind, suffix):
    points, old = walk(seed, kind), tmp_path / "old.tsv"
    rows = [("name", "lat", "lon", kind, "time"), *((*p[:4], p.time) for p in points)]
    old.write_text("\n".join("\t".join(map(str, row)) for row in rows), "utf-8")
    new, warned = converted(old, suffix, "--from", "wgs84")
    if suffix == ".dxf":
        assert "time" in warned.partition("not kept")[2]
        assert ("above the ellipsoid" in warned) == (kind == "h_ellipsoid")
        return assert_drawn(new, points)
    if kind == "h_ellipsoid" and suffix in (".gpx", ".kml", ".kmz"):
        assert "only an attribute" in warned
        points = without(points, "height", "kind")
    return assert_read_back(new, points)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("suffix", SUFFIXES)
def test_converted_tracks(tmp_path, seed, suffix):
    points, old = walk(seed, names=[None] * 6), tmp_path / "old.gpx"
    tags = [
        f'<trkpt lat="{p.lat}" lon="{p.lon}"><ele>{p.height}</ele><time>{p.time}</time></trkpt>'
        for p in points
    ]
    segments = "".join(f"<trkseg>{''.join(own)}</trkseg>" for own in (tags[:4], tags[4:]))
    old.write_text(f'<gpx version="1.1"><trk><name>Łąka</name>{segments}</trk></gpx>', "utf-8")
    new, warned = converted(old, suffix)
    if suffix in (".shp", ".zip", ".gpkg", ".dxf"):
        assert "has no times along lines" in warned
        points = without(points, "time")
    if suffix == ".dxf":
        return assert_drawn(new, points)
    assert {point.name for point in by_overlay(new, None)} == {"Łąka"}
    return assert_read_back(new, points)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("names", [NAMES, [None] * 5], ids=["waypoints", "trip"])
@pytest.mark.parametrize(("suffix", "kind"), EXPORTED.items())
def test_exported(tmp_path, seed, names, suffix, kind):
    points, log = walk(seed, kind, names), b""
    for second, point in enumerate(points):
        sea = point.height - SEPARATION * (kind == "h_ellipsoid")
        fields = {"lat": point.lat, "lon": point.lon, "time": point.time}
        fields |= {"h_msl": round(sea, 3), "h_ellipsoid": round(sea + SEPARATION, 3)}
        log += (
            waypoint(point.name, id=str(second), **fields) if point.name else fix(second, **fields)
        )
    export("-", "-o", path := tmp_path / f"old{suffix}", stdin=log)
    assert_read_back(path, points)
    assert_read_back(converted(path, ".geojson")[0], points)
    if suffix == ".geojson":  # as f166160 wrote it
        path.write_bytes(path.read_bytes().replace(b',"z_kind":"ellipsoidal"', b""))
        assert_read_back(path, points)
        assert "go above the sea by" in converted(path, ".gpx")[1]


@pytest.mark.parametrize("suffix", EXPORTED)
def test_a_lone_fix_and_a_fix_without_a_height(tmp_path, suffix):
    log = fix(0) + fix(1, h_msl=None, h_ellipsoid=None) + fix(2) + fix(50)
    export("-", "-o", path := tmp_path / f"a{suffix}", stdin=log)
    height = 153.1 if suffix == ".geojson" else 120
    found = [(point.height, point.time[17:19]) for point in by_convert(path, None)]
    assert found == [(height, "00"), (None, "01"), (height, "02"), (height, "50")]


@pytest.mark.parametrize("suffix", [".gpx", ".kml"])
def test_export_warns_of_a_height_that_it_cannot_write(suffix):
    result = export("-", "--format", suffix[1:], stdin=waypoint("A", h_ellipsoid=150.0))
    assert "holds another kind of height" in result.stderr


def test_an_ozi_track(tmp_path):
    head = "OziExplorer Track Point File Version 2.1\nWGS 84\nFeet\nReserved\n0,2,255,Śląsk\n2\n"
    rows = "50.0612,19.9374,1,721.8,46100.5\n50,1,19,9\n50.0613,19.9376,0,-777,46100.5001157\n"
    (path := tmp_path / "a.plt").write_text(head + rows, "iso8859-2")
    run = convert(path, "--to", "1992")
    assert run.text.splitlines()[:2] == [
        "id,northing,easting,h_normal,time",
        "Śląsk:1,244191.657,567074.737,220.000,2026-03-19T12:00:00.000Z",
    ]
    assert run.text.endswith(",,2026-03-19T12:00:10.000Z\n")
    assert (run.status, "line 8: it is no point" in run.messages) == (1, True)
