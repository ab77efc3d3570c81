"""A spoofed position, as the page's user sees it."""

import json
import re

from tests.daemon.protocols.test_interference import sec_sig
from tests.page.trip import LAST_KNOWN, MARKER, numbers_in
from tests.rig import epoch
from tests.support import wait_for

HERE, FALSE = (52.1, 19.4), (53.332, 19.4)


def test_the_warning_the_return_and_accepting(trip, home):
    page = trip.start()
    stored = home / "data/gnssd/waypoints.jsonl"
    trip.arrive(*HERE)
    trip.arrive(*FALSE)  # accepting settles a track sooner than following it does
    trip.arrive(*HERE)
    here = trip.readout()

    trip.at(*FALSE)
    trip.expect("#alarm-title").to_have_text("Position may be false")
    story = r"At \d\d:\d\d the position leapt 137 km\. The receiver says 53\.3320°.N 19\.4000°.E"
    trip.expect("#suspect-story").to_have_text(re.compile(story))
    assert trip.readout() == here and page.is_hidden("#toast")
    trip.until_drawn(lambda grey, marker: len(grey) > 200 and not len(marker), LAST_KNOWN, MARKER)

    page.click("#mark")
    trip.expect("#toast span").to_have_text("This position may be false.")
    assert not stored.exists()
    page.click("#toast button")
    trip.expect("#toast button").to_have_text("Rename")
    marked = json.loads(stored.read_text())
    assert (marked["lat"], "suspect" in marked["flags"]) == (FALSE[0], True)

    trip.at(*HERE)
    trip.expect("#toast span").to_have_text("The position is trusted again")
    assert page.is_hidden("#alarm")

    trip.at(*FALSE)
    page.click("#accept-position")
    page.click("#accept-position")
    trip.expect("#alarm").to_be_hidden()
    wait_for(lambda: numbers_in(page.inner_text("#north"))[0] != here[0], "the new position")
    assert trip.daemon.connect().until("FIX")["flags"] == []


def test_the_receivers_word_on_jamming_is_shown_while_it_lasts(trip):
    words = "The receiver reports jamming or spoofing"
    trip.send(lambda second: sec_sig(2, jamming=2) + epoch(second, *HERE))
    trip.start()
    trip.expect("#notes .warning").to_have_text([words])
    trip.send(lambda second: sec_sig(2, jamming=1) + epoch(second, *HERE))
    trip.expect("#notes .warning").to_have_count(0)
