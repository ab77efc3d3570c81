"""A position that does not hold must not look as if it did."""

import signal

from tests.page.trip import LAST_KNOWN, MARKER, gga
from tests.rig import epoch
from tests.support import sentence


def assert_alarm(trip, title):
    trip.expect("#alarm-title").to_have_text(title)
    trip.expect("#north").to_have_css("text-decoration-line", "line-through")
    trip.expect("#readout-old").to_be_visible()
    trip.expect("#speed").to_have_text("—")
    trip.until_drawn(lambda live, old: not len(live) and len(old) > 250, MARKER, LAST_KNOWN)


def assert_live(trip):
    trip.expect("#alarm").to_be_hidden()
    trip.expect("#north").to_have_css("text-decoration-line", "none")
    trip.until_drawn(lambda live: len(live) > 200, MARKER)


def test_the_fix_is_lost_and_returns(trip):
    page = trip.start()
    trip.expect("#alarm-title").to_have_text("No receiver")
    trip.at(52.1, 19.4)
    assert_live(trip)

    trip.send(gga(0))
    assert_alarm(trip, "No fix")
    page.keyboard.press("m")
    trip.expect("#toast").to_contain_text("No position to mark")
    page.reload()
    assert_alarm(trip, "No fix")

    trip.at(52.1, 19.4)
    assert_live(trip)
    trip.send(None)
    assert_alarm(trip, "Receiver is silent")
    trip.expect("#alarm-detail").to_contain_text("last position")


def test_doubtful_fixes_say_so(trip):
    trip.start()
    for quality, words in ((6, "Dead reckoning"), (7, "by hand"), (8, "Simulated")):
        trip.send(gga(quality))
        trip.expect("#notes .warning").to_contain_text(words)

    trip.at(52.102, 19.4)
    trip.expect("#alarm-title").to_have_text("Position jumped")
    trip.arrive(40.4, -3.7)
    trip.expect("#notes").to_contain_text("Outside Poland")
    trip.expect("#readout-head").to_contain_text("UTMzone 30")

    datum = sentence("GPDTM,999,,0.08,N,0.07,E,-47.7,W84")
    trip.send(lambda second: datum + epoch(second, 40.4, -3.7))
    assert_alarm(trip, "Receiver is not on WGS-84")


def test_the_page_outlives_the_daemon_and_reconnects(trip):
    trip.expects_refusals = True
    trip.start()
    trip.arrive(52.1, 19.4)
    trip.send(None)
    trip.daemon.stop(signal.SIGKILL)
    assert_alarm(trip, "No connection to gnssd")

    trip.daemon.start()
    trip.expect("#alarm-title").to_have_text("No receiver")
    trip.expect("#north").to_have_text("—")
    trip.at(52.1, 19.4)
    assert_live(trip)


def test_a_frozen_process_is_noticed(trip):
    trip.expects_refusals = True
    trip.start()
    trip.arrive(52.1, 19.4)
    frozen = (trip.daemon.process, "Position is old"), (trip.page_process, "No connection to gnssd")
    for process, title in frozen:
        process.send_signal(signal.SIGSTOP)
        try:
            assert_alarm(trip, title)
        finally:
            process.send_signal(signal.SIGCONT)
        assert_live(trip)
