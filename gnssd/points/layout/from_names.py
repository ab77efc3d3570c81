"""The layout of a list from the names of its columns, in a header or in --columns.

Names and cells need not be one to one: `B` may stand over 52 06 45, and between spaces a name may
have several words.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from difflib import get_close_matches
from itertools import product

from gnssd.errors import Reason, UsageError, bad_usage
from gnssd.geodesy.system import Grid, Kind, Zoned
from gnssd.points.layout.columns import COLUMN_NAMES, Groups, Layout, ambiguous, text_at
from gnssd.points.layout.from_figures import guess_layout
from gnssd.points.layout.header import Header
from gnssd.points.layout.heights import height_column
from gnssd.points.layout.names import (
    AXIS_ROLES,
    ROLES,
    is_of_gis,
    loose_role_of,
    may_be_size,
    role_of,
    words_of,
)
from gnssd.points.layout.sample import Sample
from gnssd.points.layout.units import unit_in
from gnssd.text.angles import axis_of

_PART_OF_ANGLE = re.compile(r"(min|minut[ye]s?|se[ck]|sekundy|seconds?|m|s)?")


def given_names(columns: str, kind: Kind) -> list[str]:
    """The names in --columns. An unknown one is carried along, unless it looks misspelt."""
    separator = "[,;]" if re.search("[,;]", columns) else " +"
    names = [name.strip() for name in re.split(separator, columns)]
    for name in names:
        if not role_of(name) and (near := get_close_matches(name.lower(), ROLES, 1, 0.82)):
            template = "--columns: did you mean '{0}' by '{1}'? Write - for any other column"
            raise bad_usage("column-misspelt", template, near[0], name)
    roles = set(map(role_of, names))
    wanted = [axes for axes in AXIS_ROLES[kind] if kind != "geographic" or "x" not in axes]
    if not any(roles >= set(axes) for axes in wanted):
        needed = " and ".join(COLUMN_NAMES[kind])
        template = "--columns must name {0} for this system, but has only '{1}'"
        example = ",".join(COLUMN_NAMES[kind])
        raise bad_usage("columns-lack-axes", template, needed, columns, example)
    return names


def from_names(sample: Sample, names: Sequence[str], needs_heights: bool) -> Layout | None:
    """The columns of the names themselves, or None if they lack the source's coordinates."""
    source = sample.conversion.source
    roles = [role_of(name) for name in names]
    choices = _choices(source.kind, roles, has_parts=source.kind in ("geographic", "mgrs"))
    if not any(map(sample.fitting, choices)):
        loose = _choices(source.kind, list(map(loose_role_of, names)), has_parts=False)
        sizes = [groups for groups in loose if may_be_size(names[groups[0].start])]
        loose = [groups for groups in loose if groups not in sizes or sample.are_in_poland(groups)]
        choices = list(filter(sample.fitting, loose)) or choices or loose
    if not choices:
        return None

    def first(role: str) -> int | None:
        return roles.index(role) if role in roles else None

    has_zones = isinstance(source, Zoned) or (isinstance(source, Grid) and source.zone is not None)
    groups = choices[0] if len(choices) == 1 else _choose(sample, names, choices)
    is_loose = needs_heights or not roles[groups[0].start]  # Local Northing, Local Elevation
    layout = Layout(
        groups,
        id=first("id"),
        height=None if source.kind == "geocentric" else height_column(sample, names, is_loose),
        zone=first("zone") if has_zones else None,
        hemisphere=first("hemisphere") if source.name == "utm" else None,
    )
    if layout.id is None and 0 not in layout.taken and roles[0] in (None, "north"):  # N for number
        return replace(layout, id=0)
    return layout


def _choices(kind: Kind, roles: Sequence[str | None], has_parts: bool) -> list[Groups]:
    choices: list[Groups] = []
    for axes in AXIS_ROLES[kind]:
        is_grid_beside_degrees = choices and "x" in axes and kind == "geographic"
        if not is_grid_beside_degrees:
            found = [groups_named(role, roles, has_parts) for role in axes]
            are_pairs = len(set(map(len, found))) == 1  # then the second X goes with the second Y
            choices += zip(*found, strict=True) if are_pairs else product(*found)
    return choices


def groups_named(role: str, roles: Sequence[str | None], has_parts: bool) -> list[range]:
    """Where a role stands. If it `has_parts`, as an angle does, neighbours of one name join."""
    groups: list[range] = []
    for index, found in enumerate(roles):
        if found == role:
            if has_parts and groups and groups[-1].stop == index:
                groups[-1] = range(groups[-1].start, index + 1)
            else:
                groups.append(range(index, index + 1))
    return groups


def _choose(sample: Sample, names: Sequence[str], choices: list[Groups]) -> Groups:
    """Of several columns with a coordinate's name, those that hold this system's figures."""
    source = sample.conversion.source
    label = words_of(source.name)[0]

    def in_own_unit(groups: Groups) -> Sample:
        return replace(sample, unit=unit_in(names[groups[0].start], source.kind))

    def name_the_source(groups: Groups) -> bool:
        return all({label, label[2:]} & set(words_of(names[g.start])) for g in groups)  # X92 too

    def are_named_alike(groups: Groups) -> bool:
        axes = [names[group.start] for group in groups]
        return len({(unit_in(name, source.kind), is_of_gis(name)) for name in axes}) == 1

    def are_unpacked(groups: Groups) -> bool:
        unit = in_own_unit(groups).unit
        return not (unit and unit.packed_parts)

    merits: list[Callable[[Groups], int]] = [
        lambda groups: in_own_unit(groups).fitting(groups),
        lambda groups: in_own_unit(groups).in_poland(groups) > 0,
        name_the_source,
        are_named_alike,
        are_unpacked,
    ]
    for merit in merits:
        best = max(map(merit, choices))
        choices = [groups for groups in choices if merit(groups) == best]
    if len(choices) > 1:
        one, other = (", ".join(names[g.start] for g in groups) for groups in choices[:2])
        doubt = Reason("two-pairs", "the coordinates may be ({0}) or ({1})", one, other)
        raise ambiguous(source.kind, doubt)
    return choices[0]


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
            return (in_place if max(parts) < len(names) else named), in_place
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
        seen, _ = guess_layout(sample)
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
