"""Points, trips and the ruler in the browser."""

import gzip
import json
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from geographiclib.geodesic import Geodesic

from tests.field.trips import export, fix
from tests.page.trip import MARKER, TRAIL, middle, numbers_in, on_grid
from tests.support import gnssd, wait_for

HERE = 52.1, 19.4
PAST_TRIP = 208, 32, 42
MARKUP = "<img src=x onerror=alert(1)>"
DROP = """([name, text]) => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([text], name));
  document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
}"""
HEAR_CHIMES = """async () => {
  window.chimes = [];
  (await import("./js/state.js")).on("chimed", (name) => chimes.push(name));
}"""


def from_here(azimuth, metres):
    end = Geodesic.WGS84.Direct(*HERE, azimuth, metres)
    return end["lat2"], end["lon2"]


def pixel_of(page, lat, lon):
    """Where a place is on the screen, in whole pixels."""
    script = """async (place) => {
      const { map, project } = await import("./js/map.js");
      map.renderSync();
      return map.getPixelFromCoordinate(project(place));
    }"""
    box = page.locator("#map").bounding_box()
    return np.round(np.add(page.evaluate(script, [lon, lat]), (box["x"], box["y"]))).tolist()


def stored(home):
    lines = (home / "data/gnssd/waypoints.jsonl").read_bytes().splitlines()
    return [json.loads(line) for line in lines]


def test_importing_a_list_finding_a_point_and_arriving(trip, home, tmp_path):
    trip.expects_refusals = True
    north, east = on_grid("1965/1", *from_here(90, 120))
    rows = [f"{n};{north + 7 * n:.2f};{east:.2f};słupek" for n in range(300, 0, -1)]
    rows += [f"Dąb {MARKUP};{north:.2f};{east:.2f};", "bad;5632434,05;x;"]
    (tmp_path / "wykaz.csv").write_text("\r\n".join(["nr;X;Y;opis", *rows]), encoding="cp1250")
    page = trip.start()
    page.evaluate(HEAR_CHIMES)
    trip.arrive(*HERE)

    def name_the_system():
        trip.expect("#import-outcome").to_contain_text("only 1965-emp puts it near you")
        trip.choose_system("#import-system", "1965")

    page.keyboard.press("g")
    page.click("#open-waypoint-files")
    page.set_input_files("#file-picker", tmp_path / "wykaz.csv")
    name_the_system()
    for words in ("New points: 301", "1965 zone 1", "nearest is 120 m", "wykaz.csv, line 303"):
        trip.expect("#import-outcome").to_contain_text(words)
    assert not (home / "data/gnssd/waypoints.jsonl").exists()
    page.click("#import-confirm")
    trip.expect("#toast").to_contain_text("Points imported: 301")
    page.evaluate(DROP, ["wykaz.csv", "\n".join(["nr;X;Y;opis", *rows])])
    name_the_system()
    trip.expect("#import-outcome").to_contain_text("New points: 0 · already saved: 301")
    trip.expect("#import-confirm").to_be_disabled()
    page.keyboard.press("Escape")
    page.keyboard.press("g")
    page.click("#open-waypoint-files")
    with page.expect_download() as download:
        page.get_by_role("link", name="GPX").click()
    assert download.value.path().read_bytes() == export("--only-waypoints").stdout_bytes
    page.keyboard.press("Escape")

    page.keyboard.press("g")
    names = page.locator("#waypoint-list b")
    trip.expect("#waypoint-list").to_contain_text("261 more")
    assert names.all_inner_texts()[:3] == [f"Dąb {MARKUP}", "1", "2"]
    page.fill("#waypoint-search", "dab")
    trip.expect("#waypoint-list small").to_have_text(["120 m · 090° · wykaz.csv"])
    names.click()
    trip.arrive(*from_here(90, 109))
    trip.expect("#leg-distance").to_have_text("11 m")
    assert page.evaluate("chimes") == []
    for metres in (111, 60, 119):  # wandering about the target is one arrival
        trip.arrive(*from_here(90, metres))
    trip.expect("#toast").to_contain_text(f"You have reached Dąb {MARKUP}")
    assert page.evaluate("chimes") == ["arrived"]

    page.click("[data-opens=settings]")
    page.uncheck("#sounds")
    page.keyboard.press("Escape")
    page.keyboard.press("g")
    page.locator("#waypoint-list .choice").nth(1).click()
    trip.expect("#toast").to_contain_text("You have reached 1")
    assert page.evaluate("chimes") == ["arrived"]

    page.keyboard.press("g")
    assert gnssd("waypoints", "delete", "wykaz.csv").stdout == "Deleted 301 waypoints.\n"
    trip.expect("#waypoint-list").to_contain_text("None yet")


def test_choosing_the_layer_the_names_and_the_axes_of_an_import(trip, home, tmp_path):
    def member(kind, name):
        point = '<Point srsName="urn:ogc:def:crs:EPSG::4326"><pos>19.4 52.1</pos></Point>'
        own = f"<e:nr>7</e:nr><e:znak>{name}</e:znak><e:geom>{point}</e:geom>"
        return f"<featureMember><e:{kind}>{own}</e:{kind}></featureMember>"

    (tmp_path / "a.gml").write_text(
        '<FeatureCollection xmlns="http://www.opengis.net/gml" xmlns:e="urn:example">'
        f"{member('osnowa', 'bolec')}{member('drzewa', 'lipa')}</FeatureCollection>"
    )
    page = trip.start()
    page.evaluate(DROP, ["a.TSV", "nr\tlat\tlon\n1\t52.1\t19.4"])
    trip.expect("#import-outcome").to_contain_text("New points: 1")
    trip.expect("#import-form select:visible").to_have_count(1)
    page.set_input_files("#file-picker", tmp_path / "a.gml")
    page.select_option("#import-layer", "drzewa")
    page.select_option("#import-name_field", "znak")
    page.select_option("#import-axes", "east-first")
    trip.expect("#import-outcome").to_contain_text("New points: 1")
    trip.expect("#import-outcome").not_to_contain_text("check its axes")
    page.click("#import-confirm")
    trip.expect("#toast").to_contain_text("Points imported: 1")
    assert [(p["name"], p["lat"], p["lon"]) for p in stored(home)] == [("lipa", *HERE)]


def test_saving_places_and_measuring_between_them(trip, home):
    page = trip.start(zoom=16)
    trip.arrive(*HERE)
    corners = [from_here(azimuth, 170) for azimuth in (320, 45, 110)]
    for number, corner in enumerate(corners, start=1):
        page.keyboard.press("g")
        page.fill("#waypoint-search", "{:.4f} {:.4f}".format(*on_grid("2000/6", *corner)))
        page.click("#goto-meanings .row:has-text('2000 zone 6') button:text-is('Save')")
        trip.expect("#toast").to_contain_text(f"Saved: WP {number}")
    assert stored(home)[0]["origin"] == {
        "system": "2000/6",
        "coordinates": pytest.approx(on_grid("2000/6", *corners[0]), abs=1e-4),
    }

    page.mouse.click(*pixel_of(page, *from_here(270, 90)))
    page.click("#cursor-more")
    page.locator("#cursor").get_by_role("button", name="Save as a waypoint").click()
    trip.expect("#toast").to_contain_text("Saved: WP 4")
    tapped = stored(home)[3]
    assert Geodesic.WGS84.Inverse(tapped["lat"], tapped["lon"], *from_here(270, 90))["s12"] < 1.5
    assert tapped["quality"] == "manual"

    listed = "import('./js/state.js').then(({state}) => state.waypoints.length)"
    wait_for(lambda: page.evaluate(listed) == 4, "the waypoints to reach the map")
    page.click("[data-opens=settings]")
    page.click("#open-ruler")
    page.click("#ruler-here")
    page.evaluate("document.getElementById('toast').hidden = true")
    for index in (1, 0, 2):  # a tap near a waypoint takes the waypoint
        page.mouse.click(*np.add(pixel_of(page, *corners[index]), 6).tolist())
    trip.expect("#ruler-area").to_have_text("No area: the sides cross")
    page.click("#ruler-undo", click_count=3)
    polygon = Geodesic.WGS84.Polygon()
    polygon.AddPoint(*HERE)
    for corner in corners:
        page.mouse.click(*np.add(pixel_of(page, *corner), 6).tolist())
        polygon.AddPoint(*corner)
    _, perimeter, area = polygon.Compute()
    trip.expect("#ruler-area").to_have_text(
        f"Area {abs(area) / 1e4:.4f} ha · perimeter {perimeter:.1f} m"
    )
    assert numbers_in(page.inner_text("#ruler-length")) == [round(perimeter - 170, 1)]
    page.click("#ruler-close")
    page.mouse.click(*pixel_of(page, *corners[0]))
    trip.expect("#cursor-text").to_contain_text("WP 1")


def test_the_trail_and_yesterdays_trip_after_a_restart(trip, tmp_path):
    trip.expects_refusals = True
    log = tmp_path / "log"
    log.mkdir()
    yesterday = (datetime.now(UTC) - timedelta(days=1)).date()
    places = [from_here(0, 3000 + 10 * second) for second in range(241)]
    drive = b"".join(fix(n, lat=lat, lon=lon, speed=10) for n, (lat, lon) in enumerate(places))
    packed = log / f"{yesterday}.jsonl.gz"
    packed.write_bytes(gzip.compress(drive))
    page = trip.start(log_dir=log, zoom=16)
    trip.arrive(*HERE)
    trip.arrive(*from_here(90, 100), speed_knots=20)
    east = from_here(90, 100)[1]
    wait_for(lambda: any(abs(r.get("lon", 0) - east) < 1e-7 for r in trip.daemon.logged()), "a log")

    trip.daemon.stop()
    trip.daemon.start()
    page.reload()
    trip.arrive(*from_here(90, 100))
    marker, trail = trip.until_drawn(lambda *found: all(map(len, found)), MARKER, TRAIL)
    assert trail[:, 0].min() - middle(marker)[0] == pytest.approx(-100 / 1.468, abs=4)  # m/px

    page.click("[data-opens=settings]")
    page.click("#open-trips")
    row = page.locator("#trip-list > div").nth(1)
    started = page.evaluate("new Date('2026-05-04T09:15Z').toTimeString().slice(0, 5)")
    ended = page.evaluate("new Date('2026-05-04T09:19Z').toTimeString().slice(0, 5)")
    summary = f"2.40 km · {started}–{ended} · 4 min moving"
    trip.expect("#trip-list small >> nth=1").to_have_text(summary)
    row.get_by_role("button", name="Download").click()
    with page.expect_download() as download:
        row.get_by_role("link", name="KML").click()
    assert download.value.suggested_filename == f"{yesterday}.kml"
    assert download.value.path().read_bytes() == export(packed, "--format", "kml").stdout_bytes

    row.locator(".choice").click()
    trip.expect("#trip-text").to_contain_text(summary)
    page.evaluate("document.getElementById('messages').hidden = true")
    (line,) = trip.until_drawn(lambda line: len(line) > 1000, PAST_TRIP)
    ends = [pixel_of(page, *places[index]) for index in (-1, 0)]
    assert np.array([line.min(axis=0), line.max(axis=0)]) == pytest.approx(np.array(ends), abs=3)
