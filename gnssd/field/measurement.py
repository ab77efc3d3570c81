"""The details that a measured waypoint keeps. Lengths are in metres."""

from msgspec import Struct


class Check(Struct, kw_only=True, omit_defaults=True, frozen=True):
    """The measured position less that of a known point. `dh` is None if heights do not compare."""

    point: str
    dx: float
    dy: float
    dh: float | None = None
    passed: bool


class Measurement(Struct, kw_only=True, omit_defaults=True, frozen=True):
    """`sd_north`, `sd_east` and `sd_height` are the scatter of single epochs, not of their mean."""

    epochs: int
    sd_north: float | None = None  # one epoch has no deviation
    sd_east: float | None = None
    sd_height: float | None = None
    start: str | None = None  # UTC, or the time of day where the receiver gave no date
    end: str | None = None
    pdop: float | None = None  # the worst
    station: int | None = None  # the base
    antenna_height: float  # the pole
    antenna_offset: float  # from the top of the pole to the antenna's phase centre
    check: Check | None = None
