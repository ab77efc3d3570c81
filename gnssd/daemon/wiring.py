"""The daemon: one source, one pipeline and all the outputs, wired together on one event loop."""

import asyncio
import logging
import socket
from collections.abc import Callable, Coroutine
from contextlib import AsyncExitStack, ExitStack, suppress
from functools import partial
from importlib.util import find_spec
from typing import Any

from gnssd.daemon import systemd
from gnssd.daemon.outputs import listeners, page_process
from gnssd.daemon.outputs.gpsd.server import GpsdClient, GpsdServer
from gnssd.daemon.outputs.hub import Hub
from gnssd.daemon.outputs.log.writer import Log
from gnssd.daemon.outputs.subscribers import Feed, NmeaPort, Subscriber
from gnssd.daemon.pipeline import Pipeline
from gnssd.daemon.receiver import Receiver
from gnssd.daemon.sources import choice
from gnssd.errors import GnssdError, UsageError
from gnssd.host import loop as host_loop
from gnssd.host import stderr
from gnssd.host.processes import call_on_stop_request
from gnssd.host.sockets import HAS_UNIX_SOCKETS
from gnssd.records import Connection
from gnssd.settings.config import GPSD_PORT, Address, Config

Job = Callable[[], Coroutine[Any, Any, None]]

_FIRST_TRY_S = 1

_log = logging.getLogger("gnssd")


class Daemon:
    """Making one checks the settings; `run` serves until SIGTERM or Ctrl-C."""

    def __init__(self, config: Config) -> None:
        self._config = config
        self.pipeline = Pipeline(config)
        self._source = choice.choose(config)
        self.hub = Hub()
        if config.receiver_setup != "off":
            from gnssd.daemon.setup.source import SetUpSource

            self._source = SetUpSource(self._source, config, self.hub)
        self._feed, self._nmea = Feed(self.hub.greeting), NmeaPort()
        self._gpsd = GpsdServer(self.hub.status)
        for output in (self._feed, self._gpsd, self._nmea):
            self.hub.add(output, is_urgent=True)
        self.page: page_process.PageProcess | None = None
        if address := config.address("web"):
            self.page = page_process.PageProcess(config, address, lambda: self.hub.status)
            self.page.handlers["change_settings"] = self._change_settings
            self.page.handlers["accept"] = self._accept
        self._listeners: dict[socket.socket, Callable[[], Subscriber]] = {}
        self._notes: list[str] = []
        self._changing = asyncio.Lock()
        self._corrections_job = self._relay_corrections()

    def run(self, *companions: Job) -> None:
        """`companions` run beside the daemon once it is ready."""
        # Once the loop is running, Ctrl-C is a request to stop and no longer an exception.
        with stderr.queued(), suppress(KeyboardInterrupt):
            host_loop.run(self._serve(list(companions)))

    async def _serve(self, jobs: list[Job]) -> None:
        stop = asyncio.Event()
        call_on_stop_request(partial(_request_stop, stop))
        receiver = Receiver(self._source, self.pipeline, self.hub, self._config.require_checksum)
        with ExitStack() as stack:
            # Everything is claimed before the port is touched, which a first daemon may be using.
            self._bind_ports(stack)
            self._bind_socket_file(stack)
            self._start_log(stack)
            self._join_fleet()
            jobs += [systemd.feed_watchdog, *self._page_job(), *self._corrections_job]
            for note in self._notes:
                _log.info("%s", note)
            stderr.drain()
            stack.callback(self.hub.close)
            stack.callback(receiver.stop)
            try:
                await self._run_until(stop, receiver, jobs)
            except* GnssdError as failures:
                raise failures.exceptions[0] from None
            finally:
                systemd.notify("STOPPING=1")

    async def _run_until(self, stop: asyncio.Event, receiver: Receiver, jobs: list[Job]) -> None:
        async with asyncio.TaskGroup() as group, AsyncExitStack() as servers:
            tasks = [group.create_task(receiver.run())]
            # Whoever can connect may rely on it that a receiver which is there is being read.
            with suppress(TimeoutError):
                await asyncio.wait_for(receiver.has_tried.wait(), _FIRST_TRY_S)
            # The feed's port opens last, so that it also vouches for the other listeners.
            for listener, protocol in reversed(self._listeners.items()):
                servers.callback((await listeners.listen(listener, protocol)).close)
            systemd.notify("READY=1")
            tasks += [group.create_task(job()) for job in jobs]
            await stop.wait()
            for task in tasks:
                task.cancel()

    async def _change_settings(self, changes: dict[str, Any]) -> None:
        from gnssd.daemon.page_settings import admit

        async with self._changing:
            proposal = await asyncio.to_thread(admit, self._config, changes)
            await asyncio.to_thread(proposal.save)
            self._config = proposal.config
            assert self.page
            self.page.use(self._config)

    async def _accept(self, seq: int) -> None:
        self.pipeline.accept(seq)
        _log.info("the suspect position was accepted in the map page")

    def _bind_ports(self, stack: ExitStack) -> None:
        services: dict[str, tuple[str, Callable[[], Subscriber]]] = {
            "feed": ("feed", self._feed.new_subscriber),
            "gpsd": ("gpsd's protocol", partial(GpsdClient, self._gpsd)),
            "nmea": ("NMEA", self._nmea.new_subscriber),
        }
        for flag, (title, protocol) in services.items():
            if (address := self._config.address(flag)) and (listener := self._tcp(flag, address)):
                self._listeners[stack.enter_context(listener)] = protocol
                self._notes.append(f"{title} on {Address(*listener.getsockname()[:2])}")

    def _bind_socket_file(self, stack: ExitStack) -> None:
        try:
            if not (HAS_UNIX_SOCKETS and (path := self._config.socket_path)):
                return
            listener = stack.enter_context(listeners.bind_unix(path))
        except GnssdError as error:
            # Some accounts have no runtime folder, and nobody asked for this socket.
            if self._config.socket != "auto" or isinstance(error, listeners.AddressInUse):
                raise
            self._notes.append(f"{error}; going on without it")
            return
        self._listeners[listener] = self._feed.new_subscriber
        self._notes.append(f"feed on {path}")

    def _tcp(self, flag: str, address: Address) -> socket.socket | None:
        scheme, source = choice.network_address(self._config.source) or (None, address)
        try:
            if scheme in ("tcp", "gpsd") and source.is_loopback and source.port == address.port:
                raise listeners.AddressInUse(f"--{flag} {address} is the source; choose another")
            if any(other.getsockname()[1] == address.port for other in self._listeners):
                raise GnssdError(f"--{flag} {address}: two listeners cannot share one port")
            return listeners.bind_tcp(address, flag)
        except listeners.AddressInUse:
            if flag != "gpsd" or address.port != GPSD_PORT:
                raise
        self._notes.append(
            f"{address} is taken, most likely by gpsd; going on without its protocol"
        )
        return None

    def _start_log(self, stack: ExitStack) -> None:
        config, loop = self._config, asyncio.get_running_loop()
        if folder := config.log_path:
            log = Log(
                folder,
                config.log_keep_days,
                config.log_max_mb,
                on_fault=lambda fault: loop.call_soon_threadsafe(self.hub.log_fault, fault),
            )
            stack.enter_context(log.running())
            self.hub.add(log)
            self._notes.append(f"log in {folder}")

    def _join_fleet(self) -> None:
        if not self._config.server("mqtt"):
            return
        if not find_spec("paho"):
            raise UsageError(
                "mqtt needs the fleet extra; in gnssd's folder, pip install '.[fleet]'"
            )
        from gnssd.daemon.outputs.fleet.output import FleetOutput

        loop = asyncio.get_running_loop()
        fleet = FleetOutput(
            self._config,
            lambda link: loop.call_soon_threadsafe(partial(self.hub.change_status, fleet=link)),
            self._source.is_live,
        )
        self.hub.change_status(fleet=Connection("connecting"))
        self.hub.add(fleet)
        self._notes.append(f"sharing positions as {fleet.broker.topic}")

    def _relay_corrections(self) -> list[Job]:
        if not self._config.server("ntrip"):
            return []
        from gnssd.daemon.corrections.relay import CorrectionRelay

        relay = CorrectionRelay(self._config, self._source, self.pipeline, self.hub)
        self.hub.add(relay)
        return [relay.run]

    def _page_job(self) -> list[Job]:
        if not self.page:
            if self._config.open_page:
                self._notes.append("no map page to open: web is off")
            return []
        if not page_process.is_installed():
            self._notes.append(
                "no map page: it needs the map extra; in gnssd's folder, run pip install '.[map]'"
            )
            return []
        self.hub.add(self.page)
        self._notes.append(f"scans from {self._config.maps_path}")
        return [self.page.run]


def _request_stop(stop: asyncio.Event, signal_name: str) -> None:
    if signal_name == "SIGHUP":  # many daemons take it as "reload", so this one explains itself
        _log.warning("stopping on SIGHUP; settings are read only at the start")
    stop.set()
