"""How a layer's numbers are to be read: their system, the order of the axes, the heights."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from gnssd.errors import GnssdError, Reason, UsageError, bad_usage
from gnssd.geodesy import catalog
from gnssd.geodesy.system import System
from gnssd.messages import Say, note, warning
from gnssd.points.conversion import Conversion, Heights, Points, usual_heights
from gnssd.points.job import Options
from gnssd.points.list_notes import taken_as
from gnssd.text.formats import ALWAYS_WGS84, Format
from gnssd.vectors.choices import Axes
from gnssd.vectors.declared import declared_system, narrowed
from gnssd.vectors.features import Layer, Movable
from gnssd.vectors.shapes import Floats

_SAMPLE = 200  # vertices that settle the order of the axes and the system


class UnnamedSystem(UsageError):
    """The file does not tell its system. `north` and `east` are some of its vertices."""

    def __init__(self, reason: str, north: Floats, east: Floats) -> None:
        super().__init__(reason)
        self.north, self.east = north, east


@dataclass(frozen=True, slots=True)
class Request:
    """What the user has asked for. `conversion_from` adds the geoid, the epoch and the like."""

    source: System | None
    target: System
    options: Options
    conversion_from: Callable[[System], Conversion]
    axes: Axes | None = None


@dataclass(frozen=True, slots=True)
class Interpretation:
    conversion: Conversion
    is_exchanged: bool  # what the reader gives as east is north
    is_zero_no_height: bool
    knows_heights: bool  # their kind was stated, not assumed

    def points(self, shapes: Movable) -> Points:
        east, north, z = shapes.vertices()
        if self.is_exchanged:
            east, north = north, east
        if self.is_zero_no_height:
            z = np.where(z == 0, np.nan, z)
        return Points(north, east, z, np.zeros(len(z), int))


def interpret(
    layer: Layer, shapes: Movable, request: Request, say: Say, stated: Heights | None = None
) -> Interpretation:
    """From a layer's first batch that has vertices, and what that says of its heights."""
    east, north, z = shapes.vertices()
    has_heights = bool(np.nan_to_num(z).any())
    step = max(1, len(east) // _SAMPLE)
    east, north = east[::step], north[::step]
    is_exchanged = request.axes not in (None, layer.axes)
    if is_exchanged:
        east, north = north, east
    source = _source(layer, request.source, north, east, say)
    if source.kind not in ("grid", "geographic"):
        text = "a vector file cannot be in {0}; use a grid or degrees"
        raise bad_usage("vector-not-plane", text, source.label)
    conversion = replace(request.conversion_from(source), target=request.target)
    heights = request.options.heights or stated
    knows_heights = bool(heights or conversion.geoid)
    if not heights:
        is_above_sea = bool(conversion.from_geoid)
        heights = usual_heights(source) if conversion.geoid and not is_above_sea else "normal"
        if has_heights and not is_above_sea and (conversion.geoid or source.kind == "geographic"):
            say(taken_as(heights))
    conversion = replace(conversion, heights=heights)
    if conversion.geoid and not has_heights:
        template = "--geoid has no effect on {0}, which has no heights"
        say(warning("geoid-idle-layer", template, layer.name))
    if other := conversion.likelier_zone(north, east):
        template = "check the zone: it lies far outside {0}, and fits {1}"
        say(warning("vector-check-zone", template, source.label, other.label))
    if not request.axes:
        is_exchanged = _is_exchanged(layer, conversion, north, east, say)
    return Interpretation(
        conversion, is_exchanged, layer.format in (Format.KML, Format.DXF), knows_heights
    )


def _source(layer: Layer, given: System | None, north: Floats, east: Floats, say: Say) -> System:
    if layer.format is Format.OZI:  # its reader has dealt with the datum
        return catalog.LAT_LON
    try:
        declared = declared_system(layer.declared)
    except GnssdError as error:
        if given:
            return given
        raise UnnamedSystem(str(error), north, east) from None
    are_degrees = np.median(abs(north)) <= 180 and np.median(abs(east)) <= 180
    if not layer.declared and layer.format is Format.GEOJSON and are_degrees:
        declared = None if given else catalog.LAT_LON  # RFC 7946
    if not given:
        if declared and (are_degrees or declared.kind != "geographic"):
            return declared
        raise UnnamedSystem(Reason("vector-no-system", "it does not name its system"), north, east)
    if not declared:
        return given
    if agreed := narrowed(given, declared):
        return agreed
    if layer.format in ALWAYS_WGS84 and are_degrees and given.kind != "geographic":
        template = "{0} is always in wgs84; leave out --from"
        raise bad_usage("always-wgs84", template, layer.format.value)
    template = "it declares {0}, but is read as {1}, as you asked"
    say(warning("vector-overruled", template, declared.label, given.label))
    return given


def _is_exchanged(
    layer: Layer, conversion: Conversion, north: Floats, east: Floats, say: Say
) -> bool:
    """Each format has its order of the axes, but surveyors' programs do not always keep it."""
    source, level = conversion.source, np.zeros(len(north))
    fits, fits_exchanged = conversion.fits(north, east, level), conversion.fits(east, north, level)
    if source.kind == "grid" and not fits.any() and fits_exchanged.all():
        if layer.axes == "east-first":
            text = "it fits {0} only with X (north) first, and is read so"
            say(warning("vector-north-first", text, source.label))
        else:
            text = "it fits {0} only with Y (east) first, and is read so"
            say(warning("vector-east-first", text, source.label))
        return True
    if source.kind == "geographic":
        could_be_exchanged = looks_exchanged = catalog.POLAND.has(east, north).all()
    else:
        could_be_exchanged = source.name in ("1992", "gugik80") and fits_exchanged.all()
        looks_exchanged = (
            could_be_exchanged
            and not any(conversion.are_ashore(north[:1], east[:1]))
            and not any(conversion.are_ashore(north, east))
            and all(conversion.are_ashore(east, north))
        )
    if looks_exchanged:
        text = "check its axes: it lies in Poland only when they are exchanged, by --axes {0}"
        other = "east-first" if layer.axes == "north-first" else "north-first"
        say(warning("vector-check-axes", text, other))
    elif could_be_exchanged and layer.format is Format.GML:
        text = "its axes are taken as {0}, which its figures cannot confirm; see --axes"
        say(note("vector-axes-taken", text, layer.axes))
    return False
