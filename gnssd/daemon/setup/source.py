"""A source that sets its receiver up at each connection, and tells in STATUS how that went.

    waiting -> accepted, refused or unanswered
       |            ^
       +-> withheld-+   while a port that the user did not name speaks only plain NMEA

Corrections pass through it too, so that neither is written into the middle of the other.
"""

import asyncio
import logging
import math
import re
from collections.abc import Callable

from gnssd.daemon.outputs.hub import Hub
from gnssd.daemon.protocols.framer import Framer
from gnssd.daemon.setup.makers import MAKERS, Command
from gnssd.daemon.sources import Sink, Source
from gnssd.daemon.sources.serial_port import Port
from gnssd.daemon.sources.serial_search import SerialSource
from gnssd.errors import Reason, bad_usage
from gnssd.host.clock import now_s
from gnssd.records import Connection
from gnssd.settings.config import Config

_TICK_S = 0.02
_BETWEEN_COMMANDS_S = 0.1  # unless the answer comes sooner
_ANSWER_S = 2.0
_SILENT_RETRY_S = 10.0  # the board may still have been starting

_log = logging.getLogger("gnssd")


class SetUpSource:
    """It is also the sink of the source that it wraps."""

    is_live = is_writable = True
    _sink: Sink

    def __init__(self, source: Source, config: Config, hub: Hub) -> None:
        if not source.is_writable:
            raise bad_usage(
                "takes-no-setup",
                "{0}: nothing can be sent to {1}; "
                "read the receiver on a serial port or tcp://, or turn the set-up off",
                config.place("receiver_setup"),
                config.source,
            )
        self._source, self._hub, self._named = source, hub, config.source
        self._name, self._maker = config.receiver_setup, MAKERS[config.receiver_setup]
        self._port: Port | None = None  # None on the network
        self._device = config.source
        self._attempt: asyncio.Task[None] | None = None
        self._attempt_at = -math.inf
        self._is_answered = False
        self._heard = bytearray()  # during an attempt
        self._unproven: Framer | None = None  # until the port shows the maker's protocol
        self._unsent = b""  # of a command
        self._is_within_frame = False  # of corrections
        if isinstance(source, SerialSource):
            source.try_first(self._maker.baud)
            source.on_named_silence = self._wake
        hub.change_status(receiver_setup=Connection("waiting"))

    async def stream(self, sink: Sink) -> None:
        self._sink = sink
        try:
            await self._source.stream(self)
        finally:
            self._turn_to(None, self._named)
            self._hub.change_status(receiver_setup=Connection("waiting"))

    def write(self, data: bytes) -> int:
        """`data` is a frame, or the rest of one."""
        if self._unsent and not self._is_within_frame:
            return 0
        if taken := self._source.write(data):
            self._is_within_frame = taken < len(data)
        return taken

    def waiting(self, reason: str) -> None:
        self._sink.waiting(reason)

    def opened(self, device: str, baud: int | None = None) -> None:
        self._sink.opened(device, baud)
        port = self._source.served_port if isinstance(self._source, SerialSource) else None
        if port and port is self._port and self._is_answered:  # it was silent, and has been woken
            return
        self._turn_to(port, device)
        if not port or device == self._named:
            self._begin()
        else:
            self._unproven = Framer(is_live=True)
            text = "not sent, as {0} has not shown itself to be {1}; name the port to send it"
            self._tell("withheld", Reason("setup-withheld", text, device, self._name))

    def data(self, chunk: bytes) -> None:
        self._sink.data(chunk)
        self._hear(chunk)
        if self._unproven:
            messages = self._unproven.feed(chunk)
            if any(re.match(self._maker.own_protocol, each) for each in messages):
                self._unproven = None
                self._begin()

    def _wake(self, port: Port) -> None:
        """The named port is open and has said nothing, like a new Unicore board."""
        if self._attempt:
            return
        if port is not self._port:
            self._turn_to(port, port.path)
            probe_hears = port.on_data

            def both_hear(chunk: bytes) -> None:
                self._hear(chunk)
                probe_hears(chunk)

            port.on_data = both_hear
        if now_s() - self._attempt_at >= _SILENT_RETRY_S:
            self._begin()

    def _turn_to(self, port: Port | None, device: str) -> None:
        if self._attempt:
            self._attempt.cancel()
        self._port, self._device, self._unproven, self._unsent = port, device, None, b""
        self._attempt, self._attempt_at = None, -math.inf
        self._is_answered = self._is_within_frame = False

    def _begin(self) -> None:
        self._heard.clear()
        self._attempt, self._attempt_at = asyncio.create_task(self._set_up()), now_s()

    def _hear(self, chunk: bytes) -> None:
        if self._attempt:
            self._heard += chunk
            self._is_answered = self._is_answered or any(a is not None for a in self._answers())

    def _answers(self) -> list[bool | None]:
        heard = bytes(self._heard)
        return [command.answer_in(heard) for command in self._maker.commands]

    async def _set_up(self) -> None:
        for command in self._maker.commands:
            await self._send(command)
        await _until(lambda: None not in self._answers(), _ANSWER_S)
        self._attempt = None
        self._tell(*self._outcome(self._answers()))

    async def _send(self, command: Command) -> None:
        self._unsent = command.data
        await _until(self._write_unsent, _ANSWER_S)
        self._unsent = b""
        await _until(lambda: command.answer_in(bytes(self._heard)) is not None, _BETWEEN_COMMANDS_S)

    def _write_unsent(self) -> bool:
        """Whether all of the command has gone."""
        if not self._is_within_frame:
            self._unsent = self._unsent[(self._port or self._source).write(self._unsent) :]
        return not self._unsent

    def _outcome(self, answers: list[bool | None]) -> tuple[str, Reason]:
        device, commands = self._device, self._maker.commands
        if self._maker.suffices(map(bool, answers)):
            text = "{0} accepted the {1} set-up"
            return "accepted", Reason("setup-accepted", text, device, self._name)
        if False in answers:
            refused = commands[answers.index(False)].name
            return "refused", Reason("setup-refused", "{0} refused {1}", device, refused)
        text = "{0} did not answer {1}; is it a {2} board?"
        ignored = commands[answers.index(None)].name
        return "unanswered", Reason("setup-unanswered", text, device, ignored, self._name)

    def _tell(self, state: str, reason: Reason) -> None:
        if self._hub.change_status(receiver_setup=Connection(state, reason)):
            level = logging.INFO if state == "accepted" else logging.WARNING
            _log.log(level, "receiver set-up: %s", reason)


async def _until(is_done: Callable[[], bool], seconds: float) -> None:
    deadline = now_s() + seconds
    while not is_done() and now_s() < deadline:
        await asyncio.sleep(_TICK_S)
