"""Vector files in and out, judged by GDAL's `ogrinfo` and the oracle."""

import json
import struct
import zipfile

import numpy as np
import pyproj
import pytest

from gnssd.geodesy.catalog import find
from gnssd.points.named import SystemNeeded
from gnssd.vectors.named import read_named
from gnssd.vectors.readers import through_gdal
from tests.vectors.support import (
    SAMPLES,
    assert_same_vertices,
    convert,
    ogrinfo,
    on_grid,
    raw,
    shapely,
    write,
)

pytestmark = pytest.mark.filterwarnings("ignore:'crs' was not provided")

WOOD = shapely.box(21.0, 50.6, 21.01, 50.61) - shapely.box(21.004, 50.604, 21.006, 50.606)
ISLETS = shapely.box(21.02, 50.6, 21.03, 50.61) | shapely.box(21.04, 50.6, 21.05, 50.61)
ROAD = shapely.LineString([(21.0, 50.59), (21.02, 50.595), (21.05, 50.59)])
OAK = shapely.Point(21.015, 50.605)
NAMES = ["Żółta <b>&", "=1+1"]


@pytest.fixture
def forest(tmp_path):
    shapes = [on_grid("1965/1", shape) for shape in (WOOD, ISLETS)]
    age = np.ma.array([80, 0], mask=[False, True])
    return write(
        tmp_path / "las.shp", shapes, "EPSG:3120", nazwa=NAMES, kod=["007", None], wiek=age
    )


def read(path, layer=None):
    meta, _, shapes, columns = raw.read(path, layer=layer)
    values = {name: list(column) for name, column in zip(meta["fields"], columns, strict=True)}
    return meta["crs"], list(shapely.from_wkb(shapes)), values


@pytest.mark.parametrize(
    ("suffix", "target", "code"),
    [
        (".shp", "2000/7", 2178),
        (".gpkg", "1992", 2180),
        (".geojson", "1992", 2180),
        (".kml", "wgs84", 4326),
        (".gpx", "wgs84", 4326),
        (".dxf", "2000/7", None),
    ],
)
def test_gdal_reads_each_format_and_we_read_it_back(forest, suffix, target, code):
    new = forest.with_name("new" + suffix)
    assert convert(forest, "--to", target, "-o", new).status == 0
    report, features = ogrinfo(new, *["tracks"] * (suffix == ".gpx"))
    outlines = [feature.shape for feature in features if feature.shape.geom_type != "Point"]
    assert_same_vertices(outlines, on_grid(target, np.array([WOOD, ISLETS])), target)
    assert not code or f'ID["EPSG",{code}]]' in report
    values = [feature.attributes for feature in features]
    if suffix == ".dxf":
        assert [own["Text"] for own in values if "Text" in own] == NAMES
    elif suffix == ".gpx":
        assert values == [{"name": NAMES[0], "desc": "kod: 007; wiek: 80"}, {"name": NAMES[1]}]
    else:
        kept = [{k: v for k, v in own.items() if k in ("nazwa", "kod", "wiek")} for own in values]
        assert kept == [{"nazwa": NAMES[0], "kod": "007", "wiek": "80"}, {"nazwa": NAMES[1]}]

    back = forest.with_name("back.gpkg")
    source = [] if code else ["--from", target]
    assert convert(new, *source, "--to", "1965/1", "-o", back).status == 0
    crs, shapes, values = read(back)
    outlines = [shape for shape in shapes if shape.geom_type != "Point"]
    assert_same_vertices(outlines, on_grid("1965/1", np.array([WOOD, ISLETS])), "1965/1")
    assert crs == "EPSG:3120"
    assert any(column[-2:] == NAMES for column in values.values())


def test_layers_types_and_heights_are_kept_or_their_loss_is_said(tmp_path):
    old = tmp_path / "old.gpkg"
    oak = shapely.force_3d(on_grid("1992", OAK), 212.35)
    day, time = np.array(["2026-05-04"], "M8[D]"), np.array(["2026-05-04T10:15:30"], "M8[ms]")
    write(old, [oak], "EPSG:2180", "drzewa", data_pomiaru=day, data_pomiaru2=time)
    mixed = [on_grid("2000/7", shape) for shape in (ROAD, shapely.GeometryCollection([WOOD, OAK]))]
    write(old, mixed, "EPSG:2178", "różne", nr=["1", "2"])

    run = convert(old, "--to", "1942", "-o", tmp_path / "new.gpkg")
    assert (run.status, run.messages) == (0, f"gnssd: {old}: note: it is written in 1942/4\n")
    crs, (point,), values = read(tmp_path / "new.gpkg", "drzewa")
    assert (crs, point.z) == ("EPSG:3334", 212.35)
    assert values == {"data_pomiaru": list(day), "data_pomiaru2": list(time)}
    _, shapes, _ = read(tmp_path / "new.gpkg", "różne")
    assert [shape.geom_type for shape in shapes] == ["LineString", "GeometryCollection"]
    assert_same_vertices(shapes, on_grid("1942/4", np.array([ROAD, WOOD, OAK])), "1942/4")

    run = convert(old, "--to", "1992", "-o", tmp_path / "new.zip")
    assert "data_pomiaru is data_pomia, data_pomiaru2 is data_pom_2" in run.messages
    assert "new_różne_2.shp has the lines of różne" in run.messages
    assert len(zipfile.ZipFile(tmp_path / "new.zip").namelist()) == 4 * 5
    assert convert(tmp_path / "new.zip", "--to", "wgs84", "-o", tmp_path / "a.kmz").status == 0
    assert convert(tmp_path / "a.kmz", "--to", "wgs84", "-o", tmp_path / "a.geojson").status == 0
    for packed, system in ((f"/vsizip/{tmp_path}/new.zip", "1992"), (tmp_path / "a.kmz", "wgs84")):
        shapes = [feature.shape for feature in ogrinfo(packed)[1]]
        assert_same_vertices(shapes, on_grid(system, np.array([OAK, WOOD, ROAD, OAK])), system)
    features = json.loads((tmp_path / "a.geojson").read_bytes())["features"]
    assert [(f["properties"]["layer"], f["geometry"]["type"]) for f in features] == [
        ("new", "Point"),
        ("new_różne", "Polygon"),
        ("new_różne_2", "LineString"),
        ("new_różne_3", "Point"),
    ]
    assert features[0]["geometry"]["coordinates"] == pytest.approx([*OAK.coords[0], 212.35], 1e-9)


def test_a_drawing_keeps_its_layers_and_texts(tmp_path):
    x, y = on_grid("1965/1", OAK).coords[0]
    text = f"0\nTEXT\n8\nDziałki\n10\n{y}\n20\n{x}\n40\n2.5\n1\nłąka 12/3\n"  # north first
    old, new = tmp_path / "old.dxf", tmp_path / "new.dxf"
    old.write_bytes(f"0\nSECTION\n2\nENTITIES\n{text}0\nENDSEC\n0\nEOF\n".encode("cp1250"))
    assert "does not name its system; give it with --from" in convert(old, "--to", "1992").messages
    run = convert(old, "--from", "1965/1", "--to", "2000", "-o", new)
    assert "it fits 1965/1 only with X (north) first, and is read so" in run.messages
    report, ((_, values, shape),) = ogrinfo(new)
    assert (values["Layer"], values["Text"], "s:2.5g" in report) == ("Działki", "łąka 12/3", True)
    assert_same_vertices(shape, on_grid("2000/7", OAK), "2000/7")


@pytest.mark.parametrize(
    ("srs", "encoding"),
    [("urn:ogc:def:crs:EPSG::2177", "utf-8"), ("EPSG:2177", "cp1250"), ("EPSG:2177", "utf-16")],
)
def test_a_cadastral_parcel_is_north_first_however_it_is_spelt(tmp_path, srs, encoding):
    text = (SAMPLES / "parcel.gml").read_text().replace("urn:ogc:def:crs:EPSG::2177", srs)
    more = "<egb:obreb>0001</egb:obreb><egb:wies>Łęki</egb:wies><egb:geometria>"
    (tmp_path / "a.xml").write_text(text.replace("<egb:geometria>", more), encoding)
    run = convert(tmp_path / "a.xml", "--to", "1992", "-o", tmp_path / "a.gpkg")
    assert (run.status, "is read as cp1250" in run.messages) == (0, encoding == "cp1250")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.gpkg", "a.xml"]
    _, shapes, values = read(tmp_path / "a.gpkg", "EGB_DzialkaEwidencyjna")
    to_1992 = pyproj.Transformer.from_crs(2177, 2180, always_xy=True).transform
    parcel = shapely.box(6595900, 5774900, 6595950, 5775000)
    assert_same_vertices(shapes, shapely.transform(parcel, to_1992, interleaved=False), "1992")
    assert values == {
        "gml_id": ["d1"],
        "idDzialki": ["000000_0.0001.12/3"],
        "obreb": ["0001"],
        "wies": ["Łęki"],
    }


def test_points_go_to_and_from_lists(tmp_path):
    gpx = SAMPLES / "gpx-input.gpx"
    listed = (0, "id,northing,easting\nA,486967.826,636952.789\n", "")
    assert convert(gpx, "--to", "1992") == convert(gpx, "--from", "wgs84", "--to", "1992") == listed
    assert json.loads(convert(gpx, "--to", "1992", "--json").text) == {
        "id": "A",
        "northing": 486967.826,
        "easting": 636952.789,
    }
    corners = convert(SAMPLES / "parcel.gml", "--to", "2000").text.splitlines()
    assert (len(corners), corners[2]) == (5, "000000_0.0001.12/3:2,5775000.000,6595900.000,d1")

    text = "nr;X;Y;H;opis\n007;486967,826;636952,789;112,5;słup & <b>\n"
    options = "--from", "1992", "-o", tmp_path / "out.kml"
    assert convert(*options, "--to", "2000", stdin=text).status == 2
    assert convert(*options, "--to", "wgs84", stdin=text).status == 0
    ((_, values, shape),) = ogrinfo(tmp_path / "out.kml")[1]
    assert (values["Name"], values["opis"], shape.z) == ("007", "słup & <b>", 112.5)
    assert_same_vertices(shape, shapely.Point(21.006, 52.2317), "wgs84")


def test_a_list_across_two_zones_is_written_in_one(tmp_path):
    text = "A 52 19.49\nB 52 19.51\nC 52 19.52\n"
    run = convert("--from", "wgs84", "--to", "2000", "-o", tmp_path / "a.shp", stdin=text)
    crs, shapes, _ = read(tmp_path / "a.shp")
    assert (crs, "is all written in 2000/7" in run.messages) == ("EPSG:2178", True)
    points = shapely.points([19.49, 19.51, 19.52], 52)
    assert_same_vertices(shapes, on_grid("2000/7", points), "2000/7")


def test_tracks_keep_their_heights_and_waypoints_are_imported_alone(tmp_path):
    track = "".join(
        f'<trkpt lat="52.{n}" lon="19.4"><ele>10{n}</ele>'
        f"<time>2026-05-04T10:0{n}:00Z</time></trkpt>"
        for n in (1, 2)
    )
    old = tmp_path / "a.gpx"
    old.write_text(
        '<gpx version="1.1"><wpt lat="52.1" lon="19.4"><ele>120</ele><name>#1 dąb</name></wpt>'
        f'<wpt lat="52" lon="19"/><trk><name>T</name><trkseg>{track}</trkseg></trk></gpx>',
        "utf-8",
    )
    assert (
        "--layer track_points" in convert(old, "--to", "1992", "-o", tmp_path / "a.gpkg").messages
    )
    (line,) = read(tmp_path / "a.gpkg", "tracks")[1]
    assert shapely.get_coordinates(line, include_z=True)[:, 2].tolist() == [101, 102]
    assert convert(old, "--to", "1992", "--layer", "waypoints").text.splitlines()[:2] == [
        "id,northing,easting,h_normal",
        "#1 dąb,470503.697,527390.711,120.000",
    ]
    points = [(p.name, p.lat, p.lon, p.h_normal) for p in read_named(old).points]
    assert points == [("#1 dąb", 52.1, 19.4, 120), ("waypoints 2", 52, 19, None)]


def test_what_the_file_says_of_its_system_and_what_the_user_does(forest):
    def first_corner(*options):
        run = convert(forest, *options, "--to", "wgs84", "--json")
        corner = json.loads(run.text.partition("\n")[0])
        return np.array([corner["lat"], corner["lon"]]), run.messages

    strict, hint = first_corner()
    corrected, messages = first_corner("--from", "1965-emp")
    assert ("1965-emp/1" in hint, "warning" in messages) == (True, False)
    assert 0.05 < np.linalg.norm((corrected - strict) * (111_400, 71_000)) < 1
    assert "it declares 1965/1, but is read as 1965/2" in first_corner("--from", "1965/2")[1]

    forest.with_suffix(".prj").unlink()
    assert convert(forest, "--to", "wgs84").status == 2
    with pytest.raises(SystemNeeded):
        read_named(forest)
    assert read_named(forest, find("1965")).points[0].system == "1965/1"


@pytest.mark.parametrize("code", [2177, 3857, 4258, 25834, 3334])
def test_systems_are_read_from_an_esri_prj(tmp_path, code):
    name = {3334: "1942/4", 4258: "wgs84"}.get(code)
    by_proj = pyproj.Transformer.from_crs(4326, code, always_xy=True).transform
    point = on_grid(name, OAK) if name else shapely.Point(by_proj(*OAK.coords[0]))
    old = write(tmp_path / "a.shp", [point], f"EPSG:{code}")
    assert convert(old, "--to", "1992", "-o", tmp_path / "b.shp").status == 0
    assert_same_vertices(read(tmp_path / "b.shp")[1], on_grid("1992", OAK), "1992")


@pytest.mark.parametrize("encoding", ["cp1250", "ISO-8859-2", "cp852", "UTF-8"])
def test_a_shapefile_without_a_cpg_in_capitals_keeps_its_polish(tmp_path, encoding):
    write(tmp_path / "a.shp", [OAK], "EPSG:4326", encoding=encoding, nazwa=["Śląska źdźbło"])
    (tmp_path / "a.cpg").unlink()
    for part in list(tmp_path.iterdir()):
        part.rename(tmp_path / f"LAS!{part.suffix.upper()}")
    assert "\nŚląska źdźbło," in convert(tmp_path / "LAS!.SHP", "--to", "1992").text
    assert convert(tmp_path / "LAS!.SHP", "--to", "1992", "-o", tmp_path / "b.shp").status == 0
    assert read(tmp_path / "b.shp")[2] == {"nazwa": ["Śląska źdźbło"]}


def test_one_broken_letter_spoils_no_other(tmp_path):
    path = write(tmp_path / "a.shp", [OAK], "EPSG:4326", nazwa=["Łąka ż"])
    table = path.with_suffix(".dbf")
    table.write_bytes(table.read_bytes().replace("ż".encode(), b"\xc5 "))
    path.with_suffix(".cpg").unlink()
    assert "\nŁąka \ufffd," in convert(path, "--to", "1992").text


@pytest.mark.parametrize("suffix", [".shp", ".gpkg"])
def test_batches_join_up_around_deleted_and_bad_features(tmp_path, monkeypatch, suffix):
    monkeypatch.setattr(through_gdal, "_BATCH_BYTES", 150)
    points = [on_grid("1992", shapely.Point(21, 50 + n / 10)) for n in range(12)]
    points[7], points[9] = shapely.Point(9e6, 9e6), None
    old = write(tmp_path / "a.shp", points, "EPSG:2180", numer_punk=np.arange(12))
    table = bytearray(old.with_suffix(".dbf").read_bytes())
    head_bytes, record_bytes = struct.unpack_from("<HH", table, 8)
    table[head_bytes + record_bytes] = ord("*")
    old.with_suffix(".dbf").write_bytes(table)
    run = convert(old, "--to", "2000/7", "-o", tmp_path / f"b{suffix}")
    assert run.status == 1
    assert "a, feature 8: the coordinates lie far out" in run.messages
    assert "1 of 11 features could not be converted" in run.messages
    assert read(tmp_path / f"b{suffix}")[2] == {"numer_punk": [0, 2, 3, 4, 5, 6, 8, 9, 10, 11]}


def test_an_old_prj_does_not_outlive_its_shapefile(tmp_path):
    old = write(tmp_path / "old.shp", [shapely.Point(7502200, 5702100)], "EPSG:2178")
    new = tmp_path / "new.shp"
    assert convert(old, "--to", "1992", "-o", new).status == 0
    run = convert(old, "--to", SAMPLES / "site.toml", "-o", new)
    assert "has no EPSG code, so the new file names no system" in run.messages
    assert (run.status, new.with_suffix(".prj").exists()) == (0, False)


@pytest.mark.parametrize("shape", [OAK, shapely.MultiPoint([OAK, ROAD.centroid]), ROAD, WOOD])
def test_a_shapefile_keeps_its_table_and_gets_the_boxes_that_gdal_would_give(tmp_path, shape):
    shape = shapely.transform(shape, lambda places: places + 0.0123)  # off the round eastings

    def shapefile(name, system, code):
        shapes = [shapely.force_3d(on_grid(system, shape), z) for z in (34, 35)]
        path = tmp_path / name
        return write(path, [shapes[0], None, shapes[1]], code, None, "cp1250", nr=["ą", "b", "c"])

    old, new = shapefile("old.shp", "1992", "EPSG:2180"), tmp_path / "new.shp"
    assert convert(old, "--to", "2000/7", "-o", new) == (0, "", "")
    assert new.with_suffix(".dbf").read_bytes() == old.with_suffix(".dbf").read_bytes()
    assert read(new)[::2] == ("EPSG:2178", {"nr": ["ą", "b", "c"]})
    expected = shapefile("expected.shp", "2000/7", "EPSG:2178")
    for suffix in (".shp", ".shx"):
        ours, gdals = (np.fromfile(path.with_suffix(suffix), "<u4") for path in (new, expected))
        # Where a word differs, it must be the low half of a nearly equal number.
        differs = np.flatnonzero(ours != gdals)
        numbers = [[words[at : at + 2].view("<f8") for at in differs] for words in (ours, gdals)]
        np.testing.assert_allclose(*numbers, rtol=0, atol=0.001)


def test_a_label_does_not_take_its_parcels_place(tmp_path):
    label = "<egb:a><gml:Point><gml:pos>5774950 6595925</gml:pos></gml:Point></egb:a>"
    text = (
        (SAMPLES / "parcel.gml").read_text().replace("</egb:geometria>", f"</egb:geometria>{label}")
    )
    (tmp_path / "a.gml").write_text(text)
    run = convert(tmp_path / "a.gml", "--from", "2000", "--to", "2000")
    assert (len(run.text.splitlines()), "several geometries" in run.messages) == (5, True)


def test_a_geopackage_of_several_batches_keeps_its_keys(tmp_path, monkeypatch):
    monkeypatch.setattr(through_gdal, "_BATCH_FEATURES", 2)
    old = write(tmp_path / "a.gpkg", [OAK] * 5, "EPSG:4326", nr=list("abcde"))
    assert convert(old, "--to", "1992", "-o", tmp_path / "b.gpkg") == (0, "", "")
    _, keys, _, (names,) = raw.read(tmp_path / "b.gpkg", return_fids=True)
    assert (list(keys), list(names)) == ([1, 2, 3, 4, 5], list("abcde"))


def test_heights_of_no_stated_kind_get_the_same_note_as_in_a_list(tmp_path):
    write(old := tmp_path / "a.gpkg", [shapely.Point(19.4, 52.1, 120)], "EPSG:4326")
    note = "heights are taken as normal; if they are ellipsoidal, give --heights ellipsoidal"
    assert note in convert(old, "--to", "1992").messages
