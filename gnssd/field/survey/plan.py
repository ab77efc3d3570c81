"""How a point is to be measured, and the gates that each epoch must pass."""

from typing import NamedTuple, Self

from msgspec import Struct
from msgspec.structs import replace

from gnssd.errors import Reason, UsageError, bad_usage
from gnssd.records import Fix
from gnssd.settings.config import Config

MAX_EPOCHS = 100_000
MAX_SECONDS = 3600
USUAL_EPOCHS, USUAL_SECONDS = 30, 30
MAX_ANTENNA_M = 20  # a taller pole is most likely one typed in centimetres
MAX_OFFSET_M = 1


class Grade(NamedTuple):
    """What a quality of fix can give. These limits are ours: the regulation sets none."""

    rank: int  # the best is 0
    accuracy_m: float  # the default gate on the receiver's own estimate
    wander_m: float  # an epoch further than this from the mean cannot be noise
    speed_m_s: float  # likewise for the receiver's speed
    decimals: int  # of a metre


GRADES = {
    "rtk-fixed": Grade(0, accuracy_m=0.05, wander_m=0.10, speed_m_s=0.3, decimals=3),
    "rtk-float": Grade(1, accuracy_m=0.5, wander_m=1.0, speed_m_s=0.3, decimals=2),
    "dgps": Grade(2, accuracy_m=3, wander_m=6, speed_m_s=1, decimals=1),
    "pps": Grade(3, accuracy_m=15, wander_m=20, speed_m_s=1, decimals=1),
    "gps": Grade(3, accuracy_m=15, wander_m=20, speed_m_s=1, decimals=1),
    "simulated": Grade(4, accuracy_m=15, wander_m=20, speed_m_s=1, decimals=1),
}


class Plan(Struct, frozen=True, kw_only=True):
    """`epochs` of None takes all that come, or `seconds` of them. Else both must be reached."""

    epochs: int | None
    seconds: float | None = None
    quality: str = "rtk-fixed"  # the worst that counts
    accuracy: float | None = None
    antenna_height: float = 0.0
    antenna_offset: float = 0.0

    @classmethod
    def configured(cls, config: Config) -> Self:
        return cls(
            epochs=config.measure_epochs,
            seconds=None if config.measure_seconds == "auto" else config.measure_seconds,
            quality=config.measure_quality,
            accuracy=None if config.measure_accuracy == "auto" else config.measure_accuracy,
            antenna_height=config.antenna_height,
            antenna_offset=config.antenna_offset,
        )

    def unhurried(self) -> Self:
        """At 10 Hz the usual epochs take 3 s, in which they all share one error."""
        is_untold = self.seconds is None and self.epochs == USUAL_EPOCHS
        return replace(self, seconds=USUAL_SECONDS) if is_untold else self

    def check(self) -> None:
        if self.epochs is not None and not 1 <= self.epochs <= MAX_EPOCHS:
            raise bad_usage("bad-epochs", "measure from 1 to {0} epochs", MAX_EPOCHS)
        if self.seconds is not None and not 0 <= self.seconds <= MAX_SECONDS:
            raise bad_usage("bad-seconds", "measure for 0 to {0} seconds", MAX_SECONDS)
        if self.quality not in GRADES:
            raise UsageError(f"the quality is one of: {', '.join(GRADES)}")
        if self.accuracy is not None and not self.accuracy > 0:
            raise bad_usage("bad-accuracy", "the accuracy must be over 0 m")
        if not 0 <= self.antenna_height <= MAX_ANTENNA_M:
            raise bad_usage("bad-pole", "the pole is in metres, from 0 to {0}", MAX_ANTENNA_M)
        if not abs(self.antenna_offset) <= MAX_OFFSET_M:
            template = "the antenna's offset is in metres, up to {0}"
            raise bad_usage("bad-offset", template, MAX_OFFSET_M)

    def wander_m(self, quality: str) -> float:
        """A looser gate on accuracy admits noisier epochs, so it widens this limit too."""
        return max(GRADES[quality].wander_m, 2 * (self.accuracy or 0))

    def objection(self, fix: Fix) -> Reason | None:
        """Why this epoch does not count."""
        if fix.lat is None or fix.lon is None:
            return Reason("gate-no-fix", "there is no fix")
        if "foreign_datum" in fix.flags:
            return Reason("gate-datum", "the receiver is not set to WGS-84")
        if not fix.is_trusted:
            return Reason("gate-suspect", "the position is suspect")
        wanted, grade = GRADES[self.quality], GRADES.get(fix.quality or "")
        if grade is None or grade.rank > wanted.rank:
            quality = fix.quality or "unknown"
            return Reason("gate-quality", "the fix is {0}, not {1}", quality, self.quality)
        if fix.h_ellipsoid is None:
            return Reason("gate-no-height", "the fix has no height")
        if not fix.is_steady:
            return Reason("gate-jump", "the position has jumped")
        limit_m = self.accuracy or wanted.accuracy_m
        if fix.accuracy is not None and fix.accuracy > limit_m:
            template = "the accuracy is {0} m, over {1} m"
            return Reason("gate-accuracy", template, fix.accuracy, f"{limit_m:g}")
        return None
