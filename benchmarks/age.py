"""The age of a fix: from an epoch's first byte to its record, at the line's own speed."""

import json
import re
import select
import time
from collections.abc import Iterator
from statistics import median

from benchmarks import peers
from benchmarks.peers import Row, Served
from tests.support import EXTERNAL, sentence

CAPTURES = ("ublox-8", "neo-m8n", "ublox-lea-5h")
BAUD = 9600
BYTE_S = 10 / BAUD  # with its start and stop bits
PIECE = 16  # bytes, about what a serial adapter hands over at a time
WARM_UP, EPOCHS = 5, 12


def _epochs(name: str) -> Iterator[tuple[str, list[bytes]]]:
    """The capture's first whole cycle, with its clock running on."""
    lines = (EXTERNAL / f"captures/{name}.log").read_bytes().splitlines()
    bodies = [line[1:].partition(b"*")[0].decode() for line in lines if line.startswith(b"$G")]
    starts = [at for at, body in enumerate(bodies) if re.match(r"..RMC,[\d.]+,A", body)]
    cycle = bodies[starts[0] : starts[1]]
    clock = cycle[0].split(",")[1][:6]
    for second in range(WARM_UP + EPOCHS):
        sentences = [sentence(body.replace(clock, f"0915{second:02}")) for body in cycle]
        yield f"T09:15:{second:02}.", sentences


class _Listener:
    def __init__(self, served: Served) -> None:
        self.served, self._client = served, served.subscribe()
        self.ages_ms: list[float] = []
        self._text = b""

    def fileno(self) -> int:
        return self._client.socket.fileno()

    def has_whole_fix(self, clock: str) -> bool:
        """Reads what has come. gpsd may report an epoch before it has the height and the speed."""
        *lines, self._text = (self._text + self._client.socket.recv(1 << 16)).split(b"\n")
        records = [json.loads(line) for line in lines if self.served.marker in line]
        return any(
            clock in each.get("time", "") and "speed" in each and each.keys() & {"altHAE", "h_msl"}
            for each in records
        )


def _play(clock: str, sentences: list[bytes], listeners: list[_Listener]) -> None:
    """One second of the line. Each piece is written when its last bit would have arrived."""
    pieces = [each[at : at + PIECE] for each in sentences for at in range(0, len(each), PIECE)]
    began, sent, waiting = time.perf_counter(), 0, list(listeners)
    for piece in [*pieces, b""]:
        sent += len(piece)
        due = began + (sent * BYTE_S if piece else 1.0)
        while (left_s := due - time.perf_counter()) > 0:
            for listener in select.select(listeners, [], [], left_s)[0]:
                age_ms = (time.perf_counter() - began) * 1000
                if listener.has_whole_fix(clock) and listener in waiting:
                    waiting.remove(listener)
                    listener.ages_ms.append(age_ms)
        for listener in listeners:
            listener.served.receiver.send(piece)


def _needed_ms(sentences: list[bytes]) -> float:
    """When the wire has delivered RMC, GGA, a GSA, and GST if there is one."""
    kinds = [each[3:6] for each in sentences]
    last = max(kinds.index(kind) for kind in (b"RMC", b"GGA", b"GSA", b"GST") if kind in kinds)
    return sum(map(len, sentences[: last + 1])) * BYTE_S * 1000


def measure() -> list[Row]:
    rows: list[Row] = []
    for name in CAPTURES:
        with peers.gnssd() as daemon, peers.gpsd() as gpsd:
            listeners = [_Listener(daemon), _Listener(gpsd)]
            for number, (clock, sentences) in enumerate(_epochs(name)):
                if number == WARM_UP:
                    for listener in listeners:
                        listener.ages_ms.clear()
                _play(clock, sentences, listeners)
        assert len(listeners[0].ages_ms) == EPOCHS, "a fix was lost"
        ours, theirs = (median(listener.ages_ms) for listener in listeners)
        work = f"Age of a fix, {name} at {BAUD} baud"
        rows.append((f"{work}; gpsd", ours, theirs, "ms"))
        rows.append((f"{work}, beyond the wire's time", ours - _needed_ms(sentences), None, "ms"))
    return rows
