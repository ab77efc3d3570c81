"""A list's header, and its line of units, for the target system."""

import re

from gnssd.geodesy.system import Kind
from gnssd.points.conversion import Conversion, usual_heights
from gnssd.points.layout.form import Form
from gnssd.points.layout.names import heights_of, is_polish, role_of
from gnssd.points.rows import edits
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


def new_header(form: Form, conversion: Conversion) -> str:
    header, layout, target = form.header, form.named, conversion.target
    assert header and layout
    line, old = header.row.text, dict(enumerate(header.names))
    first = old.get(layout.coordinates[0].start, "")
    # Where X was the longitude, an X that is north would mislead.
    polish = is_polish(first) and role_of(first) != "y"
    cells = dict(zip(edits.COORDINATES[target.kind], _AXES[target.kind][polish], strict=True))
    if any(name in cells.values() for index, name in old.items() if index not in layout.taken):
        cells = {cell: f"{name}_{target.name}" for cell, name in cells.items()}
    cells |= {cell: spellings[polish] for cell, spellings in _OTHERS.items()}
    cells["height"] = "h_normal" if conversion.heights_out == "normal" else "h_ellipsoid"
    if all(line[start:end].startswith('"') for start, end in header.spans):
        cells = {cell: f'"{name}"' for cell, name in cells.items()}
    if layout.height is not None and (name := old.get(layout.height)):
        # The old name stays, unless the converted list would be misread under it.
        reads_as = heights_of(name) or usual_heights(target)
        if reads_as == conversion.heights_out:
            cells["height"] = line[slice(*header.spans[layout.height])]
    plan = edits.plan(layout, conversion)
    renamed = edits.apply(plan, line, header.spans, cells, form.dialect.separator)
    sign = re.match(r"(#|//) *", line)  # a comment's sign may be part of the first name
    return sign[0] + renamed if sign and not renamed.startswith(sign[1]) else renamed


def new_units(form: Form, conversion: Conversion, line: str, spans: list[Span]) -> str:
    """Nothing, where spaces leave it unknown which unit is whose."""
    separator = form.dialect.separator
    if separator == SPACES and len(spans) != form.width:
        return ""
    unit = "[deg]" if conversion.target.kind == "geographic" else "[m]"
    cells = dict.fromkeys(("mgrs", "zone", "scale"), "[-]")
    cells |= {"a": unit, "b": unit, "c": "[m]", "height": "[m]", "convergence": "[deg]"}
    return edits.apply(edits.plan(form.layout, conversion), line, spans, cells, separator)
