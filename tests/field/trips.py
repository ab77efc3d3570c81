"""Logs for the export tests, and the command run in this process."""

import json
from datetime import UTC, datetime, timedelta
from pathlib import Path

from click.testing import CliRunner

from gnssd.cli.export import command

SAMPLES = Path(__file__).with_name("samples")
START = datetime(2026, 5, 4, 9, 15, tzinfo=UTC)


def line(record):
    known = {key: value for key, value in record.items() if value is not None}
    return json.dumps(known, ensure_ascii=False, separators=(",", ":")).encode() + b"\n"


def fix(second, **changes):
    """The fix of that second of the trip. Its latitude tells the second: see `seconds`."""
    time = (START + timedelta(seconds=second)).isoformat(timespec="milliseconds")
    record = {"class": "FIX", "v": 1, "seq": second + 1, "time": time.replace("+00:00", "Z")}
    record |= {"mode": 3, "quality": "gps", "lat": round(52 + second * 1e-5, 9), "lon": 19.4}
    return line(record | {"h_ellipsoid": 153.1, "h_msl": 120.0, "flags": []} | changes)


def fixes(*bounds):
    return b"".join(map(fix, range(*bounds)))


def waypoint(name, **changes):
    record = {"class": "WAYPOINT", "v": 1, "id": "a1", "name": name, "lat": 52.5, "lon": 19.5}
    return line(record | {"time": "2026-05-04T09:15:30.000Z"} | changes)


def export(*arguments, stdin=None):
    """The result, and as `status` the exit status. An expected failure is raised."""
    runner = CliRunner(catch_exceptions=False)
    result = runner.invoke(command, list(map(str, arguments)), stdin, standalone_mode=False)
    result.status = result.return_value
    return result


def seconds(result):
    """Each segment of a GeoJSON export, as the seconds of its fixes."""
    shapes = [feature["geometry"] for feature in json.loads(result.stdout)["features"]]
    lines = [[s["coordinates"]] if s["type"] == "Point" else s["coordinates"] for s in shapes]
    return [[round((point[1] - 52) * 1e5) for point in points] for points in lines]
