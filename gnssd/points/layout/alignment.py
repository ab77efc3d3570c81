"""Where the named columns stand in the rows, when names and cells are not one to one.

One name may stand for several cells, as `B` over 52 06 45. Between spaces, one column may have
several words for its name.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

from gnssd.errors import UsageError
from gnssd.points.layout.columns import Groups, Layout, text_at
from gnssd.points.layout.from_figures import guess
from gnssd.points.layout.header import Header
from gnssd.points.layout.names import role_of, words_of
from gnssd.points.layout.sample import Sample
from gnssd.points.layout.units import unit_in
from gnssd.text.angles import axis_of

_PART_OF_ANGLE = re.compile(r"(min|minut[ye]s?|se[ck]|sekundy|seconds?|m|s)?")


def widened(sample: Sample, named: Layout, names: Sequence[str]) -> tuple[Layout, Layout]:
    """The columns of the names and those of the rows, where a coordinate takes several cells."""
    kind = sample.conversion.source.kind
    if kind not in ("geographic", "mgrs") or len(named.coordinates[0]) > 1:
        return named, named

    def reads(groups: Groups, is_expected: bool) -> bool:
        """Whether most rows can be read so. Unless that is expected, hemispheres must show it."""
        lettered = [r for r in sample.rows if all(axis_of(text_at(r, g)) for g in groups)]
        judged = sample if is_expected or kind == "mgrs" else replace(sample, rows=lettered)
        return sample.is_most(judged.readable(groups))

    surplus = sample.width - len(names)
    for size in (4, 3, 2):
        groups = tuple(range(group.start, group.start + size) for group in named.coordinates)
        in_place, spread = replace(named, coordinates=groups), _spread(named, size)
        parts = [index for group in groups for index in group[1:]]
        are_parts = all(_is_part(names[index]) for index in parts if index < len(names))
        if len(in_place.taken) == len(spread.taken) and reads(groups, are_parts):
            return in_place if max(parts) < len(names) else named, in_place
        if surplus > 0 and reads(spread.coordinates, size > 2 or surplus == len(parts)):
            return named, spread
    return named, named


def _is_part(name: str) -> bool:
    return bool(_PART_OF_ANGLE.fullmatch("".join(words_of(name)[-1:])))


def _spread(layout: Layout, size: int) -> Layout:
    def place(index: int) -> int:
        return index + (size - 1) * sum(group.start < index for group in layout.coordinates)

    singles = (layout.id, layout.height, layout.zone, layout.hemisphere)
    id_, height, zone, hemisphere = (None if index is None else place(index) for index in singles)
    groups = tuple(range(place(g.start), place(g.start) + size) for g in layout.coordinates)
    return Layout(groups, id_, height, zone, hemisphere)


def realigned(sample: Sample, layout: Layout, header: Header) -> Layout:
    """Under a header that is not aligned, only the order of the axes is sure."""
    names = header.names
    name = names[min(layout.coordinates[0].start, len(names) - 1)]
    sample = replace(sample, unit=sample.unit or unit_in(name, sample.conversion.source.kind))
    has_all_names, is_known = len(names) == sample.width, bool(role_of(names[0]))
    fits = sample.is_most(sample.fitting(layout.coordinates, whole_way=True))
    if has_all_names and (is_known or fits):
        return layout
    try:
        seen, _ = guess(sample)
    except UsageError:
        if is_known and fits:
            return layout
        raise
    # A header typed by hand may stop short of the height.
    ends_at_axes = layout.height is None and len(names) <= max(layout.taken) + 1
    lacks_height = header.is_foreign and ends_at_axes
    if not seen or (set(seen.coordinates) == set(layout.coordinates) and not lacks_height):
        return layout
    places, order = sorted(seen.coordinates, key=min), sorted(layout.coordinates, key=min)
    return replace(seen, coordinates=tuple(places[order.index(g)] for g in layout.coordinates))
