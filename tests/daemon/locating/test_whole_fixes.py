"""Whole fixes from observations, and both sides of each border in docs/records.md."""

import json
from datetime import date

import pyproj
import pytest
from geographiclib.geodesic import Geodesic

from gnssd import records
from gnssd.daemon.pipeline import Pipeline
from gnssd.daemon.protocols.observation import Observation
from gnssd.settings.config import Config

DAY = date(2026, 5, 4).toordinal()
NOON = 43_200_000
HERE = 52.1, 19.4
HEIGHT = {"altitude": 120.0, "separation": 33.1}


def locate(*observations, today=None, grids=(), **settings):
    events = Pipeline(Config(grids=grids, **settings)).events(observations, today)
    return [json.loads(records.encode(event)) for event in events]


def seen(place=HERE, ms=NOON, day=DAY, **fields):
    return Observation(ms, day, place, **{"quality": "gps"} | fields)


def test_a_fix_carries_all_that_was_observed():
    told = {"track": 45.0, "sats": 9, "hdop": 0.9, "correction_age": 1.5, "station": 136}
    rounded = {"speed": 1.54333, "accuracy": 0.0002, "accuracy_vertical": 0.07049}
    pipeline = Pipeline(Config(grids=()))
    pipeline.device = "gps0"
    (fix,) = pipeline.events([seen(ms=33_307_250, quality="dgps", **HEIGHT, **told, **rounded)])
    assert json.loads(records.encode(fix)) == {
        "class": "FIX",
        "v": 1,
        "seq": 1,
        "time": "2026-05-04T09:15:07.250Z",
        "device": "gps0",
        "mode": 3,
        "quality": "dgps",
        "lat": 52.1,
        "lon": 19.4,
        "flags": [],
        "h_ellipsoid": 153.1,
        "h_msl": 120.0,
        "h_normal": 120.612,
        "height_model": "EGM96",
        "speed": 1.543,
        "accuracy": 0.001,
        "accuracy_vertical": 0.07,
        **told,
        "krasowski": pytest.approx(on_krasowski(153.1), abs=0.05),
    }
    assert (fix.krasowski.lat, fix.krasowski.lon) == pytest.approx(
        tuple(on_krasowski(153.1).values())[:2], abs=1e-6
    )
    common = {"class": "FIX", "v": 1, "device": "gps0", "mode": 1}
    later = pipeline.stale(), *pipeline.events([Observation(sats=2)])
    assert [json.loads(records.encode(each)) for each in later] == [
        {**common, "seq": 2, "flags": ["stale"]},
        {**common, "seq": 3, "sats": 2, "flags": []},
    ]


def on_krasowski(h):
    """By PROJ, with EPSG's "Pulkovo 1942(58) to ETRS89 (1)" in reverse."""
    lon, lat, h = pyproj.Transformer.from_pipeline(
        "+proj=pipeline +step +proj=cart +ellps=GRS80 +step +inv +proj=helmert +x=33.4 +y=-146.6 "
        "+z=-76.3 +rx=-0.359 +ry=-0.053 +rz=0.844 +s=-0.84 +convention=position_vector "
        "+step +inv +proj=cart +ellps=krass"
    ).transform(*HERE[::-1], h)
    return {"lat": lat, "lon": lon, "h": h}


def test_a_plane_fix_has_no_height_anywhere():
    (fix,) = locate(seen(accuracy_vertical=2.0), grids=("wgs84-xyz", "wgs84"))
    assert fix.pop("krasowski").keys() == {"lat", "lon"}
    assert fix == {
        "class": "FIX",
        "v": 1,
        "seq": 1,
        "time": "2026-05-04T12:00:00.000Z",
        "mode": 2,
        "quality": "gps",
        "lat": 52.1,
        "lon": 19.4,
        "flags": [],
        "grids": {"wgs84": {"lat": 52.1, "lon": 19.4}},
    }


def test_a_foreign_datum_is_passed_on_as_it_came():
    (fix,) = locate(seen(foreign_datum="Pulkovo"), grids=("1992",), remove_plate_drift=True)
    assert (fix["lat"], fix["lon"], fix["datum"]) == (52.1, 19.4, "Pulkovo")
    assert fix["flags"] == ["foreign_datum"] and not {"grids", "krasowski"} & fix.keys()


def test_a_doubted_height_is_flagged_once_and_advised_on_once():
    pipeline, advice = Pipeline(Config(grids=())), []
    pipeline.advise = advice.append
    zero = {"altitude": 153.1, "separation": 0.0}
    for fields, flags, times_advised in [
        (HEIGHT, [], 0),
        (HEIGHT | {"is_height_doubtful": True}, ["height_doubtful"], 0),
        (zero, ["height_doubtful"], 1),
        (zero | {"is_height_doubtful": True}, ["height_doubtful"], 1),
    ]:
        (fix,) = pipeline.events([seen(**fields)])
        assert (fix.h_ellipsoid, fix.flags, len(advice)) == (153.1, flags, times_advised)


def north(metres):
    return Geodesic.WGS84.Direct(45, 19, 0, metres)["lat2"], 19


@pytest.mark.parametrize(
    ("earlier", "later", "seconds"),
    [
        pytest.param((86_395_000, DAY), (5000, DAY + 1), 10, id="over midnight"),
        pytest.param((86_395_000, None), (5000, None), 10, id="over midnight, undated"),
        pytest.param((NOON, None), (NOON + 10_000, DAY), 10, id="the date becomes known"),
        pytest.param((NOON, DAY), (NOON + 10_000, None), 10, id="the date is lost"),
        pytest.param((NOON, None), (NOON - 60_000, None), 60, id="a minute back, undated"),
        pytest.param((NOON, DAY), (NOON - 61_000, DAY), 61, id="further back, dated"),
        pytest.param((None, DAY), (NOON, DAY), 1, id="the time becomes known"),
        pytest.param((NOON, DAY), (None, DAY), 1, id="the time is lost"),
    ],
)
def test_a_jump_is_judged_by_the_time_between_fixes(earlier, later, seconds):
    def is_jump(metres):
        return "jump" in locate(seen(north(0), *earlier), seen(north(metres), *later))[1]["flags"]

    allowed_m = 150 + 70 * seconds  # on a sphere, so true to 0.1% here
    assert not is_jump(allowed_m * 0.998) and is_jump(allowed_m * 1.002)


def test_the_reported_speed_counts_from_the_last_fix_and_from_the_last_sound_one():
    way = [0, 50_000, 900, 70_000, 70_500]
    found = locate(*(seen(north(m), NOON + 1000 * n, speed=260.0) for n, m in enumerate(way)))
    assert ["jump" in fix["flags"] for fix in found] == [False, True, False, True, False]


@pytest.mark.parametrize(
    ("inside", "outside"),
    [
        ((48, 19), (47.9999, 19)),
        ((56, 19), (56.0001, 19)),
        ((52, 13), (52, 12.9999)),
        ((52, 25), (52, 25.0001)),
    ],
)
def test_polish_grids_end_at_48_and_56_north_and_13_and_25_east(inside, outside):
    grids = ("1992", "krasowski", "utm/34", "wgs84")
    (home,), (abroad,) = (locate(seen(place), grids=grids) for place in (inside, outside))
    assert (list(home["grids"]), home["flags"]) == (["1992", "krasowski", "utm", "wgs84"], [])
    assert (list(abroad["grids"]), abroad["flags"]) == (["utm", "wgs84"], ["outside_poland"])
    assert "krasowski" in home and "krasowski" not in abroad


def test_a_grid_that_cannot_hold_the_position_takes_no_other_with_it():
    (fix,) = locate(seen((-33.5, -70.75)), grids=("wgs84-xyz", "utm"))
    easting, northing = pyproj.Proj("+proj=utm +zone=19 +south +ellps=WGS84")(-70.75, -33.5)
    metres = {"northing": round(northing, 3), "easting": round(easting, 3)}
    assert fix["grids"] == {"utm": {"zone": 19, "hemisphere": "S", **metres}}


def test_a_german_grid_is_live_outside_poland():
    (fix,) = locate(seen((50.0, 9.1), **HEIGHT), grids=("dhdn",))
    easting, northing = pyproj.Transformer.from_crs(4326, 31467, always_xy=True).transform(9.1, 50)
    expected = {"zone": 3, "northing": northing, "easting": easting}
    assert fix["grids"]["dhdn"] == pytest.approx(expected, abs=3)  # the datum is good to 3 m


@pytest.mark.parametrize(
    ("inside", "outside"),
    [((71.99, 25), (72.01, 25)), ((53, -10.99), (53, -11.01)), ((53, 44.99), (53, 45.01))],
)
def test_plate_drift_is_removed_only_in_europe(inside, outside):
    (moved,), (kept,) = (locate(seen(at), remove_plate_drift=True) for at in (inside, outside))
    assert "plate_drift_removed" in moved["flags"] and (moved["lat"], moved["lon"]) != inside
    assert "plate_drift_removed" not in kept["flags"] and (kept["lat"], kept["lon"]) == outside


def test_plate_drift_goes_by_the_true_date_or_else_the_computers():
    def place(day, today):
        (fix,) = locate(seen(day=day, **HEIGHT), today=today, remove_plate_drift=True)
        return fix["lat"], fix["lon"]

    assert place(None, None) == HERE != place(DAY, None)
    assert place(DAY, None) == place(None, DAY) == place(DAY, DAY + 900) == place(DAY - 7168, DAY)


@pytest.mark.parametrize(
    ("rollovers", "day", "flags"),
    [(2, "2026-05-04", ["week_rollover"]), (0, "2026-05-04", []), (-1, "2045-12-18", [])],
)
def test_a_date_is_moved_only_forward_by_1024_weeks(rollovers, day, flags):
    (fix,) = locate(seen(day=DAY - rollovers * 1024 * 7), today=DAY)
    assert (fix["time"][:10], fix["flags"]) == (day, flags)


@pytest.mark.parametrize(
    ("ms", "text"),
    [(1, "00:00:00.001"), (86_399_999, "23:59:59.999"), (86_400_500, "23:59:60.500")],
)
def test_a_time_without_a_date_is_written_to_the_millisecond(ms, text):
    assert locate(seen(ms=ms, day=None))[0]["time_of_day"] == text


@pytest.mark.parametrize("altitude", ["msl", "ellipsoidal"])
def test_heights_that_are_both_stated_are_kept_whatever_altitude_means(altitude):
    (fix,) = locate(seen(altitude=120.0446, h_ellipsoid=153.1234), altitude=altitude)
    assert (fix["h_ellipsoid"], fix["h_msl"], fix["flags"]) == (153.123, 120.045, [])


def test_no_speed_explains_more_than_400_m_s():
    def flags(metres):
        return locate(seen(north(0)), seen(north(metres), NOON + 1000, speed=900.0))[1]["flags"]

    assert "jump" not in flags(549.5) and "jump" in flags(550.5)
