"""Overlays in the browser: where they are drawn, what a tap tells, and the polygon underfoot."""

import shutil

import numpy as np
import pyproj
import pytest

from tests.maps.scans import Truth, write_sheet
from tests.page.trip import LANDMARK, middle, scan_bands
from tests.support import wait_for
from tests.vectors.support import SAMPLES, on_grid, shapely, write

FIRST, SECOND = (122, 31, 196), (0, 115, 122)  # the layers' colours
FROM_2000 = pyproj.Transformer.from_crs(2177, 4326, always_xy=True).transform
EAST, NORTH = 6595925, 5774950  # the middle of parcel.gml, which is 50 m wide and 100 m long


def place(east=0, north=0):
    """Latitude and longitude, so many metres from the parcel's middle."""
    return FROM_2000(EAST + east, NORTH + north)[::-1]


def in_1965(west, south, east, north):
    box = shapely.box(EAST + west, NORTH + south, EAST + east, NORTH + north)
    return on_grid("1965/1", shapely.transform(box, FROM_2000, interleaved=False))


def on_screen(trip, east, north):
    """By the view alone."""
    script = """([lat, lon]) => import('./js/map.js').then(
        ({map, project}) => map.getPixelFromCoordinate(project([lon, lat])))"""
    box = trip.page.locator("#map").bounding_box()
    return np.add(trip.page.evaluate(script, place(east, north)), (box["x"], box["y"]))


def test_boundaries_lie_on_the_scan_and_tell_where_the_user_stands(trip, maps):
    centred = np.roll(scan_bands(), (10, -30), axis=(1, 2))  # the landmark in the middle
    write_sheet(maps / "scan.png", Truth(2180, *place(), step=1), centred)
    shapes = [in_1965(-90, -90, 90, 90), in_1965(-90, 1000, 90, 1200)]
    names, kinds = ["12a <b>żubr</b>", "13b"], ["sosna", "dąb"]
    write(maps / "las.shp", shapes, "EPSG:3120", nazwa=names, gatunek=kinds)
    shutil.copy(SAMPLES / "parcel.gml", maps)
    page = trip.start(zoom=17, size=(1000, 700))
    page.evaluate("import('./js/state.js').then(s => s.on('chimed', () => window.chimed = true))")
    trip.arrive(*place(60, 60))
    trip.expect("#polygon-name").to_have_text(names[0])

    # Without labels, each outline's middle is the landmark's, and its size is true.
    page.keyboard.press("s")
    trip.expect(".overlay summary").to_have_count(2)  # the rows change places until both are read
    for index in (0, 1):
        page.locator(".overlay summary").nth(index).click()
        page.locator(".overlay-layer select").nth(index).select_option("")
    page.check("#overlay-alarm")
    page.keyboard.press("Escape")

    def are_in_place(wood, parcel, landmark):
        if min(map(len, (wood, parcel, landmark))) < 200:
            return False
        corners = np.array([on_screen(trip, east, north) for east, north in [(-25, 50), (25, -50)]])
        is_true_size = np.allclose(np.ptp(parcel, axis=0), np.ptp(corners, axis=0) + 3, atol=4)
        misses = [np.hypot(*(middle(outline) - middle(landmark))) for outline in (wood, parcel)]
        return is_true_size and max(misses) <= 1.5

    trip.until_drawn(are_in_place, FIRST, SECOND, LANDMARK)

    # A tap tells the attributes, as text. A corner becomes the target.
    page.mouse.click(*on_screen(trip, -60, 0))
    page.get_by_role("button", name="12a").click()
    trip.expect("#feature dl").to_have_text(f"nazwa{names[0]}gatuneksosna")
    page.keyboard.press("Escape")
    page.mouse.click(*on_screen(trip, 10, 30))
    page.get_by_role("button", name="0001.12/3").click()
    page.locator("#feature .corners button").nth(2).click()
    trip.expect("#leg-name").to_have_text("000000_0.0001.12/3:3")
    trip.expect("#leg-distance").to_have_text("36 m")  # from (60, 60) to (25, 50)

    trip.arrive(*place(24, 0))
    trip.expect("#polygon-name").to_have_text(f"000000_0.0001.12/3 · {names[0]}")
    trip.arrive(*place(26, 0))
    trip.expect("#polygon-name").to_have_text(names[0])
    seq = "import('./js/state.js').then(({state}) => state.fix.seq)"
    inside_since = page.evaluate(seq)
    wait_for(lambda: page.evaluate(seq) > inside_since + 12, "a stay of over 1.5 s, which counts")
    trip.arrive(*place(91, 0))
    trip.expect("#polygon-name").to_have_text("—")
    trip.expect("#toast").to_contain_text(f"You have left {names[0]}")
    assert page.evaluate("window.chimed")

    page.keyboard.press("s")
    page.get_by_role("checkbox", name="las.shp").uncheck()
    page.keyboard.press("Escape")
    trip.until_drawn(lambda wood, parcel: len(parcel) and not len(wood), FIRST, SECOND)


@pytest.mark.filterwarnings("ignore:'crs' was not provided")
def test_a_dropped_file_asks_for_its_system_and_a_crowd_is_drawn(trip, maps, tmp_path):
    steps = np.arange(-120, 120, 4)
    east, north = (axis.ravel() for axis in np.meshgrid(EAST + steps, NORTH + steps))
    plots = list(shapely.box(east, north, east + 4, north + 4))  # more than go as shapes
    (folder := tmp_path / "dropped").mkdir()
    write(folder / "plots.shp", plots, None, nr=np.arange(len(plots)))
    page = trip.start(zoom=17, size=(390, 800), locale="pl")
    trip.arrive(*place(2, 2))
    page.set_input_files("#file-picker", list(folder.iterdir()))
    trip.expect("#overlay-list").to_contain_text("Plik nie podaje układu współrzędnych")
    page.locator("#overlay-list").get_by_role("button", name="2000 strefa 6").click()
    trip.expect("#polygon-name").to_have_text(str(30 * 60 + 30))
    assert (maps / "plots.shp.overlay.toml").read_text() == 'version = 1\nsystem = "2000/6"\n'
    page.keyboard.press("Escape")

    def is_in_place(lines):
        centre = on_screen(trip, 0, 0)
        # 240 m are 327 pixels, and the grid is turned by 1.1°.
        is_whole = len(lines) > 1000 and np.allclose(np.ptp(lines, axis=0), 333, atol=4)
        return is_whole and np.hypot(*(middle(lines) - centre)) <= 1.5

    trip.until_drawn(is_in_place, FIRST)


def test_go_to_finds_a_label_and_leads_into_its_polygon(trip, maps):
    shapes = [in_1965(-90, 100, 90, 300), in_1965(-90, 900, 90, 1100), in_1965(500, 0, 600, 90)]
    write(maps / "las.shp", shapes, "EPSG:3120", nazwa=["1640", "164", "Żubr"])
    page = trip.start()
    trip.arrive(*place())
    page.keyboard.press("s")
    trip.expect(".overlay summary").to_have_count(1)
    page.keyboard.press("Escape")
    page.keyboard.press("g")
    page.fill("#waypoint-search", "zubr")
    trip.expect("#goto-labels b >> nth=0").to_have_text("Żubr")  # before the villages
    page.fill("#waypoint-search", "164")
    trip.expect("#goto-labels b").to_have_text(["164", "1640"])
    page.click("#goto-labels .choice >> nth=0")
    trip.expect("#leg-name").to_have_text("164")
    trip.expect("#leg-distance").to_have_text("1.00 km")
