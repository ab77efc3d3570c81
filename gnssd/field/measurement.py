"""The details that a measured waypoint keeps. Lengths are in metres."""

from msgspec import Struct


class Check(Struct, kw_only=True, omit_defaults=True, frozen=True):
    """The measured position less that of a known point. `dh` is None if heights do not compare."""

    point: str
    dx: float
    dy: float
    dh: float | None = None
    passed: bool
    on_own_point: bool = False  # neither listed nor typed, so it may share the error


class Deviation(Struct, kw_only=True, omit_defaults=True, frozen=True):
    """The measured position less that of another waypoint."""

    point: str
    id: str
    dx: float
    dy: float
    dh: float | None = None


class Measurement(Struct, kw_only=True, omit_defaults=True, frozen=True):
    """`sd_north`, `sd_east` and `sd_height` are the scatter of single epochs, not of their mean.

    The fewest satellites and the height model are the waypoint's own fields.
    """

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
    check: Check | None = None  # where this measurement is itself a check
    date: str | None = None  # the computer's, in UTC, where a live receiver gave none
    rests_on: Check | None = None  # the day's latest check when this was measured
    network: str | None = None  # the caster's host and mountpoint
    frame: str | None = None  # of the corrections: national or itrf
    correction_age: float | None = None  # the worst, in seconds
    base_distance: float | None = None
    design: Deviation | None = None  # from the point that was staked out
    repeats: Deviation | None = None  # from the last measurement of the same name
