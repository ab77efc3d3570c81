"""u-blox binary, alone and beside NMEA. gpsd and pyubx2 are the oracles."""

import json
from collections import Counter, defaultdict
from datetime import datetime, timedelta
from io import BytesIO

import pyproj
import pytest
from pyubx2 import UBXReader

from gnssd.daemon.protocols.framer import MAX_UBX_PAYLOAD, Framer
from tests.daemon.protocols.decoding import PLACE, Line, decode_all, fixes, only
from tests.daemon.protocols.ubx import WEEK, frame, hpposllh, nav, pvt
from tests.support import external, sentence

PVT_FIX = {
    "class": "FIX",
    "v": 1,
    "seq": 1,
    "time": "2026-05-04T09:15:00.000Z",
    "mode": 3,
    "quality": "gps",
    "lat": 52.1,
    "lon": 19.4,
    "h_ellipsoid": 153.123,
    "h_msl": 120.045,
    "speed": 1.543,
    "track": 45.0,
    "sats": 19,
    "accuracy": 1.4,
    "accuracy_vertical": 2.3,
    "flags": [],
}
DERIVED = {"grids", "krasowski", "h_normal", "height_model"}


def stated(data, **settings):
    """The fixes, less what the geodesy adds."""
    return [{k: v for k, v in fix.items() if k not in DERIVED} for fix in fixes(data, **settings)]


def without(fix, *fields):
    return {key: value for key, value in fix.items() if key not in fields}


def gga(second=0, place="5206.00001,N,01924.00001,E", height="120.0,M,33.1"):
    return sentence(f"GNGGA,0915{second:05.2f},{place},2,12,0.6,{height},M,1.5,0136")


def test_pvt_is_a_whole_fix_even_in_its_older_length_and_whatever_altitude_means():
    assert stated(pvt()) == stated(frame(1, 7, pvt()[6:90]), altitude="ellipsoidal") == [PVT_FIX]
    assert fixes(frame(1, 7, pvt()[6:89])) == fixes(frame(2, 7, pvt()[6:-2])) == []


def test_the_high_precision_message_and_the_dops_add_to_it():
    stream = pvt(carrSoln=2, lastCorrectionAge=3) + hpposllh() + nav("DOP", hDOP=0.615)
    exact = {"lat": 52.099999963, "lon": 19.400000042, "accuracy": 0.014, "accuracy_vertical": 0.02}
    rtk = {"quality": "rtk-fixed", "correction_age": 5.0, "station": 7, "hdop": 0.61}
    assert stated(stream + nav("RELPOSNED", version=1, refStationID=7)) == [PVT_FIX | exact | rtk]


@pytest.mark.parametrize(
    ("fields", "quality"),
    [
        ({"diffSoln": 1}, "dgps"),
        ({"diffSoln": 1, "carrSoln": 1}, "rtk-float"),
        ({"fixType": 4}, "gps"),
        ({"fixType": 1}, "estimated"),
        ({"fixType": 5}, "manual"),
    ],
)
def test_each_kind_of_fix_has_its_quality(fields, quality):
    assert stated(pvt(**fields)) == [PVT_FIX | {"quality": quality}]


def test_a_plane_fix_has_no_height():
    flat = without(PVT_FIX, "h_ellipsoid", "h_msl", "accuracy_vertical") | {"mode": 2}
    assert stated(pvt(fixType=2)) == [flat]


@pytest.mark.parametrize(
    "data",
    [
        pvt(gnssFixOk=0),
        pvt(invalidLlh=1),
        pvt(fixType=0),
        pvt(fixType=6),
        pvt(lat=90.1),
        pvt(lon=180.1),
        pvt(lat=0, lon=0),
        pvt(height=99_000_001),
        pvt() + hpposllh(is_invalid=True),
        pvt(gnssFixOk=0) + hpposllh(),
    ],
    ids=range(10),
)
def test_a_position_that_the_receiver_does_not_vouch_for_is_no_fix(data):
    header = {key: PVT_FIX[key] for key in ("class", "v", "seq", "time", "sats", "flags")}
    assert stated(data) == [header | {"mode": 1}]


def test_coordinates_without_any_status_are_not_published():
    assert fixes(hpposllh(0) + hpposllh(1)) == []


@pytest.mark.parametrize(
    ("fields", "time"),
    [
        ({"nano": -400_000}, "2026-05-04T09:15:00.000Z"),
        ({"nano": -600_000}, "2026-05-04T09:14:59.999Z"),
        ({"hour": 0, "min": 0, "nano": -200_000_000}, "2026-05-03T23:59:59.800Z"),
        ({"hour": 23, "min": 59, "second": 59, "nano": 999_900_000}, "2026-05-05T00:00:00.000Z"),
        ({"hour": 23, "min": 59, "second": 60}, "2026-05-04T23:59:60.000Z"),
        ({"validDate": 0}, "09:15:00.000"),
        ({"month": 13}, "09:15:00.000"),
        ({"validTime": 0}, None),
        ({"fullyResolved": 0}, "2026-05-04T09:15:00.000Z"),
        ({"fullyResolved": 0, "validDate": 0}, None),
        ({"hour": 24}, None),
    ],
)
def test_time_is_rounded_and_given_only_as_far_as_it_is_valid(fields, time):
    (fix,) = fixes(pvt(**fields))
    assert fix.get("time", fix.get("time_of_day")) == time and fix["mode"] == 3


def sol(at=0, **changes):
    xyz = pyproj.Transformer.from_crs(4979, 4978).transform(52.1, 19.4, 153.1)
    fields = {f"ecef{axis}": round(metres * 100) for axis, metres in zip("XYZ", xyz, strict=True)}
    flags = {"gpsFix": 3, "gpsfixOK": 1, "wknSet": 1, "towSet": 1, "week": WEEK}
    return nav("SOL", at, **fields | flags | changes)


def test_sol_alone_gives_a_fix_by_the_leap_seconds_known_until_the_receiver_tells_them():
    told = nav("TIMEGPS", 1, week=WEEK, leapS=19, towValid=1, weekValid=1, leapSValid=1)
    # 10 m/s to the east is (-sin λ, cos λ, 0) times that.
    found = fixes(sol(ecefVX=-332, ecefVY=943, pAcc=250, numSV=7) + sol(1) + told + sol(3))
    assert [fix["time"][17:19] for fix in found] == ["00", "00", "02"]
    fix = found[0]
    assert (fix["lat"], fix["lon"]) == pytest.approx((52.1, 19.4), abs=1e-7)
    assert (fix["h_ellipsoid"], fix["speed"], fix["track"]) == pytest.approx(
        (153.1, 10, 90), abs=0.01
    )
    assert (fix["accuracy"], fix["sats"], "h_msl" in fix) == (2.5, 7, False)


def test_the_older_messages_add_up_to_one_fix():
    place = {"lat": 52.10000001, "lon": 19.40000001, "height": 153_123, "hMSL": 120_045}
    clock = {"year": 2026, "month": 5, "day": 4, "hour": 9, "min": 15}
    stream = (
        nav("POSLLH", **place, hAcc=1400, vAcc=2300)
        + nav("STATUS", gpsFix=3, gpsFixOk=1)
        + nav("VELNED", gSpeed=154, heading=45.000001)
        + nav("TIMEUTC", **clock, validTOW=1, validWKN=1, validUTC=1)
    )
    assert stated(stream) == [without(PVT_FIX, "sats") | {"speed": 1.54}]


@pytest.mark.parametrize("order", [1, -1], ids=["ubx first", "nmea first"])
def test_an_epoch_in_both_protocols_is_one_fix_from_the_more_exact(order):
    def both(**nmea):
        return b"".join(part for n in range(3) for part in [pvt(n), gga(n, **nmea)][::order])

    lent = {"hdop": 0.6, "correction_age": 1.5, "station": 136}
    found = stated(both())
    assert [fix["time"][17:19] for fix in found] == ["00", "01", "02"]
    assert found[0] == PVT_FIX | lent
    fine = stated(both(place="5206.0000006,N,01924.0000012,E", height="120.046,M,33.078"))
    exact = {"lat": 52.10000001, "lon": 19.40000002, "h_msl": 120.046, "h_ellipsoid": 153.124}
    assert len(fine) == 3 and fine[0] == PVT_FIX | lent | exact | {"quality": "dgps"}


def test_the_high_precision_message_refines_nmea_too():
    found = fixes(b"".join(gga(n) + hpposllh(n) for n in range(2)))
    assert [(fix["lat"], fix["h_ellipsoid"], fix["quality"], fix["accuracy"]) for fix in found] == [
        (52.099999963, 153.123, "dgps", 0.014)
    ] * 2


def test_protocols_at_different_rates_keep_every_epoch_in_order():
    for fast, slow in ((pvt, gga), (gga, pvt)):
        stream = b"".join(fast(n / 2) + (b"" if n % 2 else slow(n / 2)) for n in range(6))
        clocks = [(fix.get("time", "")[11:] or fix["time_of_day"])[6:10] for fix in fixes(stream)]
        assert clocks == ["00.0", "00.5", "01.0", "01.5", "02.0", "02.5"]


def test_a_datum_named_in_nmea_holds_for_ubx():
    (fix,) = fixes(sentence("GNDTM,999,,0.08,N,0.07,E,-47.7,W84") + pvt())
    assert fix["flags"] == ["foreign_datum"] and "grids" not in fix


def test_a_message_left_over_from_the_last_epoch_does_not_split_this_one():
    stream = pvt(1) + nav("SAT", 0) + nav("DOP", 0, hDOP=9) + hpposllh(1)
    assert [(fix["lat"], fix.get("hdop")) for fix in fixes(stream)] == [(52.099999963, None)]


def test_sentences_are_made_only_while_the_receiver_has_no_positions_in_nmea():
    line, lacks = Line(grids=()), []
    line.send(sentence("GPGSV,1,1,01,07,10,20,30"))
    assert not line.decoder.lacks_nmea
    for second in range(8):
        line.send(pvt(second) + gga(second) * (second == 1)), line.pause()
        lacks.append(line.decoder.lacks_nmea)
    assert lacks == [True, *[False] * 6, True]


def releases(epochs):
    """Which message of each epoch let its fix go, counted from 0, and the last fix."""
    line, found = Line(grids=()), []
    for messages in epochs:
        steps = [*map(line.send, messages), line.pause()]
        found += [(at, fix) for at, records in enumerate(steps) for fix in only("FIX", records)]
    return [at for at, _ in found], found[-1][1]


def test_live_a_fix_waits_only_for_what_adds_to_it():
    at, fix = releases([pvt(n), hpposllh(n), nav("SAT", n), nav("EOE", n)] for n in range(4))
    assert (at, fix["lat"]) == ([3, 3, 1, 1], 52.099999963)
    at, fix = releases([gga(n), pvt(n), nav("SAT", n)] for n in range(4))
    assert (at[2:], fix["lat"], fix["station"]) == ([1, 1], 52.1, 136)
    at, _ = releases([pvt(n), sentence(f"GNGLL,{PLACE},09150{n},A,A")] for n in range(4))
    assert at[2:] == [0, 0]


def test_live_a_poorer_message_is_not_awaited_once_it_has_nothing_to_add():
    at, _ = releases([pvt(n), sol(n)][n == 0 :] for n in range(4))
    assert at[2:] == [0, 0]
    leap = {"week": WEEK, "leapS": 18, "towValid": 1, "weekValid": 1, "leapSValid": 1}
    at, fix = releases([sol(n), nav("TIMEGPS", n, **leap)] for n in range(4))
    assert (at[2:], fix["time"]) == ([0, 0], "2026-05-04T09:15:03.000Z")


def test_live_a_protocol_that_is_switched_on_is_learnt():
    at, fix = releases([gga(n), pvt(n)][: 1 + (n > 2)] for n in range(7))
    assert (len(at), at[-1], fix["h_ellipsoid"]) == (7, 1, 153.123)


@pytest.mark.parametrize("length", [92, 3000, MAX_UBX_PAYLOAD, 0xFFFF])
@pytest.mark.parametrize("message", [pvt, gga])
def test_a_false_header_holds_up_nothing(length, message):
    header = b"\xb5\x62\x01\x07" + length.to_bytes(2, "little")
    line = Line(grids=())
    line.send(message(0) + message(1) + message(2))
    for second in (3, 4):
        pieces = [bytes([byte]) for byte in header + message(second)]
        assert len([fix for piece in pieces for fix in line.send(piece)]) == 1
    assert len(fixes(header + message(0) + header + message(1))) == 2


def test_a_frame_is_checked_and_its_payload_is_no_message():
    longest, too_long = (frame(2, 0x15, gga().ljust(MAX_UBX_PAYLOAD + n)) for n in (0, 1))
    assert Framer().feed(longest + too_long) == [longest, gga().strip()]
    assert fixes(frame(4, 2, gga())) == []
    good = pvt()
    swapped = good[:30] + good[31:29:-1] + good[32:]  # the first sum does not see this
    framer = Framer()
    assert framer.feed(swapped + good[:-2] + b"\0" + good[-1:]) == [] and framer.corrupt == 2


def parsed(data, *identities):
    """By pyubx2, which is slow, so it is given only the frames that are wanted."""
    ids = {"NAV-PVT": 7, "NAV-SOL": 6, "NAV-SAT": 0x35, "NAV-SVINFO": 0x30}
    wanted = [bytes([1, ids[identity]]) for identity in identities]
    frames = UBXReader(BytesIO(data), protfilter=2, quitonerror=0, parsing=False)
    return (UBXReader.parse(raw) for raw, _ in frames if raw[2:4] in wanted)


def test_captures_agree_with_gpsd_but_for_the_deliberate_differences():
    outcomes = Counter()
    for path in sorted(external("ubx").glob("*.log")):
        found = only("FIX", decode_all([path.read_bytes()], grids=()))
        ours = {fix.get("time"): fix for fix in found}
        assert len(ours) == len(found), path.name
        theirs = defaultdict(list)
        for report in map(json.loads, path.with_suffix(".gpsd.jsonl").read_text().splitlines()):
            if report["mode"] > 1 and {"lat", "time"} <= report.keys():
                theirs[report["time"]].append(report)
        for time, reports in theirs.items():
            fix = ours.get(time)
            if fix and fix["mode"] == 1:
                outcomes[path.stem, "no fix"] += 1
            elif fix and any(agrees(fix, each, 2e-9, 0.001) for each in reports):
                outcomes["same"] += 1
            elif fix and any(agrees(fix, each, 2e-7, 0.1) for each in reports):
                outcomes[path.stem, "rounded"] += 1
            else:
                outcomes[path.stem, "other"] += 1
    assert outcomes == {
        "same": 374,
        ("ublox-glo", "no fix"): 275,  # without gnssFixOk
        ("navisys-gr701w", "no fix"): 3,
        ("ublox-zed-f9r", "rounded"): 29,  # gpsd has the NMEA sent beside PVT
        ("ublox8-uniqid-monhw", "rounded"): 1,
        ("ublox-neo-m8l", "other"): 172,  # gpsd has HNR, which is no NAV message
        ("ublox-neo-m8u-hnr", "other"): 12,
        ("ublox-aek-4t", "other"): 1,  # gpsd takes 18 leap seconds in 2007, when there were 14
    }


def test_sol_without_the_receivers_approval_is_no_fix():
    data = external("ubx/navisys-gr701w.log").read_bytes()
    expected = [each.gpsFix if each.gpsfixOK else 1 for each in parsed(data, "NAV-SOL")]
    assert [fix["mode"] for fix in only("FIX", decode_all([data], grids=()))] == expected


def agrees(fix, report, degrees, metres):
    same_place = (fix["lat"], fix["lon"]) == pytest.approx(
        (report["lat"], report["lon"]), abs=degrees
    )
    if fix["mode"] == 2:  # gpsd passes on the height that the receiver is holding
        return same_place and report["mode"] == 2
    return same_place and fix["h_ellipsoid"] == pytest.approx(report.get("altHAE"), abs=metres)


@pytest.mark.parametrize(
    "name", ["ublox-glo", "ublox-neo-m8l", "ublox-neo-m8n", "ublox-zed-f9p-rtk", "ublox-zed-f9r"]
)
def test_fields_agree_with_pyubx2(name):
    data = external(f"ubx/{name}.log").read_bytes()
    ours = {fix["time"]: fix for fix in only("FIX", decode_all([data], grids=()))}
    for message in parsed(data, "NAV-PVT"):
        moment = datetime(message.year, message.month, message.day, message.hour, message.min)
        moment += timedelta(seconds=message.second, milliseconds=round(message.nano / 1e6))
        fix = ours[moment.isoformat(timespec="milliseconds") + "Z"]
        expected = {"mode": 1, "sats": message.numSV}
        if message.gnssFixOk:
            expected |= {
                "mode": 2,
                "lat": message.lat,
                "lon": message.lon,
            }
            expected |= {"speed": message.gSpeed / 1000, "accuracy": message.hAcc / 1000}
            assert ("track" in fix) == (message.headAcc < 180)
            if "track" in fix:
                expected["track"] = message.headMot
        if message.gnssFixOk and message.fixType != 2:
            expected |= {"mode": 3, "h_ellipsoid": message.height / 1000}
            expected |= {"h_msl": message.hMSL / 1000, "accuracy_vertical": message.vAcc / 1000}
        assert {key: fix[key] for key in expected} == pytest.approx(expected, abs=1e-9, rel=0)


@pytest.mark.parametrize(
    ("name", "kind"), [("ublox-zed-f9p-rtk", "SAT"), ("ublox-aek-4t", "SVINFO")]
)
def test_satellites_agree_with_pyubx2(name, kind):
    data = external(f"ubx/{name}.log").read_bytes()
    message = vars(next(parsed(data, f"NAV-{kind}")))
    systems = {0: "gps", 1: "sbas", 2: "galileo", 3: "beidou", 5: "qzss", 6: "glonass"}
    expected = []
    for number in range(1, message.get("numSvs", message.get("numCh")) + 1):
        entry = {key[:-3]: value for key, value in message.items() if key[-3:] == f"_{number:02}"}
        prn = entry.get("svId", entry.get("svid"))
        satellite = {"system": systems[entry.get("gnssId", prn > 32)], "prn": prn}
        satellite |= {"used": bool(entry["svUsed"])} | (
            {"snr": entry["cno"]} if entry["cno"] else {}
        )
        if entry["elev"] >= -90:
            satellite |= {"elevation": entry["elev"], "azimuth": entry["azim"]}
        expected += [satellite] * (0 < prn < 255)
    skies = only("SKY", decode_all([data], grids=()))
    assert next(sky["satellites"] for sky in skies if sky["satellites"]) == expected
