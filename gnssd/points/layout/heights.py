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
    r"\b(ele|elev\w*|rzedna|[ck]ota|poziom\w*|level|sea|m?asl|[hm]npm|kr|egm|nn|nhn|amsterdam|"
    r"h?ort\w*|hkron|hevrf|teren\w*|nmp?t|d[est]m|bezwzgl\w*|geoid\w*)\b"
)
_IN_TITLE: dict[Heights, re.Pattern[str]] = {
    "normal": re.compile(r"\b(kron|kronsztadt?|evrf|npm|wys\w* normaln\w*|normal heights?)\b"),
    "ellipsoidal": re.compile(r"\b(wys\w* elipsoidaln\w*|ellipsoid(al)? heights?)\b"),
}
_NEUTRAL = re.compile(r"m|met(er|re)s|metry|point|punktu|pkt|wsp|coord|local|pos(ition)?")
_SATELLITES = re.compile(r"gps|gnss|rtk")
_HEIGHT_SYSTEM = re.compile(r"\b(kron|evrf|egm|amsterdam|nn\b|nhn)")


def height_column(sample: Sample, names: Sequence[str], is_loose: bool) -> int | None:
    """A name with unknown words, such as `Wysokość punktu`, counts only if `is_loose`."""
    roles = [role_of(name) if _is_in_metres(name) else None for name in names]
    if is_loose and not set(roles) & set(_ROLES):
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


def kind_in_titles(titles: Sequence[str]) -> Heights | None:
    """A title that names a geoid tells what the heights may become, not what they are."""
    text = " ".join(words_of(" ".join(t for t in titles if "geoid" not in t.lower())))
    kinds = [kind for kind, pattern in _IN_TITLE.items() if pattern.search(text)]
    return kinds[0] if len(kinds) == 1 else None


def height_system_in(name: str) -> str | None:
    """Which of Poland's two a column or a geoid model names."""
    found = set(re.findall("kron|evrf", name.lower()))
    return {"kron": "Kronsztadt", "evrf": "EVRF2007"}[found.pop()] if len(found) == 1 else None


def names_surface(name: str, kind: Heights) -> bool:
    """Whether a name says which ellipsoid, or which height system, its heights are above."""
    text = " ".join(word for word in words_of(name) if not word.startswith("el"))
    return bool((_ELLIPSOID if kind == "ellipsoidal" else _HEIGHT_SYSTEM).search(text))


def is_neutral(name: str) -> bool:
    """Whether a name suits heights of either kind: `H [m]` does, and `h_GPS` or `H_niw` do not."""
    return all(ROLES.get(w) in ("height", "z") or _NEUTRAL.fullmatch(w) for w in words_of(name))


def names_satellites(name: str) -> bool:
    """Such heights are ellipsoidal as a rule, but a surveyor's may have been reduced already."""
    return bool(_SATELLITES.search(" ".join(words_of(name))))


def _is_in_metres(name: str) -> bool:
    return unit_in(name, "grid") in (None, METRES)
