"""Finding the receiver among the serial ports, and finding it again.

All candidates are listened to at once. The first that has positions is the receiver. Until one
has, the best so far is served, and the search goes on.
"""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from functools import reduce

from gnssd.daemon.sources import Sink, SourceError, ports
from gnssd.daemon.sources.probe import Offer, Probe, rates_to_try
from gnssd.daemon.sources.serial_port import Port
from gnssd.errors import Reason
from gnssd.settings.config import Config

_RESCAN_S = 1.0
_RETRY_S = 0.5
_LOOP_TURNS_TO_ACCEPT = 4  # asyncio needs these to hand a new connection to its protocol
_GRACE_S = 1.5  # for another port to show positions, before one that has none is served
# A port that is open but dead revives only when reopened. Bluetooth and strangers get longer:
# reopening drops the one's link, and may reset the other.
_REOPEN_RECEIVER_S = 2.0
_REOPEN_OTHER_S = 30.0


class SerialSource:
    is_live = is_writable = True

    def __init__(self, config: Config) -> None:
        self._config = config
        self._named = None if config.source == "auto" else config.source
        self._last_path: str | None = None
        self._rates = rates_to_try(config)
        self._not_the_receiver: set[str] | None = None
        self._receiver_port: Port | None = None
        self.served_port: Port | None = None  # the last; a better one may yet be found
        self.on_named_silence: Callable[[Port], None] = lambda port: None

    def try_first(self, baud: int) -> None:
        """Unless the user has chosen the rate."""
        self._rates.sort(key=lambda rate: rate != baud)

    def write(self, data: bytes) -> int:
        return self._receiver_port.write(data) if self._receiver_port else 0

    async def stream(self, sink: Sink) -> None:
        search = _PortSearch(self._new_probe, self._reopen_after_s, sink)
        served: Probe | None = None
        try:
            while not (served and self._is_the_receiver(served)):
                search.cover(self._candidates())
                await search.wait(_RESCAN_S)
                best = search.best()
                if best and (not served or best.offer > served.offer):
                    if served:
                        served.port.on_data = served.hear
                    served = best
                    search.serve(best)
                    self._serve(best, sink)
            search.keep_only_served()
            served.port.on_data, self._receiver_port = sink.data, served.port
            while True:
                await served.port.watch(_RESCAN_S)
        finally:
            self._receiver_port = None
            search.close()

    def _is_the_receiver(self, probe: Probe) -> bool:
        return bool(self._named) or probe.offer is Offer.POSITIONS

    def _serve(self, probe: Probe, sink: Sink) -> None:
        def pass_on(chunk: bytes) -> None:
            sink.data(chunk)
            probe.hear(chunk)

        port = probe.port
        self.served_port, self._last_path = port, port.path
        self.try_first(port.baud)
        if self._named:
            self._not_the_receiver = set(ports.siblings(self._named)) - {port.path}
        sink.opened(port.path, port.baud)
        port.on_data = pass_on
        sink.data(probe.heard)

    def _candidates(self) -> list[str]:
        if not self._named:
            return ports.candidates(self._config.search_ports)
        if self._not_the_receiver is None:
            return [self._named]
        # ttyUSB0, pulled out while open, often comes back as ttyUSB1.
        siblings = ports.siblings(self._named)
        self._not_the_receiver &= set(siblings)
        newcomers = [path for path in siblings if path not in self._not_the_receiver]
        return list(dict.fromkeys([self._named, *newcomers]))

    def _new_probe(self, path: str) -> Probe:
        probe = Probe(path, self._rates, self._config.require_checksum)
        if path == self._named:
            probe.on_silence = self.on_named_silence
        return probe

    def _reopen_after_s(self, path: str) -> float:
        is_wired_receiver = path == self._last_path and not ports.is_wireless(path)
        return _REOPEN_RECEIVER_S if is_wired_receiver else _REOPEN_OTHER_S


class _PortSearch:
    """A task for each candidate, which holds its port open for as long as it is there."""

    def __init__(
        self,
        new_probe: Callable[[str], Probe],
        reopen_after_s: Callable[[str], float],
        sink: Sink,
    ) -> None:
        self._new_probe, self._reopen_after_s, self._sink = new_probe, reopen_after_s, sink
        self._tasks: dict[str, asyncio.Task[None]] = {}
        self._speaking: dict[Probe, float] = {}  # and since when
        self._reasons: dict[str, str] = {}
        self._served: Probe | None = None
        self._served_fault: SourceError | None = None
        self._has_news = asyncio.Event()
        self._now = asyncio.get_running_loop().time

    def cover(self, paths: list[str]) -> None:
        for path in self._tasks.keys() - paths - {self._served and self._served.port.path}:
            self._tasks.pop(path).cancel()
            self._reasons.pop(path, None)
        for path in paths:
            if path not in self._tasks:
                self._tasks[path] = asyncio.create_task(self._listen(path))
        if not self._tasks:
            self._sink.waiting(Reason("no-port", "no serial port is there; plug in a receiver"))

    async def wait(self, seconds: float) -> None:
        """Or until a port has more to offer. Raises SourceError if the served one is lost."""
        with suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                await self._has_news.wait()
                # A client that connected before the first bytes came should get the first fix.
                for _ in range(_LOOP_TURNS_TO_ACCEPT):
                    await asyncio.sleep(0)
        self._has_news.clear()
        if self._served_fault:
            raise self._served_fault

    def best(self) -> Probe | None:
        best = max(self._speaking, key=lambda probe: probe.offer, default=None)
        if not best or best.offer is Offer.POSITIONS or len(self._tasks) == 1:
            return best
        return best if self._now() - self._speaking[best] >= _GRACE_S else None

    def serve(self, probe: Probe) -> None:
        self._served = probe

    def keep_only_served(self) -> None:
        """Its port stays open until `close`."""
        while self._tasks:
            self._tasks.popitem()[1].cancel()

    def close(self) -> None:
        self.keep_only_served()
        if self._served:
            self._served.port.close()

    async def _listen(self, path: str) -> None:
        def tell(reason: str) -> None:
            codes = [getattr(each, "code", None) for each in (self._reasons.get(path), reason)]
            if codes == ["may-need-setup", "listening"]:  # reopening a silent port is no news
                return
            self._reasons[path] = reason
            if not self._served:
                self._sink.waiting(reduce(_both, self._reasons.values()))

        while True:
            probe = self._new_probe(path)
            probe.on_better_offer = self._has_news.set
            try:
                if await probe.listen(self._reopen_after_s(path), tell):
                    self._speaking[probe] = self._now()
                    self._has_news.set()
                    while True:
                        await probe.port.watch(_RESCAN_S)
                continue
            except SourceError as error:
                tell(str(error))
                if probe is self._served:
                    self._served_fault = error
                    self._has_news.set()
                    return
            finally:
                self._speaking.pop(probe, None)
                if probe is not self._served:
                    probe.port.close()
            await asyncio.sleep(_RETRY_S)


def _both(first: str, second: str) -> str:
    return Reason("both", "{0}; {1}", first, second)
