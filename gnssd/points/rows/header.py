"""A list's header, and its line of units, for the target system."""

import re

from gnssd.geodesy.system import Kind
from gnssd.points.conversion import Conversion, usual_heights
from gnssd.points.layout.columns import cell_at
from gnssd.points.layout.form import Form
from gnssd.points.layout.header import Header
from gnssd.points.layout.heights import (
    is_neutral,
    kind_in,
    kind_in_titles,
    kinds_of,
    names_satellites,
    names_surface,
)
from gnssd.points.layout.names import is_polish, loose_role_of, role_of
from gnssd.points.rows import edits
from gnssd.points.stated_system import system_of_columns
from gnssd.points.text.dialect import SPACES, Span

# In English, and as Polish surveyors have them. None has a letter that an encoding might lack.
_AXES: dict[Kind, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "geographic": (("lat", "lon"), ("B", "L")),
    "grid": (("northing", "easting"), ("X", "Y")),
    "geocentric": (("x", "y", "z"), ("X", "Y", "Z")),
    "mgrs": (("mgrs",), ("MGRS",)),
}
_OTHERS = {
    "zone": ("zone", "strefa"),
    "scale": ("scale", "skala"),
    "convergence": ("convergence", "konwergencja"),
}


def new_header(form: Form, header: Header, conversion: Conversion) -> str:
    """`header` is the list's own, or a later section's."""
    layout, target = form.named, conversion.target
    line, old = header.row.text, dict(enumerate(header.names))
    if form.header_only_confirms and _is_still_true(form, header, conversion):
        return line
    first = old.get(layout.coordinates[0].start, "")
    # Where X was the longitude, an X that is north would mislead.
    polish = is_polish(first) and loose_role_of(first) != "y"
    cells = dict(zip(edits.COORDINATES[target.kind], _AXES[target.kind][polish], strict=True))
    if any(name in cells.values() for index, name in old.items() if index not in layout.taken):
        cells = {cell: f"{name}_{target.name}" for cell, name in cells.items()}
    cells |= {cell: spellings[polish] for cell, spellings in _OTHERS.items()}
    cells["height"] = "h_normal" if conversion.heights_out == "normal" else "h_ellipsoid"
    if all(line[start:end].startswith('"') for start, end in header.spans):
        cells = {cell: f'"{name}"' for cell, name in cells.items()}
    index = layout.height
    if index is not None and old.get(index) and _height_name_holds(form, header, index, conversion):
        cells["height"] = line[slice(*header.spans[index])]
    plan = edits.plan(layout, conversion)
    renamed = edits.apply(plan, line, header.spans, cells, header.separator)
    sign = re.match(r"(#|//) *", line)  # a comment's sign may be part of the first name
    return sign[0] + renamed if sign and not renamed.startswith(sign[1]) else renamed


def _is_still_true(form: Form, header: Header, conversion: Conversion) -> bool:
    """Whether the conversion changes nothing that the header says."""
    layout = form.named
    edited = [name for edit in edits.plan(layout, conversion) for name in edit.cells]
    keeps_height = layout.height is None or _height_name_holds(
        form, header, layout.height, conversion
    )
    return (
        conversion.source.kind == conversion.target.kind
        and edited in (["a", "b"], ["a", "b", "height"])
        and keeps_height
        and not (layout.zone is not None or system_of_columns(header.names))
    )


def _height_name_holds(form: Form, header: Header, index: int, conversion: Conversion) -> bool:
    """The height keeps its name, unless a person or gnssd would misread the new list under it."""
    source, target, kind = conversion.source, conversion.target, conversion.heights_out
    name = cell_at(header.names, index)
    surface_moves = conversion.from_geoid if kind == "normal" else source.datum is not target.datum
    if surface_moves and names_surface(name, kind):
        return False
    if role_of(name) in ("ellipsoidal", "normal"):
        return role_of(name) == kind
    if kind != conversion.heights and not is_neutral(name):
        return False
    if kind == form.heights == "normal" and names_satellites(name) and not kind_in(name):
        return False
    if not kind_in(name) and kind_in_titles(form.titles) not in (None, kind):
        return False
    # Beside a second height, a plain `h` is told by its figures, which have changed.
    if (kind_in(name) or kinds_of(form.sample, header.names).get(index, kind)) != kind:
        return False
    return usual_heights(target) == kind or (bool(kind_in(name)) and source.kind == target.kind)


def new_units(form: Form, conversion: Conversion, line: str, spans: list[Span]) -> str:
    """Nothing, where spaces leave it unknown which unit is whose."""
    separator = form.dialect.separator
    if separator == SPACES and len(spans) != form.width:
        return ""
    unit = "[deg]" if conversion.target.kind == "geographic" else "[m]"
    cells = dict.fromkeys(("mgrs", "zone", "scale"), "[-]")
    cells |= {"a": unit, "b": unit, "c": "[m]", "height": "[m]", "convergence": "[deg]"}
    return edits.apply(edits.plan(form.layout, conversion), line, spans, cells, separator)
