"""A measurement in the terminal: its progress, and its result as text or JSON."""

import shutil
import sys
from collections.abc import Mapping, Sequence
from typing import Self

from msgspec.structs import asdict

from gnssd.cli.readout.view import coordinates, label
from gnssd.field.measurement import Check
from gnssd.field.survey.known_points import HEIGHT_LIMIT_M, PLANE_LIMIT_M
from gnssd.field.survey.tables import decimals_of
from gnssd.field.waypoints import Waypoint
from gnssd.host.terminal import for_drawing
from gnssd.records import GridPoint

_POINT_KEYS = "name lat lon h_ellipsoid h_normal height_model quality sats flags"


class ProgressLine:
    """One line that is rewritten on a terminal. Elsewhere, each kind of obstacle is told once."""

    def __init__(self) -> None:
        self._is_terminal = sys.stderr.isatty()
        self._width = 0
        self._told: set[str] = set()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._width:
            self._rewrite("")

    def show(self, count: str, obstacle: str) -> None:
        text = f"{count}; waiting: {obstacle}" if obstacle else count
        kind = "".join(filter(str.isalpha, obstacle))  # without the figures, which keep changing
        if self._is_terminal:
            self._rewrite(text[: shutil.get_terminal_size().columns - 1])
        elif kind and kind not in self._told:
            self._told.add(kind)
            print(f"gnssd: {text}", file=sys.stderr)

    def _rewrite(self, text: str) -> None:
        print(f"\r{text:{self._width}}\r", end="", file=for_drawing(sys.stderr), flush=True)
        self._width = len(text)


def as_json(
    point: Waypoint, grids: Mapping[str, GridPoint], cautions: Sequence[str]
) -> dict[str, object]:
    """Every key is always there, with null for what is unknown."""
    assert point.measurement
    position = {key: getattr(point, key) for key in _POINT_KEYS.split()}
    return {**position, **asdict(point.measurement), "grids": grids, "warnings": cautions}


def as_text(point: Waypoint, grids: Mapping[str, GridPoint]) -> str:
    done, decimals = point.measurement, decimals_of(point)
    assert done
    rows = {label(name, place): coordinates(place, decimals) for name, place in grids.items()}
    rows["WGS-84"] = coordinates(GridPoint(lat=point.lat, lon=point.lon), decimals)
    if point.h_normal is not None:
        rows["H"] = f"{point.h_normal:.{decimals}f} m ({point.height_model})"
    rows["h"] = f"{point.h_ellipsoid:.{decimals}f} m above the ellipsoid"
    rows["antenna"] = f"pole {done.antenna_height:.3f} m, offset {done.antenna_offset:.3f} m"
    if done.sd_north is not None:
        deviations = {"north": done.sd_north, "east": done.sd_east, "height": done.sd_height}
        rows["deviations"] = ", ".join(f"{axis} {sd:.4f} m" for axis, sd in deviations.items())
    signal = {"PDOP": done.pdop, "satellites": point.sats, "base": done.station}
    rows["signal"] = ", ".join(f"{key} {n}" for key, n in signal.items() if n is not None)
    rows["UTC"] = f"{done.start} to {done.end}" if done.start else ""
    width = max(map(len, rows))
    epochs = "epochs" if done.epochs > 1 else "epoch"
    lines = [f"{point.name}: {done.epochs} {epochs}, {point.quality}"]
    lines += [f"  {name:{width}}  {text}" for name, text in rows.items() if text]
    return "\n".join([*lines, _verdict(done.check)] if done.check else lines)


def _verdict(check: Check) -> str:
    plane = f"dx {check.dx:+z.3f} m, dy {check.dy:+z.3f} m (limit {PLANE_LIMIT_M})"
    height = "the height was NOT CHECKED: that takes a known height and a national geoid"
    if check.dh is not None:
        height = f"dh {check.dh:+z.3f} m (limit {HEIGHT_LIMIT_M})"
    return f"Check on {check.point} {'PASSED' if check.passed else 'FAILED'}: {plane}; {height}"
