"""A measurement in the terminal: its progress, and its result as text or JSON."""

import shutil
import sys
from collections.abc import Sequence
from typing import Self

from msgspec.structs import asdict

from gnssd.cli.readout.view import coordinates, label
from gnssd.field.measurement import Check, Deviation
from gnssd.field.survey.findings import Findings
from gnssd.field.survey.known_points import HEIGHT_LIMIT_M, PLANE_LIMIT_M
from gnssd.field.survey.occupation import Occupation
from gnssd.field.survey.tables import decimals_of, on_grids
from gnssd.field.waypoints import Waypoint
from gnssd.geodesy.system import System
from gnssd.host.terminal import for_drawing
from gnssd.messages import Level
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


def progress_of(occupation: Occupation) -> str:
    plan, count = occupation.plan, len(occupation.fixes)
    epochs = f"{count} epochs" if count > (plan.epochs or 0) else f"{count} of {plan.epochs} epochs"
    return f"{epochs}, {occupation.seconds:.0f} of {plan.seconds:g} s" if plan.seconds else epochs


def as_json(found: Findings, systems: Sequence[System]) -> dict[str, object]:
    """Every key is always there, with null for what is unknown."""

    def position(point: Waypoint) -> dict[str, object]:
        fields = {key: getattr(point, key) for key in _POINT_KEYS.split()}
        return fields | {"grids": on_grids(point, systems).grids}

    assert found.point.measurement
    return {
        **position(found.point),
        **asdict(found.point.measurement),
        "mean": found.mean and position(found.mean) | {"measurements": found.measurements},
        "warnings": [each.reason for each in found.cautions if each.level is Level.WARNING],
    }


def as_text(found: Findings, systems: Sequence[System]) -> str:
    point, done = found.point, found.point.measurement
    assert done
    epochs = "epochs" if done.epochs > 1 else "epoch"
    lines = [f"{point.name}: {done.epochs} {epochs}, {point.quality}"]
    lines += _table(_position_rows(point, systems) | _evidence_rows(point))
    if done.check:
        lines.append(_verdict(done.check))
    if done.design:
        lines.append(f"From the design point {done.design.point}: {_miss(done.design)}")
    if done.repeats:
        lines.append(f"From the last measurement of {point.name}: {_miss(done.repeats)}")
    if found.mean:
        lines.append(f"The mean of {found.measurements} measurements, which exports take:")
        lines += _table(_position_rows(found.mean, systems))
    return "\n".join(lines)


def _table(rows: dict[str, str]) -> list[str]:
    width = max(map(len, rows))
    return [f"  {name:{width}}  {text}" for name, text in rows.items() if text]


def _position_rows(point: Waypoint, systems: Sequence[System]) -> dict[str, str]:
    grids, decimals = on_grids(point, systems).grids, decimals_of(point)
    rows = {label(name, place): coordinates(place, decimals) for name, place in grids.items()}
    rows["WGS-84"] = coordinates(GridPoint(lat=point.lat, lon=point.lon), decimals)
    if point.h_normal is not None:
        rows["H"] = f"{point.h_normal:.{decimals}f} m ({point.height_model})"
    rows["h"] = f"{point.h_ellipsoid:.{decimals}f} m above the ellipsoid"
    return rows


def _evidence_rows(point: Waypoint) -> dict[str, str]:
    done = point.measurement
    assert done
    rows = {"antenna": f"pole {done.antenna_height:.3f} m, offset {done.antenna_offset:.3f} m"}
    if done.sd_north is not None:
        deviations = {"north": done.sd_north, "east": done.sd_east, "height": done.sd_height}
        rows["deviations"] = ", ".join(f"{axis} {sd:.4f} m" for axis, sd in deviations.items())
    signal = {"PDOP": done.pdop, "satellites": point.sats, "base": done.station}
    rows["signal"] = ", ".join(f"{key} {n}" for key, n in signal.items() if n is not None)
    rows["UTC"] = f"{done.start} to {done.end}" if done.start else ""
    source = [done.network, done.frame]
    if done.base_distance is not None:
        source.append(f"base {done.base_distance / 1000:.1f} km away")
    if done.correction_age is not None:
        source.append(f"up to {done.correction_age:g} s old")
    rows["RTCM"] = ", ".join(filter(None, source))
    if check := done.rests_on:
        rows["check"] = f"on {check.point}, {'passed' if check.passed else 'FAILED'}"
    return rows


def _miss(miss: Deviation) -> str:
    height = "" if miss.dh is None else f", dh {miss.dh:+z.3f} m"
    return f"dx {miss.dx:+z.3f} m, dy {miss.dy:+z.3f} m{height}"


def _verdict(check: Check) -> str:
    plane = f"dx {check.dx:+z.3f} m, dy {check.dy:+z.3f} m (limit {PLANE_LIMIT_M})"
    height = "the height was NOT CHECKED: that takes a known height and a national geoid"
    if check.dh is not None:
        height = f"dh {check.dh:+z.3f} m (limit {HEIGHT_LIMIT_M})"
    return f"Check on {check.point} {'PASSED' if check.passed else 'FAILED'}: {plane}; {height}"
