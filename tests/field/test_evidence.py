"""What a measured point keeps, and the doubts that the day's other points raise about it."""

import json
from datetime import UTC, datetime

import pytest
from msgspec.structs import replace

from gnssd.cli import measure
from gnssd.daemon.pipeline import Pipeline
from gnssd.daemon.protocols.decoder import Decoder
from gnssd.errors import GnssdError, UsageError
from gnssd.field import waypoints
from gnssd.field.survey import findings
from gnssd.field.survey.fieldbook import Fieldbook
from gnssd.field.survey.occupation import Occupation
from gnssd.field.survey.plan import Plan
from gnssd.records import Connection, Status
from gnssd.settings.config import Config
from tests.field.rover import grid_miss, moved, rtk_epoch, write_flat_geoid
from tests.field.test_measuring import NO_CHECK, add_known_point, run
from tests.rig import repeating

both_signs = pytest.mark.parametrize("sign", [1, -1])
# ITRF2020 less ETRF2000 at the rover on its date, by PROJ: metres north and east.
DRIFT = 0.62, 0.75


class Day:
    """Measures one point after another, a minute apart, with a 2 m pole beside the listed K."""

    def __init__(self, home, folder):
        self.stored, self._folder = home / "data/gnssd/waypoints.jsonl", folder
        self.geoid, self._second = write_flat_geoid(folder / "flat.gtx"), 0
        self.known = add_known_point(self.stored)

    def run(self, name, *flags, epochs=({},), step=1, **common):
        path = self._folder / "rover.nmea"
        self._second += 60
        seconds = (self._second + n * step for n in range(len(epochs)))
        path.write_bytes(b"".join(rtk_epoch(next(seconds), **common | each) for each in epochs))
        usual = "--file", path, "--antenna-height", 2, "--geoid", self.geoid
        return run(measure.command, name, *usual, *flags)

    def measure(self, name, *flags, **epoch):
        return json.loads(self.run(name, "--json", *flags, **epoch).stdout)

    def check(self, *flags, on="K", **epoch):
        return self.measure("check", "--check", on, *flags, **epoch)

    def book(self):
        return Fieldbook(waypoints.read(self.stored))

    def doubts(self):
        book = self.book()
        return {one.name: [d.reason.code for d in book.doubts(one)] for one in book.results()}


@pytest.fixture
def day(home, tmp_path):
    return Day(home, tmp_path)


def occupy(occupation, *epochs, **settings):
    decoder = Decoder(True, is_live=False)
    decoded = [*decoder.feed(b"".join(epochs)), *decoder.finish()]
    for event in Pipeline(Config(**settings)).events(decoded):
        occupation.take(event)
    return occupation


@both_signs
def test_a_check_on_ones_own_point_clears_nothing(day, sign):
    day.measure("A", north=30 + sign)
    assert day.check(on="A", north=30 + sign)["warnings"] == [
        "A is not a listed or typed point, so this is not the check of § 9"
    ]
    assert day.measure("B", north=60 + sign)["warnings"] == [NO_CHECK]


@both_signs
def test_a_failed_check_marks_the_points_on_both_sides_as_far_as_a_good_one(day, sign):
    day.measure("early", north=10)
    day.check()
    day.measure("good", north=20)
    day.check()
    assert day.measure("before", north=30)["warnings"] == []
    failed = day.check(east=sign)["check"]
    assert day.measure("after", north=40)["rests_on"] == failed
    day.check()
    day.measure("cleared", north=50)
    assert day.doubts() == {
        "early": ["check-only-later"],
        "good": [],
        "before": ["check-failed-later"],
        "after": ["check-failed-today"],
        "cleared": [],
    }
    waypoints.remove(day.stored, day.book().checks()[2].id)
    assert day.doubts()["after"] == ["check-failed-today"]


def test_a_check_vouches_only_for_its_own_base_and_geoid(day, tmp_path):
    day.check()
    day.measure("base", north=10, station=18)
    day.measure("geoid", "--geoid", write_flat_geoid(tmp_path / "other.gtx"), north=20)
    assert day.doubts() == {"base": ["check-other-base"], "geoid": ["check-other-geoid"]}
    day.check("--geoid", "egm96")
    assert day.measure("H", north=30)["warnings"] == []  # the check's H follows the geoid
    assert day.doubts()["H"] == ["check-no-height"]  # as stored


@both_signs
@pytest.mark.parametrize(("north", "up"), [(0.3, 0), (0, 0.17)])
def test_a_check_lapses_when_its_known_point_is_corrected(day, north, up, sign):
    day.check()
    day.measure("1", north=20)
    corrected = replace(day.known, lat=moved(sign * north, 0)[0], h_normal=118.1 + sign * up)
    waypoints.remove(day.stored, day.known.id)
    waypoints.add_all(day.stored, [corrected])
    assert day.doubts() == {"1": ["check-outdated"]}


def test_the_computers_date_serves_a_live_receiver_that_sends_only_gga(daemon, receiver, day):
    live = "--feed", daemon.flags["feed"], "--epochs", 2, "--json"
    dates = {datetime.now(UTC).date().isoformat()}
    with repeating(receiver.send, lambda n: rtk_epoch(n, north=1).splitlines(keepends=True)[1]):
        first = json.loads(run(measure.command, "1", *live).stdout)
        run(measure.command, "check", *live, "--check", "K")
        second = json.loads(run(measure.command, "2", *live).stdout)
    assert first["date"] in dates | {datetime.now(UTC).date().isoformat()}
    assert NO_CHECK in first["warnings"]
    assert "today's check on K failed" in second["warnings"]


def test_a_recording_without_a_date_says_that_no_check_vouches():
    point = occupy(Occupation(Plan(epochs=1)), rtk_epoch(0).splitlines(True)[1]).waypoint("1")
    assert "check-undated" in [each.reason.code for each in findings.cautions(point, [])]


@both_signs
@pytest.mark.parametrize("axis", ["north", "east", "up"])
@pytest.mark.parametrize(("metres", "agrees"), [(0.05, True), (0.052, False), (0.4, False)])
def test_measuring_a_name_again(day, axis, metres, agrees, sign):
    day.check()
    place = {"north": 20, "east": 20, "up": 0}
    day.measure("101", **place)
    again = day.measure("101", **place | {axis: place[axis] + sign * metres})
    miss = {"north": 0, "east": 0, "up": 0, axis: sign * metres}
    assert [again["repeats"][key] for key in ("dx", "dy", "dh")] == list(miss.values())
    assert len(waypoints.read(day.stored)) == 4
    results = day.book().results()
    if agrees:
        lat, lon = moved(20 + miss["north"] / 2, 20 + miss["east"] / 2)
        (mean,) = results
        assert (mean.lat, mean.lon) == pytest.approx((lat, lon), abs=3e-9)
        assert mean.h_normal == pytest.approx(118.1 + miss["up"] / 2)
        assert (again["mean"]["lat"], again["warnings"]) == (mean.lat, [])
    else:
        assert (again["mean"], len(results), day.doubts()) == (None, 2, {"101": ["repeat-differs"]})
        assert f"{metres:.3f} m" in again["warnings"][0]


def test_the_terminal_shows_the_difference_and_a_mean_keeps_its_originals_doubts(day):
    day.check()
    day.measure("101", north=20, sats=5)
    text = day.run("101", north=20.02).stdout
    assert "From the last measurement of 101: dx +0.020 m, dy +0.000 m, dh +0.000 m" in text
    assert "The mean of 2 measurements" in text
    assert day.doubts() == {"101": ["measured-few-satellites"]}


@both_signs
@pytest.mark.parametrize(("name", "north"), [("K", 0.055), ("stake", 0.055), ("K", 1)])
def test_a_staked_point_records_its_deviations(day, name, north, sign):
    day.check()
    point = day.measure(name, north=sign * north, east=-sign * 0.02, up=sign * 0.03)
    dx, dy = grid_miss("1965/1", sign * north, -sign * 0.02)
    expected = {"point": "K", "id": day.known.id, "dx": dx, "dy": dy, "dh": sign * 0.03}
    assert point["design"] == pytest.approx(expected, abs=0.001)
    assert day.doubts() == {name: ["measured-off-design"] * (north == 1)}
    assert day.measure("other", north=1)["design"] is None


@pytest.mark.parametrize(
    ("worst", "flags"),
    [
        ({"age": 10, "pdop": 6, "sats": 6}, []),
        ({"age": 118, "pdop": 14, "sats": 5}, ["old_corrections", "high_pdop", "few_satellites"]),
    ],
)
def test_a_weak_signal_is_flagged_and_stored(day, worst, flags):
    day.check()
    point = day.measure("1", epochs=[{}, worst, {}], north=20)
    (saved,) = day.book().results()
    done = saved.measurement
    assert {"age": done.correction_age, "pdop": done.pdop, "sats": saved.sats} == worst
    assert (list(saved.flags), len(point["warnings"])) == (flags, len(flags))


@both_signs
@pytest.mark.parametrize("step", [0.06, 0.5])
def test_another_base_in_mid_point_begins_again(day, step, sign):
    epochs = [{}] * 2 + [{"station": 18, "up": sign * step}] * 3
    result = day.run("1", "--json", "--epochs", 3, epochs=epochs)
    point = json.loads(result.stdout)
    assert (point["epochs"], point["station"]) == (3, 18)
    assert point["h_normal"] == pytest.approx(118.1 + sign * step)
    assert "the base changed, so the measurement began again" in result.stderr
    with pytest.raises(GnssdError, match="the base keeps changing"):
        day.run("2", epochs=[{}, {"station": 18}] * 3)


def test_the_corrections_source_is_kept_and_a_far_leap_of_the_base_begins_again():
    occupation = Occupation(Plan(epochs=9))
    for second, metres in enumerate([3000, 21_000, 21_100]):
        link = Connection("connected", network="caster/VRS", base_distance=metres, frame="itrf")
        occupation.take(Status(v=1, state="connected", corrections=link))
        occupy(occupation, rtk_epoch(second))
    point = occupation.waypoint("1")
    done = point.measurement
    assert (done.epochs, done.network, done.base_distance) == (2, "caster/VRS", 21_100)
    assert "measured-frame" in [each.reason.code for each in findings.cautions(point, [])]


def test_a_caster_that_has_sent_nothing_is_not_named():
    occupation, link = Occupation(Plan(epochs=1)), Connection("refused", network="caster/VRS")
    occupation.take(Status(v=1, state="connected", corrections=link))
    assert occupy(occupation, rtk_epoch(0)).waypoint("1").measurement.network is None


@pytest.mark.parametrize(
    ("miss", "pole", "cause"),
    [
        ({"up": 0.169}, 2, "the list's heights are in Kronsztadt 86 and the geoid's in EVRF2007"),
        ({"up": -0.169}, 2, "the list's heights are in EVRF2007 and the geoid's in Kronsztadt 86"),
        ({}, 1.5, "the pole; 2.00 m would fit, and 1.50 m was given"),
        ({}, 2.5, "the pole; 2.00 m would fit, and 2.50 m was given"),
        ({"up": -2}, 2, "the pole of 2.000 m is taken off twice"),
        ({"north": DRIFT[0], "east": DRIFT[1]}, 2, 'like plate drift; try ntrip_frame = "itrf"'),
        ({"north": -DRIFT[0], "east": -DRIFT[1]}, 2, 'try ntrip_frame = "national"'),
        ({"north": DRIFT[0], "east": -DRIFT[1]}, 2, None),
        ({"north": 0.3, "up": 0.169}, 2, None),
    ],
)
def test_a_failed_check_names_its_likely_cause(day, miss, pole, cause):
    failed, *causes = day.check("--antenna-height", pole, **miss)["warnings"]
    assert failed == "the check on K failed"
    assert [cause in each for each in causes] == [True] * bool(cause)


@both_signs
def test_driving_off_under_a_float_fix_gives_up(sign):
    floating = [rtk_epoch(n, north=sign * 20 * n, quality=5, knots=39) for n in range(50)]
    with pytest.raises(GnssdError, match="it is 60 m from where the measurement began"):
        occupy(Occupation(Plan(epochs=1), is_live=True), *floating, rtk_epoch(50, sign * 1000))


def test_seconds_are_the_least_duration(day):
    ten_hertz = {"epochs": [{}] * 41, "step": 0.1}
    assert day.measure("1", "--seconds", 3, **ten_hertz)["epochs"] == 31
    assert day.measure("2", "--seconds", 3, "--epochs", 35, **ten_hertz)["epochs"] == 35
    with pytest.raises(GnssdError, match="epochs count for 4 s of 5 s"):
        day.run("3", "--seconds", 5, **ten_hertz)
    for seconds in (-1, "nan", 3601):
        with pytest.raises(UsageError, match="0 to 3600 seconds"):
            day.run("4", "--seconds", seconds)
    assert Plan.configured(Config(measure_seconds=5)).unhurried().seconds == 5
    assert Plan.configured(Config()).unhurried().seconds == 30
