"""Single sentences and small streams. Expected values are read off the sentences themselves."""

from datetime import date

import pytest

from gnssd.daemon.protocols.framer import MAX_SENTENCE, Framer
from tests.daemon.protocols.decoding import PLACE, Line, decode_all, fixes, only
from tests.rig import epoch
from tests.support import sentence

RMC = b"$GNRMC,091500.00,A,5206.0000,N,01924.0000,E,3.0,45.0,040526,,,A,V*0F"


def gga(time="091500.00", place=PLACE, quality=1, sats="09", height="120.0,M,33.1,M", talker="GN"):
    return sentence(f"{talker}GGA,{time},{place},{quality},{sats},0.9,{height},,")


@pytest.mark.parametrize(
    "data",
    [
        RMC,
        bytes(range(0x80, 0x100)) * 3 + RMC,
        b"\\s:x*31\\" + RMC + b"\r\n",
        b"NMEA," + RMC + b",1700000000000\n",
        b"2026-05-04 11:15:00.123 " + RMC + b"\n",
        b"$GPGGA,0915" + RMC,
        RMC[:-2] + b"0f",
        b"$PUBX*1F\r\n" + sentence("PGRMC,A,218.8,100,,,,,,A,3,1,2,4,30") + RMC,
    ],
    ids=["bare", "binary", "tag block", "android", "logger", "torn", "lower case", "proprietary"],
)
def test_a_sentence_is_found_whatever_surrounds_it(data):
    (fix,) = fixes(data)
    assert (fix["time"], fix["mode"]) == ("2026-05-04T09:15:00.000Z", 2)
    assert (fix["lat"], fix["lon"], fix["speed"], fix["track"]) == (52.1, 19.4, 1.543, 45.0)
    assert not {"h_ellipsoid", "h_msl", "h_normal"} & fix.keys() and "h" not in fix["krasowski"]


def test_a_damaged_sentence_is_counted_and_skipped():
    framer = Framer()
    assert framer.feed(RMC.replace(b"5206", b"5306") + b"\n" + RMC[:-3] + b"\n") == []
    assert (framer.corrupt, framer.without_checksum) == (1, 1)


def test_a_setting_admits_sentences_without_a_checksum():
    assert fixes(RMC[:-3] + b"\n", require_checksum=False)[0]["lat"] == 52.1


def test_the_length_of_a_sentence_is_limited():
    longest = sentence("GPTXT," + "x" * (MAX_SENTENCE - 6))
    assert Framer().feed(longest) == [longest.strip()]
    framer = Framer()
    assert framer.feed(sentence("GPTXT," + "x" * (MAX_SENTENCE - 5)) + b"$G" + b"x" * 9999) == []
    assert framer.unfinished == b""


@pytest.mark.parametrize(
    "data",
    [
        b"$GNGGA,091502.00,,,,,0,00,,,M,33.1,M,,*46",
        b"$GNRMC,091501.00,V,,,,,,,040526,,,N,V*10",
        gga(quality=0),
        gga(place=",N,01924.0000,E"),
        gga(place="9906.0000,N,01924.0000,E"),
        gga(place="5275.0000,N,01924.0000,E"),
        gga(place="5206.0000,N,18124.0000,E"),
        gga(place="5206.0000,,01924.0000,E"),
        gga(place="52.100000,N,19.400000,E"),
        gga(place="nan,N,01924.0000,E"),
        gga(place="0000.0000,N,00000.0000,E"),
        sentence(f"GPRMC,091500,A,{PLACE},0,0,040526,,,N"),
        sentence(f"GPGLL,{PLACE},091500,V"),
        sentence(f"GNGNS,091500,{PLACE},NNN,00,,,,,"),
        gga() + sentence(f"GPRMC,091500.00,V,{PLACE},0,0,040526,,"),
    ],
)
def test_no_position_is_made_up(data):
    (fix,) = fixes(data)
    assert fix["mode"] == 1
    assert not {"lat", "lon", "grids", "krasowski", "quality", "speed"} & fix.keys()


@pytest.mark.parametrize("height", ["nan,M,33.1,M", ",M,33.1,M", "1e9,M,33.1,M"])
def test_an_impossible_altitude_leaves_a_plane_fix(height):
    (fix,) = fixes(gga(height=height))
    assert fix["mode"] == 2 and "h_msl" not in fix


def test_southern_and_western_degrees_are_negative():
    (fix,) = fixes(gga(place="3330.0000,S,07045.0000,W"))
    assert (fix["lat"], fix["lon"], fix["flags"]) == (-33.5, -70.75, ["outside_poland"])
    assert list(fix["grids"]) == ["utm"] and "krasowski" not in fix
    assert (fix["grids"]["utm"]["zone"], fix["grids"]["utm"]["hemisphere"]) == (19, "S")


def test_each_quality_has_its_name():
    names = ["gps", "dgps", "pps", "rtk-fixed", "rtk-float", "estimated", "manual", "simulated"]
    assert [fixes(gga(quality=code))[0]["quality"] for code in range(1, 9)] == names
    assert fixes(sentence(f"GNGNS,091500,{PLACE},NAR,09,0.9,120,33,,"))[0]["quality"] == "rtk-fixed"


def test_one_constellation_without_a_fix_does_not_hide_the_others():
    (fix,) = fixes(gga(talker="GL", quality=0, sats="02") + gga(talker="GP"))
    assert (fix["mode"], fix["sats"]) == (3, 9)


def test_midnight_advances_the_date_once():
    found = fixes(
        b"$GNRMC,235959.50,A,5206.0000,N,01924.0000,E,0.0,,311226,,,A*60"
        b"$GNGGA,000000.00,5206.0000,N,01924.0000,E,1,09,0.9,120.0,M,33.1,M,,*7F"
        b"$GNRMC,000000.00,A,5206.0000,N,01924.0000,E,0.0,,010127,,,A*64" + gga("000001.00")
    )
    assert [fix["time"] for fix in found] == [
        "2026-12-31T23:59:59.500Z",
        "2027-01-01T00:00:00.000Z",
        "2027-01-01T00:00:01.000Z",
    ]
    assert found[1]["h_ellipsoid"] == 153.1 and "track" not in found[0]


def test_a_leap_second_is_an_epoch_of_the_old_day():
    stream = sentence("GPZDA,235959,31,12,2016,,") + b"".join(
        map(gga, ["235959", "235960", "000000"])
    )
    assert [fix["time"][:19] for fix in fixes(stream)] == [
        "2016-12-31T23:59:59",
        "2016-12-31T23:59:60",
        "2017-01-01T00:00:00",
    ]


def test_without_a_date_there_is_only_the_time_of_day():
    (fix,) = fixes(gga())
    assert fix["time_of_day"] == "09:15:00.000" and "time" not in fix


@pytest.mark.parametrize(
    ("today", "day", "flags"),
    [
        (date(2026, 5, 20), "2026-05-04", ["week_rollover"]),  # 18 September 2006 + 1024 weeks
        (date(2026, 6, 20), "2006-09-18", []),
        (date(2006, 9, 18), "2006-09-18", []),
        (None, "2006-09-18", []),
    ],
)
def test_a_week_rollover_is_undone_only_near_the_computers_date(today, day, flags):
    (fix,) = fixes(epoch(date="180906"), today=today and today.toordinal())
    assert (fix["time"][:10], fix["flags"]) == (day, flags)


def test_speed_comes_from_vtg_where_there_is_no_rmc():
    for vtg in ("GPVTG,45.0,T,,M,3.0,N,5.6,K,A", "GPVTG,45.0,,3.0,5.6", "GPVTG,45.0,T,,,,,5.556,K"):
        (fix,) = fixes(gga() + sentence(vtg))
        assert (fix["speed"], fix["track"]) == (1.543, 45.0)


def test_accuracy_is_only_from_the_epochs_own_gst():
    gst = sentence("GPGST,091500.00,9,5,2,10,3.0,4.0,7")
    for stream in (gga() + gst, gst + gga()):
        first, second = fixes(stream + gga("091501.00"))
        assert first["accuracy"] == 5.0 and "accuracy" not in second


@pytest.mark.parametrize("datum", ["GPDTM,999,,0.08,N,0.07,E,-47.7,W84", "PGRMM,Pulkovo 1942"])
def test_a_foreign_datum_gets_no_grids_until_it_is_set_back(datum):
    stream = epoch(0) + sentence(datum) + epoch(1) + sentence("GPDTM,W84,,0,N,0,E,0,W84") + epoch(2)
    foreign, before_the_change, ours = fixes(stream)
    assert before_the_change["flags"] == ["foreign_datum"]
    assert foreign["flags"] == ["foreign_datum"] and foreign["lat"] == 52.1
    assert not {"grids", "krasowski", "h_ellipsoid"} & foreign.keys()
    assert ours["flags"] == [] and len(ours["grids"]) == 5


@pytest.mark.parametrize("hertz", [1, 2, 4])
def test_satellites_come_once_a_second_and_go_on_when_positions_stop(hertz):
    line, gsv = Line(), sentence("GPGSV,1,1,01,07,10,20,30")

    def skies(burst):
        return only("SKY", line.send(burst) + line.pause())

    times = [sky["time"] for n in range(5 * hertz) for sky in skies(epoch(n / hertz) + gsv)]
    assert times == [f"2026-05-04T09:15:0{second}.000Z" for second in range(5)]
    skies(epoch(5))
    assert [len(skies(gsv)) for _ in range(3)] == [1, 1, 1]


def test_a_signal_id_is_no_satellite():
    (sky,) = only("SKY", decode_all([b"$GBGSV,1,1,01,23,35,210,41,B*35"]))
    assert sky["satellites"] == [
        {"system": "beidou", "prn": 23, "used": False, "elevation": 35, "azimuth": 210, "snr": 41}
    ]


@pytest.mark.parametrize("slots", [12, 24])
def test_gsa_marks_satellites_of_its_own_constellation(slots):
    gsa = sentence(f"GNGSA,A,3,07{',' * slots}1.6,0.9,1.3,3")
    gsv = sentence("GPGSV,1,1,01,07,10,20,30,1") + sentence("GAGSV,1,1,01,07,40,50,33,7")
    (sky,) = only("SKY", decode_all([gga() + gsa + gsv]))
    assert {each["system"]: each["used"] for each in sky["satellites"]} == {
        "gps": False,
        "galileo": True,
    }
    assert (sky["pdop"], sky["hdop"], sky["vdop"]) == (1.6, 0.9, 1.3)
