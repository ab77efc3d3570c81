"""The plane that the polynomial starts from, as the first keys of a definition."""

from collections.abc import Sequence
from statistics import median_low, mode
from typing import Any

from gnssd.errors import CoordinateError, GnssdError, UsageError
from gnssd.geodesy import catalog
from gnssd.geodesy.numeric import FLOAT
from gnssd.geodesy.route import Route
from gnssd.geodesy.system import System, Zoned
from gnssd.points.fit.control_points import CommonPoint
from gnssd.settings.config import Config
from gnssd.systems import definitions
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
    lat, lon, *_ = zip(*_run(points, known, catalog.find("wgs84")), strict=True)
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
