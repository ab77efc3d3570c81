"""Two receivers with one talker. The records must be those of the better one alone."""

from pathlib import Path

import pytest

from tests.daemon.protocols.decoding import Line, fixes, only
from tests.daemon.protocols.test_shared_line import gga, track
from tests.support import sentence

CASES = Path(__file__).parent / "cases"


def burst(at, quality=4, north=0.0, digits=7, hdop=0.8, kinds="GGA"):
    """Driving north at 18 m/s. `north` is in minutes of latitude."""
    time = f"0915{at + 1:05.2f}"
    place = f"{5206 + at / 100 + north:.{digits}f},N,{1924:0{digits + 6}.{digits}f},E"
    place, status = (place, "A") if quality else (",,,", "V")
    bodies = {
        "GGA": f"GNGGA,{time},{place},{quality},09,{hdop},120.0,M,33.1,M,,",
        "RMC": f"GNRMC,{time},{status},{place},{35 + quality},0.0,040526,,,{'NAD-RF'[quality]}",
        "GSA": f"GNGSA,A,{3 if quality == 4 else 1},01,02,03,04,,,,,,,,,1.6,{hdop},1.3",
        "GST": f"GNGST,{time},1,1,1,0,{5 - quality},{5 - quality},3",
    }
    return b"".join(sentence(bodies[kind]) for kind in kinds.split())


@pytest.mark.parametrize("name", ["void-first", "two-fixes"])
def test_the_reported_lines_give_the_six_fixes_of_the_rtk_receiver(name):
    data = (CASES / f"same-talker-{name}.nmea").read_bytes()
    alone = fixes(b"".join(line for line in data.splitlines(True) if b",E,4," in line))
    assert len(alone) == 6
    assert fixes(data) == alone


@pytest.mark.parametrize("kinds", ["GGA", "RMC GGA GSA GST"])
@pytest.mark.parametrize("order", [1, -1], ids=["better first", "poorer first"])
@pytest.mark.parametrize(
    ("lag_s", "poorer"),
    [
        (0, {"quality": 0}),
        (0.2, {"quality": 0}),
        (0, {"quality": 1, "north": 0.001}),
        (0.2, {"quality": 1, "north": 0.009, "digits": 5}),
        (-0.2, {"quality": 1, "north": -0.009}),
    ],
)
def test_only_the_better_receiver_is_heard(lag_s, poorer, order, kinds):
    pairs = [(burst(at, kinds=kinds), burst(at - lag_s, kinds=kinds, **poorer)) for at in range(8)]
    if lag_s:  # at 10 Hz, so that the lag is longer than an epoch
        pairs = [
            (burst(at / 10, kinds=kinds), burst(at / 10 - lag_s, kinds=kinds, **poorer))
            for at in range(8)
        ]
    alone = [fix | {"seq": 0} for fix in fixes(b"".join(good for good, _ in pairs))]
    stream = b"".join(each for pair in pairs for each in pair[::order])
    found = [fix | {"seq": 0} for fix in fixes(stream)]
    assert found[-8:] == alone or (lag_s and found[-6:] == alone[-6:])
    assert len(found) <= 9
    line = Line()
    live = only("FIX", [r for pair in pairs for each in pair[::order] for r in line.send(each)])
    assert [fix | {"seq": 0} for fix in live[-3:]] == alone[-3:]


def test_of_two_alike_in_quality_a_far_lower_hdop_wins():
    pairs = [(burst(at, 1, north=0.009, hdop=9.0), burst(at, 1)) for at in range(5)]
    assert fixes(b"".join(a + b for a, b in pairs)) == fixes(b"".join(b for _, b in pairs))


def test_of_two_equals_the_first_is_kept_even_where_the_other_is_on_its_track():
    pairs = [(burst(at), burst(at, north=-0.009)) for at in range(6)]
    assert fixes(b"".join(a + b for a, b in pairs)) == fixes(b"".join(a for a, _ in pairs))


def test_a_faster_poor_receiver_does_not_drown_a_slow_good_one():
    stream = b"".join(burst(t / 5) * (t % 5 == 0) + burst(t / 5, 1, 0.009) for t in range(20))
    assert fixes(stream) == fixes(b"".join(map(burst, range(4))))


def test_the_other_takes_over_while_the_better_has_no_fix_and_once_it_is_silent():
    good = [burst(at, quality) for at, quality in enumerate([4, 4, 0, 0, 4, 4])] + [b""] * 5
    stream = b"".join(each + burst(at, 1, 0.009, digits=5) for at, each in enumerate(good))
    found = [(int(fix["time_of_day"][6:8]) - 1, fix["quality"][0]) for fix in fixes(stream)]
    assert found == list(zip([0, 1, 2, 3, 4, 5, 8, 9, 10], "rrggrrggg", strict=True))


def test_one_receiver_may_set_its_clock_back_with_its_first_fix():
    stream = gga("GN", 5, lat=None), gga("GN", 2), gga("GN", 3)
    assert track(*stream) == [(5, None), (2, 52), (3, 52)]
