"""UBX frames for tests, laid out by pyubx2 and not by the code under test."""

from functools import cache

from pyubx2 import GET, UBXMessage, calc_checksum

WEEK, WEEK_MS = 2417, (86_400 + 9 * 3600 + 15 * 60 + 18) * 1000  # 2026-05-04T09:15:00Z


def frame(message_class, kind, payload):
    body = bytes([message_class, kind]) + len(payload).to_bytes(2, "little") + payload
    return b"\xb5\x62" + body + calc_checksum(body)


@cache
def nav(name, at=0, **fields):
    """`at` is in seconds after 09:15:00. Fields are in pyubx2's units."""
    return UBXMessage(
        "NAV", f"NAV-{name}", GET, iTOW=WEEK_MS + round(at * 1000), **fields
    ).serialize()


def pvt(at=0, **changes):
    clock = {"year": 2026, "month": 5, "day": 4, "hour": 9, "min": 15 + int(at // 60)}
    clock |= {"second": int(at % 60), "nano": round(at % 1 * 1e9)}
    flags = dict.fromkeys(["validDate", "validTime", "fullyResolved", "gnssFixOk"], 1)
    # pyubx2 truncates when it scales, hence the digit past its last.
    place = {"lat": 52.10000001, "lon": 19.40000001, "height": 153_123, "hMSL": 120_045}
    rest = {
        "fixType": 3,
        "numSV": 19,
        "hAcc": 1400,
        "vAcc": 2300,
        "gSpeed": 1543,
        "headMot": 45.000001,
    }
    return nav("PVT", at, **clock | flags | place | rest | changes)


def hpposllh(at=0, is_invalid=False):
    """52.099999963° 19.400000042°, 153.1234 m and 120.0446 m, to 14.1 and 20.2 mm."""
    fields = [WEEK_MS + round(at * 1000), 194_000_000, 521_000_000, 153_123, 120_045]
    coarse = b"".join(field.to_bytes(4, "little") for field in fields)
    accuracies = (141).to_bytes(4, "little") + (202).to_bytes(4, "little")
    return frame(
        1, 0x14, bytes([0, 0, 0, is_invalid]) + coarse + bytes([42, 219, 4, 252]) + accuracies
    )
