"""Towns and villages on the empty map, and under Go to."""

from tests.support import wait_for

NAMES_DRAWN = """import('./js/map.js').then(({map}) => map.getAllLayers()
    .flatMap((layer) => layer.getSource()?.getFeatures?.() ?? [])
    .filter((feature) => feature.get('kind')).map((feature) => feature.get('name')))"""


def test_the_empty_map_names_places_and_go_to_finds_them_without_accents(trip):
    page = trip.start(size=(900, 600))
    trip.arrive(54.6075, 18.8031)
    wait_for(lambda: page.evaluate(NAMES_DRAWN) == ["Hel"], "the town's name")

    page.keyboard.press("g")
    page.fill("#waypoint-search", "lodz")
    trip.expect("#goto-labels .choice b >> nth=1").to_have_text("Łódź")
    assert (
        page.locator("#goto-labels .choice small").all_inner_texts()[1].endswith("poznański county")
    )
    page.click("#goto-labels .choice >> nth=0")
    trip.expect("#leg-name").to_have_text("Łódź")
    trip.expect("#leg-distance").to_have_text("319 km")  # 319.4 by GeographicLib
