"""The records that the feed, the log, `decode` and the page all carry: one JSON object a line."""

import json
from datetime import datetime
from operator import methodcaller
from typing import Literal

import msgspec

from gnssd.errors import plain

VERSION = 1
DAY_S = 86_400

Quality = Literal[
    "gps", "dgps", "pps", "rtk-fixed", "rtk-float", "estimated", "manual", "simulated"
]
UNMEASURED = ("estimated", "manual", "simulated")  # qualities that no satellite vouches for
State = Literal["searching", "connected", "silent", "lost"]


class _Compact(msgspec.Struct, omit_defaults=True, repr_omit_defaults=True, gc=False):
    """An unknown value is None here, and left out of the JSON."""


class GridPoint(_Compact):
    """A position in one system. A map grid has X (north) and Y (east), in metres."""

    zone: int | None = None
    hemisphere: str | None = None
    northing: float | None = None
    easting: float | None = None
    text: str | None = None
    lat: float | None = None
    lon: float | None = None
    x: float | None = None
    y: float | None = None
    z: float | None = None


class Geodetic(_Compact):
    """Degrees, and metres above the ellipsoid."""

    lat: float
    lon: float
    h: float | None = None


class Suspicion(_Compact, kw_only=True):
    """Why a fix is `suspect`. Of the first three, only those that leapt are given."""

    distance: float | None = None  # metres from the last trusted fix
    height: float | None = None  # metres up
    clock: float | None = None  # seconds ahead
    duration: float  # seconds since the first suspect fix
    trusted_lat: float
    trusted_lon: float
    trusted_time: str | None = None  # that fix's `time`, or else its `time_of_day`


class Fix(_Compact, tag_field="class", tag="FIX", kw_only=True):
    """One epoch of the receiver. `mode` 1 has no coordinates, and `mode` 2 no heights."""

    v: int
    seq: int
    time: str | None = None
    time_of_day: str | None = None
    device: str | None = None
    mode: int
    quality: str | None = None
    lat: float | None = None
    lon: float | None = None
    h_ellipsoid: float | None = None
    h_msl: float | None = None
    h_normal: float | None = None
    height_model: str | None = None
    speed: float | None = None
    track: float | None = None
    sats: int | None = None
    hdop: float | None = None
    accuracy: float | None = None
    accuracy_vertical: float | None = None
    correction_age: float | None = None
    station: int | None = None
    flags: list[str]
    suspicion: Suspicion | None = None
    datum: str | None = None
    krasowski: Geodetic | None = None
    grids: dict[str, GridPoint] = {}

    @property
    def is_suspect(self) -> bool:
        return "suspect" in self.flags

    @property
    def is_trusted(self) -> bool:
        """Whether this may be shown as where the receiver is."""
        has_position = self.mode > 1 and self.lat is not None and self.lon is not None
        return has_position and not self.is_suspect and "foreign_datum" not in self.flags

    @property
    def is_steady(self) -> bool:
        """Whether it may also be used with no warning beside it."""
        return self.is_trusted and "jump" not in self.flags

    def unless_suspect(self) -> "Fix":
        """For clients that cannot read flags: a suspect fix is none, and has no time either."""
        if not self.is_suspect:
            return self
        return Fix(v=self.v, seq=self.seq, device=self.device, mode=1, sats=self.sats, flags=[])


class Satellite(_Compact):
    """`prn` is the receiver's own number; angles are in degrees and `snr` in dB-Hz."""

    system: str
    prn: int
    used: bool
    elevation: float | None = None
    azimuth: float | None = None
    snr: float | None = None


class Sky(_Compact, tag_field="class", tag="SKY", kw_only=True):
    """The satellites in view."""

    v: int
    time: str | None = None
    device: str | None = None
    hdop: float | None = None
    vdop: float | None = None
    pdop: float | None = None
    satellites: list[Satellite]


class Connection(_Compact):
    """The state of a link to a caster or a broker, or of the set-up, and the reason for it."""

    state: str
    reason: str | None = None
    age: float | None = None  # seconds since the last correction
    backlog: int | None = None  # positions that the broker has yet to acknowledge
    network: str | None = None  # the caster's HOST/MOUNTPOINT
    base_distance: int | None = None  # metres from the fix, in steps of 100
    frame: Literal["national", "itrf"] | None = None  # of the caster's corrections


class Status(_Compact, tag_field="class", tag="STATUS", kw_only=True):
    """The receiver's state and the reason for it. `time` is the computer's."""

    v: int
    time: str | None = None
    state: State
    device: str | None = None
    baud: int | None = None
    reason: str | None = None
    log_error: str | None = None
    corrections: Connection | None = None
    fleet: Connection | None = None
    receiver_setup: Connection | None = None


class Refusal(_Compact, tag_field="class", tag="ERROR"):
    """Why a subscriber is turned away. The connection is closed after it."""

    message: str


class ErrorEllipse(_Compact):
    """GST in full: metres, one sigma. Only gpsd's protocol carries it; a FIX has `accuracy`."""

    time: str | None
    device: str | None
    rms: float | None
    major: float | None
    minor: float | None
    orient: float | None
    lat: float | None
    lon: float | None
    alt: float | None


Record = Fix | Sky | Status
Event = Fix | Sky | ErrorEllipse  # what comes of a receiver's sentences


_with_code = methodcaller("as_json")
_encode = msgspec.json.Encoder(enc_hook=plain).encode
_encode_with_codes = msgspec.json.Encoder(enc_hook=_with_code).encode
_decode = msgspec.json.Decoder(Record).decode


def encode(record: object, end: bytes = b"\n", with_codes: bool = False) -> bytes:
    """A record, or any other value, as a line of compact JSON.

    A Reason or a Message is plain text, or `with_codes` an object that the page can translate.
    """
    try:
        return (_encode_with_codes if with_codes else _encode)(record) + end
    except UnicodeEncodeError:  # a file's name that is not UTF-8
        builtins = msgspec.to_builtins(record, enc_hook=_with_code if with_codes else plain)
        text = json.dumps(builtins, ensure_ascii=False, separators=(",", ":"))
        return text.encode(errors="replace") + end


def decode(line: bytes) -> Record | None:
    """The record on a line, or None for a torn line or a class that this version does not know."""
    try:
        record: Record = _decode(line)
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError):
        return None
    return record


def utc_text(moment: datetime) -> str:
    """A UTC time as records write it."""
    return moment.isoformat(timespec="milliseconds").replace("+00:00", "Z")
