"""Memory and processor time at 10 Hz with one subscriber, and wake-ups with a silent receiver."""

import time
from pathlib import Path

import psutil

from benchmarks import peers
from benchmarks.peers import Row

HERTZ, BUSY_S, IDLE_S = 10, 30, 20


def _usage(pid: int) -> tuple[float, int]:
    """Seconds on a processor, and times put on one, of all the process's threads."""
    stats = [path.read_text().split() for path in Path(f"/proc/{pid}/task").glob("*/schedstat")]
    return sum(int(each[0]) for each in stats) / 1e9, sum(int(each[2]) for each in stats)


def measure() -> list[Row]:
    with peers.gnssd() as ours, peers.gpsd() as peer:
        pair = ours, peer
        clients = [side.subscribe() for side in pair]
        start = [_usage(side.pid) for side in pair]
        for number in range(BUSY_S * HERTZ):
            for side in pair:
                side.receiver.send(b"".join(peers.cycle(number, HERTZ)))
            time.sleep(1 / HERTZ)
            for client in clients:
                if client.has_data(0.001):
                    client.discard()
        end = [_usage(side.pid) for side in pair]
        memory = [psutil.Process(side.pid).memory_info().rss / 1e6 for side in pair]
        busy = [100 * (b[0] - a[0]) / BUSY_S for a, b in zip(start, end, strict=True)]

        time.sleep(6)  # until the receiver counts as silent
        start = [_usage(side.pid) for side in pair]
        time.sleep(IDLE_S)
        spent = [(_usage(side.pid), a) for side, a in zip(pair, start, strict=True)]
    idle = [100 * (b[0] - a[0]) / IDLE_S for b, a in spent]
    wakes = [(b[1] - a[1]) / IDLE_S for b, a in spent]
    return [
        ("Resident memory at 10 Hz, `--web off`; gpsd", memory[0], memory[1], "MB"),
        ("Processor at 10 Hz; gpsd", busy[0], busy[1], "%"),
        ("Processor with a silent receiver; gpsd", idle[0], idle[1], "%"),
        ("Wake-ups with a silent receiver; gpsd", wakes[0], wakes[1], "a second"),
    ]
