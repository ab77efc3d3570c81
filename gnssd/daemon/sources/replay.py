"""A recording, played at the pace of its own time stamps."""

import asyncio
from collections.abc import Iterator
from pathlib import Path

from gnssd.daemon.protocols.decoder import Decoder
from gnssd.daemon.protocols.observation import Observation, ms_between
from gnssd.daemon.sources import ReadOnlySource, Sink
from gnssd.daemon.sources.recording import chunks
from gnssd.errors import GnssdError, cause

_MOST_AT_ONCE = 500  # messages, where a file has no epochs
_LONGEST_PAUSE_MS = 10_000
_USUAL_PAUSE_MS = 1000  # for a gap that is skipped, and for a cold receiver with no clock


class Replay(ReadOnlySource):
    is_live = False

    def __init__(self, path: Path, require_checksum: bool) -> None:
        self._path = path
        self._decoder = Decoder(require_checksum, is_live=False, wants_sky=False)

    async def stream(self, sink: Sink) -> None:
        loop = asyncio.get_running_loop()
        due = loop.time()
        sink.opened(str(self._path))
        for messages, pause_ms in self._epochs():
            sink.data(b"\r\n".join([*messages, b""]))
            due += pause_ms / 1000
            await asyncio.sleep(due - loop.time())
        if not self._decoder.framer.accepted:
            raise GnssdError(f"{self._path}: {self._decoder.framer.complaint()}")

    def _epochs(self) -> Iterator[tuple[list[bytes], int]]:
        """Each epoch's messages, and the pause before the next."""
        messages: list[bytes] = []
        for message in self._messages():
            ended = self._decoder.decode([message])  # if this message begins the next epoch
            if ended and isinstance(ended[-1], Observation):
                yield messages, _pause_ms(ended[-1].ms, self._decoder.waiting_ms)
                messages = []
            elif len(messages) == _MOST_AT_ONCE:
                yield messages, 0
                messages = []
            messages.append(message)
        yield messages, 0

    def _messages(self) -> Iterator[bytes]:
        try:
            with self._path.open("rb") as file:
                for chunk in chunks(file, str(self._path)):
                    yield from self._decoder.framer.feed(chunk)
        except OSError as error:
            raise GnssdError(f"cannot read {self._path}: {cause(error)}") from None
        yield from self._decoder.framer.finish()


def _pause_ms(ended_ms: int | None, next_ms: int | None) -> int:
    if ended_ms is None or next_ms is None:
        return _USUAL_PAUSE_MS
    step_ms = ms_between(ended_ms, next_ms)
    return step_ms if 0 <= step_ms <= _LONGEST_PAUSE_MS else _USUAL_PAUSE_MS
