"""Observations in, records out: the one path that `run`, `decode` and `measure` all take."""

from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import get_args

from msgspec.structs import astuple

from gnssd.daemon.locating.locator import Locator, LocatorSettings
from gnssd.daemon.protocols.decoder import Decoded
from gnssd.daemon.protocols.observation import Observation, SkyView
from gnssd.errors import UsageError, failure
from gnssd.records import VERSION, ErrorEllipse, Event, Fix, Quality, Sky
from gnssd.settings.config import Config
from gnssd.systems import geoids
from gnssd.systems.lookup import all_systems, find_system

_ZERO_SEPARATION_ADVICE = (
    "the receiver states a geoid separation of 0, so its altitude is taken as ellipsoidal and "
    'flagged height_doubtful; check it at a known height, then set altitude = "ellipsoidal"'
)

_load_geoid = lru_cache(maxsize=3)(geoids.load)


@contextmanager
def _naming_the_setting(place: str) -> Iterator[None]:
    try:
        yield
    except UsageError as error:
        raise UsageError(f"{place}: {error}") from None


def _drifting_qualities(config: Config) -> set[str]:
    every = set(get_args(Quality))
    if config.ntrip_frame == "itrf":
        return every
    return every - set(config.national_frame_qualities) if config.remove_plate_drift else set()


def load_geoid(config: Config) -> geoids.Geoid:
    with _naming_the_setting(config.place("geoid")):
        return _load_geoid(config.geoid)


def _settings(config: Config) -> LocatorSettings:
    all_systems(config)  # a faulty definition is refused at the start, used or not
    geoid = load_geoid(config)
    with _naming_the_setting(config.place("grids")):
        systems = [find_system(name, config) for name in dict.fromkeys(config.grids)]
    return LocatorSettings(
        systems=systems,
        geoid=geoid,
        world_geoid=_load_geoid("egm96"),
        altitude_is_ellipsoidal=config.altitude == "ellipsoidal",
        drifting_qualities=_drifting_qualities(config),
    )


class Pipeline:
    """`today` is the computer's date as an ordinal, and `came_s` its clock when the epochs came.

    A file keeps its own time, so gives neither.
    """

    def __init__(self, config: Config) -> None:
        self.device: str | None = None
        self.extra_flags: list[str] = []  # for every fix
        self.advise: Callable[[str], object] = lambda advice: None  # told each advice once
        self._locator = Locator(_settings(config))
        self._drifting, self._kept = set(self._locator.drifting_qualities), set[str]()
        self._last_time: str | None = None
        self._has_advised = False

    def use_geoid(self, geoid: geoids.Geoid) -> None:
        self._locator.use_geoid(geoid)

    def keep_frame_of(self, qualities: Collection[str]) -> None:
        """Remove no plate drift from these either, until the next call."""
        self._kept = set(qualities)
        self._locator.drifting_qualities = self._drifting - self._kept

    def use_frames(self, config: Config) -> None:
        self._drifting = _drifting_qualities(config)
        self.keep_frame_of(self._kept)

    def events(
        self, decoded: Iterable[Decoded], today: int | None = None, came_s: float | None = None
    ) -> Iterator[Event]:
        for item in decoded:
            if isinstance(item, SkyView):
                yield self._sky(item)
                continue
            fix = self._fix(item, today, came_s)
            if item.deviations and not fix.suspicion:
                yield ErrorEllipse(fix.time, self.device, *astuple(item.deviations))
            yield fix

    def anticipate(self, unfinished: Observation | None, today: int | None) -> None:
        """Use the wait for the rest of an epoch. No record changes; the next comes sooner."""
        if unfinished:
            self._locator.anticipate(unfinished, today)

    def accept(self, seq: int) -> None:
        """The user vouches for the suspect fix of this number, and so for those that follow it."""
        if not self._locator.trust.accept(seq):
            text = "the position has changed meanwhile; look at it again"
            raise failure("nothing-to-accept", text)

    def change_receiver(self) -> None:
        self._locator.trust.forget_clock()

    def stale(self) -> Fix:
        self._last_time = None
        return self._locator.stale(self.device)

    def _fix(self, observation: Observation, today: int | None, came_s: float | None) -> Fix:
        fix = self._locator.locate(observation, self.device, today, came_s)
        fix.flags += self.extra_flags
        self._last_time = None if fix.suspicion else fix.time
        if self._locator.heights.has_met_zero_separation and not self._has_advised:
            self._has_advised = True
            self.advise(_ZERO_SEPARATION_ADVICE)
        return fix

    def _sky(self, view: SkyView) -> Sky:
        return Sky(
            v=VERSION,
            time=self._last_time,
            device=self.device,
            hdop=view.hdop,
            vdop=view.vdop,
            pdop=view.pdop,
            satellites=view.satellites,
        )
