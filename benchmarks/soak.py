"""A million epochs through a pseudo-terminal, with replugs and subscribers coming and going."""

from statistics import median

import psutil

from benchmarks import peers
from benchmarks.peers import Row
from gnssd import records
from tests.rig import epoch

EPOCHS, BATCH = 1_000_000, 100
REPLUG_EVERY, VISITORS_EVERY = 20_000, 1000


def measure() -> list[Row]:
    with peers.gnssd(nmea=True) as served:
        daemon, receiver, process = served.daemon, served.receiver, psutil.Process(served.pid)
        assert daemon
        feed, visitors, samples = daemon.connect(), [], []
        for first in range(0, EPOCHS, BATCH):
            if first % VISITORS_EVERY == 0:
                for visitor in visitors:  # none of them has read a byte
                    visitor.close()
                visitors = [daemon.connect(flag) for flag in ("feed", "socket", "nmea", "gpsd")]
                visitors[-1].send(b'?WATCH={"json":true};')
            if first and first % REPLUG_EVERY == 0:
                samples.append((process.memory_info().rss / 1e6, process.num_fds()))
                receiver.unplug()
                feed.until("STATUS", state="lost")
                receiver.plug()
                feed.until("STATUS", reason=f"listening to {receiver.path}")
            numbers = range(first, first + BATCH)
            receiver.send(b"".join(epoch(n / 20, 52 + n * 1e-6, 19.4) for n in numbers))
            feed.until("FIX", lat=round(52 + numbers[-1] * 1e-6, 9))
        daemon.stop()

        logged = 0
        for day in sorted(daemon.log_dir.glob("*.jsonl")):
            with day.open("rb") as lines:
                for record in map(records.decode, lines):
                    if isinstance(record, records.Fix) and record.lat:
                        logged += round((record.lat - 52) * 1e6) == logged
    # Medians, because the log's file and a batch of its lines come and go between samples.
    early, late = (
        list(map(median, zip(*part, strict=True))) for part in (samples[:9], samples[-9:])
    )
    return [
        ("Soak: memory in the last fifth; in the first", late[0], early[0], "MB"),
        ("Soak: open files in the last fifth; in the first", late[1], early[1], ""),
        (f"Soak: epochs missing from the log, of {EPOCHS}", EPOCHS - logged, None, ""),
    ]
