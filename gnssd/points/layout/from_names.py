"""The layout of a list from the names of its columns, in a header or in --columns."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from difflib import get_close_matches
from itertools import product

from gnssd.errors import Reason, UsageError
from gnssd.geodesy.system import Grid, Kind, Zoned
from gnssd.points.layout.columns import COLUMN_NAMES, Groups, Layout, ambiguous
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


def given_names(columns: str, kind: Kind) -> list[str]:
    """The names in --columns. An unknown one is carried along, unless it looks misspelt."""
    names = [
        name.strip() for name in re.split("[,;]" if re.search("[,;]", columns) else " +", columns)
    ]
    for name in names:
        if not role_of(name) and (near := get_close_matches(name.lower(), ROLES, 1, 0.82)):
            template = "--columns: did you mean '{0}' by '{1}'? Write - for any other column"
            raise UsageError(Reason("column-misspelt", template, near[0], name))
    roles = set(map(role_of, names))
    wanted = [axes for axes in AXIS_ROLES[kind] if kind != "geographic" or "x" not in axes]
    if not any(roles >= set(axes) for axes in wanted):
        needed = " and ".join(COLUMN_NAMES[kind])
        template = "--columns must name {0} for this system, but has only '{1}'"
        example = ",".join(COLUMN_NAMES[kind])
        raise UsageError(Reason("columns-lack-axes", template, needed, columns, example))
    return names


def from_names(sample: Sample, names: Sequence[str], needs_heights: bool) -> Layout | None:
    """The columns of the names themselves, or None if they lack the source's coordinates."""
    source = sample.conversion.source
    roles = [role_of(name) for name in names]
    choices = _choices(source.kind, roles, has_parts=source.kind in ("geographic", "mgrs"))
    if not any(map(sample.fitting, choices)):
        loose = _choices(source.kind, list(map(loose_role_of, names)), has_parts=False)
        loose = [
            groups
            for groups in loose
            if not may_be_size(names[groups[0].start]) or sample.are_in_poland(groups)
        ]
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
            goes_on = groups and groups[-1].stop == index and has_parts
            groups.append(range(groups.pop().start if goes_on else index, index + 1))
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
