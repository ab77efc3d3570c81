"""Standing on a point: the epochs that count, their mean, and whether the antenna kept still."""

import math
from datetime import UTC, datetime
from statistics import fmean, stdev
from typing import NamedTuple

from msgspec.structs import replace

from gnssd.errors import GnssdError, Reason, failure
from gnssd.field import waypoints
from gnssd.field.measurement import Measurement
from gnssd.field.survey.evidence import signal_doubts
from gnssd.field.survey.plan import GRADES, MAX_EPOCHS, Plan
from gnssd.field.survey.rounding import are_rounded
from gnssd.field.waypoints import Waypoint
from gnssd.geodesy.ellipsoid import GRS80
from gnssd.geodesy.geodesic import between, north_east
from gnssd.messages import Message, note
from gnssd.records import DAY_S, Connection, Fix, Sky, Status

WAIT_S = 60

_LEFT_M = 50  # no fix strays so far from where the antenna stands
_OTHER_BASE_M = 500  # a change in its distance that tells of another base
_MOST_BASE_CHANGES = 3
_HEIGHT_NOISE_RATIO = 2  # satellites give heights about half as well as positions
_UNSTEADY_SHARE = 0.5  # of the plan's `wander_m`: enough for a warning, not for a refusal


class AntennaMoved(GnssdError):
    """The epochs are not of one point, so their mean would be of none."""


class Offset(NamedTuple):
    """Metres from the first epoch."""

    north: float
    east: float
    up: float

    def less(self, other: "Offset") -> "Offset":
        return Offset(self.north - other.north, self.east - other.east, self.up - other.up)

    @property
    def wander(self) -> float:
        """The length to hold against the plan's `wander_m`."""
        return max(math.hypot(self.north, self.east), abs(self.up) / _HEIGHT_NOISE_RATIO)


class Occupation:
    def __init__(self, plan: Plan, is_live: bool = False) -> None:
        plan.check()
        self.plan, self._is_live = plan, is_live
        self.objection: Reason | None = None  # to the latest epoch
        self._start_place: tuple[float, float] | None = None
        self._base_changes = 0
        self._latest_pdop: float | None = None  # SKY comes once a second, so may miss our epochs
        self._latest_link: Connection | None = None
        self._begin()

    def _begin(self) -> None:
        self.fixes: list[Fix] = []
        self.seconds = 0.0  # from the first epoch to the last
        self._station: int | None = None
        self._link = Connection("")  # to the caster, while epochs counted
        self._worst_age: float | None = None
        self._offsets: list[Offset] = []
        self._mean = Offset(0, 0, 0)
        self._worst_quality = "rtk-fixed"
        self._worst_pdop: float | None = None

    @property
    def is_complete(self) -> bool:
        epochs, seconds = self.plan.epochs, self.plan.seconds or 0
        has_epochs = len(self.fixes) >= (epochs or (1 if seconds else MAX_EPOCHS))
        return has_epochs and self.seconds >= seconds

    @property
    def notes(self) -> list[Message]:
        began_again = note("base-changed", "the base changed, so the measurement began again")
        return [began_again] if self._base_changes else []

    def take(self, record: object) -> None:
        """Any record of the feed. Raises AntennaMoved."""
        if isinstance(record, Sky):
            self._note_pdop(record)
        elif isinstance(record, Status):
            link = record.corrections  # a caster that has sent nothing is not the fix's source
            has_sent = link and (link.state == "connected" or link.age is not None)
            self._latest_link = link if has_sent else None
        elif isinstance(record, Fix) and not self.is_complete and not self._is_repeat(record):
            self.objection = self.plan.objection(record)
            if self._is_live and record.is_steady:
                self._check_not_left(record)
            if not self.objection:
                self._follow_base(record)
                self._add(record)

    def scatter(self, most: int | None = None) -> list[Offset]:
        """Each epoch less the mean, or at `most` so many of them, evenly chosen."""
        step = math.ceil(len(self._offsets) / most) if most and self._offsets else 1
        return [offset.less(self._mean) for offset in self._offsets[::step]]

    def waypoint(self, name: str) -> Waypoint:
        """The point on the ground. There must be at least one epoch."""
        fixes, plan = self.fixes, self.plan
        first, last = fixes[0], fixes[-1]
        above_ground = plan.antenna_height + plan.antenna_offset
        has_one_model = all(fix.height_model == last.height_model for fix in fixes)
        h_normal = self._mean_height("h_normal", above_ground) if has_one_model else None
        flags = [flag for fix in fixes for flag in fix.flags]
        if self._is_unsteady():
            flags.append("unsteady")
        if are_rounded(fixes):
            flags.append("rounded")
        lat, lon = self._mean_place()
        today = datetime.now(UTC).date().isoformat()
        point = waypoints.new(
            name,
            time=last.time,
            time_of_day=last.time_of_day,
            mode=3,
            quality=self._worst_quality,
            lat=round(lat, 9),
            lon=round(lon, 9),
            h_ellipsoid=self._mean_height("h_ellipsoid", above_ground),
            h_msl=self._mean_height("h_msl", above_ground),
            h_normal=h_normal,
            height_model=None if h_normal is None else last.height_model,
            sats=min((fix.sats for fix in fixes if fix.sats), default=None),
            hdop=max((fix.hdop for fix in fixes if fix.hdop), default=None),
            accuracy=max((fix.accuracy for fix in fixes if fix.accuracy), default=None),
            flags=tuple(dict.fromkeys(flags)),
            measurement=Measurement(
                epochs=len(fixes),
                sd_north=self._deviation("north"),
                sd_east=self._deviation("east"),
                sd_height=self._deviation("up"),
                start=_stamp(first),
                end=_stamp(last),
                pdop=self._worst_pdop or self._latest_pdop,
                station=self._station,
                antenna_height=plan.antenna_height,
                antenna_offset=plan.antenna_offset,
                date=today if self._is_live and not last.time else None,
                network=self._link.network,
                frame=self._link.frame,
                base_distance=self._link.base_distance,
                correction_age=self._worst_age,
            ),
        )
        return replace(point, flags=(*point.flags, *signal_doubts(point)))

    def _check_not_left(self, fix: Fix) -> None:
        """Epochs that do not count still show that the user has gone elsewhere."""
        assert fix.lat is not None and fix.lon is not None
        self._start_place = self._start_place or (fix.lat, fix.lon)
        metres = between(GRS80, *self._start_place, fix.lat, fix.lon)[0]
        if metres > max(_LEFT_M, 2 * self.plan.wander_m(self.plan.quality)):
            text = "the antenna moved: it is {0} m from where the measurement began"
            raise AntennaMoved(Reason("antenna-left", text, f"{metres:.0f}"))

    def _follow_base(self, fix: Fix) -> None:
        """Two bases differ by a step, which a mean would hide."""
        link = self._latest_link if fix.quality in ("rtk-fixed", "rtk-float", "dgps") else None
        if self.fixes and self._is_other_base(fix, link or Connection("")):
            self._base_changes += 1
            if self._base_changes > _MOST_BASE_CHANGES:
                raise AntennaMoved(Reason("base-unsteady", "the base keeps changing"))
            self._begin()
        self._station = self._station if fix.station is None else fix.station
        if link and (link.base_distance is not None or self._link.base_distance is None):
            self._link = link
        age = link.age if link and fix.correction_age is None else fix.correction_age
        if age is not None:
            self._worst_age = max(age, self._worst_age or 0)

    def _is_other_base(self, fix: Fix, link: Connection) -> bool:
        if not all((each.quality or "").startswith("rtk") for each in (fix, self.fixes[-1])):
            return False  # a coarser fix names SBAS satellites in turn, and hides any step
        pairs = (self._station, fix.station), (self._link.network, link.network)
        old_m, new_m = self._link.base_distance, link.base_distance
        has_leapt = old_m is not None and new_m is not None and abs(new_m - old_m) > _OTHER_BASE_M
        return has_leapt or any(None not in pair and pair[0] != pair[1] for pair in pairs)

    def _is_repeat(self, fix: Fix) -> bool:
        """A frozen receiver repeats one epoch, which must not pass for many that agree."""
        return bool(self.fixes and _stamp(fix) and _stamp(fix) == _stamp(self.fixes[-1]))

    def _note_pdop(self, sky: Sky) -> None:
        self._latest_pdop = sky.pdop
        last = self.fixes[-1] if self.fixes else None
        follows_counted_epoch = last and not self.objection and sky.time == last.time
        if sky.pdop and follows_counted_epoch:
            self._worst_pdop = max(sky.pdop, self._worst_pdop or 0)

    def _add(self, fix: Fix) -> None:
        first = self.fixes[0] if self.fixes else fix
        (first_lat, first_lon, first_h), (lat, lon, h) = _position(first), _position(fix)
        offset = Offset(*north_east(GRS80, first_lat, first_lon, lat, lon), h - first_h)
        assert fix.quality
        quality = max(self._worst_quality, fix.quality, key=lambda each: GRADES[each].rank)
        miss = offset.less(self._mean)
        if miss.wander > self.plan.wander_m(quality):
            template = "the antenna moved: epoch {0} lies {1} m from the mean of those before it"
            raise AntennaMoved(
                Reason("antenna-moved", template, len(self.fixes) + 1, f"{math.hypot(*miss):.2f}")
            )
        if self.fixes:
            self.seconds = round(self.seconds + _seconds_between(self.fixes[-1], fix), 3)
        self.fixes.append(fix)
        self._offsets.append(offset)
        self._worst_quality = quality
        count = len(self.fixes)
        self._mean = Offset(*(old + new / count for old, new in zip(self._mean, miss, strict=True)))

    def _is_unsteady(self) -> bool:
        quality = self._worst_quality
        widest_m = max(offset.wander for offset in self.scatter())
        is_scattered = widest_m > _UNSTEADY_SHARE * self.plan.wander_m(quality)
        has_speed = fmean(fix.speed or 0 for fix in self.fixes) > GRADES[quality].speed_m_s
        return is_scattered or has_speed

    def _mean_place(self) -> tuple[float, float]:
        lats, lons, _ = zip(*map(_position, self.fixes), strict=True)
        # Counted from the first, so that epochs on both sides of 180° average to 180°.
        lon = lons[0] + fmean(math.remainder(lon - lons[0], 360) for lon in lons)
        return fmean(lats), math.remainder(lon, 360)

    def _mean_height(self, key: str, above_ground: float) -> float | None:
        heights = [getattr(fix, key) for fix in self.fixes]
        return None if None in heights else round(fmean(heights) - above_ground, 4)

    def _deviation(self, axis: str) -> float | None:
        values: list[float] = [getattr(offset, axis) for offset in self._offsets]
        return round(stdev(values), 4) if len(values) > 1 else None


class Patience:
    """A live measurement gives up when no epoch has counted for `wait_s`."""

    def __init__(self, occupation: Occupation, wait_s: float, now: float) -> None:
        self._occupation, self._wait_s = occupation, wait_s
        self._count, self._counted_at = 0, now

    def check(self, now: float, obstacle: str | None) -> None:
        if (count := len(self._occupation.fixes)) != self._count:
            self._count, self._counted_at = count, now
        if now - self._counted_at > self._wait_s:
            text = "gave up with {0} of {1} epochs, as none has counted for {2} s: {3}"
            wanted = self._occupation.plan.epochs or MAX_EPOCHS
            why = obstacle or Reason("no-new-epoch", "no new epoch has come")
            raise failure("gave-up", text, count, wanted, f"{self._wait_s:g}", why)


def _stamp(fix: Fix) -> str | None:
    return fix.time or fix.time_of_day


def _seconds_between(earlier: Fix, later: Fix) -> float:
    """By the receiver's clock. Epochs without a time are taken to be a second apart."""
    clocks = []
    for fix in (earlier, later):
        if not (stamp := _stamp(fix)):
            return 1
        hours, minutes, seconds = stamp.rpartition("T")[2].removesuffix("Z").split(":")
        clocks.append(int(hours) * 3600 + int(minutes) * 60 + float(seconds))
    return max(0, math.remainder(clocks[1] - clocks[0], DAY_S))


def _position(fix: Fix) -> tuple[float, float, float]:
    assert fix.lat is not None and fix.lon is not None and fix.h_ellipsoid is not None
    return fix.lat, fix.lon, fix.h_ellipsoid
