"""The parts of the daemon that a change of settings replaces, while its listeners stay open."""

import asyncio
import logging
from collections.abc import Callable, Collection
from contextlib import suppress
from functools import partial
from importlib.util import find_spec
from operator import attrgetter
from typing import TYPE_CHECKING, Literal

from gnssd.daemon.outputs.hub import Hub
from gnssd.daemon.pipeline import Pipeline, load_geoid
from gnssd.daemon.receiver import Receiver
from gnssd.daemon.sources import Source, choice
from gnssd.errors import GnssdError, Reason, bad_usage, failure
from gnssd.records import Connection
from gnssd.settings.config import Config

if TYPE_CHECKING:
    from gnssd.daemon.corrections.relay import CorrectionRelay
    from gnssd.daemon.outputs.fleet.output import FleetOutput

Part = Literal["geoid", "receiver", "corrections", "fleet"]

_RECEIVER_KEYS = ("source", "baud", "receiver_setup")
_KEYS: dict[Part, tuple[str, ...]] = {
    "geoid": ("geoid",),
    "receiver": _RECEIVER_KEYS,
    "corrections": ("ntrip", "ntrip_user", "ntrip_password", "ntrip_frame", *_RECEIVER_KEYS),
    "fleet": ("mqtt", "mqtt_user", "mqtt_password", "fleet", "vehicle", "source"),
}

TRIAL_S = 12.0

_caster_login = attrgetter("ntrip", "ntrip_user", "ntrip_password")
_FIRST_TRY_S = 1
_LOOK_EVERY_S = 0.05

_log = logging.getLogger("gnssd")


def changed(old: Config, new: Config) -> list[Part]:
    differing = {key for key in old.__struct_fields__ if getattr(old, key) != getattr(new, key)}
    return [part for part, keys in _KEYS.items() if differing.intersection(keys)]


def check(part: Part, config: Config) -> None:
    """Refuse what cannot work, and load what the part needs, without starting anything."""
    if part == "geoid":
        load_geoid(config)
    elif part == "receiver":
        _source_for(config, Hub())
    elif part == "corrections" and config.server("ntrip"):
        from gnssd.daemon.corrections.relay import configured_caster

        configured_caster(config, choice.choose(config))
    elif part == "fleet" and config.server("mqtt"):
        if not find_spec("paho"):
            text = "mqtt needs the fleet extra; in gnssd's folder, pip install '.[fleet]'"
            raise bad_usage("no-fleet-extra", text)
        from gnssd.fleet.broker import Broker

        Broker(config)


def _source_for(config: Config, hub: Hub) -> Source:
    source = choice.choose(config)
    if config.receiver_setup == "off":
        return source
    from gnssd.daemon.setup.source import SetUpSource

    return SetUpSource(source, config, hub)


class Parts:
    """Making one checks the settings."""

    def __init__(self, config: Config, pipeline: Pipeline, hub: Hub) -> None:
        self.config, self._pipeline, self._hub = config, pipeline, hub
        self._source = _source_for(config, hub)
        self._receiver: Receiver | None = None
        self._relay: CorrectionRelay | None = None
        self._fleet: FleetOutput | None = None
        self._tasks: dict[Part, asyncio.Task[None]] = {}
        self._working_login: object = None
        self._changing: asyncio.Task[object] | None = None
        self._frame_timer: asyncio.TimerHandle | None = None
        check("corrections", config)
        check("fleet", config)

    async def start(self, group: asyncio.TaskGroup) -> None:
        """Whoever connects after this may rely on it that a receiver which is there is read."""
        self._group = group
        self._start_corrections()
        receiver = self._start_receiver()
        with suppress(TimeoutError):
            await asyncio.wait_for(receiver.has_tried.wait(), _FIRST_TRY_S)

    def cancel(self) -> None:
        for task in self._tasks.values():
            task.cancel()
        if self._changing:  # or it would start a part again
            self._changing.cancel()

    def close(self) -> None:
        if self._receiver:
            self._receiver.stop()

    async def change(self, new: Config, save: Callable[[], None]) -> None:
        """Try the new settings, and go back to the old if they fail or cannot be saved.

        The two cannot run side by side: a port, like an account, takes one connection.
        """
        self._changing = asyncio.current_task()
        old, parts = self.config, changed(self.config, new)
        worked = [part for part in parts if self._works(part)]
        self._working_login = _caster_login(old) if "corrections" in worked else None
        # The others only follow the receiver, and have no say in whether it is kept.
        on_trial: list[Part] = ["receiver"] if "receiver" in parts else parts
        try:
            await self._replace(parts, new)
            for part in on_trial:
                await self._try(part, must_work=part in worked)
            await asyncio.to_thread(save)
        except Exception:
            await self._replace(parts, old)
            raise

    async def join_fleet(self) -> None:
        if not self.config.server("mqtt"):
            return
        loop = asyncio.get_running_loop()

        def report(link: Connection) -> None:
            loop.call_soon_threadsafe(partial(self._hub.change_status, fleet=link))

        def start() -> "FleetOutput":
            from gnssd.daemon.outputs.fleet.output import FleetOutput

            return FleetOutput(self.config, report, self._source.is_live)

        self._hub.change_status(fleet=Connection("connecting"))
        self._fleet = await asyncio.to_thread(start)  # it opens the outbox
        self._hub.add(self._fleet)
        _log.info("sharing positions as %s", self._fleet.broker.topic)

    async def _replace(self, parts: Collection[Part], config: Config) -> None:
        self.config = config
        if "geoid" in parts:
            self._pipeline.use_geoid(await asyncio.to_thread(load_geoid, config))
        if "corrections" in parts:
            await self._stop_corrections()
            self._pipeline.use_frames(config)
        if "receiver" in parts:
            await self._end_task("receiver")
            assert self._receiver
            self._receiver.leave()
            self._hub.change_status(receiver_setup=None)
            self._source = _source_for(config, self._hub)
            self._start_receiver()
        if "corrections" in parts:
            self._start_corrections()
        if "fleet" in parts:
            await self._leave_fleet()
            await self.join_fleet()

    def _start_receiver(self) -> Receiver:
        checks_sums = self.config.require_checksum
        self._receiver = Receiver(self._source, self._pipeline, self._hub, checks_sums)
        self._tasks["receiver"] = self._group.create_task(self._receiver.run())
        return self._receiver

    def _start_corrections(self) -> None:
        if not self.config.server("ntrip"):
            return
        from gnssd.daemon.corrections.relay import CorrectionRelay

        if self._frame_timer:
            self._frame_timer.cancel()
        self._relay = CorrectionRelay(self.config, self._source, self._pipeline, self._hub)
        if _caster_login(self.config) == self._working_login:
            self._relay.trust_password()
        self._relay.publish(self._hub.status, b"")
        self._hub.add(self._relay)
        self._tasks["corrections"] = self._group.create_task(self._relay.run())

    async def _stop_corrections(self) -> None:
        if not (relay := self._relay):
            return
        self._relay = None
        await self._end_task("corrections")
        self._hub.remove(relay)
        self._frame_timer = relay.leave()

    async def _leave_fleet(self) -> None:
        if fleet := self._fleet:
            self._fleet = None
            self._hub.remove(fleet)
            await asyncio.to_thread(fleet.close)
        self._hub.change_status(fleet=None)

    async def _end_task(self, part: Part) -> None:
        task = self._tasks.pop(part)
        task.cancel()
        await asyncio.wait([task])

    async def _try(self, part: Part, must_work: bool) -> None:
        """What is merely out of reach is kept, unless it would take the place of what worked."""
        if part == "geoid" or getattr(self.config, _KEYS[part][0]) == "off":
            return
        if part == "receiver" and not must_work:
            return
        with suppress(TimeoutError):
            async with asyncio.timeout(TRIAL_S):
                while self._link(part).state == "connecting":
                    await asyncio.sleep(_LOOK_EVERY_S)
        link = self._link(part)
        reason = link.reason or Reason("no-answer", "there is no answer")
        if must_work and not self._works(part):
            raise failure("old-setting-kept", "{0}; the old setting stays", reason)
        if link.state == "refused":
            raise GnssdError(reason)

    def _works(self, part: Part) -> bool:
        return self._link(part).state in ("connected", "waiting", "blocked")

    def _link(self, part: Part) -> Connection:
        status = self._hub.status
        if part == "receiver":
            assert self._receiver
            is_trying = status.state == "searching" and not self._receiver.has_failed
            return Connection("connecting" if is_trying else status.state, status.reason)
        links = {"corrections": status.corrections, "fleet": status.fleet}
        return links.get(part) or Connection("off")
