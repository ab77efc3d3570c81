"""Running the map page in a process of its own, so that no map work can delay the feed.

The child reads the settings as one line of JSON and then the feed, all on its standard input. It
answers with one line: the page's address, or `error:` and the cause.
"""

import asyncio
import json
import logging
import sys
from collections.abc import Callable
from contextlib import suppress
from importlib.util import find_spec

import msgspec

from gnssd.daemon.outputs import Output
from gnssd.daemon.outputs.subscribers import MAX_BACKLOG
from gnssd.errors import UsageError
from gnssd.records import Record, Status, encode
from gnssd.settings.config import Address, Config

CODED_STATUS = b'{"class":"CODED_STATUS","status":'

_RESTART_S = 1
_RETRY_S = 30

_log = logging.getLogger("gnssd")


def is_installed() -> bool:
    return all(find_spec(name) for name in ("aiohttp", "rasterio"))


class PageProcess(Output):
    def __init__(self, config: Config, address: Address, status: Callable[[], Status]) -> None:
        if not address.is_loopback and not config.web_token:
            raise UsageError(
                f"the map page at {address} would be open to the network; "
                "set web_token in the configuration, or use 127.0.0.1"
            )
        # msgspec's own encoder refuses a path that is not UTF-8.
        self._settings = json.dumps(msgspec.to_builtins(config)).encode() + b"\n"
        self._pipe: asyncio.WriteTransport | None = None
        self._status = status
        self.url: str | None = None

    def publish(self, record: Record, line: bytes) -> None:
        self._send(_status_lines(record) if isinstance(record, Status) else line)

    def _send(self, line: bytes) -> None:
        pipe = self._pipe
        if pipe and not pipe.is_closing() and pipe.get_write_buffer_size() < MAX_BACKLOG:
            pipe.write(line)

    async def run(self) -> None:
        """Keep the page up until cancelled."""
        last_answer = None
        while True:
            child = await asyncio.create_subprocess_exec(
                *(sys.executable, "-P", "-m", "gnssd.page"),
                stdin=asyncio.subprocess.PIPE,
                stdout=asyncio.subprocess.PIPE,
            )
            assert child.stdin and child.stdout
            try:
                self._pipe = child.stdin.transport
                self._send(self._settings + _status_lines(self._status()))
                answer = (await child.stdout.readline()).decode(errors="replace").strip()
                self.url = answer if answer.startswith("http") else None
                if self.url:
                    _log.info("map page at %s", self.url)
                elif answer != last_answer:
                    _log.warning("no map page: %s", answer.removeprefix("error: ") or "it crashed")
                last_answer = answer
                await child.wait()
            finally:
                self._pipe = None
                await _stop(child)
            await asyncio.sleep(_RESTART_S if self.url else _RETRY_S)


def _status_lines(status: Status) -> bytes:
    """The feed's STATUS, and then the same with its reasons as codes, for the page to translate."""
    return encode(status) + CODED_STATUS + encode(status, b"}\n", with_codes=True)


async def _stop(child: asyncio.subprocess.Process) -> None:
    assert child.stdin
    child.stdin.close()
    try:
        await asyncio.wait_for(child.wait(), 1)
    except TimeoutError:
        with suppress(ProcessLookupError):
            child.kill()
        await child.wait()
