"""What the user should know of a conversion, whatever file its points come from."""

from collections.abc import Iterator

import numpy as np

from gnssd.geodesy import catalog, outlines
from gnssd.geodesy.arrays import ARRAY
from gnssd.geodesy.numeric import FLOAT, Real
from gnssd.geodesy.route import Route
from gnssd.geodesy.system import Grid, System, Zoned
from gnssd.points.conversion import Conversion, Points, Results

Remark = tuple[int | None, str]  # the index of a point that it is about, and the message

_DEGREES = catalog.BUILT_IN["wgs84"]
# Metres from the central meridian past which a zone is not in use: its belt and half the next.
_FARTHEST_EAST_M = {
    "2000": 205_000,
    "1942-3": 205_000,
    "dhdn": 205_000,
    "1942": 410_000,
    "utm": 500_000,
}
COUNTY_BORDERS_FROM_M = 40_000  # nearer to a central meridian, every county uses its zone

_EMPIRICAL = (
    "note: surveyed points and maps depart from the mathematical 1965 by up to 1 m; "
    "for them use {} 1965-emp"
)
_EXTRAPOLATED = (
    "warning: this point, and perhaps later ones, lies outside the local system's control points, "
    "where the fit is extrapolated"
)
_COUNTY = (
    "warning: the nearest meridian gives zone {}, but the county here uses zone {}; "
    "--to 2000/county follows the counties"
)
_NO_HEIGHT = "warning: a point without a height is put at sea level"


class Advice:
    """Give it each batch of points in turn. It says each thing once."""

    def __init__(self, conversion: Conversion, is_typed: bool = False) -> None:
        self._conversion, self._is_typed = conversion, is_typed
        self._first_zone = 0
        self._checks = [
            self._systems,
            self._source_zone,
            self._split,
            self._county,
            self._far_zone,
            self._sea_level,
            self._extrapolated,
        ]

    def about(self, points: Points, results: Results) -> Iterator[Remark]:
        good = np.flatnonzero(np.isfinite(results.a + results.b))
        for check in list(self._checks) if good.size else ():
            with np.errstate(all="ignore"):
                remarks = list(check(points, results, good))
            if remarks:
                self._checks.remove(check)
            yield from remarks

    def _systems(self, points: Points, results: Results, good: Real) -> Iterator[Remark]:
        source, target = self._conversion.source, self._conversion.target
        if source.datum is not target.datum:
            cautions = filter(None, (source.datum.caution, target.datum.caution))
            yield from ((None, f"note: {caution}") for caution in cautions)
        if source.name.startswith("1965") == target.name.startswith("1965"):
            return
        if source.name == "1965":
            yield None, _EMPIRICAL.format("--from") + source.label.removeprefix("1965")
        elif target.name == "1965" and not self._is_typed:  # one position is no survey
            yield None, _EMPIRICAL.format("--to") + target.label.removeprefix("1965")

    def _source_zone(self, points: Points, results: Results, good: Real) -> Iterator[Remark]:
        source, index = self._conversion.source, int(good[0])
        if isinstance(source, Zoned) and source.name.startswith("1965") and not points.key[index]:
            assert source.key_of
            keys = np.unique(source.key_of(ARRAY, points.a[good], points.b[good])[0])
            zones = " and ".join(source.zones[key].label for key in keys.tolist())
            yield None, f"note: the zone is told by where the points lie: {zones}"

    def _split(self, points: Points, results: Results, good: Real) -> Iterator[Remark]:
        """Zones that only the first digit of Y tells apart are easy to overlook."""
        target = self._conversion.target
        if isinstance(target, Zoned) and target.name in _FARTHEST_EAST_M and target.name != "utm":
            keys = results.key[good]
            first = self._first_zone = self._first_zone or int(keys[0])
            for index in good[keys != first][:1].tolist():
                cure = f"--to {target.zones[first].label} keeps them in one"
                if target is catalog.BUILT_IN["2000"]:
                    cure += ", and --to 2000/county follows the counties"
                yield (
                    index,
                    f"warning: the points fall in zones {first} and {results.key[index]}; {cure}",
                )

    def _county(self, points: Points, results: Results, good: Real) -> Iterator[Remark]:
        if self._conversion.target is not catalog.BUILT_IN["2000"]:
            return
        outer = good[abs(results.b[good] % 1e6 - 500_000) > COUNTY_BORDERS_FROM_M]
        # The first few points often settle it, which spares working out the whole map of counties.
        for batch in filter(len, np.split(outer, [8, 64, 512])):
            lat, lon = _degrees(catalog.BUILT_IN["2000"], results.a[batch], results.b[batch])
            by_county = catalog.BY_COUNTY.key_at(ARRAY, lat, lon)
            for place in np.flatnonzero(by_county != results.key[batch])[:1].tolist():
                yield int(batch[place]), _COUNTY.format(results.key[batch[place]], by_county[place])
                return

    def _far_zone(self, points: Points, results: Results, good: Real) -> Iterator[Remark]:
        target = self._conversion.target
        if not isinstance(target, Grid) or target.zone is None:
            return
        north, east = results.a[good], results.b[good]
        outermost = good[[north.argmin(), north.argmax(), east.argmin(), east.argmax()]]
        for index in sorted(outermost.tolist()):
            if zone := _far_from(target, results.a[index].item(), results.b[index].item()):
                yield (
                    index,
                    (
                        f"warning: the point lies far outside {target.label}, in {zone.label}; "
                        f"--to {target.name} gives each point its own zone"
                    ),
                )
                return

    def _sea_level(self, points: Points, results: Results, good: Real) -> Iterator[Remark]:
        if self._conversion.target.kind == "geocentric":
            yield from ((i, _NO_HEIGHT) for i in good[np.isnan(points.c[good])][:1].tolist())

    def _extrapolated(self, points: Points, results: Results, good: Real) -> Iterator[Remark]:
        outside = good[results.extrapolated[good].astype(bool)]
        yield from ((index, _EXTRAPOLATED) for index in outside[:1].tolist())


def _degrees(system: System, northing: Real, easting: Real) -> tuple[Real, ...]:
    return Route(system, _DEGREES).run(ARRAY, northing, easting, np.zeros(len(northing)))[:2]


def _far_from(grid: Grid, northing: float, easting: float) -> Grid | None:
    """The zone that a point of `grid` belongs in, if it lies far from `grid`'s own."""
    zoned = catalog.BUILT_IN[grid.name]
    assert isinstance(zoned, Zoned) and grid.zone
    middle = 500_000 + (0 if grid.name == "utm" else grid.zone * 1e6)
    if abs(easting - middle) < _FARTHEST_EAST_M.get(grid.name, 0):
        return None
    lat, lon = (value.item() for value in _degrees(grid, np.array([northing]), np.array([easting])))
    if np.isnan(lat) or (
        grid.name.startswith("1965") and outlines.is_near(FLOAT, grid.zone, lat, lon)
    ):
        return None
    own = zoned.zones[zoned.key_at(FLOAT, lat, lon)]
    return None if own is grid else own
