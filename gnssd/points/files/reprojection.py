"""Taking features from their file's system to the target, vertex by vertex."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from gnssd.errors import GnssdError, Reason, UsageError
from gnssd.geodesy import catalog
from gnssd.geodesy.numeric import Real
from gnssd.geodesy.system import System, Zoned
from gnssd.points.advice import Advice
from gnssd.points.conversion import Conversion, Points, usual_heights
from gnssd.points.files.declared import declared_system, narrowed
from gnssd.points.files.features import Batch, Layer, Say
from gnssd.points.files.formats import ALWAYS_WGS84, Format
from gnssd.points.job import Options

WGS84 = catalog.BUILT_IN["wgs84"]

_SAMPLE = 200  # vertices that settle the order of the axes and the zone
_MOST_FAULTS_TOLD = 20


class UnnamedSystem(UsageError):
    """The file does not tell its system. `north` and `east` are some of its vertices."""

    def __init__(self, reason: str, north: Real, east: Real) -> None:
        super().__init__(reason)
        self.north, self.east = north, east


@dataclass(frozen=True, slots=True)
class Request:
    """What the user has asked for. `conversion_from` adds the geoid, the epoch and the like."""

    source: System | None
    target: System
    options: Options
    conversion_from: Callable[[System], Conversion]


@dataclass(frozen=True, slots=True)
class Interpretation:
    """How one layer's numbers are to be read."""

    conversion: Conversion
    is_north_first: bool

    def points(self, batch: Batch) -> Points:
        east, north, z = batch.shapes.vertices()
        if self.is_north_first:
            east, north = north, east
        if batch.layer.format in (Format.KML, Format.DXF):  # they write 0 for no height
            z = np.where(z == 0, np.nan, z)
        return Points(north, east, z, np.zeros(len(z), int))


def interpret(batch: Batch, request: Request, say: Say) -> Interpretation:
    """From a layer's first batch that has vertices."""
    east, north, z = batch.shapes.vertices()
    has_heights = bool(np.nan_to_num(z).any())
    step = max(1, len(east) // _SAMPLE)
    east, north = east[::step], north[::step]
    source = _source(batch.layer, request.source, north, east, say)
    conversion = replace(request.conversion_from(source), target=request.target)
    heights = request.options.heights
    if not heights:
        is_above_sea = batch.layer.format in ALWAYS_WGS84 or conversion.from_geoid
        heights = usual_heights(source) if conversion.geoid and not is_above_sea else "normal"
        if has_heights and not is_above_sea and (conversion.geoid or source.kind == "geographic"):
            say(f"note: heights are taken as {heights}; --heights says otherwise")
    conversion = replace(conversion, heights=heights)
    if conversion.geoid and not has_heights:
        say(f"warning: --geoid has no effect on {batch.layer.name}, which has no heights")
    if other := conversion.likelier_zone(north, east):
        say(
            Reason(
                "vector-check-zone",
                "warning: check the zone: it lies far outside {0}, and fits {1}",
                source.label,
                other.label,
            )
        )
    return Interpretation(conversion, _is_north_first(conversion, north, east, say))


class Reprojection:
    """A feature with a vertex that cannot be converted is reported and left out."""

    def __init__(self, request: Request, say: Say, written: Format | None = None) -> None:
        self._writes_normal_heights = written in ALWAYS_WGS84
        self.converted = self.refused = 0
        self._request, self._say = request, say

    @property
    def target(self) -> System:
        """A file holds one system, so a bare name gets its zone from the first batch."""
        return self._request.target

    def run(self, batches: Iterable[Batch]) -> Iterator[Batch]:
        layer, interpretation = None, None
        for batch in batches:
            if not len(batch.shapes.owners):
                self.converted += len(batch)
                yield batch
                continue
            if batch.layer is not layer or not interpretation:
                layer, interpretation = batch.layer, self._interpret(batch)
            if len(moved := self._moved(batch, interpretation)):
                yield moved

    def _interpret(self, batch: Batch) -> Interpretation:
        found = interpret(batch, self._request, self._say)
        if isinstance(target := self.target, Zoned):
            results = found.conversion.run(found.points(batch))
            if len(keys := results.key[np.isfinite(results.a)]):
                zone = commonest_zone(target, keys, self._say)
                self._request = replace(self._request, target=zone)
                found = replace(found, conversion=replace(found.conversion, target=zone))
        self._advice = Advice(found.conversion)
        if self._writes_normal_heights and found.conversion.heights_out != "normal":
            found = self._above_sea(found)
        return found

    def _above_sea(self, found: Interpretation) -> Interpretation:
        if found.conversion.heights == "ellipsoidal":
            raise UsageError("GPX and KML hold heights above the sea; give --geoid")
        self._say("warning: --geoid has no effect, since the heights are above the sea already")
        return replace(found, conversion=replace(found.conversion, geoid=None))

    def _moved(self, batch: Batch, interpretation: Interpretation) -> Batch:
        conversion, shapes = interpretation.conversion, batch.shapes
        if isinstance(conversion.target, Zoned):  # no vertex of the batch before was good
            conversion = self._interpret(batch).conversion
        points = interpretation.points(batch)
        results = conversion.run(points)
        has_height = ~np.isnan(points.c)
        heights = np.where(has_height, getattr(results, conversion.height_field), 0)
        shapes.move(results.b, results.a, heights)
        for _, remark in self._advice.about(points, results):
            self._say(remark)
        bad = np.flatnonzero(~np.isfinite(results.a + results.b + heights))
        features, firsts = np.unique(shapes.owners[bad], return_index=True)
        told = slice(max(0, _MOST_FAULTS_TOLD - self.refused))
        for feature, vertex in zip(features[told], bad[firsts][told], strict=True):
            cause = conversion.cause(*(values[vertex].item() for values in points))
            cause = cause.partition("; give another order")[0]
            self._say(f"{batch.layer.name}, feature {batch.first + feature + 1}: {cause}")
        self.refused += len(features)
        self.converted += len(batch) - len(features)
        return batch.take(np.delete(np.arange(len(batch)), features)) if len(features) else batch


def commonest_zone(system: Zoned, keys: Real, say: Say) -> System:
    found, counts = np.unique(keys, return_counts=True)
    zone = system.zones[int(found[counts.argmax()])]
    if len(found) > 1:
        say(f"warning: it spans zones of {system.name}, and is all written in {zone.label}")
    else:
        say(f"note: it is written in {zone.label}")
    return zone


def _source(layer: Layer, given: System | None, north: Real, east: Real, say: Say) -> System:
    try:
        declared = declared_system(layer.declared)
    except GnssdError as error:
        if given:
            return given
        raise UnnamedSystem(str(error), north, east) from None
    are_degrees = np.median(abs(north)) <= 180 and np.median(abs(east)) <= 180
    if not layer.declared and layer.format is Format.GEOJSON and are_degrees:
        declared = None if given else WGS84  # RFC 7946
    if not given:
        if declared and (are_degrees or declared.kind != "geographic"):
            return declared
        raise UnnamedSystem(Reason("vector-no-system", "it does not name its system"), north, east)
    if not declared:
        return given
    if agreed := narrowed(given, declared):
        return agreed
    if layer.format in ALWAYS_WGS84 and are_degrees and given.kind != "geographic":
        raise UsageError(f"{layer.format.value} is always in wgs84; leave out --from")
    say(f"warning: it declares {declared.label}, but is read as {given.label}, as you asked")
    return given


def _is_north_first(conversion: Conversion, north: Real, east: Real, say: Say) -> bool:
    """These formats put east first, but surveyors' programs do not always."""
    source, level = conversion.source, np.zeros(len(north))
    if source.kind not in ("grid", "geographic"):
        raise UsageError(f"a vector file cannot be in {source.label}; use a grid or degrees")
    fits, fits_exchanged = conversion.fits(north, east, level), conversion.fits(east, north, level)
    if source.kind == "grid" and not fits.any() and fits_exchanged.all():
        say(
            Reason(
                "vector-north-first",
                "warning: it fits {0} only with X (north) first, and is read so",
                source.label,
            )
        )
        return True
    if source.kind == "geographic":
        looks_exchanged = catalog.POLAND.has(east, north).all()
    else:
        looks_exchanged = (
            source.name in ("1992", "gugik80")
            and not any(conversion.are_ashore(north[:1], east[:1]))
            and not any(conversion.are_ashore(north, east))
            and all(conversion.are_ashore(east, north))
        )
    if looks_exchanged:
        say(
            Reason(
                "vector-check-axes",
                "warning: check its axes: it lies in Poland only when they are exchanged",
            )
        )
    return False
