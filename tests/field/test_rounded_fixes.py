"""An RTK receiver whose NMEA has too few digits for centimetres."""

import pytest

from gnssd.daemon.pipeline import Pipeline
from gnssd.daemon.protocols.decoder import Decoder
from gnssd.field.survey import findings
from gnssd.field.survey.occupation import Occupation
from gnssd.field.survey.plan import Plan
from gnssd.settings.config import Config
from tests.support import sentence

ROUNDED = "5206.12345,N,01924.54321,E,4,12,0.6,120.3,M,33.1,M"


def gga(second, fields):
    return sentence(f"GNGGA,09{15 + second // 60:.0f}{second % 60:05.2f},{fields},1.0,0000")


@pytest.mark.parametrize(
    ("epochs", "is_rounded"),
    [
        ([ROUNDED, ROUNDED.replace("345", "346")], True),
        (["5206.1234,N,01924.5432,E,4,12,0.6,120.3,M,33.1,M"], True),
        ([ROUNDED, ROUNDED.replace("120.3", "120.301")], False),
        ([ROUNDED.replace("345", "34501")], False),
        ([ROUNDED.replace("E,4", "E,5")], False),  # a float fix promises no better
    ],
)
def test_rounded_heights_are_flagged_and_warned_of(epochs, is_rounded):
    decoder, occupation = Decoder(True, is_live=False), Occupation(Plan(epochs=9, quality="gps"))
    data = b"".join(gga(second, fields) for second, fields in enumerate(epochs))
    for event in Pipeline(Config()).events([*decoder.feed(data), *decoder.finish()]):
        occupation.take(event)
    point = occupation.waypoint("1")
    assert (point.measurement.epochs, point.flags) == (len(epochs), ("rounded",) * is_rounded)
    assert (
        any("rounds heights" in each.reason for each in findings.cautions(point, [])) == is_rounded
    )


@pytest.mark.parametrize("removes_drift", [False, True])
@pytest.mark.parametrize("height", ["120.3", "-20.3", "120.304"])
@pytest.mark.parametrize("digits", [["12345"], ["123456"], [f"123456{n}" for n in range(1, 6)]])
def test_finer_places_and_plate_drift_do_not_hide_rounded_heights(digits, height, removes_drift):
    config = Config(remove_plate_drift=removes_drift, national_frame_qualities=())
    decoder, occupation = Decoder(True, is_live=False), Occupation(Plan(epochs=9))
    data = b"".join(
        sentence(f"GNZDA,09150{second}.00,04,05,2026,,")
        + gga(second, ROUNDED.replace("12345", each).replace("120.3", height))
        for second, each in enumerate(digits)
    )
    for event in Pipeline(config).events([*decoder.feed(data), *decoder.finish()]):
        occupation.take(event)
    expected = ["plate_drift_removed"] * removes_drift + ["rounded"] * (height != "120.304")
    assert list(occupation.waypoint("1").flags) == expected
