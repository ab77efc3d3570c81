"""The receiver's own word on jamming and spoofing. pyubx2 lays out the frames."""

from pathlib import Path

import pytest
from pyubx2 import GET, UBXMessage, UBXReader

from tests.daemon.protocols import ubx
from tests.daemon.protocols.decoding import Line, fixes, only
from tests.daemon.protocols.test_shared_line import gga, report
from tests.support import sentence


def sec_sig(version, jamming=1, spoofing=1):
    jam, spoof = 1 | jamming << 1, 1 | spoofing << 1
    first = [1, 0, 0, 0, jam, 0, 0, 0, spoof, 0, 0, 0]
    frame = ubx.frame(0x27, 0x09, bytes(first if version == 1 else [2, jam | spoof << 3, 0, 0]))
    parsed = UBXReader.parse(frame)
    assert (parsed.jammingState, parsed.spoofingState) == (jamming, spoofing)
    return frame


def mon(name, **fields):
    return UBXMessage("MON", f"MON-{name}", GET, **fields).serialize()


REPORTS = {
    "NAV-STATUS": lambda at, state: ubx.nav(
        "STATUS", at, gpsFix=3, gpsFixOk=1, spoofDetState=state
    ),
    "SEC-SIG 1, jammed": lambda at, state: sec_sig(1, jamming=state),
    "SEC-SIG 1, spoofed": lambda at, state: sec_sig(1, spoofing=state),
    "SEC-SIG 2, jammed": lambda at, state: sec_sig(2, jamming=state),
    "SEC-SIG 2, spoofed": lambda at, state: sec_sig(2, spoofing=state),
    "MON-RF": lambda at, state: mon("RF", nBlocks=2, jammingState_01=1, jammingState_02=state),
    "MON-HW": lambda at, state: mon("HW", jammingState=state),
}
EPOCHS = {"UBX": ubx.pvt, "NMEA": lambda at: sentence(gga("GN", at))}


def flagged(found):
    return [at for at, fix in enumerate(found) if "interference" in fix["flags"]]


def test_three_epochs_that_the_receiver_calls_spoofed():
    found = fixes((Path(__file__).parent / "cases/receiver-says-spoofed.ubx").read_bytes())
    assert [(fix["mode"], fix["flags"]) for fix in found] == [(3, [])] * 3 + [
        (3, ["interference"])
    ] * 3


@pytest.mark.parametrize("order", [1, -1], ids=["after", "before"])
@pytest.mark.parametrize("epoch", EPOCHS.values(), ids=list(EPOCHS))
@pytest.mark.parametrize("says", REPORTS.values(), ids=list(REPORTS))
def test_a_report_flags_its_own_epoch_and_changes_nothing_else(says, epoch, order):
    states = 0, 1, 2, 3, 1, 2, 0
    bursts = [b"".join([epoch(at), says(at, state)][::order]) for at, state in enumerate(states)]
    plain = fixes(b"".join(map(epoch, range(7))))
    expected = [
        fix | {"flags": ["interference"] * (state > 1)}
        for fix, state in zip(plain, states, strict=True)
    ]
    assert fixes(b"".join(bursts)) == expected
    line = Line()
    assert only("FIX", [r for burst in bursts for r in line.send(burst) + line.pause()]) == expected


@pytest.mark.parametrize("epoch", EPOCHS.values(), ids=list(EPOCHS))
@pytest.mark.parametrize(
    ("states", "expected"),
    [
        ({0: 1, 10: 3, 20: 3, 30: 1}, range(10, 30)),
        ({0: 3, 1: 3, 2: 3}, range(8)),
        ({4: 3}, range(4, 20)),
    ],
    ids=["rare", "stopped", "single"],
)
def test_a_report_stands_until_the_next_or_until_that_is_overdue(epoch, states, expected):
    says = REPORTS["MON-RF"]
    bursts = [epoch(at) + (says(at, states[at]) if at in states else b"") for at in range(35)]
    assert flagged(fixes(b"".join(bursts))) == list(expected)


def test_one_detectors_all_clear_does_not_cancel_anothers_alarm_even_without_a_fix():
    stream = ubx.pvt(fixType=0) + sec_sig(2, jamming=3) + REPORTS["NAV-STATUS"](0, 1)
    assert [(fix["mode"], fix["flags"]) for fix in fixes(stream)] == [(1, ["interference"])]


def test_a_poll_or_a_cut_payload_says_nothing():
    cut = [
        ubx.frame(0x27, 9, b""),
        ubx.frame(0x27, 9, b"\1\7\7\7"),
        ubx.frame(0x0A, 0x38, b"\3" * 6),
    ]
    assert fixes(ubx.pvt() + b"".join(cut)) == fixes(ubx.pvt())


def test_another_receiver_inherits_no_alarm():
    line = Line()
    assert flagged(line.send(ubx.pvt() + sec_sig(2, jamming=3)) + line.pause()) == [0]
    line.decoder.change_receiver()
    assert [fix["flags"] for fix in line.send(ubx.pvt(1)) + line.pause()] == [[]]


def test_gpsds_jam_counts_from_100_and_need_not_be_in_every_report():
    levels = 20, 99, 100, None, -1, 255, 0
    assert flagged(fixes(b"".join(report(at, jam=jam) for at, jam in enumerate(levels)))) == [
        2,
        3,
        4,
        5,
    ]
