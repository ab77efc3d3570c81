"""When an epoch is let go: as soon as its data is in, and only once."""

import pytest

from tests.daemon.protocols.decoding import PLACE, Line, fixes, only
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
    line, released = Line(grids=()), []
    bodies = BODIES | {
        "NOFIX": "GPGGA,{},,,,,0,00,,,M,,M,,",
        "GSA2": BODIES["GSA"].replace("A,3", "A,2"),
        "GLGSA": BODIES["GSA"].replace("GP", "GL"),
        "GLGSA2": BODIES["GSA"].replace("GP", "GL").replace("A,3", "A,2"),
        "DTM": "GPDTM,W84,,0,N,0,E,0,W84",
        "NOSPEED": "GPVTG,45.0,T,,M,,N,,K,A",
        "NOERRORS": "GPGST,{},9,,,,,,7",
        "SIMULATED": f"GPGLL,{PLACE},{{}},A,S",
    }
    for number, kinds in enumerate(cycles):
        minutes, seconds = divmod(number * step_s, 60)
        for kind in kinds.split() + ["pause"] * pauses:
            body = bodies.get(kind, "").format(f"09{minutes:02.0f}{seconds:05.2f}")
            records = line.pause() if kind == "pause" else line.send(sentence(body))
            released += [(number, kind, fix) for fix in only("FIX", records)]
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
        ("RMC VTG GGA GSA GSA GSV GSV GLL", "GSA"),
        ("RMC GGA GSA2 GSA GSV GLL", "GSA"),
        ("RMC GGA GSA GLGSA GSV", "GSA"),
        ("RMC GGA GSA2 GLGSA2 GSV", "GLGSA2"),
        ("GGA RMC DTM GSV", "DTM"),
        ("GGA VTG GLL", "VTG"),
        ("GGA VTG SIMULATED", "SIMULATED"),
    ],
)
def test_after_two_cycles_a_fix_waits_for_nothing_but_its_data(cycle, last_needed):
    released = play([cycle] * 4)
    assert [entry[:2] for entry in released] == [
        (0, "pause"),
        (1, "pause"),
        *((n, last_needed) for n in (2, 3)),
    ]
    assert all(fix["speed"] == 1.543 for *_, fix in released)
    assert all(("accuracy" in fix) == ("GST" in cycle) for *_, fix in released)


@pytest.mark.parametrize("blank", ["NOSPEED", "NOERRORS"])
def test_a_sentence_that_has_never_had_its_value_is_not_awaited(blank):
    assert [kind for _, kind, _ in play([f"GGA {blank}"] * 4)] == ["pause"] * 2 + ["GGA"] * 2


def test_a_line_joined_at_its_last_sentence_does_not_go_on_waiting_for_that():
    released = play(["GLL", *["RMC GGA GSV GLL"] * 3])
    assert [(kind, fix["mode"]) for _, kind, fix in released[2:]] == [("GGA", 3)] * 2


def test_a_last_sentence_that_varies_delays_nothing():
    released = play(["GGA RMC GSA GSV", "GGA RMC", "GGA RMC", "GGA RMC GSA GSV", "GGA RMC"])
    assert [entry[:2] for entry in released[2:]] == [(2, "RMC"), (3, "RMC"), (4, "RMC")]


def test_a_fast_receiver_with_slow_heights_is_prompt_and_keeps_them():
    released = play(["RMC GGA", "RMC", "RMC", "RMC", "RMC"] * 4, step_s=0.2, pauses=False)
    assert [(kind, fix["mode"]) for _, kind, fix in released[-5:]] == [("GGA", 3)] + [
        ("RMC", 2)
    ] * 4
    assert len(released) == 20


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


@pytest.mark.parametrize("rare", ["GGA", "GST"])
def test_a_rare_sentence_is_learnt_and_then_awaited_only_when_due(rare):
    released = play([f"RMC {rare}", *["RMC"] * 9] * 4)
    field = {"GGA": "h_msl", "GST": "accuracy"}[rare]
    assert [number for number, _, fix in released if field in fix] == [0, 10, 20, 30]
    assert [kind for _, kind, _ in released[21:]] == ["RMC"] * 9 + [rare] + ["RMC"] * 9


def test_a_sentence_that_begins_to_come_is_missed_live_only_once():
    released = play(["RMC"] * 3 + ["RMC GGA", "RMC", "RMC"] * 2)
    assert [fix["mode"] for *_, fix in released] == [2] * 6 + [3, 2, 2]


@pytest.mark.parametrize(("sightings", "awaited"), [(1, 30), (3, 5)])
def test_a_sentence_that_has_stopped_is_awaited_for_some_epochs(sightings, awaited):
    released = play(["RMC GGA"] * sightings + ["RMC"] * (awaited + 1))
    assert [kind for _, kind, _ in released[-2:]] == ["pause", "RMC"]


def test_a_faster_rate_loses_nothing():
    released = play(["RMC GGA", "", "", "", ""] * 4 + ["RMC GGA"] * 3, step_s=0.2, pauses=False)
    assert [fix["mode"] for *_, fix in released] == [3] * 7


@pytest.mark.parametrize(
    ("begun", "patience_s"), [("GLL", 1.2), ("GLL RMC", 0.6), ("GLL RMC GGA", 0.2)]
)
def test_a_pause_must_be_longer_while_more_is_due(begun, patience_s):
    line = Line()
    for second, kinds in enumerate(["GLL RMC GGA"] * 2 + [begun]):
        line.send(b"".join(sentence(BODIES[k].format(f"09150{second}")) for k in kinds.split()))
    assert line.decoder.patience_s == patience_s


def test_repeats_of_an_epoch_are_one_fix_unless_the_fix_is_lost():
    good, void = sentence(BODIES["RMC"].format("091500")), "GPRMC,091500,V,,,,,,,040526,,,N"
    assert [fix["mode"] for fix in fixes(good * 3 + sentence(void) * 2)] == [2, 1]


def test_a_sentence_that_comes_after_the_next_second_has_begun_is_no_new_epoch():
    order = [("RMC", "091500"), ("GLL", "091501"), ("GGA", "091500"), ("RMC", "091501")]
    found = fixes(b"".join(sentence(BODIES[kind].format(time)) for kind, time in order))
    assert [(fix["time"][17:19], fix["mode"]) for fix in found] == [("00", 2), ("01", 2)]


def test_a_clock_that_steps_back_is_followed():
    times = "091505", "091503", "091504"
    stream = b"".join(sentence(BODIES[kind].format(t)) for t in times for kind in ("RMC", "GGA"))
    assert [(fix["time"][17:19], fix["mode"]) for fix in fixes(stream)] == [
        (t[4:], 3) for t in times
    ]


def test_a_cold_receiver_without_a_clock_gives_one_record_a_cycle():
    cycle = b"$GPRMC,,V,,,,,,,,,,N*53$GPGGA,,,,,,0,00,,,,,,,*66"
    assert [fix["mode"] for fix in fixes(cycle * 5)] == [1] * 5


@pytest.mark.parametrize("vtg_leads", [True, False])
def test_live_the_gaps_show_whose_vtg_it_is_wherever_the_line_is_joined(vtg_leads):
    sends = []
    for number in range(8):
        gga = sentence(BODIES["GGA"].format(f"091500.{number}0"))
        vtg = sentence(f"GPVTG,{number}.0,T,,M,3.0,N,5.6,K,A")
        sends += [(vtg, 0.08), (gga, 0.01)] if vtg_leads else [(gga, 0.08), (vtg, 0.01)]
    line = Line()
    found = [fix for send in sends[1:] for fix in line.send(*send)] + line.pause()
    assert [(fix["time_of_day"][9], fix["track"]) for fix in found[-5:]] == [
        (str(number), number) for number in range(3, 8)
    ]
