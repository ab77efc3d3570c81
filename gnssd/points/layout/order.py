"""Which of the two coordinates is north."""

from collections.abc import Sequence
from enum import IntEnum
from itertools import islice

from gnssd.errors import Reason
from gnssd.geodesy import catalog
from gnssd.geodesy.numeric import Real
from gnssd.points.layout.columns import AXES, Groups, Layout, ambiguous, text_at
from gnssd.points.layout.header import Header
from gnssd.points.layout.names import is_of_gis, loose_role_of
from gnssd.points.layout.sample import Sample
from gnssd.points.text.table import Row
from gnssd.text.angles import axis_of, quoted

_KEYS_OF_GIS = {"fid", "ogc_fid", "gid", "gml_id", "objectid", "oid_"}
_POINTS_JUDGED = 20


class Place(IntEnum):
    """Where the points lie when they are read in one order."""

    NOWHERE = 0
    ABROAD = 1
    IN_POLAND = 2


def places(sample: Sample, groups: Groups) -> tuple[Place, Place]:
    """In this order, and exchanged. Where only one order fits at all, it counts as in Poland."""
    conversion, (a, b, h) = sample.conversion, sample.figures(groups)
    straight, exchanged = conversion.fits(a, b, h), conversion.fits(b, a, h)
    if not (straight & exchanged).any():  # a few rows that are swapped leave no doubt
        lesser = straight if straight.sum() < exchanged.sum() else exchanged
        lesser[:] = False

    def place(north: Real, east: Real) -> Place:
        if not north.size:
            return Place.NOWHERE
        if not (straight.any() and exchanged.any()):
            return Place.IN_POLAND
        if conversion.source.kind == "geographic":
            is_inside = catalog.POLAND.has(north, east).any()
        else:
            is_inside = any(islice(conversion.are_ashore(north, east), _POINTS_JUDGED))
        return Place.IN_POLAND if is_inside else Place.ABROAD

    return place(a[straight], b[straight]), place(b[exchanged], a[exchanged])


def by_names(
    sample: Sample, layout: Layout, axes: Sequence[str], header: Header
) -> tuple[Layout, list[str]]:
    """The layout with north first, and notes. `axes` are the names of its two coordinates.

    Only X and Y leave a doubt. To a surveyor X is north, and to a GIS it is east.
    """
    kind, names = sample.conversion.source.kind, header.names
    if kind not in ("grid", "geographic"):
        return layout, []
    if loose_role_of(axes[0]) != "x":
        is_east_first = layout.coordinates[0].start > layout.coordinates[1].start
        doubt = f"warning: line {header.row.number} is taken as the header, so east comes first"
        return layout, [doubt] if header.is_prose and is_east_first else []
    x_north, x_east = places(sample, layout.coordinates)
    has_key_of_gis = any(name.lower() in _KEYS_OF_GIS for name in names)
    leads_like_qgis = names[:2] == ["X", "Y"] and not set(names) <= set("XYZH")
    is_gis = is_of_gis(axes[0]) or (leads_like_qgis and has_key_of_gis)
    if kind == "geographic":
        if x_north == x_east and not is_gis:
            raise ambiguous(kind, "X may be the latitude or the longitude")
        return layout if x_north > x_east else layout.exchanged(), []

    is_east = x_east > Place.NOWHERE if is_gis else x_north == Place.NOWHERE < x_east
    taken = layout.exchanged() if is_east else layout
    place, other = (x_east, x_north) if is_east else (x_north, x_east)
    name, side = quoted(axes[0]), "east" if is_east else "north"
    cure = taken.exchanged().as_option(kind)
    if other == Place.NOWHERE:
        note = f"note: {name} is taken as {side}, since only that fits"
        return taken, [] if is_east == is_gis else [note]
    if other > place:
        return taken, [_only_exchanged(f"{name} is taken as {side}", cure)]
    if is_east:
        return taken, [
            Reason("x-is-east", "note: {0} is taken as east; if not, give {1}", name, cure)
        ]
    if leads_like_qgis or has_key_of_gis:
        doubt = Reason(
            "x-of-gis",
            "warning: {0} is taken as north, but a GIS means east; for that, give {1}",
            name,
            cure,
        )
        return taken, [doubt]
    return taken, [
        Reason("x-is-north", "note: {0} is taken as north; if not, give {1}", name, cure)
    ]


def by_position(
    sample: Sample, layout: Layout, unknown_header: Row | None, is_typed: bool
) -> tuple[Layout, list[str]]:
    """The same without names: north comes first, unless hemispheres' letters say otherwise."""
    kind, groups = sample.conversion.source.kind, layout.coordinates
    if kind not in ("grid", "geographic"):
        return layout, []
    if kind == "geographic":
        if sample.mostly(lambda row: axis_of(text_at(row, groups[0])) == "lon"):
            return layout.exchanged(), []
        if sample.mostly(lambda row: axis_of(text_at(row, groups[0]))):
            return layout, []
    place, other = places(sample, groups)
    first, cure = AXES[kind][0], layout.exchanged().as_option(kind)
    # Nearly any degrees are a place when exchanged too, so for them Poland settles it.
    is_settled = kind == "geographic" and place > other
    # Of typed points, only those of a national grid are often copied from a GIS.
    if is_typed and place == other:
        is_settled = kind == "geographic" or not catalog.is_built_in(sample.conversion.source)
    a, b, h = sample.figures(groups)
    are_all_refused = not sample.conversion.fits(a, b, h, sample.conversion.target).any()
    if other == Place.NOWHERE or is_settled or are_all_refused:
        return layout, []
    if unknown_header and other >= place:
        doubt = f"no name in line {unknown_header.number} is known, and either order fits"
        raise ambiguous(kind, doubt)
    if other > place:
        return layout, [_only_exchanged(f"{first} is taken to come first", cure)]
    template = "note: {0} is taken to come first; if it comes second, give {1}"
    return layout, [Reason("north-comes-first", template, first, cure)]


def _only_exchanged(reading: str, cure: str) -> Reason:
    template = "warning: {0}, but the points lie in Poland only when exchanged; {1} does that"
    return Reason("only-exchanged", template, reading, cure)
