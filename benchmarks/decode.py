"""`gnssd decode`, with five grids, beside gpsdecode."""

import os
from statistics import median

from benchmarks.peers import Row, scratch
from benchmarks.process import run
from tests.rig import epoch
from tests.support import EXTERNAL, GNSSD

SENTENCES, RUNS = 300_000, 5


def _inputs() -> dict[str, bytes]:
    """All in Poland: elsewhere there would be one grid to compute, not five."""
    inputs = {}
    for name in ("oncore", "quectelLC79D"):
        lines = (EXTERNAL / f"captures/{name}.log").read_bytes().splitlines(keepends=True)
        sentences = [line for line in lines if line.startswith(b"$")]
        inputs[f"the {name} capture, repeated"] = b"".join(sentences) * (
            SENTENCES // len(sentences)
        )
    drive = (epoch(step / 10, 52 + step * 1e-6, 19 + step * 1e-6) for step in range(SENTENCES // 2))
    return inputs | {"nothing but GGA and RMC": b"".join(drive)}


def measure() -> list[Row]:
    rows: list[Row] = []
    with scratch() as folder:
        file = folder / "long.nmea"
        for name, data in _inputs().items():
            file.write_bytes(data)
            ours, peer = [], []
            for _ in range(RUNS):
                ours.append(run(GNSSD, "decode", file, "--config", os.devnull).seconds)
                peer.append(run("gpsdecode", stdin=file).seconds)
            us = 1e6 / data.count(b"\n")
            work = f"`decode`, {name}; gpsdecode"
            rows.append((work, median(ours) * us, median(peer) * us, "µs a sentence"))
    return rows
