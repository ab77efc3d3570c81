"""Faults that users of phones, modems and shared lines report, each from a file and live."""

from pathlib import Path

import pytest

from tests.daemon.protocols.decoding import PLACE, decode_all, fixes, only
from tests.support import sentence

ELSEWHERE = "5206.0500,N,01924.0000,E"  # 93 m to the north
NOWHERE = ",,,"


@pytest.fixture(params=[False, True], ids=["file", "live"])
def read(request):
    def records(data, kind="FIX", **settings):
        if isinstance(data, str):
            data = (Path(__file__).parent / f"cases/{data}.nmea").read_bytes()
        return only(kind, decode_all(data.splitlines(True), is_live=request.param, **settings))

    return records


def clock(second):
    return f"09{15 + second // 60:02.0f}{second % 60:05.2f}"


def gga(talker, second, place=PLACE, quality=1, sats="09"):
    quality = 0 if place == NOWHERE else quality
    return sentence(f"{talker}GGA,{clock(second)},{place},{quality},{sats},0.9,120.0,M,33.1,M,,")


def rmc(talker, second, place=PLACE, date="040526", mode="A"):
    status = "V" if place == NOWHERE or mode == "N" else "A"
    return sentence(f"{talker}RMC,{clock(second)},{status},{place},3.0,45.0,{date},,,{mode}")


def both(talker, second, place=PLACE):
    return gga(talker, second, place) + rmc(talker, second, place)


def trail(found):
    """Each fix's second, and H for here, E for elsewhere or - for no position."""
    letters = {52.1: "H", 52.100833333: "E", None: "-"}
    return " ".join(f"{int(fix['time'][17:19])}{letters[fix.get('lat')]}" for fix in found)


def test_a_phone_on_pz90_gets_grids(read):
    fix = read("phone-p90")[0]
    assert fix["flags"] == []
    assert fix["grids"]["1992"] == pytest.approx(
        {"northing": 470503.70, "easting": 527390.71}, abs=0.005
    )


@pytest.mark.parametrize(
    ("dtm", "is_foreign"),
    [
        ("P90,,,,,,,W84", False),
        ("999,,0.0,N,0.0,E,0.0,W84", False),
        ("ABC,,0.0005,N,0.0,E,2.0,W84", False),  # 0.93 m
        ("ABC,,0.0006,N,0.0,E,0.0,W84", True),  # 1.11 m
        ("ABC,,0.0,N,0.0006,E,0.0,W84", True),
        ("ABC,,0.0001,N,0.0,E,-2.1,W84", True),
        ("P90,,0.08,N,0.07,E,0.0,W84", True),
        ("W84,,0.08,N,0.07,E,0.0,W84", True),
        ("W72,,0.0,N,0.0,E,0.0,W84", True),
        ("999,,0.0,N,0.0,E,0.0,W72", True),
        ("999,,,,,,,W84", True),
    ],
)
def test_a_datum_is_judged_by_its_name_and_its_offset(dtm, is_foreign):
    (fix,) = fixes(sentence(f"GNDTM,{dtm}") + both("GN", 0))
    assert ("foreign_datum" in fix["flags"], "grids" in fix) == (is_foreign, not is_foreign)


def test_a_zero_separation_leaves_only_the_normal_height(read):
    fix = read("zero-separation")[0]
    assert (fix["h_ellipsoid"], round(fix["h_normal"], 1)) == (153.1, 120.6)
    assert fix["flags"] == ["height_doubtful"] and "h_msl" not in fix
    assert read("zero-separation", altitude="ellipsoidal")[0] == fix | {"flags": []}


def test_a_late_repeater_is_not_followed(read):
    found = read("second-source")
    assert [(fix["time"][17:19], fix["mode"], fix["flags"]) for fix in found] == [
        (f"0{second}", 3, []) for second in range(6)
    ]


def test_another_talkers_lack_of_a_fix_cancels_nothing(read):
    assert [fix["mode"] for fix in read("second-source-void")] == [2] * 4


def test_another_devices_date_is_not_taken(read):
    assert [fix["time"][:10] for fix in read("foreign-zda")] == ["2026-05-04"] * 3
    for talker in ("II", "GP"):
        zda = sentence(f"{talker}ZDA,091500,01,01,2000,,")
        assert read(zda + both("GP", 0) + zda + gga("GP", 1))[1]["time"][:10] == "2026-05-04"


def test_an_instrument_lends_a_receiver_nothing(read):
    others = "IIZDA,091500,01,01,2000,,", "IIVTG,9,T,,M,9,N,9,K", "IIGSA,A,1", "IIDTM,W72"
    noise = b"".join(map(sentence, [*others, "IIGST,091500.00,9,5,2,10,3.0,4.0,7"]))
    assert read(noise + gga("GP", 0) + noise + gga("GP", 1)) == read(gga("GP", 0) + gga("GP", 1))


def test_a_rare_sentence_is_kept(read):
    assert [at for at, fix in enumerate(read("rare-sentence")) if "h_msl" in fix] == [
        *range(0, 61, 10)
    ]


def test_a_file_keeps_a_sentence_that_comes_once():
    gst = sentence("GNGST,091508.00,9,5,2,10,3.0,4.0,7")
    stream = b"".join(rmc("GN", n) + (gga("GN", n) + gst) * (n == 8) for n in range(10))
    fix = fixes(stream)[8]
    assert (fix["h_msl"], fix["accuracy"], fix["accuracy_vertical"]) == (120.0, 5.0, 7.0)


def test_the_gga_after_a_lost_one_counts(read):
    assert [(fix["mode"], fix.get("h_msl")) for fix in read("after-lost-gga")] == [
        (2, None),
        (3, 120),
    ]


def test_a_modem_that_always_says_2d_gets_a_doubted_height(read):
    found = read("modem-gsa2")
    assert [(fix["mode"], fix["h_msl"], fix["flags"]) for fix in found] == [
        (3, 120.0, ["height_doubtful"])
    ] * 3


@pytest.mark.parametrize(
    ("sats", "gsa", "mode", "flags"),
    [
        ("03", "", 2, []),
        ("04", "", 3, []),
        ("03", "A,3", 2, []),
        ("04", "A,3", 3, []),
        ("05", "A,2", 2, []),
        ("06", "A,2", 3, ["height_doubtful"]),
        ("", "A,2", 3, ["height_doubtful"]),
        ("09", "M,2", 2, []),
        ("09", "A,1", 2, []),
    ],
)
def test_a_height_needs_four_satellites_and_six_to_belie_a_2d_gsa(sats, gsa, mode, flags):
    slots = sentence(f"GPGSA,{gsa},1,2,3,4,5,6,,,,,,,1.6,0.9,1.3") if gsa else b""
    (fix,) = fixes(gga("GP", 0, sats=sats) + slots)
    assert (fix["mode"], "h_msl" in fix, fix["flags"]) == (mode, mode == 3, flags)


def test_a_rare_gsa_holds_for_twenty_epochs():
    stream = gga("GP", 0, sats=4) + sentence("GPGSA,A,2")
    stream += b"".join(gga("GP", second, sats=4) for second in range(1, 22))
    assert [fix["mode"] for fix in fixes(stream)] == [2] * 21 + [3]


def test_a_vtg_that_leads_belongs_to_the_epoch_that_follows(read):
    assert [(fix["speed"], fix["track"]) for fix in read("vtg-first")] == [
        (n, 30 * n) for n in range(5)
    ]


def test_a_satellite_is_the_same_under_each_of_its_numbers(read):
    assert {
        sum(each["used"] for each in sky["satellites"]) for sky in read("beidou-sky", "SKY")
    } == {6}


@pytest.mark.parametrize(
    ("gsa", "gsv", "system"),
    [
        ("PQGSA,A,3,07{},4", "PQGSV,1,1,01,07,30,050,40,0,4", "beidou"),
        ("PQGSA,A,3,207{}", "PQGSV,1,1,01,207,30,050,40", "beidou"),
        ("PQGSA,A,3,02{},5", "PQGSV,1,1,01,02,30,050,40,0,5", "qzss"),
        ("PQGSA,A,3,194{}", "PQGSV,1,1,01,194,30,050,40", "qzss"),
        ("GNGSA,A,3,07{},4", "GBGSV,1,1,01,407,30,050,40", "beidou"),
        ("GNGSA,A,3,307{}", "GAGSV,1,1,01,07,30,050,40", "galileo"),
        ("GNGSA,A,3,07{},3", "GAGSV,1,1,01,107,30,050,40", "galileo"),
        ("GNGSA,A,3,71{}", "GLGSV,1,1,01,07,30,050,40", "glonass"),
        ("GPGSA,A,3,123{}", "GPGSV,1,1,01,36,30,050,40", "sbas"),
    ],
)
def test_other_numberings(gsa, gsv, system):
    stream = gga("GP", 0) + sentence(gsa.format("," * 12 + "1.6,0.9,1.3")) + sentence(gsv)
    (sky,) = only("SKY", decode_all([stream]))
    assert [(each["system"], each["used"]) for each in sky["satellites"]] == [(system, True)]


def test_dilutions_come_alone_from_a_receiver_that_lists_no_satellites(read):
    gsa = sentence("GPGSA,A,3,1,2,3,4,,,,,,,,,1.6,0.9,1.3")
    skies = read(b"".join(both("GP", second) + gsa for second in range(4)), "SKY")
    assert [(sky["time"][17:19], sky["pdop"], sky["satellites"]) for sky in skies] == [
        ("02", 1.6, []),
        ("03", 1.6, []),
    ]


@pytest.mark.parametrize(("letter", "mode"), [("C", 3), ("X", 3), ("N", 1), ("U", 1)])
def test_a_makers_own_mode_letter_cancels_no_fix(letter, mode):
    assert fixes(gga("GN", 0) + rmc("GN", 0, mode=letter))[0]["mode"] == mode


ALL_HERE = "0H 1H 2H 3H 4H 5H 6H 7H"
SHARED_LINES = {
    "an equal receiver": (lambda n: both("GP", n) + both("GN", n, ELSEWHERE), ALL_HERE),
    "an equal one that joins and speaks first": (
        lambda n: both("GN", n, ELSEWHERE) * (n > 2) + both("GP", n),
        ALL_HERE,
    ),
    "one that runs ahead": (lambda n: both("GP", n) + both("GN", n + 2, ELSEWHERE), ALL_HERE),
    "one that runs late": (lambda n: both("GP", n) + both("GN", n - 2, ELSEWHERE), ALL_HERE),
    "one on GPS time": (lambda n: both("GP", n) + both("GN", n - 18), ALL_HERE),
    "a faster one": (
        lambda n: both("GP", n) + b"".join(both("GN", n + k / 4, ELSEWHERE) for k in (1, 2, 3)),
        ALL_HERE,
    ),
    "a cold one first": (lambda n: both("GN", n - 500, NOWHERE) + both("GP", n), ALL_HERE),
    "a void one first": (lambda n: both("GN", n, NOWHERE) + both("GP", n), ALL_HERE),
    "a repeater first": (lambda n: both("II", n - 2, ELSEWHERE) + both("GP", n), ALL_HERE),
    "a repeater under our own talker": (
        lambda n: both("GP", n) + sentence(f"GPGLL,{ELSEWHERE},{clock(n - 2)},A,A"),
        ALL_HERE,
    ),
    "an RTK rover second": (
        lambda n: both("GP", n, ELSEWHERE) + gga("GN", n, quality=4) + rmc("GN", n, mode="R"),
        ALL_HERE,
    ),
    "one receiver that changes its talker": (lambda n: both("GP" if n < 4 else "GN", n), ALL_HERE),
    "one receiver with two talkers": (
        lambda n: gga("GP", n) * (n % 3 == 0) + rmc("GN", n),
        ALL_HERE,
    ),
    "the lead loses its fix": (
        lambda n: both("GP", n, PLACE if n < 4 else NOWHERE) + both("GN", n, ELSEWHERE),
        "0H 1H 2H 3H 4E 5E 6E 7E",
    ),
    "the lead falls silent": (
        lambda n: both("GP", n) * (n < 3) + both("II", n, ELSEWHERE),
        "0H 1H 2H 5E 6E 7E",
    ),
    "a repeater does not prolong a lost fix": (
        lambda n: (
            both("GP", n, PLACE if n < 4 else NOWHERE)
            + both("II", n - 2, ELSEWHERE if n < 6 else NOWHERE)
        ),
        "0H 1H 2H 3H 4- 5- 6- 7-",
    ),
}


@pytest.mark.parametrize(("second", "expected"), SHARED_LINES.values(), ids=SHARED_LINES)
def test_one_source_is_followed(read, second, expected):
    assert trail(read(b"".join(map(second, range(8))), grids=())) == expected


def test_two_talkers_of_one_receiver_make_one_fix_and_one_may_void_it(read):
    stream = b"".join(gga("GP", n) + rmc("GN", n, mode="N" if n == 3 else "A") for n in range(5))
    assert [(fix["mode"], fix.get("speed")) for fix in read(stream)[2:]] == [
        (3, 1.543),
        (1, None),
        (3, 1.543),
    ]


@pytest.mark.parametrize(("minutes", "is_one_receiver"), [("06.0026", True), ("06.0028", False)])
def test_talkers_within_five_metres_are_one_receiver(minutes, is_one_receiver):
    (fix,) = fixes(gga("GP", 0) + rmc("GN", 0, f"52{minutes},N,01924.0000,E"))
    assert (fix["lat"], "speed" in fix) == (52.1, is_one_receiver)


def test_corrections_are_described_only_where_they_are_used():
    def described(quality):
        (fix,) = fixes(sentence(f"GNGGA,091500,{PLACE},{quality},09,0.9,120,M,33,M,1.2,0031"))
        return fix.get("correction_age"), fix.get("station")

    assert [described(quality) for quality in (1, 2, 4, 5)] == [(None, None), *[(1.2, 31)] * 3]
