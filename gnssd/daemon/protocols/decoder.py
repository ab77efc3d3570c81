"""Bytes in, observations out: the one entry to every protocol.

                       +-> NMEA assembler -+
    bytes -> Framer ---+-> UBX assembler --+--> Merger -> Observation, SkyView
                       +-> gpsd assembler -+

In a file an epoch is held until the next begins, so that nothing is lost. Live it goes out as soon
as all that adds to it is in, or else when the caller reports a silence of `patience_s`.
"""

from collections.abc import Iterable
from functools import partial

from gnssd.daemon.protocols.framer import UBX_SYNC, Framer
from gnssd.daemon.protocols.interference import InterferenceWatch
from gnssd.daemon.protocols.merger import Merger
from gnssd.daemon.protocols.nmea.assembler import NmeaAssembler
from gnssd.daemon.protocols.nmea.rival import Rival
from gnssd.daemon.protocols.observation import (
    DAY_MS,
    GGA_COUNTS_UP_TO,
    PAUSE_S,
    Assembler,
    Observation,
    SkyView,
)

_SKY_INTERVAL_MS = 900  # satellites move slowly, and their list is long
_EPOCHS_BEFORE_DOPS_ALONE = 3  # many RTK rovers never list their satellites
_NMEA_STARTS = b"$!"
_PROTOCOL_BY_FIRST_BYTE = {ord("$"): "NMEA", ord("!"): "NMEA", UBX_SYNC[0]: "UBX", ord("{"): "gpsd"}
_NMEA_IS_OFF_AFTER_MS = 5500

Decoded = Observation | SkyView


class Decoder:
    def __init__(self, require_checksum: bool, *, is_live: bool, wants_sky: bool = True) -> None:
        self.framer = Framer(require_checksum, is_live)
        self.last_ms: int | None = None  # the time of day of the last observation
        self._is_live, self._wants_sky = is_live, wants_sky
        self._decoded: list[Decoded] = []
        self._sky_ms: int | None = None
        self._observed_since_pause = False
        self._begin_connection()

    def _begin_connection(self) -> None:
        self._nmea = NmeaAssembler(partial(self._end_epoch, "NMEA"), self._is_live)
        self._heard: dict[str, Assembler] = {}
        self._ignored: str | None = None  # a protocol
        self._merger = Merger()
        self._interference = InterferenceWatch(self._merger.waiting_ms)
        self._epochs_without_satellites: int | None = 0  # None once any have been listed
        self._nmea_epochs, self._ms_without_nmea = 0, _NMEA_IS_OFF_AFTER_MS

    def feed(self, chunk: bytes) -> list[Decoded]:
        return self.decode(self.framer.feed(chunk))

    def decode(self, messages: Iterable[bytes]) -> list[Decoded]:
        """The second half of `feed`, for a caller that also needs the framer's messages."""
        for message in messages:
            protocol = _PROTOCOL_BY_FIRST_BYTE[message[0]]
            if protocol != self._ignored:
                (self._heard.get(protocol) or self._include(protocol)).add(message)
        if self._is_live:
            self._queue(self._merger.release_complete())
        return self._take()

    def note_gap(self, seconds: float) -> None:
        """How long the line was quiet before the bytes that come next."""
        if self._is_live:  # a replay's pauses are our own
            self._nmea.note_gap(seconds)

    def fall_silent(self) -> list[Decoded]:
        """The receiver has paused for `patience_s`."""
        self._queue(self._merger.release_all())
        if not self._observed_since_pause:  # satellites go on when positions stop
            self._sky_ms = None
        self._observed_since_pause = False
        self._queue_sky()
        return self._take()

    def finish(self) -> list[Decoded]:
        """The file has ended."""
        return self.decode(self.framer.finish()) + self.fall_silent()

    def preview(self) -> Observation | None:
        """What the waiting epoch comes to so far."""
        return self._merger.preview()

    @property
    def is_waiting(self) -> bool:
        return any(assembler.is_waiting for assembler in self._heard.values())

    @property
    def is_cut_short(self) -> bool:
        """Whether the stream has stopped in the middle of a message, as Bluetooth's may."""
        return bool(self.framer.unfinished)

    @property
    def waiting_ms(self) -> int | None:
        """The time of day of the latest epoch that has begun."""
        return self._merger.waiting_ms()

    @property
    def patience_s(self) -> float:
        """How long a pause shows that the epoch is over."""
        return self._nmea.patience_s if self._is_live else PAUSE_S

    @property
    def protocols(self) -> list[str]:
        return sorted(self._heard)

    @property
    def lacks_nmea(self) -> bool:
        """Whether the positions come only in another protocol."""
        if self._ignored and self._nmea.epochs:  # clients still get those sentences
            return False
        is_off = self._ms_without_nmea >= _NMEA_IS_OFF_AFTER_MS
        return is_off and self._nmea.epochs == self._nmea_epochs and self.protocols != ["NMEA"]

    def forget_time(self) -> None:
        """After a long silence, the time of the last epoch is no longer taken for an echo."""
        self._sky_ms = None
        self._merger.forget_time()
        for assembler in self._heard.values():
            if not assembler.is_waiting and assembler is not self._nmea:
                assembler.interrupt()
        self._nmea.forget_time()

    def interrupt(self) -> None:
        """Unknown time has passed: drop all that is half built."""
        self.framer.unfinished, self._sky_ms = b"", None
        self._merger.forget_time()
        for assembler in self._heard.values():
            assembler.interrupt()

    def change_receiver(self) -> None:
        """Start afresh. It may be the same receiver, yet to name its foreign datum again."""
        datum = self._nmea.datum
        datum.inherit()
        self.interrupt()
        self._begin_connection()
        self._nmea.datum = datum

    def _include(self, protocol: str) -> Assembler:
        """A protocol's code is loaded only once it is heard."""
        assembler: Assembler = self._nmea
        on_epoch_end, on_report = partial(self._end_epoch, protocol), self._interference.add
        if protocol == "UBX":
            from gnssd.daemon.protocols.ubx.assembler import UbxAssembler

            assembler = UbxAssembler(on_epoch_end, self._is_live, on_report)
            self._nmea.rival = Rival(assembler.observe)
        elif protocol == "gpsd":
            from gnssd.daemon.protocols.gpsd_json import GpsdAssembler

            assembler = GpsdAssembler(on_epoch_end, self._is_live, on_report, self._ignore_nmea)
        self._heard[protocol] = assembler
        self._merger.include(assembler)
        return assembler

    def _ignore_nmea(self) -> None:
        """gpsd passes on the sentences of all its receivers, and does not say whose each is."""
        self._ignored = "NMEA"
        self._nmea.interrupt()

    def _end_epoch(self, protocol: str) -> None:
        if (assembler := self._heard[protocol]).is_waiting:
            self._queue(self._merger.release_with(assembler))
        self._queue_sky()

    def _queue(self, observations: list[Observation]) -> None:
        for observation in observations:
            if len(self._heard) > 1:  # a receiver's datum holds for all its protocols
                observation.foreign_datum = observation.foreign_datum or self._nmea.foreign_datum
            if observation.sats == GGA_COUNTS_UP_TO:  # and no other protocol has counted more
                observation.sats = max(observation.sats, observation.sats_listed)
            observation.has_interference = self._interference.count_epoch(observation.ms)
            self._time_nmea(observation.ms)
            self.last_ms, self._observed_since_pause = observation.ms, True
            if self._epochs_without_satellites is not None:
                self._epochs_without_satellites += 1
            self._decoded.append(observation)

    def _time_nmea(self, ms: int | None) -> None:
        if self._nmea.epochs != self._nmea_epochs:
            self._nmea_epochs, self._ms_without_nmea = self._nmea.epochs, 0
        elif ms is None or self.last_ms is None:
            self._ms_without_nmea += 1000
        else:
            self._ms_without_nmea += (ms - self.last_ms) % DAY_MS

    def _queue_sky(self) -> None:
        if not self._wants_sky:
            return
        if self.last_ms is not None and self._sky_ms is not None:  # noqa: SIM102
            if (self.last_ms - self._sky_ms) % DAY_MS < _SKY_INTERVAL_MS:
                return
        views = [self._heard[protocol].take_sky() for protocol in self.protocols]
        view = next((each for each in views if each and each.satellites), None)
        if view:
            self._epochs_without_satellites = None
        elif (self._epochs_without_satellites or 0) >= _EPOCHS_BEFORE_DOPS_ALONE:
            view = next(filter(None, views), None)
            self._epochs_without_satellites = _EPOCHS_BEFORE_DOPS_ALONE - 1
        if view:
            self._sky_ms = self.last_ms
            self._decoded.append(view)

    def _take(self) -> list[Decoded]:
        decoded, self._decoded = self._decoded, []
        return decoded


def cannot_be_noise(message: bytes) -> bool:
    """One fragment of noise in 256 has NMEA's checksum right; hardly any has an address too."""
    return message[0] not in _NMEA_STARTS or (message[1:5].isalnum() and b"," in message[5:10])


def sentences_among(messages: list[bytes]) -> list[bytes]:
    """The NMEA sentences, for clients that read nothing else."""
    return [message for message in messages if message[0] in _NMEA_STARTS]
