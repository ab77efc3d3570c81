"""The layout of a list without a header, from its figures. What stays in doubt is not guessed."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import product
from statistics import median

from gnssd.errors import Reason, UsageError, bad_usage, failure
from gnssd.geodesy import catalog
from gnssd.geodesy.system import AXES, Kind
from gnssd.messages import Message, note
from gnssd.points.layout.columns import NO_HEIGHT, Groups, Layout, ambiguous, text_at
from gnssd.points.layout.sample import HIGHEST_M, Sample
from gnssd.points.text.table import Table
from gnssd.text.angles import attempt, parse_number

_LAST_START = 12  # the last column in which coordinates are looked for
_NEARLY_AS_GOOD = 0.6  # of the rows that the best choice of columns explains
_HIGHEST_PEAK_M = 2500  # in Poland
_HIGH_GROUND_M = 1000
_FINE_DECIMALS = 4  # more than an id or a height has
_WHOLE = re.compile(r"[+-]?\d+")
_MARKED = re.compile(r"[^\d .,+-]")  # by a degree sign or a hemisphere
_PADDED = re.compile(r"0\d+")
_NAMED_ZONE = re.compile(r"(utm|19\d\d|2000)[\w-]*/\d\d?[ns]?", re.IGNORECASE)
_UTM_ZONE = re.compile(r"\d\d? ?[c-hj-np-x]", re.IGNORECASE)


def from_figures(table: Table, sample: Sample) -> tuple[Layout, list[Message]]:
    """The layout and notes, or a refusal with the likeliest cause."""
    try:
        layout, notes = guess_layout(sample)
    except UsageError:
        _fail_if_decimal_commas(table, sample, None)
        raise
    _fail_if_decimal_commas(table, sample, layout)
    if not layout:
        row = next(row for row in table.sample if row.cells == sample.rows[0])
        template = (
            "{0}, line {1}: found no coordinates of {2} here or below; "
            "check --from, or name the columns with --columns"
        )
        label = sample.conversion.source.label
        raise failure("no-coordinates-found", template, table.name, row.number, label)
    return layout, notes


def guess_layout(sample: Sample) -> tuple[Layout | None, list[Message]]:
    """The layout, or None if no columns hold figures, and notes."""
    source = sample.conversion.source
    choices = _best(sample, _readable_choices(sample, _cells_per_coordinate(sample)))
    if not choices:
        return None, []
    if source.kind == "grid" and catalog.is_built_in(source):
        # A zone's area takes in figures as small as a height, but a real point seldom has one.
        choices = list(filter(sample.are_large, choices)) or choices
    groups = choices[0] if len(choices) == 1 else _choose(sample, choices)
    start, stop = groups[0].start, groups[-1].stop
    layout = Layout(groups, id=0 if start else None)
    if source.kind != "geocentric":
        layout = _with_height(sample, layout, stop)
    # Small local coordinates look like an id such as 12.1, and like a height.
    has_rival = source.kind == "grid" and len(choices) > 1 and not sample.are_large(groups)
    is_id_in_doubt = has_rival and choices[0][0].start == 0 and sample.decimals(0)
    layout = _with_zone(sample, layout, start, stop)
    if not is_id_in_doubt:
        return layout, []
    if start:
        template = "column 1 is taken as an id; --columns can say otherwise"
        return layout, [note("first-is-id", template)]
    template = "column 1 is taken as a coordinate, not as an id; --columns can say otherwise"
    return layout, [note("first-is-coordinate", template)]


def _fail_if_decimal_commas(table: Table, sample: Sample, layout: Layout | None) -> None:
    if table.dialect.separator == "," and _has_decimal_commas(sample, layout):
        template = (
            "{0}: commas seem to be both the separator and the decimal mark; "
            "save the list with semicolons, or give --columns if the numbers are whole"
        )
        raise bad_usage("commas-twice", template, table.name)


def _has_decimal_commas(sample: Sample, layout: Layout | None) -> bool:
    """Whether cutting at commas has cut the numbers in two, as in 52,1,19,4."""
    kind = sample.conversion.source.kind
    count, groups = len(AXES[kind]), _groups(kind, 0, 1)
    if kind == "mgrs":
        return False
    for start in (0, 1):
        halves = [row[start : start + 2 * count] for row in sample.rows]
        whole = [h for h in halves if len(h) == 2 * count and all(map(_WHOLE.fullmatch, h))]
        rows = [[".".join(h[i : i + 2]) for i in range(0, len(h), 2)] for h in whole]
        joined = replace(sample, rows=rows)
        if not sample.is_most(len(rows)):
            continue
        if kind == "geographic" and layout and sample.are_in_poland(layout.coordinates):
            if joined.are_in_poland(groups):
                return True
        elif sample.is_most(joined.fitting(groups)):
            is_better_whole = layout and sample.are_large(layout.coordinates)
            if joined.are_large(groups) or not is_better_whole:
                return True
    return False


def _groups(kind: Kind, start: int, size: int) -> Groups:
    return tuple(range(start + i * size, start + (i + 1) * size) for i in range(len(AXES[kind])))


def _readable_choices(sample: Sample, size: int) -> list[Groups]:
    kind = sample.conversion.source.kind
    last = min(_LAST_START, max(map(len, sample.rows), default=0) - size * len(AXES[kind]))
    return list(filter(sample.readable, (_groups(kind, start, size) for start in range(last + 1))))


def _cells_per_coordinate(sample: Sample) -> int:
    """More than one where spaces or separators stand within each coordinate."""
    kind = sample.conversion.source.kind
    for size in {"geographic": (4, 3, 2), "mgrs": (5, 4, 3, 2)}.get(kind, ()):
        for groups in _readable_choices(sample, size):
            if sample.is_most(sample.readable(groups)) and (
                kind == "mgrs" or size > 2 or _is_degrees_and_minutes(sample, groups)
            ):
                return size
    return 1


def _is_degrees_and_minutes(sample: Sample, groups: Groups) -> bool:
    """52 06.75 19 24.00 is, but 1 52.1 19 20.5 only happens to read so."""
    if sample.mostly(lambda row: all(_MARKED.search(text_at(row, group)) for group in groups)):
        return True
    in_poland = sample.are_in_poland(groups)
    if not all(sample.decimals(group[1]) for group in groups):
        if in_poland:
            doubt = Reason("whole-numbers", "whole numbers may be degrees, minutes or heights")
            raise ambiguous("geographic", doubt)
        return False
    if not in_poland and sample.readable(groups) > 2:
        template = "the figures may be degrees and minutes, in two columns each"
        raise ambiguous("geographic", Reason("minutes-apart", template))
    return in_poland


def _best(sample: Sample, choices: list[Groups]) -> list[Groups]:
    """The choices that pass the hardest test that most rows can pass."""
    most = max(map(sample.readable, choices), default=0)
    # A column of text may have a number in it here and there.
    choices = [groups for groups in choices if 4 * sample.readable(groups) > most]
    tests: list[Callable[[Groups], int]] = [
        partial(sample.fitting, whole_way=True),
        sample.fitting,
        sample.large,
        sample.readable,
    ]
    for test in tests:
        counts = [test(groups) for groups in choices]
        if counts and 2 * max(counts) >= most:
            enough = _NEARLY_AS_GOOD * max(counts)
            return [groups for groups, n in zip(choices, counts, strict=True) if n >= enough]
    return choices


def _choose(sample: Sample, choices: list[Groups]) -> Groups:
    """One of several possible places, if their look and their position do not disagree."""
    kind = sample.conversion.source.kind
    geographic = kind == "geographic"
    likely = list(filter(sample.are_in_poland, choices)) if geographic else choices
    if by_look := _by_look(sample, choices):
        rivals = [g for g in likely if g[0].start >= by_look[-1].stop]
        # Heights and codes after local coordinates are small enough to be local coordinates too.
        has_rival = any(geographic or sample.are_large(g) for g in rivals)
        if not has_rival and (by_look in likely or not likely):
            return by_look
    elif geographic:
        likely = [g for g in likely if sample.is_most(sample.in_poland(g))] or likely
        if len(likely) == 1:
            return likely[0]
    first, second = (groups[0].start + 1 for groups in choices[:2])
    template = "the coordinates may begin in column {0} or in column {1}"
    raise ambiguous(kind, Reason("two-starts", template, first, second))


def _by_look(sample: Sample, choices: list[Groups]) -> Groups | None:
    """Ids are whole numbers or text, and coordinates have fractions."""
    first = choices[0]
    start = first[0].start
    following = next((g for g in choices if g[0].start == start + 1), None)
    if len(first[0]) > 1:
        return None
    if not following:
        return first if start or sample.decimals(start) else None
    if sample.are_large(following) and not sample.are_large(first):
        return following  # otherwise the last figure would be a height, and is too large for one
    decimals = min(sample.decimals(group.start) for group in following)
    if start:  # after an id, so the first figure is a coordinate or a code
        return first if sample.decimals(start) or decimals < _FINE_DECIMALS else None
    if sample.decimals(0):
        return _after_dotted_id(sample, first, following, decimals)
    ids = sample.column(0)
    are_counted = ids[0] == "1" or (len(ids) > 1 and len(set(ids)) > len(ids) / 2)
    are_in_order = len(ids) > 1 and ids == [str(number + 1) for number in range(len(ids))]
    look_like_ids = are_in_order or any(map(_PADDED.fullmatch, ids))
    precede_coordinates = decimals >= _FINE_DECIMALS or (
        decimals and (are_counted or sample.are_large(following))
    )
    return following if look_like_ids or precede_coordinates else None


def _after_dotted_id(
    sample: Sample, first: Groups, following: Groups, decimals: int
) -> Groups | None:
    """The first column has fractions, but so has an id such as 12.1."""
    kind, lead = sample.conversion.source.kind, sample.decimals(0)
    if kind == "geographic":
        return None if lead <= 2 and decimals > _FINE_DECIMALS else first
    if kind != "grid" or sample.are_large(first):
        return first
    would_be_height = abs(_median(sample.column(following[1].start)))
    is_coarser = lead < decimals
    if would_be_height > (_HIGH_GROUND_M if is_coarser else _HIGHEST_PEAK_M):
        return following
    return None if is_coarser and len(sample.rows) > 1 else first


def _median(cells: list[str]) -> float:
    return median([v for cell in cells if (v := attempt(parse_number, cell)) is not None] or [0])


def _with_height(sample: Sample, layout: Layout, index: int) -> Layout:
    if not sample.column(index):
        return replace(layout, height=index, height_is_spare=max(map(len, sample.rows)) <= index)
    cells = [cell for cell in sample.column(index) if cell.lower() not in NO_HEIGHT]
    numbers = sum(attempt(parse_number, cell) is not None for cell in cells)
    is_text = 2 * numbers < len(cells) and not (numbers and sample.decimals(index))
    is_code = not sample.decimals(index) and (
        any(map(_PADDED.fullmatch, cells)) or _median(cells) > HIGHEST_M
    )
    return layout if is_text or is_code else replace(layout, height=index)


def _with_zone(sample: Sample, layout: Layout, start: int, stop: int) -> Layout:
    source = sample.conversion.source
    if source.kind != "grid":
        return layout
    after = stop if layout.height is None or layout.height_is_spare else stop + 1
    patterns = [_NAMED_ZONE, _UTM_ZONE] if source.name == "utm" else [_NAMED_ZONE]
    places = [after, start - 1] if start else [after]
    for pattern, place in product(patterns, places):
        cells = sample.column(place)
        # Points may be called 1C, 2C, 3C, but a list does not change its zone at every row.
        are_ids = place == 0 and pattern is _UTM_ZONE and len(set(cells)) == len(cells) > 1
        if sample.is_most(sum(bool(pattern.fullmatch(cell)) for cell in cells)) and not are_ids:
            return replace(layout, zone=place, id=layout.id if place else None)
    return layout
