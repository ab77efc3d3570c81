"""`gnssd decode`, with five grids, beside gpsdecode."""

import os
from pathlib import Path
from statistics import median

from benchmarks.peers import Row, scratch
from benchmarks.process import run
from tests.rig import epoch
from tests.support import EXTERNAL, GNSSD

SENTENCES, RUNS = 300_000, 5
UBX_BYTES = 20_000_000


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


def _ubx_inputs() -> dict[str, bytes]:
    """None is from Poland, so UTM is the only grid. The neo-m8n has the shortest epochs."""
    captures = {path.stem: path.read_bytes() for path in sorted(EXTERNAL.glob("ubx/*.log"))}
    inputs = {
        f"all {len(captures)} UBX captures": b"".join(captures.values()),
        "the ublox-neo-m8n UBX capture": captures["ublox-neo-m8n"],
    }
    return {f"{name}, repeated": data * (UBX_BYTES // len(data)) for name, data in inputs.items()}


def _seconds(file: Path, data: bytes) -> tuple[float, float]:
    file.write_bytes(data)
    ours, peer = [], []
    for _ in range(RUNS):
        ours.append(run(GNSSD, "decode", file, "--config", os.devnull).seconds)
        peer.append(run("gpsdecode", stdin=file).seconds)
    return median(ours), median(peer)


def measure() -> list[Row]:
    cases = [(*case, 1e6 / case[1].count(b"\n"), "µs a sentence") for case in _inputs().items()]
    cases += [(*case, 1e9 / len(case[1]), "ns a byte") for case in _ubx_inputs().items()]
    rows: list[Row] = []
    with scratch() as folder:
        for name, data, scale, unit in cases:
            ours, peer = _seconds(folder / "long.log", data)
            rows.append((f"`decode`, {name}; gpsdecode", ours * scale, peer * scale, unit))
    return rows
