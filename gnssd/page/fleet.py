"""The fleet's other vehicles and phones. The page listens itself, so they cost the feed nothing."""

import asyncio
import time
from contextlib import suppress

from msgspec import Struct
from paho.mqtt.client import MQTTMessage
from paho.mqtt.reasoncodes import ReasonCode

from gnssd.fleet import owntracks
from gnssd.fleet.broker import MAX_NAME, Broker, BrokerSession, refused_topic, retry_delay_s
from gnssd.fleet.owntracks import Location
from gnssd.page.live import Live
from gnssd.page.systems import Coordinates
from gnssd.records import Connection
from gnssd.settings.config import Config

MAX_VEHICLES = 2000

_ANNOUNCE_INTERVAL_S = 0.25
_CLOCK_SLACK_S = 60  # a position from further ahead than this has an unknown age


class Vehicle(Struct, omit_defaults=True):
    name: str
    place: tuple[float, float]
    age: float | None  # in seconds; None where its clock or ours is wrong
    accuracy: float | None
    is_online: bool
    coordinates: Coordinates | None = None


class Roster:
    """The newest location of each vehicle. One thread adds, and another lists."""

    def __init__(self) -> None:
        self._heard: dict[str, tuple[Location, bool]] = {}

    def take(self, name: str, payload: bytes) -> None:
        known = self._heard.get(name)
        if not payload:  # how a retained message is cleared
            self._heard.pop(name, None)
        message = owntracks.read(payload) if 0 < len(name) <= MAX_NAME else None
        if message is None:
            return
        if isinstance(message, owntracks.LastWill):
            if known:
                self._heard[name] = known[0], False
        elif (message.lat or message.lon) and not (known and _is_older(message, known[0])):
            if not known and len(self._heard) >= MAX_VEHICLES:
                del self._heard[min(self._heard, key=lambda other: self._heard[other][0].tst)]
            self._heard[name] = message, True

    def vehicles(self) -> list[Vehicle]:
        return [
            Vehicle(name, (where.lon, where.lat), _age(where), where.acc, is_online)
            for name, (where, is_online) in self._heard.copy().items()
        ]


def _age(location: Location) -> float | None:
    seconds = time.time() - location.tst
    return None if seconds < -_CLOCK_SLACK_S else round(max(seconds, 0), 1)


def _is_older(new: Location, known: Location) -> bool:
    """A time in the future must not shut out the true ones that follow it."""
    clock_was_mended = _age(known) is None and _age(new) is not None
    return (new.tst, new.time) < (known.tst, known.time) and not clock_was_mended


class FleetListener:
    def __init__(self, config: Config, live: Live) -> None:
        self._broker, self._live = Broker(config), live
        self.roster, self.link = Roster(), Connection("connecting")
        self._has_news = False

    async def run(self) -> None:
        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(self._listen())
            tasks.create_task(self._announce())

    async def _announce(self) -> None:
        while True:
            await asyncio.sleep(_ANNOUNCE_INTERVAL_S)
            if self._has_news:
                self._has_news = False
                self._live.announce("fleet")

    async def _listen(self) -> None:
        failures = 0
        while True:
            failures = 1 if await self._listen_once() else failures + 1
            await asyncio.sleep(retry_delay_s(self.link, failures))

    async def _listen_once(self) -> bool:
        """Serve one connection to its end, and tell whether it had been accepted."""
        loop, topics = asyncio.get_running_loop(), self._broker.fleet_topics
        changes: asyncio.Queue[Connection] = asyncio.Queue()

        def change(link: Connection) -> None:
            loop.call_soon_threadsafe(changes.put_nowait, link)

        def answered(_id: int, code: ReasonCode) -> None:
            if code.is_failure:
                change(refused_topic(topics, code))

        session = BrokerSession(self._broker, change, on_answer=answered, on_message=self._hear)
        was_accepted = False
        try:
            while True:
                self.link, self._has_news = await changes.get(), True
                if self.link.state != "connected":
                    return was_accepted
                was_accepted = True
                session.client.subscribe(topics)
        finally:
            session.close()

    def _hear(self, message: MQTTMessage) -> None:
        with suppress(UnicodeDecodeError):
            if message.topic != self._broker.topic:
                self.roster.take(message.topic.rpartition("/")[2], bytes(message.payload))
                self._has_news = True
