"""What the user should know of a conversion, whatever file its points come from."""

from collections.abc import Iterator

import numpy as np

from gnssd.geodesy import catalog, outlines
from gnssd.geodesy.arrays import ARRAY, Floats, Integers
from gnssd.geodesy.numeric import FLOAT
from gnssd.geodesy.route import Route
from gnssd.geodesy.system import Grid, System, Zoned
from gnssd.messages import Level, Message, note, warning
from gnssd.points.conversion import Conversion, Points, Results

Remark = tuple[int | None, Message]  # with the index of the point that it is about

# Metres from the central meridian past which a zone is not in use: its belt and half the next.
_FARTHEST_EAST_M = dict.fromkeys(("2000", "1942-3", "dhdn"), 205_000)
_FARTHEST_EAST_M |= {"1942": 410_000, "utm": 500_000}
COUNTY_BORDERS_FROM_M = 40_000  # nearer to a central meridian, every county uses its zone


class Advice:
    """Give it each batch of points in turn. It says each thing once."""

    def __init__(self, conversion: Conversion, is_typed: bool = False) -> None:
        self._conversion, self._is_typed = conversion, is_typed
        self._first_zone = 0
        self._checks = [
            self._datums_and_1965,
            self._source_zone,
            self._two_zones,
            self._county,
            self._far_zone,
            self._sea_level,
            self._extrapolated,
        ]

    def about(
        self, points: Points, results: Results, lines: Integers | None = None
    ) -> Iterator[Message]:
        """With each point's line in `lines`, a message about one point has that as its place."""
        good = np.flatnonzero(np.isfinite(results.a + results.b))
        if not good.size:
            return
        for check in list(self._checks):
            with np.errstate(all="ignore"):
                remarks = list(check(points, results, good))
            if remarks:
                self._checks.remove(check)
            for index, message in remarks:
                line = 0 if index is None or lines is None else int(lines[index])
                yield message.at(line=line)

    def _datums_and_1965(
        self, points: Points, results: Results, good: Integers
    ) -> Iterator[Remark]:
        source, target = self._conversion.source, self._conversion.target
        if source.datum is not target.datum:
            for caution in filter(None, (source.datum.caution, target.datum.caution)):
                yield None, Message(Level.NOTE, caution)
        if source.name.startswith("1965") == target.name.startswith("1965"):
            return
        if source.name == "1965":
            yield None, _empirical("--from", source)
        elif target.name == "1965" and not self._is_typed:  # one position is no survey
            yield None, _empirical("--to", target)

    def _source_zone(self, points: Points, results: Results, good: Integers) -> Iterator[Remark]:
        source, index = self._conversion.source, int(good[0])
        if isinstance(source, Zoned) and source.name.startswith("1965") and not points.key[index]:
            assert source.key_of
            keys = np.unique(source.key_of(ARRAY, points.a[good], points.b[good])[0])
            zones = ", ".join(source.zones[key].label for key in keys.tolist())
            template = "the zone is told by where the points lie: {0}"
            yield None, note("zone-by-place", template, zones)

    def _two_zones(self, points: Points, results: Results, good: Integers) -> Iterator[Remark]:
        """Zones that only the first digit of Y tells apart are easy to overlook."""
        target = self._conversion.target
        if isinstance(target, Zoned) and target.name in _FARTHEST_EAST_M and target.name != "utm":
            keys = results.key[good]
            first = self._first_zone = self._first_zone or int(keys[0])
            if (others := good[keys != first]).size:
                index = int(others[0])
                cure = f"--to {target.zones[first].label} keeps them in one"
                if target is catalog.BUILT_IN["2000"]:
                    cure += ", and --to 2000/county follows the counties"
                template = "the points fall in zones {0} and {1}; {2}"
                yield index, warning("list-in-two-zones", template, first, results.key[index], cure)

    def _county(self, points: Points, results: Results, good: Integers) -> Iterator[Remark]:
        if self._conversion.target is not catalog.BUILT_IN["2000"]:
            return
        outer = good[abs(results.b[good] % 1e6 - 500_000) > COUNTY_BORDERS_FROM_M]
        # The first few points often settle it, which spares working out the whole map of counties.
        for batch in filter(len, np.split(outer, [8, 64, 512])):
            lat, lon = _degrees(catalog.BUILT_IN["2000"], results.a[batch], results.b[batch])
            by_county = catalog.BY_COUNTY.key_at(ARRAY, lat, lon)
            if (differing := np.flatnonzero(by_county != results.key[batch])).size:
                index, zone = int(batch[differing[0]]), by_county[differing[0]]
                template = (
                    "the nearest meridian gives zone {0}, but the county here uses zone {1}; "
                    "--to 2000/county follows the counties"
                )
                yield index, warning("county-uses-zone", template, results.key[index], zone)
                return

    def _far_zone(self, points: Points, results: Results, good: Integers) -> Iterator[Remark]:
        target = self._conversion.target
        if not isinstance(target, Grid) or target.zone is None:
            return
        north, east = results.a[good], results.b[good]
        outermost = good[[north.argmin(), north.argmax(), east.argmin(), east.argmax()]]
        for index in sorted(outermost.tolist()):
            if zone := _far_from(target, results.a[index].item(), results.b[index].item()):
                template = (
                    "the point lies far outside {0}, in {1}; --to {2} gives each point its own zone"
                )
                message = warning("far-from-zone", template, target.label, zone.label, target.name)
                yield index, message
                return

    def _sea_level(self, points: Points, results: Results, good: Integers) -> Iterator[Remark]:
        if self._conversion.target.kind != "geocentric":
            return
        if (heightless := good[np.isnan(points.c[good])]).size:
            template = "a point without a height is put at sea level"
            yield int(heightless[0]), warning("put-at-sea-level", template)

    def _extrapolated(self, points: Points, results: Results, good: Integers) -> Iterator[Remark]:
        if (outside := good[results.extrapolated[good].astype(bool)]).size:
            template = (
                "this point, and perhaps later ones, lies outside the local system's control "
                "points, where the fit is extrapolated"
            )
            yield int(outside[0]), warning("point-extrapolated", template)


def _empirical(option: str, system: System) -> Message:
    template = (
        "surveyed points and maps depart from the mathematical 1965 by up to 1 m; "
        "for them use {0} {1}"
    )
    return note("use-empirical", template, option, system.label.replace("1965", "1965-emp"))


def _degrees(system: System, northing: Floats, easting: Floats) -> tuple[Floats, ...]:
    return Route(system, catalog.LAT_LON).run(ARRAY, northing, easting, np.zeros(len(northing)))[:2]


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
