"""Calibrations that gnssd writes beside a scan."""

import pytest

from gnssd.cli.maps import described
from gnssd.maps.model import Calibration, MapError
from gnssd.maps.sheet import write_calibration
from gnssd.settings.config import Config
from tests.maps.scans import CORNERS, library_of, worst_miss, write_image
from tests.maps.test_library import TRUTH, clicked


def test_a_placed_sheet_keeps_its_name_and_says_that_it_is_unconfirmed(maps):
    image = write_image(maps / "any/a.png")
    placed = Calibration(points=clicked(), border=list(CORNERS), sheet="453.23", unconfirmed=True)
    scan = write_calibration(image, placed, Config())
    assert (scan.sheet, scan.unconfirmed, scan.problem) == ("453.23", True, None)
    assert described(scan)[1:3] == [
        "  sheet 453.23",
        "  unconfirmed: check its corners on the map page",
    ]
    assert worst_miss(maps, TRUTH) < 0.05
    library = library_of(maps)
    assert library.calibration(library.scans()[0].id) == placed


def test_a_calibration_that_cannot_be_used_is_not_written(maps):
    image = write_image(maps / "a.png")
    with pytest.raises(MapError, match="two or more points"):
        write_calibration(image, Calibration(points=clicked()[:1]), Config())
    assert list(maps.iterdir()) == [image]
