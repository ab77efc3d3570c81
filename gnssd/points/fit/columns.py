"""Which columns of a control list hold the local coordinates, and which the known ones."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from gnssd.errors import UsageError
from gnssd.geodesy.system import AXES, System
from gnssd.points.layout.columns import Groups
from gnssd.points.layout.from_names import groups_named
from gnssd.points.layout.names import is_of_gis, role_of, words_of
from gnssd.points.layout.sample import Sample
from gnssd.points.layout.units import Unit, unit_in
from gnssd.points.text.dialect import is_figure

_Choice = tuple[Groups, Groups]  # the local columns, and the known ones

_PAIRS = (("x", "y"), ("north", "east"), ("lat", "lon"))
_AXIS_ROLES = {role for pair in _PAIRS for role in pair}
_LOCAL_WORD = re.compile(r"[xy]?(lo[ck](al\w*)?|miejs\w*|town|city|site)[xy]?")
_SUFFIXED_AXIS = re.compile(r"([xy])[a-z]{1,8}|lo[ck](?:al)?([xy])")  # Xlok, Xp, Yw, localx
_PARTS_OF_ANGLE = 3


@dataclass(frozen=True, slots=True)
class Columns:
    local: Groups
    known: Groups
    id: int | None
    height: int | None
    is_assumed: bool  # either pair could be the local one, and the first was taken
    local_unit: Unit | None = None
    known_unit: Unit | None = None


def role_in_header(name: str) -> str | None:
    """As `role_of`, but an axis may bear any label, since a local system may have any name."""
    if role := role_of(name):
        return role
    words = words_of(name) or [""]
    for word in words[0], words[-1]:
        if role_of(word) in _AXIS_ROLES and (len(word) > 1 or word in "xy"):
            return role_of(word)
    suffixed = _SUFFIXED_AXIS.fullmatch(words[0])
    return (suffixed[1] or suffixed[2]) if suffixed else None


def is_header(names: Sequence[str]) -> bool:
    roles = set(map(role_in_header, names))
    return any(roles >= set(pair) for pair in _PAIRS)


def from_names(names: Sequence[str], sample: Sample) -> Columns:
    """The columns by their names; where those do not tell the pairs apart, by their figures."""
    known, roles = sample.conversion.source, list(map(role_in_header, names))
    spare = sample.width - len(names)
    if roles.count("lat") == roles.count("lon") == 1 and spare >= 2 * (_PARTS_OF_ANGLE - 1):
        first = min(roles.index("lat"), roles.index("lon"))
        if all(cell.lstrip("-").rstrip("°").isdecimal() for cell in sample.column(first)):
            counts = [_PARTS_OF_ANGLE if role in ("lat", "lon") else 1 for role in roles]
            spread = [name for name, count in zip(names, counts, strict=True) for _ in range(count)]
            return from_names(spread, sample)

    pairs: list[Groups] = []
    for north, east in _PAIRS:
        pairs += zip(_groups(roles, north), _groups(roles, east), strict=False)
    pairs.sort(key=lambda pair: pair[0].start)
    unnamed = [i for i in _figure_columns(sample) if 0 < i < len(roles) and not roles[i]]
    if len(pairs) == 1 and len(unnamed) >= 2:
        pairs.insert(1 if unnamed[0] > pairs[0][0].start else 0, _singles(unnamed[:2]))
    third = tuple(_groups(roles, "z")[:1]) if known.kind == "geocentric" else ()

    choices = [(one, other + third) for one in pairs for other in pairs if one != other]
    choices = [
        (local, given)
        for local, given in choices
        if len(given) == len(AXES[known.kind])
        and roles[local[0].start] != "lat"
        and (roles[given[0].start] != "lat" or known.kind == "geographic")
        and not _is_local(names[given[0].start])
    ]
    label = words_of(known.name)[:1]
    choices = [c for c in choices if _is_local(names[c[0][0].start])] or choices
    choices = _fitting_best(choices, sample)
    choices = [c for c in choices if words_of(names[c[1][0].start])[1:2] == label] or choices
    if not choices or (len(choices) > 1 and len(pairs) > 2):
        raise _unclear(known)

    ids = [index for index, role in enumerate(roles) if role == "id"]
    heights = [index for index, role in enumerate(roles) if role in ("ellipsoidal", "height")]
    is_first_free = not roles[0] and all(pair[0].start and pair[1].start for pair in pairs)
    if is_first_free:
        ids.append(0)
    local, given = choices[0]
    return Columns(
        _north_first(names, local),
        _north_first(names, given) if known.kind == "grid" else given,
        local_unit=unit_in(names[local[0].start], "grid"),
        known_unit=unit_in(names[given[0].start], known.kind),
        id=ids[0] if ids else None,
        height=heights[-1] if heights and known.kind == "geographic" else None,
        is_assumed=len(choices) > 1,
    )


def from_figures(sample: Sample) -> Columns:
    """Without a header: perhaps an id, then two sets of coordinates, with heights or none."""
    known, found = sample.conversion.source, _figure_columns(sample)
    size = len(AXES[known.kind])
    is_numbered = len(found) > 2 + size and not all(
        re.search(r"\d[.,]\d", cell) for cell in sample.column(0)
    )
    has_id = 0 not in found or is_numbered
    found = [index for index in found if index or not has_id]
    local = _singles(found[:2])
    if known.kind == "geographic" and len(found) >= 2 + 2 * _PARTS_OF_ANGLE:
        starts = found[2], found[2 + _PARTS_OF_ANGLE]
        choices = [(local, tuple(range(start, start + _PARTS_OF_ANGLE) for start in starts))]
    elif len(found) == 2 + size:
        choices = [(local, _singles(found[2:])), (_singles(found[size:]), _singles(found[:size]))]
    elif len(found) > 2 + size:
        choices = [(local, _singles(found[start : start + size])) for start in (2, 3)]
    else:
        raise _unclear(known)
    choices = _fitting_best(choices, sample)
    if len(choices) > 1 and len(found) > 2 + size:
        raise _unclear(known)
    return Columns(*choices[0], id=0 if has_id else None, height=None, is_assumed=len(choices) > 1)


def _fitting_best(choices: list[_Choice], sample: Sample) -> list[_Choice]:
    def merit(groups: Groups) -> tuple[int, bool]:
        # Nearly any two small numbers are degrees, a longitude and a height among them.
        is_home = sample.conversion.source.kind == "geographic" and sample.are_in_poland(groups)
        return sample.fitting(groups), is_home

    merits = [merit(groups) for _, groups in choices]
    return [choice for choice, found in zip(choices, merits, strict=True) if found == max(merits)]


def _north_first(names: Sequence[str], pair: Groups) -> Groups:
    return pair[::-1] if is_of_gis(names[pair[0].start]) else pair


def _is_local(name: str) -> bool:
    return any(map(_LOCAL_WORD.fullmatch, words_of(name)))


def _groups(roles: Sequence[str | None], role: str) -> list[range]:
    return groups_named(role, roles, has_parts=role in ("lat", "lon"))


def _singles(indices: Sequence[int]) -> Groups:
    return tuple(range(index, index + 1) for index in indices)


def _figure_columns(sample: Sample) -> list[int]:
    counts = (sum(map(is_figure, sample.column(index))) for index in range(sample.width))
    return [index for index, count in enumerate(counts) if sample.is_most(count)]


def _unclear(known: System) -> UsageError:
    axes = {"geographic": "lat,lon", "geocentric": "x,y,z"}.get(known.kind, "northing,easting")
    return UsageError(
        f"cannot tell which columns are the local coordinates and which those of {known.label}; "
        f"name them, as in --columns id,local_x,local_y,{axes}"
    )
