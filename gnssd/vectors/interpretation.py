"""How a layer's numbers are to be read: their system, the order of the axes, the heights."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from gnssd.errors import GnssdError, Reason, UsageError
from gnssd.geodesy import catalog
from gnssd.geodesy.system import System
from gnssd.messages import Say, note, warning
from gnssd.points.conversion import Conversion, Heights, Points, usual_heights
from gnssd.points.job import Options
from gnssd.text.formats import ALWAYS_WGS84, Format
from gnssd.vectors.declared import declared_system, narrowed
from gnssd.vectors.features import Layer, Movable
from gnssd.vectors.shapes import (
    Floats,
)

WGS84 = catalog.BUILT_IN["wgs84"]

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


@dataclass(frozen=True, slots=True)
class Interpretation:
    conversion: Conversion
    is_north_first: bool
    is_zero_no_height: bool
    knows_heights: bool  # their kind was stated, not assumed

    def points(self, shapes: Movable) -> Points:
        east, north, z = shapes.vertices()
        if self.is_north_first:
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
    source = _source(layer, request.source, north, east, say)
    conversion = replace(request.conversion_from(source), target=request.target)
    heights = request.options.heights or stated
    knows_heights = bool(heights or conversion.geoid)
    if not heights:
        is_above_sea = bool(conversion.from_geoid)
        heights = usual_heights(source) if conversion.geoid and not is_above_sea else "normal"
        if has_heights and not is_above_sea and (conversion.geoid or source.kind == "geographic"):
            say(
                note(
                    "vector-heights-taken",
                    "heights are taken as {0}; --heights says otherwise",
                    heights,
                )
            )
    conversion = replace(conversion, heights=heights)
    if conversion.geoid and not has_heights:
        say(
            warning(
                "geoid-idle-layer", "--geoid has no effect on {0}, which has no heights", layer.name
            )
        )
    if other := conversion.likelier_zone(north, east):
        say(
            warning(
                "vector-check-zone",
                "check the zone: it lies far outside {0}, and fits {1}",
                source.label,
                other.label,
            )
        )
    is_north_first = _is_north_first(conversion, north, east, say)
    return Interpretation(
        conversion, is_north_first, layer.format in (Format.KML, Format.DXF), knows_heights
    )


def _source(layer: Layer, given: System | None, north: Floats, east: Floats, say: Say) -> System:
    if layer.format is Format.OZI:  # its reader has dealt with the datum
        return WGS84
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
        raise UsageError(
            Reason("always-wgs84", "{0} is always in wgs84; leave out --from", layer.format.value)
        )
    say(
        warning(
            "vector-overruled",
            "it declares {0}, but is read as {1}, as you asked",
            declared.label,
            given.label,
        )
    )
    return given


def _is_north_first(conversion: Conversion, north: Floats, east: Floats, say: Say) -> bool:
    """These formats put east first, but surveyors' programs do not always."""
    source, level = conversion.source, np.zeros(len(north))
    if source.kind not in ("grid", "geographic"):
        raise UsageError(
            Reason(
                "vector-not-plane",
                "a vector file cannot be in {0}; use a grid or degrees",
                source.label,
            )
        )
    fits, fits_exchanged = conversion.fits(north, east, level), conversion.fits(east, north, level)
    if source.kind == "grid" and not fits.any() and fits_exchanged.all():
        say(
            warning(
                "vector-north-first",
                "it fits {0} only with X (north) first, and is read so",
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
            warning(
                "vector-check-axes",
                "check its axes: it lies in Poland only when they are exchanged",
            )
        )
    return False
