"""Running the map page in a process of its own, so that no map work can delay the feed.

The child reads the settings as one line of JSON and then the feed, all on its standard input. It
answers with one line: the page's address, or `error:` and the cause. Requests may follow.
"""

import asyncio
import io
import json
import logging
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from importlib.util import find_spec

import msgspec

from gnssd.daemon.outputs import Output
from gnssd.daemon.outputs.page_requests import REQUEST, Handler, reply_to
from gnssd.daemon.outputs.subscribers import MAX_BACKLOG
from gnssd.errors import UsageError
from gnssd.host.processes import start_child
from gnssd.host.threaded_writer import ThreadedWriter
from gnssd.records import Record, Status, encode
from gnssd.settings.config import Address, Config

CODED_STATUS = b'{"class":"CODED_STATUS","status":'
NEW_SETTINGS = b"SETTINGS "

_RESTART_S = 1
_RETRY_S = 30
_STOPPING_S = 1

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
        self._child: _Child | None = None
        self.use(config)
        self._is_to_be_opened = config.open_page
        self._status = status
        self.url: str | None = None
        self.handlers: dict[str, Handler] = {}  # of the page's requests, by name

    def use(self, config: Config) -> None:
        config = msgspec.structs.replace(config, ntrip_password="")  # the page has no use for it
        # msgspec's own encoder refuses a path that is not UTF-8.
        self._settings = json.dumps(msgspec.to_builtins(config)).encode() + b"\n"
        if self._child:
            self._child.input.write(NEW_SETTINGS + self._settings)

    def publish(self, record: Record, line: bytes) -> None:
        if self._child:
            self._child.input.write(_status_lines(record) if isinstance(record, Status) else line)

    async def run(self) -> None:
        """Keep the page up until cancelled."""
        last_answer = None
        while True:
            self._child = child = _Child(self.handlers)
            try:
                child.input.write(self._settings + _status_lines(self._status()))
                answer = await child.answer()
                self.url = answer if answer.startswith("http") else None
                if self.url:
                    self._announce(self.url)
                elif answer != last_answer:
                    _log.warning("no map page: %s", answer.removeprefix("error: ") or "it crashed")
                last_answer = answer
                await child.has_ended.wait()
            finally:
                self._child = None
                await child.stop()
            await asyncio.sleep(_RESTART_S if self.url else _RETRY_S)

    def _announce(self, url: str) -> None:
        _log.info("map page at %s", url)
        if self._is_to_be_opened:  # only once: an open page reconnects by itself
            self._is_to_be_opened = False
            threading.Thread(target=_open_in_browser, args=[url], daemon=True).start()


class _Child:
    """The page's process. Threads serve its pipes, as the loop cannot on Windows."""

    def __init__(self, handlers: dict[str, Handler]) -> None:
        self._handlers = handlers
        self._process = process = start_child(sys.executable, "-P", "-m", "gnssd.page")
        assert process.stdin
        self.input = ThreadedWriter(process.stdin.write, MAX_BACKLOG, on_end=process.stdin.close)
        self.has_ended = asyncio.Event()
        self._replying: set[asyncio.Task[None]] = set()  # the loop holds its tasks only weakly
        self._answers: asyncio.Queue[bytes] = asyncio.Queue()
        threading.Thread(target=self._watch, args=[asyncio.get_running_loop()], daemon=True).start()

    async def answer(self) -> str:
        """Its first line, or nothing if it has crashed."""
        return (await self._answers.get()).decode(errors="replace").strip()

    async def stop(self) -> None:
        self.input.close()
        try:
            await asyncio.wait_for(self.has_ended.wait(), _STOPPING_S)
        except TimeoutError:
            self._process.kill()
            await self.has_ended.wait()

    def _watch(self, loop: asyncio.AbstractEventLoop) -> None:
        assert isinstance(self._process.stdout, io.RawIOBase)
        output = io.BufferedReader(self._process.stdout)
        with output, suppress(RuntimeError):  # the loop has ended
            loop.call_soon_threadsafe(self._answers.put_nowait, output.readline())
            for line in output:
                if line.startswith(REQUEST):  # and not what some library has printed
                    loop.call_soon_threadsafe(self._take_request, line)
            self._process.wait()
            loop.call_soon_threadsafe(self.has_ended.set)

    def _take_request(self, line: bytes) -> None:
        task = asyncio.create_task(self._reply_to(line))
        self._replying.add(task)
        task.add_done_callback(self._replying.discard)

    async def _reply_to(self, line: bytes) -> None:
        self.input.write(await reply_to(line, self._handlers))


def _open_in_browser(url: str) -> None:
    """This may wait until the browser is closed."""
    import webbrowser

    if not webbrowser.open(url):
        _log.warning("no browser could be started; open the map page's address in one yourself")


def _status_lines(status: Status) -> bytes:
    """The feed's STATUS, and then the same with its reasons as codes, for the page to translate."""
    return encode(status) + CODED_STATUS + encode(status, b"}\n", with_codes=True)
