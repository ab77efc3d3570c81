"""The layout of a list from the names of its columns, in a header or in --columns."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from difflib import get_close_matches
from itertools import product

from gnssd.errors import UsageError
from gnssd.geodesy.system import Grid, Kind, Zoned
from gnssd.points.conversion import Conversion, in_poland
from gnssd.points.layout.columns import (
    Groups,
    Layout,
    Rows,
    figures,
    readable,
    text_at,
    usual_width,
)
from gnssd.points.layout.from_figures import ambiguous, fitting
from gnssd.points.layout.names import ASIDES, ROLES, role_of, words_of
from gnssd.points.text.dialect import SPACES, Dialect, Span
from gnssd.text.angles import axis_of

# In Poland X is north. For degrees no such habit holds, so there the figures decide.
_AXES: dict[Kind, tuple[tuple[str, ...], ...]] = {
    "geographic": (("lat", "lon"), ("north", "east"), ("x", "y")),
    "grid": (("north", "east"), ("x", "y")),
    "geocentric": (("x", "y", "z"),),
    "mgrs": (("mgrs",),),
}
_HEIGHTS = ("ellipsoidal", "normal", "height", "z")
_TWO_WORDS = re.compile(r"(nr|numer|nazwa) (punktu|pkt)|(point|station) (id|name|number|no)")
_PART_OF_ANGLE = re.compile(r"(min|minut[ye]s?|se[ck]|sekundy|seconds?|m|s)?")


def names_axes(names: Sequence[str]) -> bool:
    """Whether a row is a header: it names the coordinates of some system."""
    roles = set(map(role_of, names))
    return any(roles >= set(axes) for choices in _AXES.values() for axes in choices)


def name_spans(dialect: Dialect, line: str) -> list[Span]:
    """Where a header's names stand. Even between spaces, `Nr punktu` and `X [m]` are one each."""
    spans = dialect.spans(line)
    if dialect.separator != SPACES:
        return spans
    joined: list[Span] = []
    for start, end in spans:
        word = line[start:end]
        if not joined and word in ("#", "//"):
            continue
        before = line[joined[-1][0] : joined[-1][1]] if joined else ""
        if before and _continues(before, word):
            start = joined.pop()[0]
        joined.append((start, end))
    return joined


def _continues(before: str, word: str) -> bool:
    if word[0] in "[(" or sum(map(before.count, "[(")) > sum(map(before.count, "])")):
        return True
    if _TWO_WORDS.fullmatch(" ".join(words_of(f"{before} {word}"))):
        return True
    if not role_of(before):
        return bool(role_of(word) and all(map(ASIDES.fullmatch, words_of(before) or ["-"])))
    if role_of(word) in ("ellipsoidal", "normal"):
        return role_of(before) == "height" and not word.lower().startswith("h")
    return not role_of(word) and bool(role_of(f"{before} {word}"))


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
    wanted = [axes for axes in _AXES[kind] if kind != "geographic" or "x" not in axes]
    if not any(roles >= set(axes) for axes in wanted):
        needed = " and ".join(wanted[0]).replace("north", "northing").replace("east", "easting")
        raise UsageError(f"--columns must name {needed} for this system, but has only '{columns}'")
    return names


def from_names(conversion: Conversion, names: Sequence[str], rows: Rows) -> Layout | None:
    """The columns of the names themselves, or None if they lack the source's coordinates."""
    source = conversion.source
    roles = [role_of(name) for name in names]
    has_parts = source.kind in ("geographic", "mgrs")
    choices: list[Groups] = []
    for axes in _AXES[source.kind]:
        if not (choices and "x" in axes and source.kind == "geographic"):
            choices += list(product(*(groups_named(role, roles, has_parts) for role in axes)))
    if not choices:
        return None
    groups = choices[0] if len(choices) == 1 else _choose(conversion, names, rows, choices)
    if source.kind == "geographic" and roles[groups[0].start] == "x":
        groups = _ordered(rows, groups)

    def first(*wanted: str | None) -> int | None:
        return next((i for role in wanted for i, found in enumerate(roles) if found == role), None)

    has_zones = isinstance(source, Zoned) or (isinstance(source, Grid) and source.zone is not None)
    layout = Layout(
        groups,
        id=first("id"),
        height=None if source.kind == "geocentric" else first(conversion.heights, *_HEIGHTS),
        zone=first("zone") if has_zones else None,
        hemisphere=first("hemisphere") if source.name == "utm" else None,
    )
    if layout.id is None and 0 not in layout.taken and roles[0] in (None, "north"):
        return replace(layout, id=0)
    return layout


def widened(named: Layout, kind: Kind, names: Sequence[str], rows: Rows) -> tuple[Layout, Layout]:
    """The columns of the names and those of the rows, where a coordinate takes several cells."""
    if kind not in ("geographic", "mgrs") or len(named.coordinates[0]) > 1:
        return named, named
    for size in (4, 3, 2):
        groups = tuple(range(group.start, group.start + size) for group in named.coordinates)
        in_place, spread = replace(named, coordinates=groups), _spread(named, size)
        parts = [index for group in groups for index in group[1:]]
        are_parts = all(_is_part(names[index]) for index in parts if index < len(names))
        if len(in_place.taken) == len(spread.taken) and _reads(kind, rows, groups, are_parts):
            return in_place if max(parts) < len(names) else named, in_place
        surplus = usual_width(rows) - len(names)
        if surplus > 0 and _reads(
            kind, rows, spread.coordinates, size > 2 or surplus == len(parts)
        ):
            return named, spread
    return named, named


def _reads(kind: Kind, rows: Rows, groups: Groups, is_expected: bool) -> bool:
    """Whether most rows can be read so. Unless that `is_expected`, hemispheres must show it."""
    lettered = [row for row in rows if all(axis_of(text_at(row, group)) for group in groups)]
    return 2 * readable(kind, rows if is_expected or kind == "mgrs" else lettered, groups) > len(
        rows
    )


def _is_part(name: str) -> bool:
    return bool(_PART_OF_ANGLE.fullmatch("".join(words_of(name)[-1:])))


def _spread(layout: Layout, size: int) -> Layout:
    def place(index: int) -> int:
        return index + (size - 1) * sum(group.start < index for group in layout.coordinates)

    singles = (layout.id, layout.height, layout.zone, layout.hemisphere)
    id_, height, zone, hemisphere = (None if index is None else place(index) for index in singles)
    groups = tuple(range(place(g.start), place(g.start) + size) for g in layout.coordinates)
    return Layout(groups, id_, height, zone, hemisphere)


def groups_named(role: str, roles: Sequence[str | None], has_parts: bool) -> list[range]:
    """Where a role stands. If it `has_parts`, as an angle does, neighbours of one name join."""
    groups: list[range] = []
    for index, found in enumerate(roles):
        if found == role:
            goes_on = groups and groups[-1].stop == index and has_parts
            groups.append(range(groups.pop().start if goes_on else index, index + 1))
    return groups


def _choose(
    conversion: Conversion, names: Sequence[str], rows: Rows, choices: list[Groups]
) -> Groups:
    """Of several columns with a coordinate's name, those that hold this system's figures."""
    source = conversion.source
    label = words_of(source.name)[0]

    def at_home(groups: Groups) -> bool:
        lat, lon, _ = figures(source.kind, rows, groups)
        return bool(in_poland(lat, lon).any())

    def words(groups: Groups) -> list[list[str]]:
        return [words_of(names[group.start]) for group in groups]

    merits: list[Callable[[Groups], int]] = [
        lambda groups: fitting(conversion, rows, groups, whole_way=False),
        at_home,
        lambda groups: all({label, label[2:]} & set(name) for name in words(groups)),  # X92
    ]
    for merit in merits:
        best = max(map(merit, choices))
        choices = [groups for groups in choices if merit(groups) == best]
    if len(choices) > 1:
        one, other = (", ".join(names[g.start] for g in groups) for groups in choices[:2])
        raise ambiguous(source.kind, f"the coordinates may be ({one}) or ({other})")
    return choices[0]


def _ordered(rows: Rows, groups: Groups) -> Groups:
    """Degrees under X and Y: a GIS puts longitude in X, and a surveyor latitude."""
    x, y, _ = figures("geographic", rows, groups)
    for by_surveyor, by_gis in (
        (in_poland(x, y).any(), in_poland(y, x).any()),
        ((abs(y) > 90).any(), (abs(x) > 90).any()),
    ):
        if by_surveyor != by_gis:
            return groups if by_surveyor else groups[::-1]
    raise ambiguous("geographic", "X may be the latitude or the longitude")
