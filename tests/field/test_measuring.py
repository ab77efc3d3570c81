"""`gnssd measure`, the daily check, and the surveyor's exports."""

import csv
import io
import json
import math
import shutil
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

from gnssd.cli import export, measure
from gnssd.errors import GnssdError, UsageError
from gnssd.field import waypoints
from gnssd.field.waypoints import Origin
from tests.field.rover import LAT, LON, grid_miss, rtk_epoch, write_flat_geoid
from tests.geodesy import oracle
from tests.rig import repeating
from tests.support import external, free_port

NO_CHECK = "no known point within 7 km has been checked today"
EGM96 = (
    "the height rests on EGM96, which is up to 0.9 m off in Poland; "
    "`gnssd geoids` downloads the national models"
)


def run(command, *arguments):
    words = list(map(str, arguments))
    return CliRunner().invoke(command, words, catch_exceptions=False, standalone_mode=False)


@pytest.fixture
def stored(home):
    return home / "data/gnssd/waypoints.jsonl"


@pytest.fixture
def measuring(tmp_path):
    """Measures a recording of these epochs, each given by the keywords of `rtk_epoch`."""

    def measured(epochs, *flags, name="P"):
        path = tmp_path / "rover.nmea"
        path.write_bytes(b"".join(rtk_epoch(n, **epoch) for n, epoch in enumerate(epochs)))
        result = run(measure.command, name, "--file", path, "--json", *flags)
        return json.loads(result.stdout) | {"status": result.return_value}

    return measured


@pytest.fixture
def flat_geoid(tmp_path):
    return write_flat_geoid(tmp_path / "flat.gtx")


def on_grid(name, h=153.1):
    return np.ravel(oracle.grid(name, *np.array([[LAT], [LON], [h]]))[:2]).tolist()


def standing_pdops(recording):
    text = recording.read_text()
    standing = text[text.index("GGA,130759") : text.index("GNS,131329")]
    return [float(line.split(",")[15]) for line in standing.splitlines() if "GSA" in line]


def test_a_real_rover_standing_and_then_driving(stored):
    recording = external("rtk/budapest.nmea")
    point = json.loads(
        run(measure.command, "B", "--file", recording, "--epochs", 331, "--json").stdout
    )
    misses = [
        (point["lat"] - 47.566044681) * 111_200,
        (point["lon"] - 19.008344217) * 75_300,
        point["h_ellipsoid"] - 229.995,
        *np.subtract([point[f"sd_{a}"] for a in ("north", "east", "height")], [6e-3, 44e-4, 14e-3]),
    ]
    assert misses == pytest.approx([0] * 6, abs=0.0005)
    assert (point["epochs"], point["start"], point["end"]) == (331, "13:07:59.000", "13:13:29.000")
    assert point["pdop"] == max(standing_pdops(recording))
    assert "unsteady" in point["flags"]  # its last epoch is already 6 cm away

    for flags in ([], ["--epochs", 332], ["--start", "13:20", "--epochs", 5]):
        with pytest.raises(GnssdError, match="the antenna moved"):
            run(measure.command, "moving", "--file", recording, *flags)
    assert [waypoint.name for waypoint in waypoints.read(stored)] == ["B"]


def test_the_whole_result_and_its_waypoint_beside_old_ones(measuring, stored, flat_geoid):
    stored.parent.mkdir()
    shutil.copy(Path(__file__).parent / "samples/waypoints-v1.jsonl", stored)
    old = stored.read_bytes()
    epochs = [
        {"quality": 5, "north": 0.5},
        {"north": 0.01, "east": -0.02, "up": 0.03},
        {"sigma": 0.04, "north": 0.5},
        {"pdop": 2.4},
        {"north": -0.01, "east": 0.02, "up": -0.03},
    ]
    flags = "--antenna-height", "1,8", "--antenna-offset", "0.065m", "--geoid", flat_geoid
    point = measuring(epochs, *flags, "--grids", "2000", name=" 101 ")
    north, east = on_grid("2000/6")
    assert point.pop("grids") == {
        "2000": pytest.approx({"zone": 6, "northing": north, "easting": east}, abs=0.001)
    }
    assert point == {
        "name": "101",
        "lat": LAT,
        "lon": LON,
        "quality": "rtk-fixed",
        "sats": 12,
        "h_ellipsoid": 151.235,
        "h_normal": 118.235,
        "height_model": "flat",
        "sd_north": pytest.approx(0.01, abs=2e-4),  # NMEA has steps of 0.2 mm
        "sd_east": pytest.approx(0.02, abs=2e-4),
        "sd_height": 0.03,
        "epochs": 3,
        "pdop": 2.4,
        "station": 17,
        "start": "2026-05-04T09:15:01.000Z",
        "end": "2026-05-04T09:15:04.000Z",
        "antenna_height": 1.8,
        "antenna_offset": 0.065,
        "check": None,
        **dict.fromkeys(["date", "rests_on", "network", "frame", "base_distance"]),
        **dict.fromkeys(["design", "repeats", "mean"]),
        "correction_age": 1.0,
        "flags": [],
        "warnings": [NO_CHECK],
        "status": 0,
    }
    assert stored.read_bytes().startswith(old)
    *_, saved = waypoints.read(stored)
    assert (saved.name, saved.h_normal, saved.measurement.sd_height) == ("101", 118.235, 0.03)


@pytest.mark.parametrize(
    ("epoch", "flags", "complaint"),
    [
        ({"quality": 5}, [], "the fix is rtk-float, not rtk-fixed"),
        ({"quality": 1}, ["--quality", "dgps"], "the fix is gps, not dgps"),
        ({"quality": 6}, ["--quality", "gps"], "the fix is estimated, not gps"),
        ({"sigma": 0.051 / math.sqrt(2)}, [], "the accuracy is 0.051 m, over 0.05 m"),
        ({"sigma": 0.05 / math.sqrt(2)}, [], None),
        ({"sigma": 0.1}, ["--accuracy", "0.2"], None),
        ({"quality": 5, "sigma": 0.3}, ["--quality", "rtk-float"], None),
        ({}, ["--epochs", 3], "2 epochs count of the 3 wanted"),
    ],
)
def test_the_gates(measuring, epoch, flags, complaint):
    if complaint:
        with pytest.raises(GnssdError, match=complaint):
            measuring([epoch] * 2, *flags)
    else:
        assert measuring([epoch] * 2, *flags)["epochs"] == 2


@pytest.mark.parametrize(
    ("last", "flags"),
    [
        ({"east": 0.054}, []),  # 0.0486 m from the mean of all ten
        ({"east": 0.057}, ["unsteady"]),
        ({"north": 0.099}, ["unsteady"]),
        ({"north": 0.101}, None),
        ({"up": 0.199}, ["unsteady"]),
        ({"up": 0.201}, None),
        ({"knots": 6}, ["unsteady"]),
    ],
)
def test_a_shaken_antenna_is_warned_of_and_a_moved_one_refused(measuring, last, flags):
    if flags is None:
        with pytest.raises(GnssdError, match="the antenna moved: epoch 10 lies"):
            measuring([{}] * 9 + [last])
    else:
        assert measuring([{}] * 9 + [last])["flags"] == flags


@pytest.mark.parametrize(
    "flags",
    [
        ["--antenna-height", "180"],
        ["--antenna-height", "-1"],
        ["--antenna-offset", "65"],
        ["--epochs", "0"],
        ["--accuracy", "0"],
        ["--start", "25:00"],
    ],
)
def test_impossible_settings_are_refused(measuring, flags):
    with pytest.raises(UsageError):
        measuring([{}], *flags)


def add_known_point(stored):
    """At the rover's own place, under a 2 m pole."""
    origin = Origin(file="osnowa.txt", order=1, system="1965/1", coordinates=on_grid("1965/1"))
    known = waypoints.new("K", lat=LAT, lon=LON, h_normal=118.1, origin=origin)
    waypoints.add_all(stored, [known])
    return known


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("miss", "passed"),
    [
        ({"north": 0.119, "up": -0.09}, True),
        ({"east": 0.119, "up": 0.09}, True),
        ({"north": 0.11, "east": 0.11}, True),  # the limit is for each axis
        ({"north": 0.122}, False),
        ({"east": 0.122}, False),
        ({"up": 0.091}, False),
    ],
    ids=str,
)
def test_the_daily_check(measuring, stored, flat_geoid, miss, passed, sign):
    add_known_point(stored)
    miss = {axis: sign * metres for axis, metres in miss.items()}
    flags = "--antenna-height", 2, "--geoid", flat_geoid
    point = measuring([miss], "--check", "K", *flags)
    dx, dy = grid_miss("1965/1", miss.get("north", 0), miss.get("east", 0))
    expected = {"point": "K", "dx": dx, "dy": dy, "dh": miss.get("up", 0), "passed": passed}
    assert point["check"] == pytest.approx(expected, abs=0.001)
    assert point["status"] == (not passed)


@pytest.mark.parametrize(("up", "warnings"), [(0, []), (0.1, ["today's check on K failed"])])
def test_a_check_holds_for_its_day_and_7_km(measuring, stored, flat_geoid, up, warnings):
    add_known_point(stored)
    flags = "--antenna-height", 2, "--geoid", flat_geoid
    measuring([{"up": up}], "--check", "K", *flags)
    assert measuring([{"north": 6990}], *flags)["warnings"] == warnings
    assert measuring([{"north": 7010}], *flags, name="Q")["warnings"] == [NO_CHECK]
    assert measuring([{"date": "050526"}], *flags, name="R")["warnings"] == [NO_CHECK]


@pytest.mark.parametrize(
    ("qualities", "worst"),
    [
        ((5, 4, 4), "rtk-float"),
        ((4, 5, 4), "rtk-float"),
        ((4, 4, 5), "rtk-float"),
        ((5, 2, 4), "dgps"),
        ((2, 1, 5), "gps"),
    ],
)
def test_a_point_has_the_quality_of_its_worst_epoch(measuring, stored, qualities, worst):
    point = measuring([{"quality": quality} for quality in qualities], "--quality", "gps")
    (saved,) = waypoints.read(stored)
    assert (point["quality"], saved.quality, point["epochs"]) == (worst, worst, 3)
    assert f"{worst} epochs do not give centimetres" in point["warnings"]


@pytest.mark.parametrize(("offset", "ground"), [("0.065", 151.035), ("-0.065", 151.165)])
def test_the_antennas_offset_adds_to_the_pole(measuring, offset, ground):
    point = measuring([{}], "--antenna-height", 2, "--antenna-offset", offset)
    assert point["h_ellipsoid"] == ground


def test_a_height_on_egm96_is_said_to_be_so_and_is_not_judged(tmp_path, stored):
    add_known_point(stored)
    (tmp_path / "k.nmea").write_bytes(rtk_epoch(0, up=5))
    flags = "--file", tmp_path / "k.nmea", "--antenna-height", 2, "--check"
    result = run(measure.command, "K", *flags, "K")
    assert "Check on K PASSED" in result.stdout and "height was NOT CHECKED" in result.stdout
    assert result.stderr == f"gnssd: warning: {EGM96}\n"
    with pytest.raises(GnssdError, match="no waypoint is named 'L'"):
        run(measure.command, "K", *flags, "L")


def test_measuring_from_the_running_daemon(daemon, receiver):
    live = "P", "--feed", daemon.flags["feed"], "--epochs", 3, "--json"
    with repeating(receiver.send, lambda second: rtk_epoch(second, quality=4 + second % 2)):
        result = run(measure.command, *live)
        point = json.loads(result.stdout)
        assert (point["epochs"], point["lat"], point["h_ellipsoid"]) == (3, LAT, 153.1)
        assert list(point["grids"]) == ["1942", "1965", "1992", "2000", "utm"]
        assert "waiting: the fix is rtk-float, not rtk-fixed" in result.stderr
        with pytest.raises(GnssdError, match=r"gave up with 0 of 3 epochs.* 0\.2 s"):
            run(measure.command, *live, "--accuracy", 0.001, "--wait", 0.2)
    with pytest.raises(GnssdError, match="NO DAEMON"):
        run(measure.command, "P", "--feed", f"127.0.0.1:{free_port()}")


def test_the_surveyors_list_and_table(measuring, stored, flat_geoid):
    add_known_point(stored)
    flags = "--antenna-height", 2, "--geoid", flat_geoid
    measuring([{"up": 0.01}, {"up": -0.01}], *flags, "--check", "K", name="=słup 1")
    measuring([{}], *flags, name="=słup 2")
    measuring([{"quality": 5}], *flags, "--quality", "rtk-float", name="2")
    x, y = on_grid("1992")
    wanted = "--grids", "1992", "--format"

    listed = run(export.command, *wanted, "xyh")
    assert listed.stdout.splitlines() == [
        f"'=słup_2 {x:.3f} {y:.3f} 118.100",
        f"2 {x:.2f} {y:.2f} 118.10",
    ]
    assert listed.stderr.splitlines() == [
        "gnssd: note: left out 1 unmeasured waypoint",
        "gnssd: note: left out 1 check",
        "gnssd: note: the list is in 1992, H by flat",
        "gnssd: warning: point 2: rtk-float epochs do not give centimetres",
    ]

    table = run(export.command, *wanted, "survey", "--decimal-comma").stdout
    first, *_ = csv.DictReader(io.StringIO(table.removeprefix("\ufeff")), delimiter=";")
    assert first == {
        "nr": "'=słup 1",
        "X (north)": f"{x:.3f}".replace(".", ","),
        "Y (east)": f"{y:.3f}".replace(".", ","),
        "H": "118,100",
        "system": "1992",
        "height_model": "flat",
        "h_ellipsoid": "151,100",
        "quality": "rtk-fixed",
        "epochs": "2",
        "pdop": "1,50",
        "sats": "12",
        "station": "17",
        "sd_north": "0,0000",
        "sd_east": "0,0000",
        "sd_height": "0,0141",
        "start": "2026-05-04T09:15:00.000Z",
        "end": "2026-05-04T09:15:01.000Z",
        "antenna_height": "2,000",
        "antenna_offset": "0,000",
        "flags": "",
        "check_point": "K",
        "check_dx": "0,000",
        "check_dy": "0,000",
        "check_dh": "0,000",
        "check_passed": "yes",
        "correction_age": "1,0",
        **dict.fromkeys(("rests_on", "rests_on_passed", "network", "frame", "base_distance"), ""),
        **dict.fromkeys(("design_point", "design_dx", "design_dy", "design_dh"), ""),
        **dict.fromkeys(("original_pole", "doubts"), ""),
    }
