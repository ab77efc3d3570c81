"""What leaves gnssd of a day's measuring: heights, means, zones, doubts and the report."""

import csv
import io
import json
import re
import struct
from xml.etree import ElementTree

import pyproj
import pytest

from gnssd.errors import GnssdError, Reason, UsageError
from gnssd.field.report.words import Words
from tests.field.rover import moved, write_flat_geoid
from tests.field.test_importing import run
from tests.field.trips import SAMPLES, export
from tests.page.test_reasons import MAKERS
from tests.support import ROOT

MARKUP = "<script>&\"'"
KINDS = "xyh", "survey", "csv", "gpx", "kml", "geojson", "report"


def waypoint(name, north, east, **fields):
    lat, lon = moved(north, east)
    return {"class": "WAYPOINT", "v": 1, "id": name, "name": name, "lat": lat, "lon": lon} | fields


def measured(name, minute, north=0, east=0, up=0, **details):
    """Under the flat geoid of 33 m, on ground at H = 120 m."""
    time = f"2026-05-04T{9 + minute // 60:02}:{minute % 60:02}:00.000Z"
    done = {"epochs": 30, "antenna_height": 2, "antenna_offset": 0, "start": time} | details
    heights = {"h_ellipsoid": 153 + up, "h_normal": 120 + up, "height_model": "flat"}
    fix = {"id": f"{name}-{minute}", "time": time, "mode": 3, "quality": "rtk-fixed", "sats": 14}
    return waypoint(name, north, east, **fix, **heights, measurement=done)


def check(dx=0.01, dh=0.02, passed=True):
    verdict = {"point": "K", "dx": dx, "dy": 0, "dh": dh, "passed": passed}
    return measured("K1", 0, dx, 0, dh, check=verdict)


KNOWN = waypoint("K", 0, 0, h_normal=120, origin={"file": "osnowa.txt"})


@pytest.fixture
def keep(home):
    path = home / "data/gnssd/waypoints.jsonl"
    path.parent.mkdir(parents=True)

    def store(*points):
        path.write_text("".join(f"{json.dumps(point)}\n" for point in points))
        return path

    return store


def written(kind, *flags):
    grids = ("--grids", "2000") * (kind in ("xyh", "survey", "report"))
    return export("--only-waypoints", "--format", kind, *grids, *flags)


def rows_of(kind, *flags):
    return list(csv.DictReader(io.StringIO(written(kind, *flags).stdout)))


def on_zone_6(north, east):
    return pyproj.Transformer.from_crs(4258, 2177).transform(*moved(north, east))


def report(*flags):
    html = written("report", *flags).stdout
    return ElementTree.fromstring(re.sub("<meta[^>]*>", "", html))


def table(page, name):
    lines = page.iterfind(f".//section[@id='{name}']//tbody/tr")
    return [["".join(cell.itertext()) for cell in line] for line in lines]


def test_heights_follow_the_geoid_and_so_does_the_check(keep, tmp_path):
    other = tmp_path / "other.gtx"
    other.write_bytes(struct.pack(">4d2i4f", 50, 17, 4, 4, 2, 2, *[33.25] * 4))
    mark = waypoint("M", 5, 5, mode=3, h_ellipsoid=160, h_normal=127.5, height_model="EGM96")
    path = keep(KNOWN | {"h_ellipsoid": 153}, check(), measured("1", 5, 10), mark)
    before = path.read_bytes()
    heights = [(row["h_normal"], row["height_model"]) for row in rows_of("csv", "--geoid", other)]
    assert heights == [
        ("120.000", ""),
        *((height, "other") for height in ("119.770", "119.750", "126.750")),
    ]
    first, second = rows_of("survey", "--geoid", other)
    assert (first["check_dh"], first["check_passed"]) == ("-0.230", "no")
    assert second["doubts"].startswith("today's check on K failed")
    (tmp_path / "c.toml").write_text(f"geoid = '{other}'")
    listed = run("list", "--config", tmp_path / "c.toml").stdout
    assert re.findall(r" (1\d\d\.\d\d)\b", listed) == ["120.00", "119.77", "119.75", "126.75"]
    assert written("xyh", "--config", tmp_path / "c.toml").stdout.split()[3] == "119.750"
    assert written("xyh").stdout.split()[3] == "120.000"  # the default EGM96 replaces nothing
    assert path.read_bytes() == before


def test_a_check_made_on_egm96_gains_its_height_under_a_national_geoid(keep, tmp_path):
    coarse = check(dh=0.15) | {"h_normal": 120.9, "height_model": "EGM96"}
    del coarse["measurement"]["check"]["dh"]
    keep(KNOWN, coarse)
    (row,) = rows_of("survey", "--geoid", write_flat_geoid(tmp_path / "flat.gtx"))
    assert (row["H"], row["check_dh"], row["check_passed"]) == ("120.150", "0.150", "no")


@pytest.mark.parametrize(("pole", "rise"), [(1.8, 0.2), (2.15, -0.15)])
def test_a_pole_is_corrected_and_the_original_stays(keep, pole, rise):
    design = {"point": "K", "id": "K", "dx": 0.02, "dy": 0, "dh": -rise}
    points = KNOWN, check(dh=-rise, passed=False), measured("1", 5, up=-rise, design=design)
    path = keep(*points)
    run("pole", pole, "K1", "1")
    stored = list(map(json.loads, path.read_text().splitlines()))
    assert stored == [KNOWN, *(point | {"corrected_pole": pole} for point in points[1:])]
    listed = written("xyh")
    assert (listed.stdout.split()[3], "warning" in listed.stderr) == ("120.000", False)
    page = report("--language", "en")
    assert table(page, "checks")[0][3:7] == ["+0.010", "0.000", "0.000", "passed"]
    assert table(page, "points")[0][5:9] == ["K", "+0.020", "0.000", "0.000"]
    assert table(page, "evidence")[1][9] == f"{pole:.3f}corrected from 2.000"
    run("pole", 2, "K1", "1")
    assert list(map(json.loads, path.read_text().splitlines())) == list(points)


def test_a_pole_corrected_only_at_the_check_clears_no_other_point(keep):
    keep(KNOWN, check(dh=-0.2, passed=False), measured("1", 5, up=-0.2))
    run("pole", 1.8, "K1")
    assert "point 1: the same pole was corrected at the check on K" in written("xyh").stderr


@pytest.mark.parametrize("correction", [{"h_normal": 120.17}, {"lat": moved(-0.3, 0)[0]}])
def test_a_check_on_figures_that_were_corrected_since_clears_no_point(keep, correction):
    keep(KNOWN | correction, check(), measured("1", 5, 10))
    assert "points K1, 1: K has been corrected in its list" in written("xyh").stderr
    assert rows_of("survey")[0]["check_dh"] == "0.020"


def test_a_pole_needs_one_measured_point_and_metres(keep):
    keep(KNOWN, measured("1", 1), measured("1", 2))
    for name, words in ("K", "no measured or marked"), ("1", "give an id: 1-1 "):
        with pytest.raises(GnssdError, match=words):
            run("pole", 1.8, name)
    for metres in 180, "nan":
        with pytest.raises(UsageError, match="in metres"):
            run("pole", metres, "1-2")


def test_points_across_the_meridian_are_in_the_countys_zone(keep):
    """Łódź lies on both sides of 19.5° E, and uses zone 6."""
    places = {"1": (51.76, 19.49), "2": (51.76, 19.51), "3": (51.76, 19.52)}
    keep(*(measured(name, 1) | {"lat": lat, "lon": lon} for name, (lat, lon) in places.items()))
    to_6 = pyproj.Transformer.from_crs(4258, 2177).transform
    listed = written("xyh")
    assert listed.stdout.splitlines() == [
        "{} {:.3f} {:.3f} 120.000".format(name, *to_6(*at)) for name, at in places.items()
    ]
    assert "all are in 2000/6" in listed.stderr
    assert {row["system"] for row in rows_of("survey")} == {"2000/6"}


@pytest.mark.parametrize("kind", KINDS)
def test_every_export_tells_of_a_failed_check_even_outside_its_period(keep, kind):
    keep(KNOWN, check(dx=1, passed=False), measured("1", 5, 10), measured("2", 6, 20))
    told = written(kind, "--since", "2026-05-04T09:03").stderr
    assert "gnssd: warning: points 1, 2: today's check on K failed\n" in told
    keep(KNOWN, check(), measured("1", 5, 10))
    assert "point 1" not in written(kind).stderr


def test_the_list_has_no_check_and_the_mean_of_repeats_that_agree(keep):
    agreed = measured("1", 5, 10), measured("1", 9, 10.03, -0.02, 0.04)
    keep(KNOWN, check(), *agreed, measured("2", 6, 20), measured("2", 7, 20.4))
    listed = written("xyh")
    expected = [("1", 10.015, -0.01, 120.02), ("2", 20, 0, 120), ("2", 20.4, 0, 120)]
    assert [
        (name, *map(float, rest)) for name, *rest in map(str.split, listed.stdout.splitlines())
    ] == [
        (name, *(pytest.approx(metres, abs=6e-4) for metres in (*on_zone_6(north, east), height)))
        for name, north, east, height in expected
    ]
    assert "point 2: another measurement of 2 differs by 0.400 m" in listed.stderr
    assert table(report("--language", "en"), "repeats") == [
        ["1", "2026-05-04 09:09:00", "+0.030", "-0.020", "+0.040", "averaged"],
        ["2", "2026-05-04 09:07:00", "+0.400", "0.000", "0.000", "DOES NOT AGREE"],
    ]


def test_a_day_of_checks_alone_has_a_report_and_no_list(keep):
    keep(KNOWN, check())
    assert len(table(report(), "checks")) == 1
    with pytest.raises(GnssdError, match="nothing but checks"):
        written("xyh")


def test_the_report_has_its_doubts_first_and_users_text_as_text(keep, monkeypatch):
    keep(KNOWN, check(dx=-1, passed=False), measured(MARKUP, 5, 10, network=MARKUP))
    monkeypatch.setenv("LC_ALL", "pl_PL.UTF-8")
    page = report()
    doubts = page.find("body/section")
    assert doubts.get("class") == "doubts"
    assert f"na punkcie K wypadła poza normą.Punkty: {MARKUP}" in "".join(doubts.itertext())
    assert table(page, "checks")[0][3:7] == ["-1,000", "0,000", "+0,020", "POZA NORMĄ"]
    figures = [f"{metres:.3f}".replace(".", ",") for metres in on_zone_6(10, 0)]
    assert table(page, "points")[0][:5] == [MARKUP, *figures, "120,000", "1"]
    assert not [e for e in page.iter() if e.tag == "script" or {"src", "href"} & set(e.attrib)]


def test_the_sketch_is_north_up_and_to_its_scale(keep):
    design = {"point": "P", "id": "P", "dx": 0, "dy": -5}
    keep(measured("1", 5), measured("2", 6, 30, 40, design=design))
    svg = report("--language", "en").find(".//svg")

    def figures(kind):
        paths = svg.iterfind(f"path[@class='{kind}']")
        return [list(map(float, re.findall(r"[\d.]+", path.get("d")))) for path in paths]

    (x1, y1, *_), (x2, y2, *_) = figures("measured")
    (metres,) = (text.text[:-2] for text in svg.iter("text") if text.text.endswith(" m"))
    scale = figures("bar")[0][3] / float(metres)
    spans = x2 - x1, y1 - y2, figures("designed")[0][0] - x2
    assert [span / scale for span in spans] == pytest.approx([40, 30, 5], abs=0.05)


def test_the_report_has_the_pages_polish_for_every_doubt():
    sources = "".join(p.read_text("utf-8") for p in (ROOT / "gnssd/field/survey").glob("*.py"))
    codes = set(re.findall(rf'\b(?:{"|".join(MAKERS)})\(\s*"([\w-]+)"', sources))
    explain = Words("pl").explain
    assert len(codes) > 30
    assert [code for code in codes if explain(Reason(code, "?", *"abcde")) == "?"] == []


def test_a_releases_waypoints_export_whole_under_a_geoid(tmp_path):
    geoid = write_flat_geoid(tmp_path / "flat.gtx")
    text = export(SAMPLES / "waypoints-v1.jsonl", "--format", "csv", "--geoid", geoid).stdout
    rows = [(row["name"], row["h_normal"]) for row in csv.DictReader(io.StringIO(text))]
    assert rows == [("Dąb Bartek", "288.457"), ("Bród", "")]
