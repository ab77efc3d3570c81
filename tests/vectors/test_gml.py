"""GML by the standard, judged by PROJ and by GDAL's own reader."""

import json
import subprocess
import tracemalloc

import numpy as np
import pyproj
import pytest

from gnssd.geodesy import catalog
from gnssd.maps.overlays.finding import find_overlays
from gnssd.settings.config import Config
from gnssd.text.formats import Format
from gnssd.vectors.readers.gml import elements, reader
from gnssd.vectors.readers.gml.srs_name import system_and_axes
from gnssd.vectors.reading import open_vector
from tests.support import tool
from tests.vectors.support import SAMPLES, convert, imported, ogrinfo, overlay, shapely

URN = "urn:ogc:def:crs:EPSG::"
SPACES = (
    'xmlns="http://www.opengis.net/gml" xmlns:gml="http://www.opengis.net/gml" xmlns:e="urn:e" '
    'xmlns:xlink="http://www.w3.org/1999/xlink" '
    'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"'
)


def gml(folder, *features, head=""):
    """Each feature is its content, or a whole element of the prefix f."""
    members = "".join(
        f"<featureMember>{each.replace('f:', 'e:', 1).replace('</f:', '</e:')}</featureMember>"
        if each.startswith("<f:")
        else f'<featureMember><e:A gml:id="a{number}">{each}</e:A></featureMember>'
        for number, each in enumerate(features, 1)
    )
    path = folder / "a.gml"
    path.write_text(f"<FeatureCollection {SPACES}>{head}{members}</FeatureCollection>", "utf-8")
    return path


def point(figures="5791400 7512300", srs=URN + "2178"):
    stated = f' srsName="{srs}"' if srs else ""
    return f"<e:geom><Point{stated}><pos>{figures}</pos></Point></e:geom>"


def box(srs):
    corners = "<lowerCorner>0 0</lowerCorner><upperCorner>1 1</upperCorner>"
    return f'<boundedBy><Envelope srsName="{srs}">{corners}</Envelope></boundedBy>'


def rows(path, *options, to="1992"):
    run = convert(path, "--to", to, "--json", *options)
    return [json.loads(line) for line in run.text.splitlines()], run


def places(path, *options, to="1992"):
    return [(row["northing"], row["easting"]) for row in rows(path, *options, to=to)[0]]


def features(path, *options):
    new = path.with_suffix(".geojson")
    run = convert(path, "--to", "2000/7", "--decimals", "6", "-o", new, *options)
    assert run.status == 0, run.messages
    return json.loads(new.read_bytes())["features"]


def square(north, east, side):
    steps = (0, 0), (side, 0), (side, side), (0, side)
    return [(north + up, east + right) for up, right in steps]


def corners_of(name, corners):
    return {f"{name}:{number}": corner for number, corner in enumerate(corners, 1)}


@pytest.mark.parametrize(
    ("name", "axes", "code", "expected"),
    [
        ("addresses.gml", None, 4326, {"Próbna Wólka": (52.5310905, 16.0688929)}),
        ("two-geometries.gml", None, 2180, corners_of("12/3", square(431200, 655400, 30))),
        ("lon-first.gml", "east-first", 4326, {"obiekty 1": (51.7634, 19.4512)}),
        ("one-bad.gml", None, 2178, corners_of("Obiekt 1", square(5791400, 7512300, 30))),
        ("register-points.gml", None, 2178, {"2": (5791400, 7512300), "57": (5791410, 7512300)}),
        ("budynki.xml", None, 2178, corners_of("Budynek 1", square(5791400, 7512300, 12))),
    ],
)
def test_a_registers_file_is_converted_imported_and_shown(tmp_path, name, axes, code, expected):
    path, options = SAMPLES / name, ["--axes", axes] if axes else []
    lat, lon = pyproj.Transformer.from_crs(code, 4326).transform(
        *np.transpose([*expected.values()])
    )
    listed, run = rows(path, *options, to="wgs84")
    result, stored = imported(path, *options)
    for points, key in ((listed, "id"), (stored, "name")):
        assert [each[key] for each in points] == list(expected)
        found = [[each[axis] for each in points] for axis in ("lat", "lon")]
        np.testing.assert_allclose(found, [lat, lon], rtol=0, atol=5e-8)
    shown = overlay(path, tmp_path, axes and f'axes = "{axes}"')
    edges = {"south": min(lat), "west": min(lon), "north": max(lat), "east": max(lon)}
    assert shown["bounds"] == pytest.approx(edges, abs=5e-8)
    assert shown["features"] == (2 if name == "register-points.gml" else 1)
    is_bad = name == "one-bad.gml"
    assert (run.status, result.status) == (is_bad, is_bad)
    for said in (run.messages, result.messages, str(shown["warnings"])):
        assert ("Obiekt, feature o1: its segments do not join" in said) == is_bad
        assert ("its figures cannot confirm" in said) == name.startswith(("addr", "two"))


@pytest.mark.parametrize(
    ("srs", "figures"),
    [
        (URN + "2180", "431200 655400"),
        ("urn:x-ogc:def:crs:EPSG:6.9:2180", "431200 655400"),
        ("http://www.opengis.net/def/crs/EPSG/0/2180", "431200 655400"),
        ("urn:ogc:def:crs,crs:EPSG::2180,crs:EPSG::9651", "431200 655400"),
        ("EPSG:2180", "655400 431200"),
        ("http://www.opengis.net/gml/srs/epsg.xml#2180", "655400 431200"),
    ],
)
def test_the_form_of_srs_name_tells_the_order_wherever_it_stands(tmp_path, srs, figures):
    bare = point(figures, None)
    for members, head in (
        ([point(figures, srs), bare], ""),
        ([bare, f"<f:B>{point(figures, srs)}</f:B>"], ""),
        ([bare, bare], box(srs)),
        ([box(srs) + bare, bare.replace("<pos>", f'<pos srsName="{srs}">')], ""),
    ):
        path = gml(tmp_path, *members, head=head)
        assert places(path) == [(431200, 655400)] * 2
    first, second = map(int, figures.split())
    assert places(path, "--axes", "north-first") == [(first, second)] * 2
    assert places(path, "--axes", "east-first") == [(second, first)] * 2
    assert "axes" not in rows(path, "--axes", "east-first")[1].messages


def test_a_urn_has_the_order_of_the_epsg_register():
    for code in (*catalog.EPSG, 3857):
        direction = pyproj.CRS(code).axis_info[0].direction
        if direction != "geocentricX":
            assert system_and_axes(f"{URN}{code}") == (f"EPSG:{code}", f"{direction}-first")
    assert system_and_axes("urn:ogc:def:crs:OGC:1.3:CRS84") == ("OGC:CRS84", "east-first")


@pytest.mark.parametrize("figures", ["431300 655400", "655400 431300"])
def test_two_forms_in_one_file_leave_neighbours_together(tmp_path, figures):
    path = gml(tmp_path, point("431200 655400", URN + "2180"), point(figures, "EPSG:2180"))
    assert places(path) == [(431200, 655400), (431300, 655400)]
    assert "tell both orders" in rows(path)[1].messages


def test_figures_that_show_their_order_overrule_the_form(tmp_path):
    path = gml(tmp_path, point("7512300 5791400"))
    assert places(path, to="2000") == [(5791400, 7512300)]
    assert "only with Y (east) first" in rows(path)[1].messages
    assert "by --axes east-first" in rows(SAMPLES / "lon-first.gml", to="wgs84")[1].messages


def test_one_kind_of_feature_may_lie_in_two_zones(tmp_path):
    path = gml(tmp_path, point(), point("5774900 6595900", URN + "2177"))
    assert places(path, to="2000") == [(5791400, 7512300), (5774900, 6595900)]


def at(*steps, tag="posList"):
    """Metres north and east of a place in zone 7, and perhaps a height."""
    size = f' srsDimension="{len(steps[0])}"' * (tag == "posList")
    inner, outer = (",", " ") if tag == "coordinates" else (" ", " ")
    texts = (inner.join(map(str, (5791400 + n, 7512300 + e, *z))) for n, e, *z in steps)
    return f"<{tag}{size}>{outer.join(texts)}</{tag}>"


def within(tags, *contents):
    text = "".join(contents)
    for tag in reversed(tags.split("/")):
        text = f"<{tag}>{text}</{tag.split()[0]}>"
    return text


RING, HOLE = [(0, 0), (30, 0), (30, 30), (0, 0)], [(20, 5), (25, 5), (25, 10), (20, 5)]
SIDES = within("exterior/LinearRing", at(*RING)) + within("interior/LinearRing", at(*HOLE))
SLOPE = within("exterior/LinearRing", at(*((n, e, 100 + n) for n, e in RING)))
LINE, NEXT = at((0, 0), (10, 0)), at((10, 0), (10, 20))
PATCH = within("PolygonPatch", SIDES)
STRAIGHT = [
    within("Point", at((1, 2, 131.42), tag="pos")),
    within("Point", at((1, 2), tag="coordinates")),
    "<Point><coord><X>5791400</X><Y>7512300</Y></coord></Point>",
    '<Point><coordinates cs=";" decimal=",">5791400,5;7512300,25</coordinates></Point>',
    within("LineString", at((0, 0, -1), (5, 5, 2), (9, 0, 3))),
    within(
        "LineString", at((0, 0), tag="pos"), within("pointProperty/Point", at((5, 5), tag="pos"))
    ),
    within("Curve/segments", within("LineStringSegment", LINE), within("LineStringSegment", NEXT)),
    within("CompositeCurve", *(within("curveMember/LineString", each) for each in (LINE, NEXT))),
    within("Polygon", SIDES),
    within("Polygon/outerBoundaryIs/LinearRing", at(*RING, tag="coordinates")),
    within("Polygon/exterior/Ring/curveMember/Curve/segments/LineStringSegment", at(*RING)),
    within("Surface/patches", PATCH),
    within("Surface/patches", PATCH, PATCH),
    within(
        "MultiSurface/surfaceMembers", within("Surface/patches", PATCH), within("Polygon", SIDES)
    ),
    within("MultiPolygon/polygonMember/Polygon", SLOPE),
    within("CompositeSurface/surfaceMember/Polygon", SLOPE),
    within("MultiCurve/curveMembers", within("LineString", LINE), within("LineString", NEXT)),
    within("MultiPoint/pointMember/Point", at((1, 2), tag="pos")),
    within(
        "MultiGeometry",
        within("geometryMember/Point", at((1, 2), tag="pos")),
        within("geometryMember/Polygon", SIDES),
    ),
]
ROUND = [
    within("Curve/segments/Arc", at((0, 0), (10, 10), (0, 20))),
    within("Curve/segments/Arc", at((0, 0), (-30, 12), (0, 20))),
    within("Curve/segments/Arc", at((0, 0), (5, 5), (9, 9))),
    within("Curve/segments/ArcString", at((0, 0), (3, 10), (0, 20), (-4, 25), (0, 30))),
    within(
        "Curve/segments",
        within("LineStringSegment", LINE),
        within("Arc", at((10, 0), (15, 5), (10, 10))),
    ),
    within(
        "Polygon/exterior/Ring/curveMember/Curve/segments/Circle", at((0, 0), (10, 10), (0, 20))
    ),
    within(
        "Curve/segments/ArcByCenterPoint",
        at((0, 0), tag="pos"),
        "<radius>10</radius><startAngle>10</startAngle><endAngle>75</endAngle>",
    ),
    within("Curve/segments/CircleByCenterPoint", at((0, 0), tag="pos"), "<radius>10</radius>"),
]


def test_every_kind_of_geometry_is_read_as_gdal_reads_it(tmp_path):
    stated = (each.replace(">", f' srsName="{URN}2178">', 1) for each in STRAIGHT + ROUND)
    path = gml(tmp_path, *(within("e:geom", each) for each in stated))
    command = [tool("ogr2ogr"), "--config", "OGR_ARC_STEPSIZE", "1", "-nlt", "CONVERT_TO_LINEAR"]
    subprocess.run([*command, tmp_path / "gdal.geojson", path], check=True)
    ours, gdals = features(path), json.loads((tmp_path / "gdal.geojson").read_bytes())["features"]
    for text, *both in zip(STRAIGHT + ROUND, ours, gdals, strict=True):
        found, expected = (shapely.geometry.shape(each["geometry"]) for each in both)
        assert found.geom_type == expected.geom_type, text
        if text in ROUND:
            assert shapely.hausdorff_distance(found, expected) < 0.001, text
        elif "Polygon" in text:  # GeoJSON turns rings its own way
            assert shapely.normalize(found).wkt == shapely.normalize(expected).wkt, text
        else:
            assert found.wkt == expected.wkt, text


def test_a_curve_may_run_backwards(tmp_path):
    curve = within('e:g/OrientableCurve orientation="-"/baseCurve/LineString', LINE)
    path = gml(tmp_path, curve, head=box(URN + "2178"))
    assert places(path, to="2000") == [(5791410, 7512300), (5791400, 7512300)]


def test_nested_attributes_and_links_keep_their_names(tmp_path):
    content = (
        "<e:idIIP><e:Id><e:lokalnyId>007</e:lokalnyId></e:Id></e:idIIP>"
        "<e:inny><e:lokalnyId>L2</e:lokalnyId></e:inny><e:pole uom='ha'>0.50</e:pole>"
        "<e:rel xlink:href='#a'/><e:rel xlink:href='#b'/><e:koniec xsi:nil='true'/><e:pusty/>"
    )
    path = gml(tmp_path, box(URN + "2178") + content + point(), "<e:nowy>ż</e:nowy>")
    first, second = (each["properties"] for each in features(path))
    assert first == {
        "gml_id": "a1",
        "lokalnyId": "007",
        "inny|lokalnyId": "L2",
        "pole": "0.50",
        "pole_uom": "ha",
        "rel_href": "#a, #b",
        "koniec": None,
        "nowy": None,
    }
    assert second == dict.fromkeys(first) | {"gml_id": "a2", "nowy": "ż"}


def test_a_wfs_answer_may_hold_collections(tmp_path):
    inner = within("member/FeatureCollection/member/e:A", point(srs=None))
    many = within("featureMembers", *[within("e:B", point("5791401 7512300", None))] * 2)
    path = gml(tmp_path, head=box(URN + "2178") + inner + many)
    assert places(path, to="2000") == [(5791400, 7512300), *[(5791401, 7512300)] * 2]


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        (point("5791400,5 7512300"), "pos '5791400,5' is not a number"),
        (point("nan nan"), "pos 'nan' is not a number"),
        (point("5791400"), "its pos has a wrong count of figures"),
        (point(""), "its pos is empty"),
        (within("e:g/LineString/posList", "1 2 3"), "its posList has a wrong count"),
        (within("e:g/Point/coordinates", "5791400,5,7512300,5"), "has a wrong count"),
        (within("e:g/Curve/segments/Arc", LINE), "its Arc has a wrong count"),
        (within("e:g/Curve/segments/Clothoid", LINE), "its Clothoid is of a kind that is not"),
        (within("e:g/MultiCurve", "<curveMember xlink:href='#c'/>"), "curveMember xlink:href"),
        (within("e:g/Polygon/interior/LinearRing", LINE), "its exterior is empty"),
    ],
)
def test_a_bad_feature_costs_only_itself(tmp_path, bad, cause):
    found, run = rows(gml(tmp_path, point(), bad, point()))
    assert ([row["extra"]["gml_id"] for row in found], run.status) == (["a1", "a3"], 1)
    assert "A, feature a2: " in run.messages
    assert cause in run.messages


def test_many_bad_features_are_counted(tmp_path):
    found, run = rows(gml(tmp_path, point(), *(point(f"x{n} 1") for n in range(55))))
    said = run.messages.splitlines()
    assert (len(found), run.status, len(said)) == (1, 1, 21)
    assert said[19].endswith("A, feature a21: pos 'x19' is not a number")
    assert said[20].endswith("A: in all, 55 features cannot be read, and are left out")


def test_a_warning_that_each_layer_earns_is_counted(tmp_path):
    layers = (f"<f:B{n}>{point(srs='EPSG:2178')}</f:B{n}>" for n in range(55))
    found, run = rows(path := gml(tmp_path, *layers))
    text = "it fits 2000/7 only with X (north) first, and is read so"
    assert (len(found), run.messages) == (55, f"gnssd: {path}: warning: {text} (55 times)\n")


def test_points_have_the_registers_numbers_and_heights(tmp_path):
    label = within("e:etykieta/e:Etykieta", point("5791402 7512301"))
    path = gml(
        tmp_path,
        label + point() + "<e:idPunktu>P.7</e:idPunktu><e:rzedna>131.42</e:rzedna>",
        point() + "<e:oznWMaterialeZrodlowym>3</e:oznWMaterialeZrodlowym><e:rzedna>-0.8</e:rzedna>",
        point() + "<e:rzedna>brak</e:rzedna>",
        f"<f:OT_Rzedna>{point()}<e:rzednaGory>99,5</e:rzednaGory></f:OT_Rzedna>",
        f"<f:PrezentacjaGraficzna>{point('5791403 7512301')}</f:PrezentacjaGraficzna>",
    )
    expected = [("P.7", 131.42), ("3", -0.8), ("A 3", None), ("OT_Rzedna 1", 99.5)]
    assert [(row["id"], row.get("h_normal")) for row in rows(path)[0]] == expected
    assert [(each["name"], each.get("h_normal")) for each in imported(path)[1]] == expected
    assert set(places(path, to="2000")) == {(5791400, 7512300)}
    assert places(path, "--layer", "PrezentacjaGraficzna", to="2000") == [(5791403, 7512301)]
    assert len(features(path)) == 5  # a GIS keeps the labels, as a layer


def test_an_overlay_keeps_its_axes_when_a_system_is_chosen(tmp_path):
    path = gml(tmp_path, point("431200 655400", None))
    assert overlay(path, tmp_path, 'axes = "north-first"')["bounds"] is None
    (tmp_path / "maps/a.tif.aux.xml").write_text("<PAMDataset/>")
    (file,) = find_overlays(tmp_path / "maps", Config())
    file.choose_system(tmp_path / "maps", "1992")
    lat, _ = pyproj.Transformer.from_crs(2180, 4326).transform(431200, 655400)
    assert overlay(path, tmp_path)["bounds"]["south"] == pytest.approx(lat, abs=1e-8)
    assert "axes" in overlay(path, tmp_path, 'axes = "x"')["problem"]


def test_a_long_file_is_read_in_bounded_memory(tmp_path, monkeypatch):
    monkeypatch.setattr(reader, "_BATCH_BYTES", 1 << 18)
    text = within("e:opis", "x" * 4000)
    line = within("e:g/LineString", LINE)
    path = gml(tmp_path, *[point() + text, f"<f:B>{line}{text}</f:B>"] * 1000, line)
    tracemalloc.start()
    with open_vector(path, Format.GML, print) as file:
        count = sum(map(len, file.batches()))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (count, peak < 0.8 * path.stat().st_size) == (2001, True)
    assert convert(path, "--to", "1992", "-o", tmp_path / "a.gpkg").status == 0
    kinds = [each.shape.geom_type for each in ogrinfo(tmp_path / "a.gpkg")[1]]
    assert kinds == ["Point"] * 1000 + ["LineString"] * 1001


@pytest.mark.parametrize("is_over", [False, True])
def test_its_limits(tmp_path, monkeypatch, is_over):
    monkeypatch.setattr(elements, "MOST_FEATURE_MB", 1)
    for members, refusal in (
        ([point() + within("e:a", "x" * (900_000 + 300_000 * is_over))], "at most 1 MB"),
        ([point() + within("/".join(["e:a"] * (97 + is_over)), "x")], "over 100 levels"),
        ([point() + "".join(f"<e:a{n}>1</e:a{n}>" for n in range(999 + is_over))], "1000 attr"),
        ([point(), *(f"<f:B{n}></f:B{n}>" for n in range(999 + is_over))], "1000 kinds"),
    ):
        run = rows(gml(tmp_path, *members))[1]
        assert (run.status, refusal in run.messages) == (is_over, is_over)
