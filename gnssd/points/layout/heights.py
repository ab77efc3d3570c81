"""Which column is the height, and whether it is above the ellipsoid or above the sea."""

import re
from collections.abc import Sequence
from itertools import permutations
from statistics import median

from gnssd.points.conversion import Heights
from gnssd.points.layout.columns import cell_at
from gnssd.points.layout.names import ROLES, loose_role_of, role_of, words_of
from gnssd.points.layout.sample import Sample
from gnssd.points.layout.units import METRES, unit_in
from gnssd.text.angles import attempt, parse_number

_ROLES = ("ellipsoidal", "normal", "height", "z")
_GEOID_IN_POLAND_M = (24, 46)
_ELLIPSOID = re.compile(r"\b(grs|wgs|etr[fs]|itrf|kras|el+ip)")
_SEA = re.compile(
    r"\b(ele|elev\w*|rzedna|kota|poziom\w*|level|sea|m?asl|mnpm|kr|egm|nn|nhn|amsterdam)\b"
)
_HEIGHT_SYSTEM = re.compile(r"\b(kron|evrf|egm|amsterdam|nn\b|nhn)")


def height_column(sample: Sample, names: Sequence[str], is_needed: bool) -> int | None:
    """A name with unknown words, such as `Wysokość punktu`, counts only if heights are needed."""
    roles = [role_of(name) if _is_in_metres(name) else None for name in names]
    if is_needed and not set(roles) & set(_ROLES):
        roles = [loose_role_of(name) if _is_in_metres(name) else None for name in names]
    found = [index for index, role in enumerate(roles) if role in _ROLES]
    kinds, wanted = kinds_of(sample, names), sample.conversion.heights

    def rank(index: int) -> tuple[bool, ...]:
        kind, role = kinds.get(index), roles[index]
        return (
            role != wanted,
            role not in ("ellipsoidal", "normal"),
            kind != wanted,
            not kind,
            role == "z",
        )

    return min(found, key=rank, default=None)


def kinds_of(sample: Sample, names: Sequence[str]) -> dict[int, Heights]:
    """By column, wherever a height's name tells its kind, or a second height beside it does."""
    found = [index for index, name in enumerate(names) if loose_role_of(name) in _ROLES]
    kinds: dict[int, Heights] = {}
    letters = {
        names[index].strip()[:1]: index for index in found if words_of(names[index])[0] == "h"
    }
    if letters.keys() >= {"H", "h"}:
        kinds[letters["H"]] = "normal"  # geodesy's custom; the figures may yet show otherwise
    for upper, lower in permutations(found, 2) if len(names) == sample.width else ():
        if _GEOID_IN_POLAND_M[0] < _rise(sample, lower, upper) < _GEOID_IN_POLAND_M[1]:
            kinds |= {upper: "ellipsoidal", lower: "normal"}
    return kinds | {index: kind for index in found if (kind := kind_in(names[index]))}


def kind_in(name: str) -> Heights | None:
    """What a height's name says, as `h_normal` does, or implies, as `rzędna` and `H_GRS80` do."""
    words = words_of(name)
    roles = {ROLES.get(word) for word in (*words, "".join(words))}
    if "normal" in roles and "ellipsoidal" not in roles:
        return "normal"
    if "ellipsoidal" in roles or _ELLIPSOID.search(" ".join(words)):
        return "ellipsoidal"
    return "normal" if _SEA.search(" ".join(words)) else None


def names_surface(name: str, kind: Heights) -> bool:
    """Whether a name says which ellipsoid, or which height system, its heights are above."""
    text = " ".join(word for word in words_of(name) if not word.startswith("el"))
    return bool((_ELLIPSOID if kind == "ellipsoidal" else _HEIGHT_SYSTEM).search(text))


def _is_in_metres(name: str) -> bool:
    return unit_in(name, "grid") in (None, METRES)


def _rise(sample: Sample, lower: int, upper: int) -> float:
    pairs = (
        [attempt(parse_number, cell_at(row, i)) for i in (lower, upper)] for row in sample.rows
    )
    return median(
        [high - low for low, high in pairs if low is not None and high is not None] or [0]
    )
