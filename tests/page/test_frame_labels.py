"""The two digits that a frame prints beside most kilometre lines."""

import pytest

from gnssd.errors import GnssdError
from gnssd.settings.config import Config
from tests.maps.scans import Truth

pytest.importorskip("aiohttp")

from gnssd.page.frame_labels import TypedPoint, control_points
from gnssd.page.systems import OfferedSystems

SHEET = Truth(2174)  # its middle is at about X 5575 km, Y 3719 km


def completed(*typed, position_at=None):
    def uncalibrated(_column, _row):
        raise GnssdError("not calibrated")

    points = [TypedPoint(400, 300, system, list(fields)) for system, *fields in typed]
    results = control_points(points, OfferedSystems(Config()), position_at or uncalibrated)
    return [str(r).code if isinstance(r, GnssdError) else (r.north, r.east) for r in results]


def test_short_labels_follow_a_whole_point_even_across_a_hundred():
    assert completed(
        ("1965", "02", "98"), ("1965", "5598", "3701"), ("1965", "96,5 04"), ("1965", "5597", "00")
    ) == [(5602000, 3698000), (5598000, 3701000), (5596500, 3704000), (5597000, 3700000)]


def test_a_corner_in_degrees_will_do_as_the_whole_point():
    assert completed(("krasowski", "51°10′", "16°52′30″"), ("1942", "74", "33"))[1] == (
        5674000,
        3633000,
    )


def test_the_present_calibration_completes_only_labels_near_to_it():
    def position_at(column, row):
        return SHEET.position((column, row))

    assert completed(("1965/4", "76", "22"), ("1965/4", "76", "25"), position_at=position_at) == [
        (5576000, 3722000),
        "label-incomplete",
    ]


def test_short_labels_alone_are_not_guessed():
    assert completed(("1965", "76", "17"), ("1992", "486", "36")) == ["label-incomplete"] * 2
