"""The daemon: one source, one pipeline and all the outputs, wired together on one event loop."""

import asyncio
import logging
import socket
from collections.abc import Callable, Coroutine
from contextlib import AsyncExitStack, ExitStack, suppress
from functools import partial
from typing import Any
from urllib.parse import urlsplit

from gnssd.daemon import systemd
from gnssd.daemon.outputs import listeners, page_process
from gnssd.daemon.outputs.gpsd.server import GpsdClient, GpsdServer
from gnssd.daemon.outputs.hub import Hub
from gnssd.daemon.outputs.log.writer import Log
from gnssd.daemon.outputs.subscribers import Feed, NmeaPort, Subscriber
from gnssd.daemon.parts import Parts
from gnssd.daemon.pipeline import Pipeline
from gnssd.daemon.sources import choice
from gnssd.errors import GnssdError
from gnssd.host import loop as host_loop
from gnssd.host import stderr
from gnssd.host.processes import call_on_stop_request
from gnssd.host.sockets import HAS_UNIX_SOCKETS
from gnssd.settings.config import GPSD_PORT, Address, Config

Job = Callable[[], Coroutine[Any, Any, None]]

_log = logging.getLogger("gnssd")


class Daemon:
    """Making one checks the settings; `run` serves until SIGTERM or Ctrl-C."""

    def __init__(self, config: Config) -> None:
        if config.origin.page_keys:
            from gnssd.daemon.page_settings import usable

            config = usable(config)
        self._config = config  # as at the start
        self.pipeline = Pipeline(config)
        self.hub = Hub()
        self._parts = Parts(config, self.pipeline, self.hub)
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
        self._ports: set[int] = set()
        self._notes: list[str] = []
        self._changing = asyncio.Lock()

    def run(self, *companions: Job) -> None:
        """`companions` run beside the daemon once it is ready."""
        # Once the loop is running, Ctrl-C is a request to stop and no longer an exception.
        with stderr.queued(), suppress(KeyboardInterrupt):
            host_loop.run(self._serve(list(companions)))

    async def _serve(self, jobs: list[Job]) -> None:
        stop = asyncio.Event()
        call_on_stop_request(partial(_request_stop, stop))
        with ExitStack() as stack:
            # Everything is claimed before the port is touched, which a first daemon may be using.
            self._bind_ports(stack)
            self._bind_socket_file(stack)
            self._start_log(stack)
            jobs += [systemd.feed_watchdog, *self._page_job()]
            for note in self._notes:
                _log.info("%s", note)
            await self._parts.join_fleet()
            stderr.drain()
            stack.callback(self.hub.close)
            stack.callback(self._parts.close)
            try:
                await self._run_until(stop, jobs)
            except* GnssdError as failures:
                raise failures.exceptions[0] from None
            finally:
                systemd.notify("STOPPING=1")

    async def _run_until(self, stop: asyncio.Event, jobs: list[Job]) -> None:
        async with asyncio.TaskGroup() as group, AsyncExitStack() as servers:
            await self._parts.start(group)
            # The feed's port opens last, so that it also vouches for the other listeners.
            for listener, protocol in reversed(self._listeners.items()):
                servers.callback((await listeners.listen(listener, protocol)).close)
            systemd.notify("READY=1")
            tasks = [group.create_task(job()) for job in jobs]
            await stop.wait()
            self._parts.cancel()
            for task in tasks:
                task.cancel()

    async def _change_settings(self, changes: dict[str, Any]) -> None:
        from gnssd.daemon.page_settings import admit

        assert self.page
        own_ports = {urlsplit(self.page.url or "").port or 0, *self._ports}
        async with self._changing:
            proposal = await asyncio.to_thread(admit, self._parts.config, changes, own_ports)
            await self._parts.change(proposal.config, proposal.save)
            self.page.use(proposal.config)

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
                self._ports.add(listener.getsockname()[1])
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
