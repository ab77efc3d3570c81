"""The layout of a list without a header, from its figures. What stays in doubt is not guessed."""

import re
from collections.abc import Callable
from dataclasses import replace
from statistics import median

import numpy as np

from gnssd.errors import UsageError
from gnssd.geodesy import catalog
from gnssd.geodesy.system import Kind
from gnssd.points.conversion import Conversion, in_poland
from gnssd.points.layout.columns import (
    AXES,
    NO_HEIGHT,
    Groups,
    Layout,
    Rows,
    column,
    figures,
    readable,
    text_at,
)
from gnssd.text.angles import attempt, axis_of, parse_number

_LAST_START = 12
_HIGHEST_M = 20_000
_WHOLE = re.compile(r"[+-]?\d+")
_MARKED = re.compile(r"[^\d .,+-]")  # by a degree sign or a hemisphere
_PADDED = re.compile(r"0\d+")
_NAMED_ZONE = re.compile(r"(utm|19\d\d|2000)[\w-]*/\d\d?[ns]?", re.IGNORECASE)
_UTM_ZONE = re.compile(r"\d\d? ?[c-hj-np-x]", re.IGNORECASE)
_EXAMPLES: dict[Kind, str] = {
    "geographic": "id,lat,lon or lat,lon,h",
    "grid": "id,northing,easting or northing,easting,h",
    "geocentric": "id,x,y,z",
    "mgrs": "id,mgrs",
}


def ambiguous(kind: Kind, doubt: str) -> UsageError:
    return UsageError(
        f"the layout is ambiguous: {doubt}; name the columns, as in --columns {_EXAMPLES[kind]}"
    )


def guess(conversion: Conversion, rows: Rows) -> Layout | None:
    """None if no columns hold figures."""
    kind = conversion.source.kind
    size = _cells_per_coordinate(kind, rows)
    choices = _best(conversion, rows, _readable_choices(kind, rows, size))
    if not choices:
        return None
    if kind == "grid" and conversion.source.name in catalog.BUILT_IN:
        # A zone's area takes in figures as small as a height, but a real point seldom has one.
        choices = [groups for groups in choices if _are_large(rows, groups)] or choices
    groups = choices[0] if len(choices) == 1 else _choose(kind, rows, choices)
    start, stop = groups[0].start, groups[-1].stop
    if kind == "geographic" and _mostly(rows, lambda r: axis_of(text_at(r, groups[0])) == "lon"):
        groups = groups[::-1]
    layout = Layout(groups, id=0 if start else None)
    if kind != "geocentric":
        layout = _with_height(layout, rows, stop)
    return _with_zone(layout, conversion, rows, start, stop)


def fitting(conversion: Conversion, rows: Rows, groups: Groups, whole_way: bool = True) -> int:
    """How many rows can be converted from these columns, as they stand or exchanged."""
    a, b, c = figures(conversion.source.kind, rows, groups)
    target = conversion.target if whole_way else None
    return int((conversion.fits(a, b, c, target) | conversion.fits(b, a, c, target)).sum())


def has_decimal_commas(conversion: Conversion, rows: Rows, layout: Layout | None) -> bool:
    """Whether cutting at commas has cut the numbers in two, as in 52,1,19,4."""
    kind = conversion.source.kind
    count = len(AXES[kind])
    if kind == "mgrs":
        return False
    for start in (0, 1):
        halves = [row[start : start + 2 * count] for row in rows]
        whole = [h for h in halves if len(h) == 2 * count and all(map(_WHOLE.fullmatch, h))]
        joined = [[".".join(h[i : i + 2]) for i in range(0, len(h), 2)] for h in whole]
        if 2 * len(joined) <= len(rows):
            continue
        groups = _groups(kind, 0, 1)
        if kind == "geographic" and layout and at_home(rows, layout.coordinates):
            if at_home(joined, groups):
                return True
        elif 2 * fitting(conversion, joined, groups, whole_way=False) > len(rows):
            is_better_whole = layout and _are_large(rows, layout.coordinates)
            if _are_large(joined, groups) or not is_better_whole:
                return True
    return False


def _groups(kind: Kind, start: int, size: int) -> Groups:
    return tuple(range(start + i * size, start + (i + 1) * size) for i in range(len(AXES[kind])))


def _readable_choices(kind: Kind, rows: Rows, size: int) -> list[Groups]:
    last = min(_LAST_START, max(map(len, rows), default=0) - size * len(AXES[kind]))
    choices = (_groups(kind, start, size) for start in range(last + 1))
    return [groups for groups in choices if readable(kind, rows, groups)]


def _cells_per_coordinate(kind: Kind, rows: Rows) -> int:
    """More than one where spaces or separators stand within each coordinate."""
    for size in {"geographic": (4, 3, 2), "mgrs": (5, 4, 3, 2)}.get(kind, ()):
        for groups in _readable_choices(kind, rows, size):
            if 2 * readable(kind, rows, groups) <= len(rows):
                continue
            if kind == "mgrs" or size > 2 or _is_degrees_and_minutes(rows, groups):
                return size
    return 1


def _is_degrees_and_minutes(rows: Rows, groups: Groups) -> bool:
    """52 06.75 19 24.00 is, but 1 52.1 19 20.5 only happens to read so."""
    if _mostly(rows, lambda row: all(_MARKED.search(text_at(row, group)) for group in groups)):
        return True
    if not all(_decimals(rows, group[1]) for group in groups):
        if at_home(rows, groups):
            raise ambiguous("geographic", "whole numbers may be degrees, minutes or heights")
        return False
    if len(rows) > 1 and not at_home(rows, groups) and readable("geographic", rows, groups) > 2:
        raise ambiguous("geographic", "the figures may be degrees and minutes, in two columns each")
    return at_home(rows, groups)


def _best(conversion: Conversion, rows: Rows, choices: list[Groups]) -> list[Groups]:
    """The choices that pass the hardest test that most rows can pass."""
    kind = conversion.source.kind

    def large(groups: Groups) -> int:
        return int((np.minimum(*np.abs(figures(kind, rows, groups)[:2])) > _HIGHEST_M).sum())

    tests: list[Callable[[Groups], int]] = [
        lambda groups: fitting(conversion, rows, groups),
        lambda groups: fitting(conversion, rows, groups, whole_way=False),
        large,
        lambda groups: readable(kind, rows, groups),
    ]
    most = max(map(tests[-1], choices), default=0)
    # A column of text may have a number in it here and there.
    choices = [groups for groups in choices if 4 * tests[-1](groups) > most]
    for test in tests:
        counts = [test(groups) for groups in choices]
        if counts and 2 * max(counts) >= most:
            return [g for g, n in zip(choices, counts, strict=True) if n >= 0.6 * max(counts)]
    return choices


def _choose(kind: Kind, rows: Rows, choices: list[Groups]) -> Groups:
    """One of several possible places, if their look and their position do not disagree."""
    geographic = kind == "geographic"
    likely = [g for g in choices if at_home(rows, g)] if geographic else choices
    by_look = _by_look(kind, rows, choices)
    rivals = [g for g in likely if by_look and g[0].start >= by_look[-1].stop]
    # Heights and codes after local coordinates are small enough to be local coordinates too.
    if not geographic:
        rivals = [g for g in rivals if _are_large(rows, g)]
    if by_look and not rivals and (by_look in likely or not likely):
        return by_look
    if geographic and not by_look:
        straight = [g for g in likely if 2 * _home_count(rows, g) > len(rows)]
        if len(straight or likely) == 1:
            return (straight or likely)[0]
    first, second = (groups[0].start + 1 for groups in choices[:2])
    raise ambiguous(kind, f"the coordinates may begin in column {first} or in column {second}")


def _by_look(kind: Kind, rows: Rows, choices: list[Groups]) -> Groups | None:
    """Ids are whole numbers or text, and coordinates have fractions."""
    first = choices[0]
    start = first[0].start
    following = next((g for g in choices if g[0].start == start + 1), None)
    if len(first[0]) > 1:
        return None
    # Otherwise the last figure would be a height, and is too large for one.
    if following and _are_large(rows, following) and not _are_large(rows, first):
        return following
    lead = _decimals(rows, start)
    fine = min(_decimals(rows, group.start) for group in following) if following else 0
    if lead:
        is_like_id = kind == "geographic" and start == 0 and lead <= 2 and fine >= 5  # as 1.1 is
        return None if is_like_id else first
    if start == 0 and following:
        ids = column(rows, 0)
        counted = ids[0] == "1" or (len(ids) > 1 and len(set(ids)) > len(ids) / 2)
        padded = any(map(_PADDED.fullmatch, ids))
        in_order = len(ids) > 1 and ids == [str(number + 1) for number in range(len(ids))]
        no_height = _are_large(rows, following)
        is_id = fine >= 4 or (fine and (counted or no_height)) or padded or in_order
        return following if is_id else None
    return first if start and fine < 4 else None  # after an id, and before no finer figures


def _decimals(rows: Rows, index: int) -> int:
    """The most digits after the point in a column. An angle's marks count as many."""
    most = 0
    for cell in column(rows, index):
        if number := re.fullmatch(r"[+-]?[\d ]*(?:[.,](\d*))?", cell):
            most = max(most, len(number[1] or ""))
        elif re.search(r"\d ?[°º]|^[\d.,]+ ?[NSEW]$|\d[: ]\d+[: ]\d", cell):
            most = max(most, 9)
    return most


def _are_large(rows: Rows, groups: Groups) -> bool:
    """Whether both columns mostly hold figures that are too large to be heights."""
    sizes = np.minimum(*np.abs(figures("grid", rows, groups)[:2]))
    return bool(2 * (sizes > _HIGHEST_M).sum() > np.isfinite(sizes).sum())


def _home_count(rows: Rows, groups: Groups) -> int:
    return int(in_poland(*figures("geographic", rows, groups)[:2]).sum())


def at_home(rows: Rows, groups: Groups) -> bool:
    """Whether the degrees are mostly in Poland, in either order."""
    count = _home_count(rows, groups) + _home_count(rows, groups[::-1])
    return count > 0 and 2 * count >= readable("geographic", rows, groups)


def _mostly(rows: Rows, holds: Callable[..., object]) -> bool:
    return 2 * sum(bool(holds(row)) for row in rows) > len(rows)


def _with_height(layout: Layout, rows: Rows, index: int) -> Layout:
    cells = [cell for cell in column(rows, index) if cell.lower() not in NO_HEIGHT]
    if not column(rows, index):
        return replace(layout, height=index, height_is_spare=max(map(len, rows)) <= index)
    values = [value for cell in cells if (value := attempt(parse_number, cell)) is not None]
    is_text = 2 * len(values) < len(cells) and not _decimals(rows, index)
    is_code = not _decimals(rows, index) and (
        any(map(_PADDED.fullmatch, cells)) or median(values or [0]) > _HIGHEST_M
    )
    return layout if is_text or is_code or (cells and not values) else replace(layout, height=index)


def _with_zone(layout: Layout, conversion: Conversion, rows: Rows, start: int, stop: int) -> Layout:
    if conversion.source.kind != "grid":
        return layout
    after = stop + (layout.height is not None and not layout.height_is_spare)
    places = [place for place in (after, start - 1) if place >= 0 and column(rows, place)]
    for pattern in (_NAMED_ZONE, _UTM_ZONE)[: 1 + (conversion.source.name == "utm")]:
        for place in places:
            cells = column(rows, place)
            # Points may be called 1C, 2C, 3C, but a list does not change its zone at every row.
            are_ids = place == 0 and pattern is _UTM_ZONE and len(set(cells)) == len(cells) > 1
            if 2 * sum(bool(pattern.fullmatch(cell)) for cell in cells) > len(rows) and not are_ids:
                return replace(layout, zone=place, id=layout.id if place else None)
    return layout
