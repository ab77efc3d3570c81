"""Typing points off a frame: its two-digit labels, and the systems that are offered first."""

import pytest

from gnssd.errors import GnssdError
from gnssd.maps.model import Scan
from gnssd.maps.placing.hints import likely_systems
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


@pytest.mark.parametrize(
    ("name", "first"),
    [
        ("P40-S32.jpg", ["borowa-gora", "wig"]),
        ("a/5671.tif", ["potsdam", "dhdn"]),
        ("a.png", ["utm", "1965"]),
    ],
)
def test_the_systems_that_a_name_implies_are_offered_first(name, first):
    likely = likely_systems(Scan(id="", version="", name=name, title=""), [], ["utm", "1992"])
    assert likely[:2] == first
    assert len(likely) < 12
