"""A tap counts, however late the server's answers come."""

import pytest

from tests.maps.scans import Truth, write_sheet
from tests.page.test_field import HERE, stored
from tests.page.trip import scan_bands
from tests.support import wait_for

# Counts the answers that the page has read, a task after it has had the chance to act on them.
COUNT_ANSWERS = """() => {
  window.answers = {};
  const json = Response.prototype.json;
  Response.prototype.json = async function () {
    const answer = await json.call(this);
    const path = new URL(this.url).pathname;
    setTimeout(() => (answers[path] = (answers[path] ?? 0) + 1));
    return answer;
  };
}"""


class HeldRequests:
    """Keeps the page's requests of one kind from the server until they are released."""

    def __init__(self, page, method, path):
        self._page, self._method, self._routes = page, method, []
        self._is_holding = True
        page.route(f"**{path}", self._take)

    def _take(self, route):
        if self._is_holding and route.request.method == self._method:
            self._routes.append(route)
        else:
            route.fallback()

    def wait(self, count=1):
        # Playwright hands over requests only during a call to it.
        wait_for(lambda: self._page.title() and len(self._routes) >= count, "the request")

    def release(self):
        self._is_holding = False
        for route in self._routes:
            route.fallback()


def test_marks_are_numbered_in_turn_while_the_list_or_the_answer_is_late(trip, home):
    page = trip.start()
    trip.arrive(*HERE)
    page.click("#mark")
    trip.expect("#toast span").to_have_text("Saved: WP 1")

    lists = HeldRequests(page, "GET", "/api/waypoints")
    page.reload()
    trip.arrive(*HERE)
    page.click("#mark")
    lists.wait()
    lists.release()
    trip.expect("#toast span").to_have_text("Saved: WP 2")

    lists = HeldRequests(page, "GET", "/api/waypoints")
    for name in ("WP 3", "WP 4"):
        page.click("#mark")
        trip.expect("#toast span").to_have_text(f"Saved: {name}")

    saves = HeldRequests(page, "POST", "/api/waypoints")
    page.click("#mark", click_count=2)
    saves.wait(2)
    saves.release()
    lists.release()
    page.keyboard.press("g")
    trip.expect("#waypoint-list .row").to_have_count(6)
    assert sorted(point["name"] for point in stored(home)) == [f"WP {n}" for n in range(1, 7)]


@pytest.fixture
def press(trip):
    """Presses a button, and releases it only once the page has read an answer from `path`."""

    def pressed(selector, path, cause):
        page = trip.page
        page.hover(selector)
        page.mouse.down()
        before = page.evaluate("path => answers[path] ?? 0", path)
        cause()
        wait_for(lambda: page.evaluate("path => answers[path] ?? 0", path) > before, path)
        page.mouse.up()

    return pressed


def test_a_list_is_not_rebuilt_under_a_finger(trip, maps, press):
    write_sheet(maps / "first.png", Truth(2180, *HERE), scan_bands())
    page = trip.start()
    page.evaluate(COUNT_ANSWERS)
    trip.arrive(*HERE)
    page.click("#mark")
    trip.expect("#toast span").to_have_text("Saved: WP 1")

    page.keyboard.press("g")
    trip.expect("#waypoint-list b").to_have_text("WP 1")
    searches = HeldRequests(page, "POST", "/api/waypoints/search")
    page.evaluate("import('./js/state.js').then(({emit}) => emit('waypoints-changed'))")
    searches.wait()
    press("#waypoint-list .choice", "/api/waypoints/search", searches.release)
    trip.expect("#leg-name").to_have_text("WP 1")

    page.keyboard.press("s")
    press(
        "#sheet-list .choice",
        "/api/sheets",
        lambda: write_sheet(maps / "second.png", Truth(2180), scan_bands()),
    )
    trip.expect("#sheets").to_be_hidden()
    trip.expect("#notes").to_contain_text("by hand")
