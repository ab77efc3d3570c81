"""A fitted system's definition: the plane that its polynomial starts from, and its TOML."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from statistics import median_low, mode
from typing import Any

from gnssd.errors import CoordinateError, GnssdError, UsageError
from gnssd.geodesy import catalog
from gnssd.geodesy.hausbrandt import HausbrandtCorrection
from gnssd.geodesy.local import LocalPolynomial
from gnssd.geodesy.numeric import FLOAT
from gnssd.geodesy.route import Route
from gnssd.geodesy.system import System, Zoned
from gnssd.points.fit.control_points import CommonPoint
from gnssd.settings.config import Config
from gnssd.systems import definitions
from gnssd.systems.definitions import VERSION
from gnssd.systems.lookup import definition_of, find_system


def base_table(
    points: Sequence[CommonPoint], known: System, name: str, config: Config
) -> dict[str, Any]:
    """The grid called `name`, in the points' zone; for degrees, a plane through their middle."""
    if own := definition_of(name, config):
        # Copied, so that the new definition stands on its own.
        fitted = ("version", "polynomial", "hausbrandt")
        return {key: value for key, value in own.items() if key not in fitted}
    system = find_system(name, config)
    if isinstance(system, Zoned):
        if system is known and system.key_of:
            keys = [system.key_of(FLOAT, *point.known[:2])[0] for point in points]
        else:
            keys = [result[3] for result in _run(points, known, system)]
        system = system.zones[mode(keys)]
    if system.kind == "grid":
        return {"base": system.label}
    if system is not known:
        raise UsageError(f"--base must be a grid, and {system.label} is none")
    lat, lon, *_ = zip(*_run(points, known, catalog.LAT_LON), strict=True)
    return {
        "datum": known.name.removesuffix("-xyz"),
        "projection": "gauss-kruger",
        "lat0": round(median_low(lat), 2),
        "lon0": round(median_low(lon), 2),
    }


def on_base(points: Sequence[CommonPoint], known: System, table: dict[str, Any]) -> list[complex]:
    plane = definitions.build("the base", table, "the base")
    return [complex(*result[:2]) for result in _run(points, known, plane)]


def _run(points: Sequence[CommonPoint], known: System, target: System) -> list[tuple[Any, ...]]:
    route, results = Route(known, target), []
    for point in points:
        try:
            results.append(route.run(FLOAT, *point.known))
        except CoordinateError as error:
            raise GnssdError(f"point {point.id}: {error}") from None
    return results


def definition(
    name: str,
    base: Mapping[str, Any],
    local: LocalPolynomial,
    correction: HausbrandtCorrection | None,
    remarks: Iterable[str],
) -> Iterator[str]:
    """The lines, without their ends."""
    heading = f"systems.{name if name.isascii() else _value(name)}"
    yield "# A local system, made by gnssd fit. Name this file as a system, or paste all of it at"
    yield "# the end of gnssd.toml. Every pair is [X (north), Y (east)]."
    yield "#"
    yield from (f"# {remark}" for remark in remarks)
    yield ""
    yield f"[{heading}]"
    yield from (f"{key} = {_value(value)}" for key, value in {"version": VERSION, **base}.items())
    yield ""
    yield "# With z = X + iY on the plane above and u = (z - centre) / radius,"
    yield "# the local X + iY is c0 + c1*u + c2*u^2 + ..."
    yield f"[{heading}.polynomial]"
    yield f"centre = {_value(local.centre)}"
    yield f"radius = {_value(local.radius)}"
    yield f"reach = {_value(local.reach)}  # metres from the centre; a point beyond is refused"
    for key, remark, pairs in (
        ("coefficients", "c0, c1, ...", local.coefficients),
        ("outline", "of the control points, local; a point outside is flagged", local.outline),
    ):
        yield f"{key} = [  # {remark}"
        yield from (f"    {_value(pair)}," for pair in pairs)
        yield "]"
    if correction:
        yield ""
        yield "# Each point also gets the mean of these residuals, weighted by 1 / distance^2."
        yield f"[{heading}.hausbrandt]"
        yield "version = 1"
        yield "points = [  # local X and Y, then their residuals"
        for point, miss in zip(correction.points, correction.residuals, strict=True):
            row = [point.real, point.imag, round(miss.real, 7), round(miss.imag, 7)]
            yield f"    {_value(row)},"
        yield "]"


def _value(value: object) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_value(item)}" for key, item in value.items()) + " }"
    if isinstance(value, complex):
        value = [value.real, value.imag]
    return json.dumps(value, ensure_ascii=False)  # for these values, JSON is also TOML
