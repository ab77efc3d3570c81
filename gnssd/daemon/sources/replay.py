"""An NMEA file, played at the pace of its own time stamps."""

import asyncio
from collections.abc import Iterator
from pathlib import Path

from gnssd.daemon.protocols.nmea.assembler import DAY_MS
from gnssd.daemon.protocols.nmea.framer import Framer
from gnssd.daemon.protocols.nmea.sentences import Position, kind_of, read
from gnssd.daemon.sources import Sink
from gnssd.daemon.sources.nmea_file import chunks
from gnssd.errors import GnssdError, cause

_LONGEST_PAUSE_MS = 10_000


class Replay:
    is_live = False

    def __init__(self, path: Path, require_checksum: bool) -> None:
        self._path, self._framer = path, Framer(require_checksum)

    async def stream(self, sink: Sink) -> None:
        loop = asyncio.get_running_loop()
        due = loop.time()
        sink.opened(str(self._path))
        for pause_ms, sentence in self._paced():
            if pause_ms is not None:
                due += pause_ms / 1000
                await asyncio.sleep(due - loop.time())
            sink.data(sentence + b"\r\n")
        if not self._framer.accepted:
            raise GnssdError(f"{self._path}: {self._framer.complaint()}")

    def _paced(self) -> Iterator[tuple[int | None, bytes]]:
        """Each sentence, after the pause that its time asks for if it gives a position."""
        last_ms, first_untimed = None, None
        for sentence in self._sentences():
            said = read(sentence, kind_of(sentence))
            if not isinstance(said, Position):
                yield None, sentence
            elif said.stamp is None:  # a cold receiver: one cycle a second
                yield (1000 if said.address == first_untimed else 0), sentence
                first_untimed = first_untimed or said.address
            else:
                step_ms = 0 if last_ms is None else (said.stamp.ms - last_ms) % DAY_MS
                is_straggler = step_ms > DAY_MS - 2000
                if is_straggler:
                    step_ms = 0
                else:
                    last_ms, first_untimed = said.stamp.ms, None
                yield (step_ms if step_ms <= _LONGEST_PAUSE_MS else 1000), sentence

    def _sentences(self) -> Iterator[bytes]:
        try:
            with self._path.open("rb") as file:
                for chunk in chunks(file, str(self._path)):
                    yield from self._framer.feed(chunk)
        except OSError as error:
            raise GnssdError(f"cannot read {self._path}: {cause(error)}") from None
