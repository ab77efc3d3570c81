"""Which column is the height, and whether it is above the ellipsoid or above the sea."""

import re
from collections.abc import Sequence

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
        """A name that says its kind comes first, then one that implies it, and `z` last."""
        kind, role = kinds.get(index), roles[index]
        is_said = role in ("ellipsoidal", "normal")
        return role != wanted, not is_said, kind != wanted, not kind, role == "z"

    return min(found, key=rank, default=None)


def kinds_of(sample: Sample, names: Sequence[str]) -> dict[int, Heights]:
    """By column, wherever a height's name tells its kind, or `H` stands beside `h`."""
    found = [index for index, name in enumerate(names) if loose_role_of(name) in _ROLES]
    named = {index: kind for index in found if (kind := kind_in(names[index]))}
    letters = {
        names[i].strip()[:1]: i for i in found if words_of(names[i])[0] == "h" and role_of(names[i])
    }
    if letters.keys() >= {"H", "h"}:
        return _kinds_of_pair(sample, letters["H"], letters["h"]) | named
    return named


def _kinds_of_pair(sample: Sample, capital: int, small: int) -> dict[int, Heights]:
    """By custom H is normal, but Kadaj has it the other way, and h may be an antenna's height."""
    least, most = _GEOID_IN_POLAND_M
    pairs = [[attempt(parse_number, cell_at(r, i)) for i in (capital, small)] for r in sample.rows]
    rises = [h - big_h for big_h, h in pairs if big_h is not None and h is not None]
    if rises and all(least < rise < most for rise in rises):
        return {capital: "normal", small: "ellipsoidal"}
    if rises and all(least < -rise < most for rise in rises):
        return {capital: "ellipsoidal", small: "normal"}
    return {capital: "normal"} if all(abs(rise) < most for rise in rises) else {}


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
