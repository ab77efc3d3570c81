"""Finding the receiver among the serial ports, and finding it again."""

import asyncio

from gnssd.daemon.sources import Sink, SourceError, ports
from gnssd.daemon.sources.probe import Probe, rates_to_try
from gnssd.settings.config import Config

_RESCAN_S = 1.0
_RETRY_S = 0.5
# A port that is open but dead revives only when reopened. Bluetooth and strangers get longer:
# reopening drops the one's link, and may reset the other.
_REOPEN_RECEIVER_S = 2.0
_REOPEN_OTHER_S = 30.0


class SerialSource:
    is_live = True

    def __init__(self, config: Config) -> None:
        self._config = config
        self._named = None if config.source == "auto" else config.source
        self._last_path: str | None = None
        self._rates = rates_to_try(config)
        self._not_the_receiver: set[str] | None = None

    async def stream(self, sink: Sink) -> None:
        probe = await self._search(sink)
        port = probe.port
        try:
            self._last_path = port.path
            self._rates.sort(key=lambda rate: rate != port.baud)
            if self._named:
                self._not_the_receiver = set(ports.siblings(self._named)) - {port.path}
            sink.opened(port.path, port.baud)
            port.on_data = sink.data
            sink.data(probe.heard)
            while True:
                await port.watch(_RESCAN_S)
        finally:
            port.close()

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

    async def _search(self, sink: Sink) -> Probe:
        """Listen to all candidates at once, as they come and go, until one speaks NMEA."""
        probing: dict[str, asyncio.Task[Probe]] = {}
        reasons: dict[str, str] = {}
        found = None
        try:
            while not found:
                paths = self._candidates()
                for path in probing.keys() - paths:
                    probing.pop(path).cancel()
                    reasons.pop(path, None)
                for path in paths:
                    if path not in probing:
                        probing[path] = asyncio.create_task(self._probe(path, reasons, sink))
                if not probing:
                    sink.waiting("no serial port is there; plug in a receiver")
                    await asyncio.sleep(_RESCAN_S)
                    continue
                await asyncio.wait(
                    probing.values(), timeout=_RESCAN_S, return_when="FIRST_COMPLETED"
                )
                found = next((task.result() for task in probing.values() if task.done()), None)
            return found
        finally:
            for task in probing.values():
                if not task.cancel() and not task.exception() and task.result() is not found:
                    task.result().port.close()

    async def _probe(self, path: str, reasons: dict[str, str], sink: Sink) -> Probe:
        def tell(reason: str) -> None:
            reasons[path] = reason
            sink.waiting("; ".join(reasons.values()))

        is_wired = not ports.is_wireless(path)
        silence_s = _REOPEN_RECEIVER_S if path == self._last_path and is_wired else _REOPEN_OTHER_S
        while True:
            probe = Probe(path, self._rates, self._config.require_checksum)
            found = False
            try:
                found = await probe.listen(silence_s, tell)
            except SourceError as error:
                tell(str(error))
                probe.port.close()
                await asyncio.sleep(_RETRY_S)
            finally:
                if not found:
                    probe.port.close()
            if found:
                return probe
