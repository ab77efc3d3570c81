"""Sentences in, records out: the one path that both `run` and `decode` take."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import get_args

from gnssd.daemon.locating.locator import Locator, Settings
from gnssd.daemon.locating.times import time_of_day
from gnssd.daemon.protocols.nmea.assembler import DAY_MS, Assembler
from gnssd.daemon.protocols.nmea.epoch import Epoch
from gnssd.daemon.protocols.nmea.sentences import Deviations
from gnssd.daemon.protocols.nmea.sky import dops
from gnssd.errors import UsageError
from gnssd.records import VERSION, ErrorEllipse, Event, Fix, Quality, Sky
from gnssd.settings.config import Config
from gnssd.systems import geoids
from gnssd.systems.lookup import all_systems, find_system

_SKY_INTERVAL_MS = 900  # satellites move slowly, and their list is long

_load_geoid = cache(geoids.load)


@contextmanager
def _blaming(place: str) -> Iterator[None]:
    try:
        yield
    except UsageError as error:
        raise UsageError(f"{place}: {error}") from None


def _settings(config: Config) -> Settings:
    all_systems(config)  # a faulty definition is refused at the start, used or not
    with _blaming(config.place("geoid")):
        geoid = _load_geoid(config.geoid)
    with _blaming(config.place("grids")):
        systems = [find_system(name, config) for name in dict.fromkeys(config.grids)]
    drifting = set(get_args(Quality)) - set(config.national_frame_qualities)
    return Settings(
        systems=systems,
        geoid=geoid,
        world_geoid=_load_geoid("egm96"),
        altitude_is_ellipsoidal=config.altitude == "ellipsoidal",
        drifting_qualities=drifting if config.remove_plate_drift else (),
    )


class Pipeline:
    """`today` is the computer's date as an ordinal; a file keeps its own dates, so gives None."""

    def __init__(self, config: Config, only_fixes: bool = False) -> None:
        self.assembler = Assembler()
        self.device: str | None = None
        self.last_ms: int | None = None  # the last epoch's time of day
        self._locator = Locator(_settings(config))
        self._only_fixes = only_fixes
        self._last_time: str | None = None
        self._sky_ms: int | None = None
        self._sky_went_with_fix = False

    def change_receiver(self) -> None:
        self.assembler = self.assembler.successor()

    def feed(self, sentences: Iterable[bytes], today: int | None = None) -> Iterator[Event]:
        for item in self.assembler.feed(sentences):
            if isinstance(item, Epoch):
                yield self._fix(item, today)
                sky = self._sky()
                self._sky_went_with_fix = sky is not None
                if sky:
                    yield sky
            elif not self._only_fixes:
                yield self._ellipse(item)

    def anticipate(self, today: int | None) -> None:
        """Use the wait for the rest of an epoch. No record changes; the next comes sooner."""
        if epoch := self.assembler.waiting:
            self._locator.anticipate(epoch, today)

    def fall_silent(self, today: int | None = None) -> Iterator[Event]:
        if epoch := self.assembler.fall_silent():
            yield self._fix(epoch, today)
        # Skip SKY here if it was already sent with this epoch's FIX.
        if not self._sky_went_with_fix and (sky := self._sky()):
            yield sky
        self._sky_went_with_fix = False

    def stale(self) -> Fix:
        self._sky_ms = self.last_ms = self._last_time = None
        return self._locator.stale(self.device)

    def _fix(self, epoch: Epoch, today: int | None) -> Fix:
        fix = self._locator.locate(epoch, self.device, today)
        self.last_ms, self._last_time = epoch.ms, fix.time
        return fix

    def _ellipse(self, gst: Deviations) -> ErrorEllipse:
        # GST has no date. The last fix's holds, unless midnight lies between them.
        time = None
        if gst.stamp and self._last_time and abs(gst.stamp.ms - (self.last_ms or 0)) < 60_000:
            time = f"{self._last_time[:10]}T{time_of_day(gst.stamp.ms)}Z"
        sigmas = gst.rms, gst.major, gst.minor, gst.orientation, gst.lat, gst.lon, gst.alt
        return ErrorEllipse(time, self.device, *sigmas)

    def _sky(self) -> Sky | None:
        view, gsa = self.assembler.sky, self.assembler.gsa
        if self._only_fixes or not view.arrived:
            return None
        if self.last_ms is not None and self._sky_ms is not None:  # noqa: SIM102
            if 0 < (self.last_ms - self._sky_ms) % DAY_MS < _SKY_INTERVAL_MS:
                return None
        self._sky_ms = self.last_ms
        pdop, hdop, vdop = dops(gsa)
        return Sky(
            v=VERSION,
            time=self._last_time,
            device=self.device,
            hdop=hdop,
            vdop=vdop,
            pdop=pdop,
            satellites=view.satellites(gsa),
        )
