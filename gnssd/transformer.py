"""`Transformer`: the geodesy as a library. numpy is loaded only when arrays come in."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable, Sequence
from functools import cached_property, partial
from numbers import Real as Number
from os import PathLike, fspath
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, overload

from gnssd.errors import CoordinateError, UsageError
from gnssd.geodesy import drift, measures, mgrs
from gnssd.geodesy.numeric import Formula, Real, Triple
from gnssd.geodesy.route import Route, explained
from gnssd.geodesy.system import System
from gnssd.settings import config as settings
from gnssd.systems import geoids
from gnssd.systems.lookup import find_system

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import ArrayLike, NDArray

    Floats: TypeAlias = NDArray[np.float64]


class Transformer:
    """Converts points from the system `source` to the system `target`.

    >>> northing, easting, h = Transformer("wgs84", "1965/1").transform(50.06, 19.94, 250.0)

    A point is `lat, lon, h` in degrees, `northing, easting, h`, geocentric `x, y, z`, or MGRS
    `text, h`. `h` is metres above that system's own ellipsoid; without it the point is taken to
    lie at sea level. So is one whose `h` is NaN, which stays NaN. Numbers give floats. Lists and
    arrays are broadcast together, and give arrays.

    Args:
        source, target: A name such as "wgs84", "1992", "2000/7" or "EPSG:2180", or the path of a
            .toml definition. A name without its zone picks one for each point.
        config: A configuration file, whose `[systems.NAME]` can then be named.
        epoch: A decimal year, to account for plate drift. The side that is WGS-84, UTM or MGRS
            (the source, if both are) is then ITRF2020 at that time, and the other ETRF2000.
        geoid: The model for `normal_height`: "egm96", or a GeoTIFF or GTX file.
        errors: A point that cannot be converted raises `CoordinateError`, or with "nan" gives NaN
            (and "" for text).
        east_first: Longitude or easting comes first, going in and coming out, as in a GIS. A
            height then comes out only if one went in, as `shapely.ops.transform` needs.

    Raises:
        UsageError: A name, a file or an argument is wrong.
    """

    def __init__(
        self,
        source: str | PathLike[str],
        target: str | PathLike[str],
        *,
        config: str | PathLike[str] | None = None,
        epoch: float | None = None,
        geoid: str | PathLike[str] = "egm96",
        errors: Literal["raise", "nan"] = "raise",
        east_first: bool = False,
    ) -> None:
        if errors not in ("raise", "nan"):
            raise UsageError(f"errors must be 'raise' or 'nan', not {errors!r}")
        own = settings.Config() if config is None else settings.load(Path(config).expanduser())
        route = Route(*(find_system(_name(name), own) for name in (source, target)))
        self._route = route if epoch is None else _at_epoch(route, epoch)
        self._geoid_setting, self._raises = fspath(geoid), errors == "raise"
        self._east_first = east_first

    def __repr__(self) -> str:
        return f"<Transformer from {self._route.source.label} to {self._route.target.label}>"

    def inverse(self) -> Transformer:
        """The way back, with the same options."""
        back = copy.copy(self)
        back._route = Route(self._route.target, self._route.source)
        return back

    # A number is also array-like, so each first overload overlaps the second, and rightly wins.
    @overload
    def transform(  # type: ignore[overload-overlap]
        self, a: float | str, b: float | None = None, h: float | None = None
    ) -> tuple[float, float, float]: ...
    @overload
    def transform(
        self, a: ArrayLike, b: ArrayLike | None = None, h: ArrayLike | None = None
    ) -> tuple[Floats, Floats, Floats]: ...
    def transform(self, a: Any, b: Any = None, h: Any = None) -> tuple[Any, ...]:
        """The point in the target system: three values, or for MGRS `(text, h)`."""
        source, target = self._route.source, self._route.target
        # Geocentric coordinates cannot do without the height.
        height = None if target.kind == "geocentric" else 2
        results = self._run(self._route.run, 3, a, b, h, height, needs_height=height is None)
        if target.kind == "mgrs":
            return _as_text(mgrs.encode, *results[:2]), results[2]
        if self._is_east_first(target):
            has_height = h is not None or (source.kind == "mgrs" and b is not None)
            return (results[1], results[0], results[2])[: 2 + has_height]
        return results

    @overload
    def zone(  # type: ignore[overload-overlap]
        self, a: float | str, b: float | None = None, h: float | None = None
    ) -> str: ...
    @overload
    def zone(
        self, a: ArrayLike, b: ArrayLike | None = None, h: ArrayLike | None = None
    ) -> NDArray[np.str_]: ...
    def zone(self, a: Any, b: Any = None, h: Any = None) -> Any:
        """The full name of the grid at a source point, such as "1965/4" or "utm/34s".

        Here and below, the grid is the target if that is a grid, and otherwise the source.
        """
        route = self._with_grid()
        _, keys = self._run(partial(measures.zone_key, route), 2, a, b, h)
        return _as_text(lambda key: measures.plane(route, int(key)).label, keys)

    @overload
    def factors(  # type: ignore[overload-overlap]
        self, a: float | str, b: float | None = None, h: float | None = None
    ) -> tuple[float, float]: ...
    @overload
    def factors(
        self, a: ArrayLike, b: ArrayLike | None = None, h: ArrayLike | None = None
    ) -> tuple[Floats, Floats]: ...
    def factors(self, a: Any, b: Any = None, h: Any = None) -> tuple[Any, ...]:
        """The grid's scale at a source point, and its convergence in degrees."""
        return self._run(partial(measures.factors, self._with_grid()), 2, a, b, h)

    @overload
    def normal_height(self, a: float | str, b: float, h: float | None = None) -> float: ...
    @overload
    def normal_height(self, a: ArrayLike, b: ArrayLike, h: ArrayLike | None = None) -> Floats: ...
    def normal_height(self, a: Any, b: Any = None, h: Any = None) -> Any:
        """Metres above the `geoid`, for a source point with its ellipsoidal height."""
        if h is None and (b is None or self._route.source.kind != "mgrs"):
            raise UsageError("a normal height needs the point's ellipsoidal height")
        formula = partial(measures.normal_height, self._route, self._geoid)
        return self._run(formula, 1, a, b, h, height=0)[0]

    def distance(
        self, start: Sequence[float] | str, end: Sequence[float] | str
    ) -> measures.Distance:
        """Distance and azimuth between two source points: true, and in the first one's grid zone.

        This takes single points, and raises for a bad one whatever `errors` says.
        """
        return measures.distance(self._route, self._single(start), self._single(end))

    @cached_property
    def _geoid(self) -> geoids.Geoid:
        return geoids.load(self._geoid_setting)

    def _with_grid(self) -> Route:
        if measures.grid_of(self._route) is None:
            raise UsageError(f"neither side of {self!r} is a grid")
        return self._route

    def _single(self, point: Any) -> Triple:
        values = [point] if isinstance(point, str | Number) else list(point)
        if 1 <= len(values) <= 3 and _are_plain(values := [*self._completed(*values)], self._route):
            return self._floats(*self._at_sea_level(values))
        raise UsageError(f"a point is two or three numbers, or an MGRS text, not {point!r:.60}")

    def _completed(self, a: Any, b: Any = None, h: Any = None) -> tuple[Any, ...]:
        source = self._route.source
        if source.kind == "mgrs":
            if b is not None and h is not None:
                raise UsageError("an MGRS point is a text, and perhaps a height")
            return a, next(value for value in (b, h, source.datum.sea_level) if value is not None)
        if source.kind == "geocentric" and (b is None or h is None):
            raise UsageError(f"a point in {source.label} needs all of x, y and z")
        if b is None:
            raise UsageError(f"a point in {source.label} needs two coordinates")
        north, east = (b, a) if self._is_east_first(source) else (a, b)
        return north, east, source.datum.sea_level if h is None else h

    def _is_east_first(self, system: System) -> bool:
        return self._east_first and system.kind in ("geographic", "grid")

    def _at_sea_level(self, point: Sequence[Any]) -> Sequence[Any]:
        """The point with sea level for a height of NaN."""
        source, h = self._route.source, point[-1]
        if source.kind == "geocentric" or not math.isnan(h):
            return point
        return *point[:-1], source.datum.sea_level

    def _floats(self, *point: Any) -> Triple:
        if self._route.source.kind == "mgrs":
            return (*mgrs.decode(str(point[0])), float(point[1]))
        a, b, c = map(float, point)
        return a, b, c

    def _run(
        self,
        formula: Formula,
        results: int,
        a: Any,
        b: Any,
        h: Any,
        height: int | None = None,
        needs_height: bool = False,
    ) -> tuple[Real, ...]:
        """`height` is the result that is NaN where `h` is. The others are those of sea level."""
        source = self._route.source

        def alone(*given: Any) -> tuple[Real, ...]:
            point = given if needs_height else self._at_sea_level(given)
            floats = self._floats(*point)
            found = explained(formula, source, *floats, east_first=self._east_first)[:results]
            if point is given or height is None:
                return found
            return *found[:height], math.nan, *found[height + 1 :]

        point = self._completed(a, b, h)
        if not _are_plain(point, self._route):
            from gnssd.geodesy import batches

            values: tuple[Any, ...]
            if source.kind == "mgrs":
                point = batches.texts(point[0]), batches.numbers(point[1])
                places = batches.each(_decoded, complex, point[0])
                values = places.real, places.imag, point[1]
            else:
                point = values = batches.numbers(point[0]), *map(batches.numbers, point[1:])
            if any(value.ndim for value in point):
                unknown = None
                if not needs_height and source.kind != "geocentric":
                    heights, unknown = batches.filled(values[2], source.datum.sea_level)
                    values = *values[:2], heights
                found = batches.run(formula, results, *values)
                if self._raises:
                    batches.raise_first_refusal(found[0], alone, *point)
                return found if height is None else batches.emptied(found, height, unknown)
        try:
            return alone(*point)
        except CoordinateError:
            if self._raises:
                raise
            return (math.nan,) * results


def _name(name: object) -> str:
    return fspath(name) if isinstance(name, PathLike) else str(name)  # 1992 is as good as "1992"


def _at_epoch(route: Route, epoch: float) -> Route:
    if not (isinstance(epoch, Number) and drift.FIRST_YEAR <= epoch <= drift.LAST_YEAR):
        years = f"from {drift.FIRST_YEAR} to {drift.LAST_YEAR}"
        raise UsageError(f"epoch must be a decimal year {years}, not {epoch!r}")
    if route.source.name in drift.WORLDWIDE:
        return Route(drift.at_epoch(route.source, epoch), route.target)
    if route.target.name in drift.WORLDWIDE:
        return Route(route.source, drift.at_epoch(route.target, epoch))
    raise UsageError(f"an epoch needs one of {', '.join(drift.WORLDWIDE)} as source or target")


def _are_plain(point: Sequence[Any], route: Route) -> bool:
    """Whether this is one point, of Python's or numpy's own numbers."""
    first, *rest = point
    return isinstance(first, str if route.source.kind == "mgrs" else (float, Number)) and all(
        isinstance(value, (float, Number)) for value in rest
    )


def _decoded(text: object) -> complex:
    try:
        return complex(*mgrs.decode(str(text)))
    except CoordinateError:
        return complex(math.nan)


def _as_text(function: Callable[..., str], *values: Any) -> Any:
    def unless_refused(*point: float) -> str:
        return "" if math.isnan(point[0]) else function(*point)

    if isinstance(values[0], int | float):
        return unless_refused(*values)
    from gnssd.geodesy import batches

    return batches.each(unless_refused, str, *values)
