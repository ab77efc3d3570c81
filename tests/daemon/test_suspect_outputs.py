"""What each output makes of a suspect fix."""

import csv
import io
import json
from xml.etree import ElementTree

import pytest

from gnssd.cli.readout.screen import line
from gnssd.cli.readout.view import FeedView
from gnssd.daemon.pipeline import Pipeline
from gnssd.daemon.protocols.decoder import Decoder
from gnssd.daemon.sentence_gate import SentenceGate
from gnssd.field.export.formats import Export
from gnssd.field.shown import Showing
from gnssd.field.survey.plan import Plan
from gnssd.field.trips.period import Period
from gnssd.field.trips.track import Track
from gnssd.field.trips.trip import Trip
from gnssd.fleet.owntracks import is_fit_to_share
from gnssd.messages import Messages
from gnssd.records import Fix
from gnssd.settings.config import Config
from tests.rig import Daemon, Receiver, epoch
from tests.support import ROOT, external, sentence

CASES = ROOT / "tests/daemon/protocols/cases"


def decoded(path):
    decoder = Decoder(True, is_live=False, wants_sky=False)
    observations = decoder.feed(path.read_bytes()) + decoder.finish()
    events = Pipeline(Config(grids=("1992",))).events(observations)
    return [event for event in events if isinstance(event, Fix)]


def suspects(fixes):
    return [fix.seq for fix in fixes if fix.is_suspect]


@pytest.fixture(scope="module")
def fixes():
    """A walk north at 1 m/s, of which fixes 91 to 120 lie 137 km away."""
    return decoded(CASES / "teleport-stays.nmea")


def test_the_cases(fixes):
    assert suspects(fixes) == list(range(91, 121))
    assert [fix.seq for fix in fixes if "jump" in fix.flags] == [91, 121]
    assert suspects(decoded(CASES / "false-first-fix.nmea")) == [3, 4, 5, 6, 7]


def test_of_the_real_captures_only_one_that_was_spliced_out_of_order_has_any():
    paths = [*external("captures").glob("*.log"), *external("ubx").glob("*.log")]
    found = {path.name: suspects(decoded(path)) for path in [*paths, external("rtk/budapest.nmea")]}
    assert len(found) > 80
    assert {name: seqs for name, seqs in found.items() if seqs} == {"bt451.log": [*range(14, 20)]}


def test_the_fleet_a_measurement_and_a_trips_length_leave_them_out(fixes):
    plan, track = Plan(epochs=1, quality="gps"), Track()
    assert [fix.seq for fix in fixes if not is_fit_to_share(fix)] == list(range(91, 122))
    assert {plan.objection(fix) for fix in fixes[90:120]} == {"the position is suspect"}
    for fix in fixes:
        track.take(fix)
    assert track.finished().metres == pytest.approx(89 + 9, abs=0.5)
    assert max(lon for lon, _, _ in track.points) == 18.55


def test_watch_says_what_happened_and_keeps_the_trusted_place(fixes):
    view, lines = FeedView("here", None), []
    for fix in fixes:
        view.take(fix, fix.seq)
        lines.append(line(view, fix.seq))
    grid = fixes[89].grids["1992"]
    assert lines[100] == (
        "SUSPECT for 10 s: the position leapt 137 km after 08:13:29 UTC; it may be spoofed; "
        f"last trusted place: 1992  X (north) {grid.northing:.1f}  Y (east) {grid.easting:.1f}  "
        "54.5208010° N  18.5500000° E"
    )
    assert lines[120].startswith("08:14:00.000  1992") and lines[120].endswith("12 satellites")


def test_watch_passes_on_the_receivers_word_on_interference():
    view, warned = FeedView("here", None), []
    for fix in decoded(CASES / "receiver-says-spoofed.ubx"):
        view.take(fix, fix.seq)
        warned.append("INTERFERENCE: the receiver reports jamming" in line(view, fix.seq))
    assert warned == [False] * 3 + [True] * 3


def gpx_parts(text):
    tracks = ElementTree.fromstring(text).iterfind("{*}trk")
    return [(t.findtext("{*}type") == "suspect", len(t.findall(".//{*}trkpt"))) for t in tracks]


def kml_parts(text):
    marks = ElementTree.fromstring(text).iterfind(".//{*}Placemark")
    return [("suspect" in m.findtext("{*}name"), len(m.findall(".//{*}when"))) for m in marks]


def geojson_parts(text):
    features = json.loads(text)["features"]
    return [("suspect" in f["properties"], len(f["geometry"]["coordinates"])) for f in features]


def csv_parts(text):
    rows = [
        (row["segment"], "suspect" in row["flags"]) for row in csv.DictReader(io.StringIO(text))
    ]
    return [(row[1], rows.count(row)) for row in dict.fromkeys(rows)]


@pytest.mark.parametrize("parts", [gpx_parts, kml_parts, geojson_parts, csv_parts])
def test_an_export_sets_them_apart_and_says_so(fixes, parts):
    messages, trip = Messages(), Trip(Period(), 10)
    kind = parts.__name__.removesuffix("_parts")
    render = Export(kind, [], Showing("egm96"), messages.say).render
    assert parts("".join(render(trip.parts(fixes)))) == [(False, 90), (True, 30), (False, 10)]
    trip.tell_doubts(messages, "the log")
    assert list(map(str, messages)) == [
        "warning: 30 points may be false, as under spoofing: set apart, and marked suspect"
    ]


def test_sentences_wait_for_their_epochs_verdict_in_their_order():
    gate, gga, rmc, depth = SentenceGate(), b"$GNGGA,", b"$GNRMC,", b"$SDDPT,"
    assert gate.let_through([depth, gga, depth], is_epoch_open=True) == [depth]
    gate.note_verdict(is_suspect=False)
    assert gate.let_through([rmc], is_epoch_open=True) == [gga, depth]
    gate.note_verdict(is_suspect=True)
    assert gate.let_through([depth, b"$PUBX,00"], is_epoch_open=False) == [depth]
    gate.note_verdict(is_suspect=False)
    assert gate.let_through([gga], is_epoch_open=False) == []  # it may be the false epoch's
    assert gate.let_through([gga, depth], is_epoch_open=True) == []
    assert gate.abandon() == [depth]


def high(second):
    gga, rmc = epoch(second).splitlines(keepends=True)
    return sentence(gga[1:].decode().partition("*")[0].replace("120.0", "10120.0")) + rmc


def test_live_no_client_takes_a_false_position_for_true(tmp_path):
    leaps = [
        (lambda second: epoch(second, lat=53.7, date="080627"), {"distance", "clock"}),
        (lambda second: epoch(second - 3 * 3600, lat=53.7), {"distance", "clock"}),
        (high, {"height"}),
    ]
    with (
        Receiver(tmp_path / "gps") as receiver,
        Daemon(receiver.path, tmp_path, gpsd=True, nmea=True) as daemon,
    ):
        nmea, feed, gpsd = (daemon.connect(port) for port in ("nmea", "feed", "gpsd"))
        gpsd.send(b'?WATCH={"json":true};')
        gpsd.until("WATCH")
        seconds = iter(range(1000))

        def send(make):
            for each in make(next(seconds)).splitlines(keepends=True):
                receiver.send(each)
            return feed.until("FIX"), gpsd.until("TPV")

        for _ in range(25):
            send(epoch)
        for false, leapt in leaps:
            for _ in range(3):
                fix, tpv = send(false)
                assert "suspect" in fix["flags"]
                assert {"distance", "height", "clock"} & set(fix["suspicion"]) == leapt
                assert tpv == {"class": "TPV", "device": str(receiver.path), "mode": 1}
            for _ in range(3):
                fix, tpv = send(epoch)
                assert ("suspect" in fix["flags"], tpv["lat"]) == (False, 52.1)
        receiver.send(end := sentence("SDDPT,2.4,0.0"))
        heard = [each.split(b",") for each in iter(nmea.line, end)]
        places = [(each[2], each[6], each[9]) for each in heard if each[0].endswith(b"GGA")]
        assert {(lat, quality, height[:5]) for lat, quality, height in places} == {
            (b"5206.0000000", b"1", b"120.0"),
            (b"", b"0", b""),
        }
        assert places.count((b"", b"0", b"")) == 9
        assert "suspect: the height leapt 10 km up after 09:15:36 UTC" in daemon.messages()
