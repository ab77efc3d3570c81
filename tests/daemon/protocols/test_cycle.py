"""When an epoch is let go: as soon as its data is in, and only once."""

import pytest

from gnssd.daemon.pipeline import Pipeline
from gnssd.settings.config import Config
from tests.daemon.protocols.decoding import PLACE, as_json, only
from tests.support import sentence

BODIES = {
    "GGA": f"GPGGA,{{}},{PLACE},1,09,0.9,120.0,M,33.1,M,,",
    "RMC": f"GPRMC,{{}},A,{PLACE},3.0,45.0,040526,,,A",
    "GLL": f"GPGLL,{PLACE},{{}},A,A",
    "GSA": "GPGSA,A,3,01,02,03,04,,,,,,,,,1.6,0.9,1.3",
    "GSV": "GPGSV,1,1,01,01,40,083,46",
    "VTG": "GPVTG,45.0,T,,M,3.0,N,5.6,K,A",
    "GST": "GPGST,{},9,5,2,10,3.0,4.0,7",
    "ZDA": "GPZDA,{},04,05,2026,,",
}


def play(cycles, step_s=1.0, pauses=True):
    """Each fix, with the number of its cycle and the sentence (or pause) that let it go."""
    pipeline, released = Pipeline(Config()), []
    bodies = BODIES | {"NOFIX": "GPGGA,{},,,,,0,00,,,M,,M,,"}
    for number, kinds in enumerate(cycles):
        time = f"0915{number * step_s:05.2f}"
        for kind in kinds.split() + ["pause"] * pauses:
            line = sentence(bodies.get(kind, "").format(time) or "x").strip()
            events = pipeline.fall_silent() if kind == "pause" else pipeline.feed([line])
            released += [(number, kind, fix) for fix in only("FIX", as_json(events))]
    return released


@pytest.mark.parametrize(
    ("cycle", "last_needed"),
    [
        ("GGA RMC", "RMC"),
        ("RMC", "RMC"),
        ("GGA GSA GSV RMC VTG ZDA", "RMC"),
        ("RMC VTG GGA GSA GSA GSV GSV", "GSA"),
        ("RMC GGA GLL GST ZDA", "GST"),
        ("GSV GSA VTG GGA", "GGA"),
        ("GST GGA VTG", "VTG"),
    ],
)
def test_after_one_cycle_a_fix_waits_for_nothing_but_its_data(cycle, last_needed):
    released = play([cycle] * 4)
    assert [entry[:2] for entry in released] == [
        (0, "pause"),
        *((n, last_needed) for n in (1, 2, 3)),
    ]
    assert all(fix["speed"] == 1.543 for *_, fix in released)
    assert all(("accuracy" in fix) == ("GST" in cycle) for *_, fix in released)


def test_a_last_sentence_that_varies_delays_nothing():
    released = play(["GGA RMC GSA GSV", "GGA RMC", "GGA RMC", "GGA RMC GSA GSV", "GGA RMC"])
    assert [entry[:2] for entry in released[2:]] == [(2, "RMC"), (3, "RMC"), (4, "RMC")]


def test_a_fast_receiver_with_slow_heights_is_prompt_and_keeps_them():
    released = play(["RMC GGA", "RMC", "RMC", "RMC", "RMC"] * 3, step_s=0.2, pauses=False)
    assert [(kind, fix["mode"]) for _, kind, fix in released[-5:]] == [("GGA", 3)] + [
        ("RMC", 2)
    ] * 4
    assert len(released) == 15


def test_the_first_fix_is_not_cut_short_by_the_cycle_that_had_none():
    released = play(["NOFIX"] * 3 + ["GGA RMC"])
    assert released[-1][2]["speed"] == 1.543


def test_a_pause_within_an_epoch_gives_no_second_fix_and_teaches_patience():
    released = play(["RMC pause GGA", "RMC GGA"])
    assert [(number, fix["mode"]) for number, _, fix in released] == [(0, 2), (1, 3)]


def test_a_missing_sentence_costs_only_its_own_data():
    released = play(["GGA RMC"] * 2 + ["RMC", "GGA", "GGA RMC"], pauses=False)
    assert [(fix["mode"], "speed" in fix) for *_, fix in released[2:]] == [
        (2, True),
        (3, False),
        (3, True),
    ]


def test_repeats_of_an_epoch_are_one_fix_unless_the_fix_is_lost():
    pipeline = Pipeline(Config())
    good = sentence(BODIES["RMC"].format("091500")).strip()
    void = sentence("GPRMC,091500,V,,,,,,,040526,,,N").strip()
    found = as_json([*pipeline.feed([good, good, good, void, void]), *pipeline.fall_silent()])
    assert [fix["mode"] for fix in found] == [2, 1]


def test_a_sentence_that_comes_after_the_next_second_has_begun_is_no_new_epoch():
    order = [("RMC", "091500"), ("GLL", "091501"), ("GGA", "091500"), ("RMC", "091501")]
    pipeline = Pipeline(Config())
    lines = [sentence(BODIES[kind].format(time)).strip() for kind, time in order]
    found = as_json([*pipeline.feed(lines), *pipeline.fall_silent()])
    assert [(fix["time"][17:19], fix["mode"]) for fix in found] == [("00", 2), ("01", 2)]


def test_a_cold_receiver_without_a_clock_gives_one_record_a_cycle():
    cycle = [b"$GPRMC,,V,,,,,,,,,,N*53", b"$GPGGA,,,,,,0,00,,,,,,,*66"]
    assert [fix["mode"] for fix in as_json(Pipeline(Config()).feed(cycle * 5))] == [1] * 5
