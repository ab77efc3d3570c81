"""Overlays without a browser: listing, preparing, limits, and what lies at a place."""

import json
import shutil
import zipfile
from unittest.mock import ANY

import numpy as np
import pyproj
import pytest
from click.testing import CliRunner
from geographiclib.geodesic import Geodesic

from gnssd.cli.maps import command
from gnssd.demo.overlay import write_overlay
from gnssd.demo.route import ROUTE
from gnssd.maps.overlays import drawing, loading, store
from gnssd.maps.overlays.finding import find_overlays
from gnssd.maps.overlays.library import OverlayLibrary
from gnssd.maps.overlays.model import LayerChoice
from gnssd.settings.config import Config
from tests.geodesy import oracle
from tests.support import wait_for
from tests.vectors.support import SAMPLES, on_grid, shapely, write

pytestmark = pytest.mark.filterwarnings("ignore:'crs' was not provided")

WOOD = shapely.box(21.0, 50.6, 21.3, 50.7) - shapely.box(21.1, 50.64, 21.2, 50.66)
TO_MERCATOR = pyproj.Transformer.from_crs(4326, 3857, always_xy=True).transform


@pytest.fixture
def maps(tmp_path):
    (tmp_path / "maps").mkdir()
    return tmp_path / "maps"


def listed(maps, *options):
    result = CliRunner().invoke(command, ["list", str(maps), "--json", *options])
    assert result.exit_code == 0, result.exception
    return {line["name"]: line for line in map(json.loads, result.stdout.splitlines())}


def bounds(south, west, north, east):
    edges = {"south": south, "west": west, "north": north, "east": east}
    return pytest.approx(edges, abs=1e-8)


def prepared(library):
    def is_done():
        library.refresh()
        return not library.is_preparing

    wait_for(is_done, "the overlays to be prepared")
    return {overlay.name: overlay for overlay in library.overlays()}


def test_the_list_has_each_overlay_with_its_count_and_bounds(maps):
    write(maps / "las.shp", [on_grid("1965/1", WOOD), None], "EPSG:3120")
    shutil.copy(SAMPLES / "parcel.gml", maps)
    lat, lon, _ = oracle.krasowski(np.array([52.0, 52.1]), np.array([19.0, 19.2]), np.full(2, 34))
    heading = "OziExplorer Track Point File Version 2.1\nPulkovo 1942 (1)\n\n\n0,2,255,Ślad\n2\n"
    rows = [f"  {lat[n]:.10f}, {lon[n]:.10f},0, -777,46146.4,,\r\n" for n in (0, 1)]
    (maps / "day.PLT").write_text(heading + "".join(rows), "cp1250")
    (maps / "notes.json").write_text('{"no": "map"}')
    (maps / "scan.kml").write_text("<kml><Document/></kml>")
    (maps / "torn.gpx").write_text("<gpx><wpt")
    before = set(maps.iterdir())

    found = listed(maps)
    lon, lat = pyproj.Transformer.from_crs(2177, 4326, always_xy=True).transform(
        [6595900, 6595950] * 2, [5774900] * 2 + [5775000] * 2
    )
    assert {name: (line["features"], line["bounds"]) for name, line in found.items()} == {
        "las.shp": (1, bounds(50.6, 21.0, 50.7, 21.3)),
        "parcel.gml": (1, bounds(min(lat), min(lon), max(lat), max(lon))),
        "day.PLT": (1, bounds(52.0, 19.0, 52.1, 19.2)),
        "torn.gpx": (0, None),
    }
    assert found["torn.gpx"]["problem"].startswith("the file is damaged")
    assert set(maps.iterdir()) == before


def test_a_file_that_names_no_system_asks_even_if_only_one_fits(maps):
    write(maps / "a.dxf", [on_grid("2000/7", WOOD.exterior)], None, Layer=["granice"])
    asking = listed(maps)["a.dxf"]
    assert (asking["problem"], asking["bounds"]) == ("it does not name its system", None)
    assert asking["system_choices"] == ["2000/7", "1942-3/7"]
    assert listed(maps, "--system", "1992")["a.dxf"] == asking | {"version": ANY}
    assert listed(maps, "--system", "2000")["a.dxf"]["bounds"] == bounds(50.6, 21.0, 50.7, 21.3)
    (maps / "a.dxf.overlay.toml").write_text('version = 1\nsystem = "1965/3"\n')
    assert listed(maps)["a.dxf"]["problem"] == "its coordinates do not fit 1965/3"
    (maps / "a.dxf.overlay.toml").write_text('version = 1\nsystem = "2000/7"\n', "utf-16")
    assert [layer["name"] for layer in listed(maps)["a.dxf"]["layers"]] == ["granice"]


@pytest.mark.parametrize(("limit", "size"), [("MOST_FEATURES", 2), ("MOST_VERTICES", 20)])
def test_an_overlay_has_limits(maps, monkeypatch, limit, size):
    write(maps / "a.gpkg", [WOOD, WOOD], "EPSG:4326")
    monkeypatch.setattr(loading, limit, size)
    assert listed(maps)["a.gpkg"]["features"] == 2
    monkeypatch.setattr(loading, limit, size - 1)
    assert listed(maps)["a.gpkg"]["problem"].startswith("an overlay may have at most")


def test_no_part_of_a_shapefile_is_read_from_outside_the_folder(maps, tmp_path):
    write(maps / "a.shp", [WOOD], "EPSG:4326", owner=["secret"])
    (maps / "a.dbf").rename(tmp_path / "a.dbf")
    (maps / "a.dbf").symlink_to(tmp_path / "a.dbf")
    assert "link that leaves the maps folder" in listed(maps)["a.shp"]["problem"]


def test_prepared_overlays_are_searched_drawn_and_kept(maps, tmp_path, monkeypatch):
    road = shapely.LineString([(21.05, 50.5), (21.05, 50.8)])
    write(maps / "a.gpkg", [on_grid("2000/7", WOOD)], "EPSG:2178", "las", nr=["1"], wiek=["80"])
    write(maps / "a.gpkg", [road], "EPSG:4326", "drogi", opis=["asfalt"])
    with zipfile.ZipFile(maps / "scans.zip", "w") as archive:
        archive.writestr("a.png", "")
    write_overlay(maps)
    config = Config(maps=str(maps), map_cache=str(tmp_path / "cache"))
    library = OverlayLibrary(config)
    overlays = prepared(library)
    assert list(overlays) == ["Synthetic compartments.geojson", "a.gpkg"]
    wood, _ = overlays["a.gpkg"].layers

    def names(lon, lat, reach=0, choices=None):
        return [found.name for found in library.features_at(choices or {}, lon, lat, reach)]

    assert names(*ROUTE[0][::-1]) == ["Compartment 111"]
    assert (names(21.05, 50.65), names(21.15, 50.65)) == (["1"], [])  # the second is in the hole
    assert names(21.0501, 50.65, reach=12) == ["drogi 2", "1"]
    assert names(21.0501, 50.65, reach=10) == ["1"]
    assert names(21.05, 50.65, choices={wood.id: LayerChoice(label="wiek")}) == ["80"]
    assert names(21.05, 50.65, choices={wood.id: LayerChoice(hidden=True)}) == []

    # The southern border is 21 km long. A straight line in Mercator would miss it by 11 m.
    border = Geodesic.WGS84.InverseLine(50.6, 21.0, 50.6, 21.3)
    halfway = border.Position(border.s13 / 2)
    sides = [names(halfway["lon2"], halfway["lat2"] + metres / 111_000) for metres in (-0.1, 0.1)]
    assert sides == [[], ["1"]]
    (tapped,) = library.features_at({}, 21.25, 50.65, reach=1)
    corners = {tuple(np.round(corner.place, 8)) for corner in tapped.corners}
    assert (tapped.corner_count, corners) == (8, set(map(tuple, shapely.get_coordinates(WOOD))))

    extent = *TO_MERCATOR(20.9, 50.55), *TO_MERCATOR(21.4, 50.75)
    drawn = library.draw({}, extent, 100)
    assert ([shape.label for shape in drawn.shapes], drawn.bitmap) == (["1", ""], None)
    monkeypatch.setattr(drawing, "MOST_SHAPES", 1)
    bitmap = library.draw({}, extent, 100).bitmap
    pixels = np.unpackbits(np.frombuffer(bitmap.bits, np.uint8))[: bitmap.width * bitmap.height]
    rows, columns = np.nonzero(pixels.reshape(bitmap.height, bitmap.width))
    assert (len(set(rows)), set(columns)) == (bitmap.height, {int(0.3 * bitmap.width)})

    later = OverlayLibrary(config)
    later.refresh()
    assert (later.is_preparing, later.overlays()) == (False, library.overlays())
    (maps / "a.gpkg").write_bytes(b"torn")
    assert prepared(library)["a.gpkg"].problem.code == "vector-other-format"
    assert names(21.05, 50.65) == []


@pytest.mark.parametrize("at_once", [1, 3, 7])
def test_edges_are_stored_alike_however_many_are_split_at_once(
    maps, tmp_path, monkeypatch, at_once
):
    def stored(name):
        (folder := tmp_path / name).mkdir()
        (file,) = find_overlays(maps, Config())
        assert loading.load(file, Config(), store.StoreWriter(folder).keep).features == 2
        return {part.name: part.read_bytes() for part in folder.iterdir()}

    write(maps / "a.gpkg", [WOOD, shapely.box(-21.3, -50.7, -21.0, -50.6)], "EPSG:4326")
    whole = stored("whole")
    monkeypatch.setattr(store, "_EDGES_AT_ONCE", at_once)
    assert stored("in parts") == whole


def test_shapes_that_enclose_nothing_can_be_tapped(maps, tmp_path):
    here, there = [21.0, 50.6], [21.001, 50.6]
    shapes = {
        "flat": {"type": "Polygon", "coordinates": [[here, there, here]]},
        "dot": {"type": "Polygon", "coordinates": [[here]]},
        "stub": {"type": "LineString", "coordinates": [here]},
    }
    features = [
        {"type": "Feature", "properties": {"name": name}, "geometry": shape}
        for name, shape in shapes.items()
    ]
    (maps / "a.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    library = OverlayLibrary(Config(maps=str(maps), map_cache=str(tmp_path / "cache")))
    prepared(library)
    assert library.features_at({}, 21.0005, 50.6001) == []
    assert {found.name for found in library.features_at({}, *here, reach=5)} == set(shapes)


def test_a_warning_comes_back_from_the_store_as_a_message(maps, tmp_path):
    write(maps / "a.shp", [shapely.Point(21, 50.6)], "EPSG:4326", "a", opis=["x"])
    (maps / "a.dbf").unlink()
    config = Config(maps=str(maps), map_cache=str(tmp_path / "cache"))
    (overlay,) = prepared(OverlayLibrary(config)).values()
    (said,) = (message.as_json() for message in overlay.warnings)
    assert (said["level"], said["code"], said["count"]) == ("warning", "shapefile-no-dbf", 1)
    assert not said["text"].startswith("warning")


def test_a_cache_that_is_cut_short_or_zeroed_is_rebuilt(maps, home):
    parts = "features", "paths", "vertices", "attributes", "checksums", "overlay.json"
    for number in range(len(parts)):
        write(maps / f"{number}.shp", [WOOD], "EPSG:4326", name=["las"])
    library = OverlayLibrary(Config(maps=str(maps)))
    overlays = prepared(library).values()
    whole = library.features_at({}, 21.05, 50.62)
    assert len(whole) == len(parts)

    started_anew = OverlayLibrary(Config(maps=str(maps)))
    for reader, is_cut in ((library, False), (started_anew, True)):
        for overlay, part in zip(overlays, parts, strict=True):
            (path,) = home.rglob(f"{overlay.version}/{part}")
            content = path.read_bytes()
            path.write_bytes(content[: len(content) // 2] if is_cut else bytes(len(content)))
        assert all(found in whole for found in reader.features_at({}, 21.05, 50.62))
        prepared(reader)
        assert reader.features_at({}, 21.05, 50.62) == whole
