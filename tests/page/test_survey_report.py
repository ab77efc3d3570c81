"""Putting a day's work right in the page, and saving its report."""

import json

from tests.field.rover import write_flat_geoid
from tests.field.test_survey_exports import measured


def test_a_list_and_a_pole_are_corrected_and_the_report_is_saved(trip, home, tmp_path):
    (store := home / "data/gnssd/waypoints.jsonl").parent.mkdir(parents=True)
    point = measured("101", 5) | {"h_normal": 120.7, "height_model": "EGM96"}
    store.write_text(json.dumps(point) + "\n")
    page = trip.start(locale="pl-PL", geoid=write_flat_geoid(tmp_path / "flat.gtx"))

    def stored():
        return list(map(json.loads, store.read_text().splitlines()))

    def add_list(height):
        (catalogue := tmp_path / "osnowa.txt").write_text(f"name,lat,lon,h\nK,52.2,19.4,{height}\n")
        page.set_input_files("#file-picker", catalogue)

    add_list(150.25)
    page.click("#import-confirm")
    trip.expect("#waypoint-files").to_be_hidden()
    add_list(150.42)
    trip.expect("#import-outcome").to_contain_text("wysokość 150.420 m, a zapisana to: 150.250 m")
    trip.expect("#import-confirm").to_be_disabled()
    page.check("#import-replace")
    page.click("#import-confirm")
    trip.expect("#toast").to_contain_text("zastąpiono: 1")
    assert [each["h_ellipsoid"] for each in stored()] == [153, 150.42]

    page.evaluate("""async () => {
        const {openWaypoint} = await import(new URL("field/waypoint-details.js",
            document.querySelector("script[type=module]").src));
        openWaypoint((await (await fetch("api/waypoints")).json())[0]);
    }""")
    trip.expect("#waypoint-facts").to_contain_text("120,000 m (flat")
    page.fill("#waypoint-pole", "1,8")
    page.click("#naming .primary")
    trip.expect("#naming").to_be_hidden()
    assert stored()[0] == point | {"corrected_pole": 1.8}

    page.keyboard.press("p")
    page.select_option("#measure-system", "2000")
    with page.expect_download() as saved:
        page.click("#measure-print")
    html = saved.value.path().read_text("utf-8")
    assert saved.value.suggested_filename == "measured-2000.html"
    assert all(text in html for text in (">120,200<", "poprawiona z 2,000", "Nie było dziś"))
    trip.expect("#measure").to_contain_text("punkt 101: nie było dziś pomiaru kontrolnego")
