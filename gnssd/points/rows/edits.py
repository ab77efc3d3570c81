"""Which cells of a row are replaced, and by what. All else in the row is left as it is."""

from collections.abc import Mapping
from typing import NamedTuple

from gnssd.geodesy.system import Kind
from gnssd.points.conversion import Conversion
from gnssd.points.layout.columns import Layout
from gnssd.points.rows.zone_column import needs_column
from gnssd.points.text.dialect import SPACES, Span

COORDINATES: dict[Kind, tuple[str, ...]] = {
    "geographic": ("a", "b"),
    "grid": ("a", "b"),
    "geocentric": ("a", "b", "c"),
    "mgrs": ("mgrs",),
}


class Edit(NamedTuple):
    columns: range
    cells: tuple[str, ...]  # the names of what takes their place; none to remove them


def plan(layout: Layout, conversion: Conversion) -> list[Edit]:
    """From left to right. North comes first, whichever came first before."""
    source, target = conversion.source, conversion.target
    places, cells = sorted(layout.coordinates, key=min), COORDINATES[target.kind]
    heights = [] if layout.height is None else [range(layout.height, layout.height + 1)]
    if target.kind == "geocentric":
        places, heights = sorted(places + heights, key=min), []
    elif source.kind == "geocentric":
        heights = [places.pop()]
    edits = [Edit(place, ("height",)) for place in heights]
    edits += [Edit(place, cells[index : index + 1]) for index, place in enumerate(places[:-1])]
    edits.append(Edit(places[-1], cells[len(places) - 1 :]))
    edits.sort(key=lambda edit: edit.columns.start)

    # Ahead of any remarks, whose words would leave the new cells in no column.
    added: tuple[str, ...] = ("zone",) if needs_column(target) else ()
    if conversion.factors:
        added += ("scale", "convergence")
    last = -2 if layout.height_is_spare and heights else -1
    edits[last] = Edit(edits[last].columns, edits[last].cells + added)
    stale = (index for index in (layout.zone, layout.hemisphere) if index is not None)
    edits += [Edit(range(index, index + 1), ()) for index in stale]
    return sorted(edits, key=lambda edit: edit.columns.start)


def number_columns(edits: list[Edit]) -> set[int]:
    """Where the edits leave figures, as columns of the new row."""
    found, shift = set(), 0
    for columns, cells in edits:
        start = columns.start + shift
        found |= {start + i for i, cell in enumerate(cells) if cell not in ("zone", "mgrs")}
        shift += len(cells) - len(columns)
    return found


def apply(
    edits: list[Edit], line: str, spans: list[Span], cells: Mapping[str, str], separator: str
) -> str:
    blank = "-" if separator == SPACES else ""
    parts, place, count, leading = [], 0, len(spans), 0
    for columns, names in edits:
        texts = [cells[name] for name in names]
        if columns.start >= len(spans):  # the row has ended, and only a value extends it
            if any(texts):
                parts.append(line[place : spans[-1][1]])
                texts = [""] * (columns.start - count) + texts
                parts += [separator + (text or blank) for text in texts]
                place, count = max(place, spans[-1][1]), columns.stop
            continue
        start, end = spans[columns.start][0], spans[min(columns.stop, len(spans)) - 1][1]
        # A removed cell takes the separator before it, or the next one if it leads the row.
        if not names and columns.start == leading and columns.stop < len(spans):
            end, leading = spans[columns.stop][0], columns.stop
        elif not names:
            start = spans[columns.start - 1][1]
        parts += [line[place:start], separator.join(text or blank for text in texts)]
        place = end
    return "".join(parts) + line[place:]
