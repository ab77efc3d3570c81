"""Which of the two coordinates is north.

Either function takes a layout whose first coordinate is presumed north. It tells whether the two
must be exchanged, and gives the notes for the user.
"""

from enum import IntEnum
from itertools import islice

from gnssd.errors import Reason
from gnssd.geodesy import catalog
from gnssd.geodesy.arrays import Floats
from gnssd.geodesy.system import AXES
from gnssd.messages import Message, note, warning
from gnssd.points.conversion import Conversion
from gnssd.points.layout.columns import Layout, ambiguous, text_at
from gnssd.points.layout.header import Header
from gnssd.points.layout.names import calls_x_east, is_of_gis, loose_role_of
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


def by_names(
    sample: Sample, layout: Layout, first_axis: str, header: Header, legend: str
) -> tuple[bool, list[Message]]:
    """Only X and Y leave a doubt. To a surveyor X is north, and to a GIS it is east.

    The `legend` is all that the list says of its axes: their names, their units and its titles.
    """
    kind, names = sample.conversion.source.kind, header.names
    if loose_role_of(first_axis) != "x":
        if header.is_prose and layout.is_east_first:
            template = "line {0} is taken as the header, so east comes first"
            return False, [warning("prose-as-header", template, header.row.number)]
        return False, []
    has_key_of_gis = any(name.lower() in _KEYS_OF_GIS for name in names)
    leads_like_qgis = names[:2] == ["X", "Y"] and not set(names) <= set("XYZH")
    is_east = is_of_gis(first_axis) or calls_x_east(legend) or (leads_like_qgis and has_key_of_gis)
    presumed = layout.exchanged() if is_east else layout
    place, other = _places(sample, presumed)
    if kind == "geographic":
        if place == other and not is_east:
            raise ambiguous(kind, Reason("x-lat-or-lon", "X may be the latitude or the longitude"))
        return (not is_east if other > place else is_east), []

    name, cure = quoted(first_axis), presumed.exchanged().as_option(kind)
    if other == Place.NOWHERE:
        return is_east, []
    if place == Place.NOWHERE:
        if is_east:
            template = "{0} is taken as north, since only that fits"
            return False, [note("only-north-fits", template, name)]
        return True, [note("only-east-fits", "{0} is taken as east, since only that fits", name)]
    if other > place:
        side = "east" if is_east else "north"
        return is_east, [_only_exchanged(f"{name} is taken as {side}", cure)]
    if is_east:
        return True, [note("x-is-east", "{0} is taken as east; if not, give {1}", name, cure)]
    if leads_like_qgis or has_key_of_gis:
        template = "{0} is taken as north, but a GIS means east; for that, give {1}"
        return False, [warning("x-of-gis", template, name, cure)]
    return False, [note("x-is-north", "{0} is taken as north; if not, give {1}", name, cure)]


def by_position(
    sample: Sample, layout: Layout, unknown_header: Row | None, is_typed: bool
) -> tuple[bool, list[Message]]:
    """Without names north comes first, unless hemispheres' letters say otherwise."""
    conversion, groups = sample.conversion, layout.coordinates
    kind = conversion.source.kind
    if kind == "geographic" and sample.mostly(lambda row: axis_of(text_at(row, groups[0]))):
        return sample.mostly(lambda row: axis_of(text_at(row, groups[0])) == "lon"), []
    place, other = _places(sample, layout)
    # Nearly any degrees are a place when exchanged too, so for them Poland settles it.
    is_settled = kind == "geographic" and place > other
    # Of typed points, only those of a national grid are often copied from a GIS.
    if is_typed and place == other:
        is_settled = kind == "geographic" or not catalog.is_built_in(conversion.source)
    a, b, h = sample.figures(groups)
    are_all_refused = not conversion.fits(a, b, h, conversion.target).any()
    if other == Place.NOWHERE or is_settled or are_all_refused:
        return False, []
    if unknown_header and other >= place:
        template = "no name in line {0} is known, and either order fits"
        raise ambiguous(kind, Reason("either-order", template, unknown_header.number))
    first, cure = AXES[kind][0], layout.exchanged().as_option(kind)
    if other > place:
        return False, [_only_exchanged(f"{first} is taken to come first", cure)]
    template = "{0} is taken to come first; if it comes second, give {1}"
    return False, [note("north-comes-first", template, first, cure)]


def _places(sample: Sample, layout: Layout) -> tuple[Place, Place]:
    """As laid out, and exchanged. Where only one order fits at all, it counts as in Poland."""
    conversion, (a, b, h) = sample.conversion, sample.figures(layout.coordinates)
    straight, exchanged = conversion.fits(a, b, h), conversion.fits(b, a, h)
    if (straight & exchanged).any():
        place = _place(conversion, a[straight], b[straight])
        return place, _place(conversion, b[exchanged], a[exchanged])
    if exchanged.sum() > straight.sum():  # the majority decides: a few rows may be swapped
        return Place.NOWHERE, Place.IN_POLAND
    return Place.IN_POLAND if straight.any() else Place.NOWHERE, Place.NOWHERE


def _place(conversion: Conversion, north: Floats, east: Floats) -> Place:
    if conversion.source.kind == "geographic":
        is_inside = catalog.POLAND.has(north, east).any()
    else:
        is_inside = any(islice(conversion.are_ashore(north, east), _POINTS_JUDGED))
    return Place.IN_POLAND if is_inside else Place.ABROAD


def _only_exchanged(reading: str, cure: str) -> Message:
    template = "{0}, but the points lie in Poland only when exchanged; {1} does that"
    return warning("only-exchanged", template, reading, cure)
