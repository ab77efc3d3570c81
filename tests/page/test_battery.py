"""The page draws only what someone can see."""

from tests.page.trip import MARKER
from tests.rig import epoch
from tests.support import wait_for

SEQ = "import('./js/state.js').then(({state}) => state.fix.seq)"
COUNT_FRAMES_AND_WRITES = """import('./js/map.js').then(({map}) => {
  Object.assign(window, { frames_drawn: 0, writes: 0 });
  map.on("postrender", () => frames_drawn++);
  const changes = { subtree: true, childList: true, characterData: true };
  new MutationObserver(() => writes++).observe(document.getElementById("panel"), changes);
})"""
SET_HIDDEN = """(value) => {
  Object.defineProperty(document, "hidden", { value, configurable: true });
  document.dispatchEvent(new Event("visibilitychange"));
  return [document.body.dataset.health, document.getElementById("north").textContent];
}"""
# The page wakes after a minute, and is handed the batch that was sent as it fell asleep.
OVERSLEEP = """import('./js/state.js').then(({on, state}) => new Promise((done) => {
  on("update", () => done(state.health));
  const now = Date.now;
  Date.now = () => now() + 60_000;
}))"""


def let_fixes_pass(page, count):
    first = page.evaluate(SEQ)
    wait_for(lambda: page.evaluate(SEQ) > first + count, "more fixes")


def test_jitter_draws_nothing_nor_does_a_hidden_page_which_still_sounds(trip):
    page = trip.start()
    trip.arrive(52.1, 19.4)
    page.click("#map", position={"x": 200, "y": 200})
    page.click("#cursor-go")
    page.mouse.move(0, 0)
    trip.send(lambda second: epoch(second, 52.1 + round(second * 5) % 2 * 1e-7, 19.4, 0, 0))
    trip.once_complete(len, MARKER)
    page.evaluate(COUNT_FRAMES_AND_WRITES)

    def is_still():
        page.evaluate("frames_drawn = writes = 0")
        let_fixes_pass(page, 8)
        return page.evaluate("[frames_drawn, writes]") == [0, 0]

    wait_for(is_still, "the page to rest, once all its layers have loaded")

    listen = "({on}) => on('chimed', (name) => { window.chimed = name; })"
    page.evaluate(f"import('./js/state.js').then({listen})")
    page.evaluate("import('./js/goto.js').then(({goTo}) => goTo([19.4, 52.1004]))")
    trip.expect("#leg-distance").to_have_text("45 m")
    _, before = page.evaluate(SET_HIDDEN, True)
    page.evaluate("writes = 0")
    trip.arrive(52.1004, 19.4)
    wait_for(lambda: page.evaluate("window.chimed") == "arrived", "the chime")
    assert page.evaluate("writes") == 0
    health, after = page.evaluate(SET_HIDDEN, False)
    assert health == "live" and after != before

    assert page.evaluate(OVERSLEEP) == "old"
    trip.expect("body").to_have_attribute("data-health", "live")
