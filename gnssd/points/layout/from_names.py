"""The layout of a list from the names of its columns, in a header or in --columns."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from difflib import get_close_matches
from itertools import product

from gnssd.errors import UsageError
from gnssd.geodesy.system import Grid, Kind, Zoned
from gnssd.points.layout.columns import COLUMN_NAMES, Groups, Layout, ambiguous, text_at
from gnssd.points.layout.from_figures import guess
from gnssd.points.layout.header import AXIS_ROLES
from gnssd.points.layout.heights import height_column
from gnssd.points.layout.names import ROLES, is_of_gis, loose_role_of, role_of, words_of
from gnssd.points.layout.sample import Sample
from gnssd.points.layout.units import unit_in
from gnssd.text.angles import axis_of

_PART_OF_ANGLE = re.compile(r"(min|minut[ye]s?|se[ck]|sekundy|seconds?|m|s)?")


def given_names(columns: str, kind: Kind) -> list[str]:
    """The names in --columns. An unknown one is carried along, unless it looks misspelt."""
    names = [
        name.strip() for name in re.split("[,;]" if re.search("[,;]", columns) else " +", columns)
    ]
    for name in names:
        if not role_of(name) and (near := get_close_matches(name.lower(), ROLES, 1, 0.82)):
            raise UsageError(
                f"--columns: did you mean '{near[0]}' by '{name}'? Write - for any other column"
            )
    roles = set(map(role_of, names))
    wanted = [axes for axes in AXIS_ROLES[kind] if kind != "geographic" or "x" not in axes]
    if not any(roles >= set(axes) for axes in wanted):
        needed = " and ".join(COLUMN_NAMES[kind])
        raise UsageError(f"--columns must name {needed} for this system, but has only '{columns}'")
    return names


def from_names(sample: Sample, names: Sequence[str], needs_heights: bool) -> Layout | None:
    """The columns of the names themselves, or None if they lack the source's coordinates."""
    source = sample.conversion.source
    roles = [role_of(name) for name in names]
    choices = _choices(source.kind, roles, has_parts=source.kind in ("geographic", "mgrs"))
    if not any(map(sample.fitting, choices)):
        loose = _choices(source.kind, list(map(loose_role_of, names)), has_parts=False)
        choices = list(filter(sample.fitting, loose)) or choices or loose
    if not choices:
        return None

    def first(role: str) -> int | None:
        return roles.index(role) if role in roles else None

    has_zones = isinstance(source, Zoned) or (isinstance(source, Grid) and source.zone is not None)
    layout = Layout(
        choices[0] if len(choices) == 1 else _choose(sample, names, choices),
        id=first("id"),
        height=None if source.kind == "geocentric" else height_column(sample, names, needs_heights),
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
            choices += product(*(groups_named(role, roles, has_parts) for role in axes))
    return choices


def groups_named(role: str, roles: Sequence[str | None], has_parts: bool) -> list[range]:
    """Where a role stands. If it `has_parts`, as an angle does, neighbours of one name join."""
    groups: list[range] = []
    for index, found in enumerate(roles):
        if found == role:
            goes_on = groups and groups[-1].stop == index and has_parts
            groups.append(range(groups.pop().start if goes_on else index, index + 1))
    return groups


def _choose(sample: Sample, names: Sequence[str], choices: list[Groups]) -> Groups:
    """Of several columns with a coordinate's name, those that hold this system's figures."""
    source = sample.conversion.source
    label = words_of(source.name)[0]

    def in_own_unit(groups: Groups) -> Sample:
        return replace(sample, unit=unit_in(names[groups[0].start], source.kind))

    merits: list[Callable[[Groups], int]] = [
        lambda groups: in_own_unit(groups).fitting(groups),
        lambda groups: in_own_unit(groups).in_poland(groups) > 0,
        lambda groups: all({label, label[2:]} & set(words_of(names[g.start])) for g in groups),
        lambda groups: (
            len({(unit_in(names[g.start], source.kind), is_of_gis(names[g.start])) for g in groups})
            == 1
        ),
        lambda groups: not ((unit := in_own_unit(groups).unit) and unit.packed_parts),
    ]
    for merit in merits:
        best = max(map(merit, choices))
        choices = [groups for groups in choices if merit(groups) == best]
    if len(choices) > 1:
        one, other = (", ".join(names[g.start] for g in groups) for groups in choices[:2])
        raise ambiguous(source.kind, f"the coordinates may be ({one}) or ({other})")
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


def realigned(sample: Sample, layout: Layout, names: Sequence[str], is_foreign: bool) -> Layout:
    """For names that may not stand over their columns: only the order of the axes is sure.

    A header `is_foreign` if it has another separator than the list. It may then be incomplete too.
    """
    name = names[min(layout.coordinates[0].start, len(names) - 1)]
    sample = replace(sample, unit=sample.unit or unit_in(name, sample.conversion.source.kind))
    is_aligned, is_known = len(names) == sample.width, bool(role_of(names[0]))
    fits = sample.is_most(sample.fitting(layout.coordinates, whole_way=True))
    if is_aligned and (is_known or fits):
        return layout
    try:
        seen, _ = guess(sample)
    except UsageError:
        if is_known and fits:
            return layout
        raise
    lacks_height = is_foreign and layout.height is None and len(names) <= max(layout.taken) + 1
    if not seen or (set(seen.coordinates) == set(layout.coordinates) and not lacks_height):
        return layout
    places, order = sorted(seen.coordinates, key=min), sorted(layout.coordinates, key=min)
    return replace(seen, coordinates=tuple(places[order.index(g)] for g in layout.coordinates))
