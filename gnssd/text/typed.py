"""The one reader of a point that was typed or pasted, for every command and the page.

The text is cut in each way that people set coordinates apart, and the first cut that gives
readable values is taken. A value may hold spaces, as `52° 06′ N` and `5 592 357` do.
"""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from gnssd.errors import CoordinateError
from gnssd.geodesy import catalog, mgrs
from gnssd.geodesy.numeric import Triple
from gnssd.geodesy.system import AXES, Kind, System
from gnssd.text.angles import attempt, axis_of, parse_degrees, parse_number
from gnssd.text.links import linked_degrees

_MARK = r"\s*(?:[;\t|]|,\s)\s*"
_GAPS = (
    _MARK,
    r"(?<=[NSEWnsew])[\s,;/]*(?=[\d+-])",  # after 52.1N
    r"(?<=[^\s,;/])[\s,;/]*(?=[NSEWnsew] ?\d)",  # before E 19.4
    f"{_MARK}| +",
    rf"{_MARK}|\s+",
    r"[\s,;]+(?=[+-]?\d+ ?[°º˚])",  # before 19° 24′
    r"\s+/\s+",
)
# Only where points mark decimals: else `52,1 19.4` would be 52° and 1° 19.4′.
_BARE_COMMAS = (r"\s*[;,]\s*", r"\s*[;,]\s*|\s+")
_BEFORE_REFERENCE = re.compile(r"(?i)[\s,;]+(?=(?:[0-9]{1,2} ?[C-X]|[ABYZ]) ?[A-Z] ?[A-Z])")
_WRAPPING = re.compile(r"[(\[](.*)[)\]]|geo:([^;?]*).*|@(.*)", re.DOTALL)
_LABELS: dict[Kind, tuple[str, ...]] = {  # of each axis in turn
    "geographic": ("lat|latitude|b|φ|szer|szerokość", "lon|lng|long|longitude|l|λ|dł|długość"),
    "grid": ("x|n|north|northing", "y|e|east|easting"),
    "geocentric": ("x", "y", "z"),
}
_LEAST_GRID_M = 50_000  # no place in Poland has a smaller coordinate on a built-in grid


class TypedValues(NamedTuple):
    """Coordinates as they were spelt, north before east."""

    values: list[str]
    gap: str  # what stood between the first two


def cut(system: System, words: Sequence[str], count: int = 1) -> TypedValues | None:
    """The values of `count` points, or None if no cut gives so many.

    If no cut is readable, the likeliest is given, so that `numbers` can name the bad value.
    """
    wanted = count * len(AXES[system.kind])
    cuts = [found for found in _cuts(system, words, wanted) if len(found.values) == wanted]
    cuts = [found._replace(values=_north_first(system, found.values)) for found in cuts]
    return next((c for c in cuts if is_readable(system, c.values)), cuts[0] if cuts else None)


def numbers(system: System, values: Sequence[str]) -> Triple:
    """One point's values as a route takes them; without a third, the point lies at sea level."""
    h = system.datum.sea_level
    if system.kind == "mgrs":
        return (*mgrs.decode(values[0]), h)
    if system.kind == "geographic":
        return parse_degrees(values[0], "lat"), parse_degrees(values[1], "lon"), h
    a, b, c = (*map(parse_number, values), h)[:3]
    return a, b, c


def points(system: System, values: Sequence[str]) -> list[Triple]:
    size = len(AXES[system.kind])
    return [numbers(system, values[start : start + size]) for start in range(0, len(values), size)]


def is_readable(system: System, values: Sequence[str]) -> bool:
    try:
        points(system, values)
    except CoordinateError:
        return False
    return True


def _cuts(system: System, words: Sequence[str], wanted: int) -> Iterator[TypedValues]:
    words = [word.strip() for word in words if word.strip()]
    if len(words) == wanted:
        bare = [word.rstrip(" ,;") for word in words]
        yield TypedValues(bare, words[0][len(bare[0]) :] + " ")
    elif len(words) > 1 and not wanted % len(words):  # each point in quotes of its own
        parts = [cut(system, [word]) for word in words]
        yield TypedValues([value for part in parts if part for value in part.values], " ")
    text = " ".join(words)
    if system.kind == "geographic" and (linked := linked_degrees(text)):
        yield TypedValues(linked, " ")
    if wrapped := _WRAPPING.fullmatch(text):
        text = "".join(wrapped.groups("")).strip()
    if system.kind == "mgrs":
        yield TypedValues(_BEFORE_REFERENCE.split(text), " ")
        return
    yield _by_labels(system.kind, text)
    for gap in _GAPS + _BARE_COMMAS if "." in text else _GAPS:
        first = re.search(gap, text)
        yield TypedValues(re.split(gap, text), first[0] if first else " ")
    yield _in_equal_parts(system, text.split(), wanted)


def _by_labels(kind: Kind, text: str) -> TypedValues:
    """As in `X=470503.7 Y=527390.7` or `lon: 19.4, lat: 52.1`. No values if any lacks a label."""
    labels = _LABELS[kind]
    before, *pieces = re.split(
        rf"(?i)(?<!\w)({'|'.join(labels)})(?:\.? ?[:=]|\.?(?![^\W\d]))", text
    )
    labelled = list(zip(pieces[::2], pieces[1::2], strict=True))
    axes = [
        [value.strip(" \t,;") for label, value in labelled if re.fullmatch(names, label, re.I)]
        for names in labels
    ]
    is_whole = not before and len(set(map(len, axes))) == 1
    values = [value for point in zip(*axes, strict=True) for value in point] if is_whole else []
    return TypedValues(values, " ")


def _in_equal_parts(system: System, words: list[str], wanted: int) -> TypedValues:
    """As in `52 06 45 19 24 00`. No values where the words may as well hold an id or a height."""
    size, rest = divmod(len(words), wanted)
    if size < 2 or rest:
        return TypedValues([], " ")
    values = [" ".join(words[start : start + size]) for start in range(0, len(words), size)]
    if system.kind != "geographic":
        sizes = (abs(attempt(parse_number, value) or 0) for value in values)
        is_sure = catalog.is_built_in(system) and min(sizes) > _LEAST_GRID_M
    elif size == 2:
        lat, lon = (attempt(parse_degrees, value) or 0 for value in values[:2])
        has_fractions = all(re.search(r"\d[.,]\d", value) for value in values)
        is_sure = has_fractions and catalog.POLAND.has(lat, lon)
    else:
        is_sure = True
    return TypedValues(values if is_sure else [], " ")


def _north_first(system: System, values: list[str]) -> list[str]:
    """Hemispheres' letters tell the order, as in 19.4E 52.1N, if every value has one."""
    axes = list(map(axis_of, values))
    if system.kind != "geographic" or None in axes:
        return values
    ordered: list[str] = []
    for index in range(0, len(values), 2):
        pair = values[index : index + 2]
        ordered += reversed(pair) if axes[index : index + 2] == ["lon", "lat"] else pair
    return ordered
