"""From the write of an epoch's last sentence to its record at each subscriber."""

import select
import time
from statistics import median, quantiles

from benchmarks import peers
from benchmarks.maps import make_large_scan
from benchmarks.peers import Row, Served
from benchmarks.tile_load import tiles_being_made

HERTZ = 20
WARM_UP, EPOCHS = 60, 600
CASES = (
    ("1 subscriber", 1, False),
    ("1 subscriber, the whole epoch in one write", 1, True),
    ("50 subscribers", 50, False),
)


class Listening:
    def __init__(self, served: Served, subscribers: int, at_once: bool = False) -> None:
        self._served, self._at_once = served, at_once
        self._clients = [served.subscribe() for _ in range(subscribers)]
        self._sockets = {client.socket.fileno(): client.socket for client in self._clients}
        self._poll = select.epoll()
        for descriptor in self._sockets:
            self._poll.register(descriptor, select.EPOLLIN)
        self._next = 0
        self.ms: list[float] = []
        self.lost = 0

    def epoch(self, slot_s: float) -> None:
        number, self._next = self._next, self._next + 1
        slot_ends = time.perf_counter() + slot_s
        head, last = peers.cycle(number, HERTZ)
        if self._at_once:
            head, last = b"", head + last
        wanted = f"T09:{15 + number // HERTZ // 60}:{number / HERTZ % 60:06.3f}Z".encode()
        self._served.receiver.send(head)
        time.sleep(slot_s / 3)  # both have read the rest, and gone back to sleep
        for descriptor, _ in self._poll.poll(0):
            self._sockets[descriptor].recv(1 << 16)

        waiting, ms = set(self._sockets), []
        began = time.perf_counter()
        self._served.receiver.send(last)
        while waiting and (ready := self._poll.poll(0.05 if number < WARM_UP else 2)):
            for descriptor, _ in ready:
                data = self._sockets[descriptor].recv(1 << 16)
                arrived = time.perf_counter()
                if descriptor in waiting and wanted in data and self._served.marker in data:
                    waiting.remove(descriptor)
                    ms.append((arrived - began) * 1000)
        if number >= WARM_UP:
            self.ms += ms
            self.lost += len(waiting)
        time.sleep(max(slot_ends - time.perf_counter(), 0))

    def p99(self) -> float:
        return quantiles(self.ms, n=100)[-1]


def _rows(work: str, ours: Listening, peer: Listening) -> list[Row]:
    return [
        (f"{work}, p50", median(ours.ms), median(peer.ms), "ms"),
        (f"{work}, p99", ours.p99(), peer.p99(), "ms"),
        (f"{work}, records lost", ours.lost, peer.lost, ""),
    ]


def measure() -> list[Row]:
    rows = []
    for work, subscribers, at_once in CASES:
        with peers.gnssd() as daemon, peers.gpsd() as gpsd:
            pair = Listening(daemon, subscribers, at_once), Listening(gpsd, subscribers, at_once)
            for _ in range(WARM_UP + EPOCHS):
                for side in pair:  # in turn, so that both meet the same machine
                    side.epoch(1 / HERTZ / 2)
        rows += _rows(f"Latency, {work}; gpsd", *pair)

    with peers.scratch() as maps:
        make_large_scan(maps)
        with peers.gnssd(web=True, maps=maps / "large") as daemon, peers.gnssd() as idle_daemon:
            at_rest, busy = Listening(idle_daemon, 50), Listening(daemon, 50)
            for _ in range(WARM_UP + EPOCHS):
                at_rest.epoch(1 / HERTZ)
            assert daemon.daemon
            with tiles_being_made(daemon.daemon.url):
                for _ in range(WARM_UP + EPOCHS):
                    busy.epoch(1 / HERTZ)
    return rows + _rows("Latency, 50 subscribers, making tiles; itself at rest", busy, at_rest)
