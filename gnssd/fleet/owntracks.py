"""OwnTracks' messages: a FIX written as a location, and what other vehicles send."""

import json
import math
import time
from datetime import datetime
from typing import Annotated

import msgspec
from msgspec import Meta, Struct

from gnssd import records
from gnssd.fleet.broker import MAX_MESSAGE_BYTES
from gnssd.records import UNMEASURED, Fix

_METRES_PER_HDOP = 5
_UNKNOWN_ACCURACY_M = 50  # Home Assistant drops a location without `acc`
_OPTIONAL_FIELDS = "grids", "flags", "quality", "time", "cog", "vel", "alt"  # the first to go first


class Location(Struct, tag_field="_type", tag="location"):
    lat: Annotated[float, Meta(ge=-90, le=90)]
    lon: Annotated[float, Meta(ge=-180, le=180)]
    tst: Annotated[float, Meta(ge=0, le=1e11)]
    acc: Annotated[float, Meta(ge=0, le=1e7)] | None = None
    time: Annotated[str, Meta(max_length=40)] = ""  # gnssd's own: it orders fixes within a second


class LastWill(Struct, tag_field="_type", tag="lwt"):
    pass


_decode = msgspec.json.Decoder(Location | LastWill, strict=False).decode


def read(payload: bytes) -> Location | LastWill | None:
    """None for a message of another type, or a faulty one."""
    try:
        return _decode(payload) if len(payload) <= MAX_MESSAGE_BYTES else None
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError):
        return None


def is_fit_to_share(fix: Fix) -> bool:
    """Other programs ignore our extra fields, so a fix that needs a warning is not sent at all."""
    return fix.is_steady and fix.quality not in UNMEASURED and "simulated" not in fix.flags


def would_mislead(recorded: Fix, last_shared: bytes | None) -> bool:
    """Whether a recording's fix would pass for the present, or replace a newer position."""
    if not recorded.time:
        return True
    return last_shared is not None and _unix_seconds(recorded) < time_of(last_shared)


def time_of(location: bytes) -> int:
    """Unix seconds."""
    return int(json.loads(location)["tst"])


def shortened(location: bytes, most_bytes: int) -> bytes | None:
    """Without as many optional fields as must go. None if even the rest is too long."""
    for key in _OPTIONAL_FIELDS:
        if len(location) <= most_bytes:
            break
        fields = json.loads(location)
        fields.pop(key, None)
        location = records.encode(fields, b"")
    return location if len(location) <= most_bytes else None


def location(fix: Fix, vehicle: str) -> bytes:
    height = fix.h_msl if fix.h_normal is None else fix.h_normal
    has_good_height = height is not None and "height_doubtful" not in fix.flags
    accuracy = fix.accuracy or (fix.hdop or 0) * _METRES_PER_HDOP or _UNKNOWN_ACCURACY_M
    message = {
        "_type": "location",
        "tid": vehicle[-2:],
        "tst": int(_unix_seconds(fix)),
        "lat": fix.lat,
        "lon": fix.lon,
        "acc": math.ceil(accuracy),
        "alt": round(height or 0) if has_good_height else None,
        "vel": None if fix.speed is None else round(fix.speed * 3.6),
        "cog": None if fix.track is None else round(fix.track) % 360,
        "time": fix.time,
        "quality": fix.quality,
        "flags": fix.flags,
        "grids": fix.grids,
    }
    return records.encode({key: value for key, value in message.items() if value is not None}, b"")


def last_will() -> bytes:
    return records.encode({"_type": "lwt", "tst": int(time.time())}, b"")


def _unix_seconds(fix: Fix) -> float:
    """By the receiver's clock, or by the computer's where the receiver sends no date."""
    if not fix.time:
        return time.time()
    minute, _, seconds = fix.time.removesuffix("Z").rpartition(":")  # a leap second is 60
    return datetime.fromisoformat(f"{minute}Z").timestamp() + float(seconds)
