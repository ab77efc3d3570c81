"""What the name of a column says it holds, in Polish or English."""

import re
import unicodedata
from functools import lru_cache
from typing import Literal

Heights = Literal["ellipsoidal", "normal"]

_SPELLINGS = {
    "id": "id nr numer no number lp pkt punkt punktu point pt pid nazwa name fid station label "
    "nrpkt nrpunktu nrp pointid ptid",
    "lat": "lat latitude b phi fi szer szerokosc",
    "lon": "lon long lng longitude l lambda la dl dlug dlugosc",
    "north": "north northing n polnoc polnocna",
    "east": "east easting e wschod wschodnia",
    "x": "x xcoord",
    "y": "y ycoord",
    "z": "z zcoord",
    "height": "h height hgt ht alt altitude ele elev elevation wys wysokosc rzedna",
    "ellipsoidal": "ellipsoid ellipsoidal ellip ell el elip elips elipsoidalna hel hell helips hae",
    "normal": "normal norm normalna msl amsl npm ortho orthometric hn hnorm hmsl kron kronsztadt "
    "evrf",
    "zone": "zone strefa",
    "hemisphere": "hemisphere hemi polkula band",
    "mgrs": "mgrs",
}
ROLES = {word: role for role, words in _SPELLINGS.items() for word in words.split()}
ASIDES = re.compile(
    r"wsp|wspolrzedn[ae]|coord(inate)?s?|geo|geogr?|geograficzna|geodezyjna|geodetic|gps|gnss|pos|"
    r"point|decimal|dec|dd|dms|deg|degrees?|st|stopnie|met(er|re)s?|wgs|etr[fs]|grs|puwg|pl|nh|utm|"
    r"ukl|uklad|epsg|ecef|krasowski|gugik|emp|grid|\d+"
)
_POLISH = re.compile(r"[xyzbl]|phi|fi|lambda|la|szer.*|dl.*|polnoc.*|wschod.*")
_LETTERS = str.maketrans({"ł": "l", "φ": "phi", "ϕ": "phi", "λ": "lambda"})
_BRACKETS = re.compile(r"[\[(].*?(?:[\])]|$)")
_CAMEL = re.compile(r"(?<=[a-z]{2})(?=[A-Z])|(?<=GPS)")
_DIRECTIONS = {"north", "east", "lat", "lon"}


@lru_cache(maxsize=1024)
def role_of(name: str) -> str | None:
    """A key of `_SPELLINGS`, or None for a column that is only carried along."""
    words = words_of(_BRACKETS.sub(" ", name))
    if (whole := "".join(words)) in ROLES or name.strip() == "#":
        roles = {ROLES.get(whole, "id")}
    else:
        # A unit may follow the name, as in X_m; before it, m is the surveyor's mean error.
        telling = (w for i, w in enumerate(words) if not (ASIDES.fullmatch(w) or (i and w == "m")))
        roles = {ROLES.get(word, "") for word in telling}
    notes = {ROLES.get(word) for note in _BRACKETS.findall(name) for word in words_of(note)}
    if {"ft", "feet"} & set(words_of(name)):
        return None
    if roles <= {"height", "z", "ellipsoidal", "normal"} and roles:
        kinds = [kind for kind in ("ellipsoidal", "normal") if kind in roles | notes]
        return kinds[0] if kinds else min(roles)
    if roles & {"x", "y"} and len(directions := (roles | notes) & _DIRECTIONS) == 1:
        roles = roles - {"x", "y"} | {role for role in directions if role}  # as in X (east)
    if roles in ({"lat", "north"}, {"lon", "east"}):
        roles -= {"north", "east"}
    if roles == {"id", "zone"}:
        return "zone"
    return (roles.pop() or None) if len(roles) == 1 else None


def words_of(name: str) -> list[str]:
    folded = unicodedata.normalize("NFKD", _CAMEL.sub(" ", name).lower().translate(_LETTERS))
    plain = "".join(letter for letter in folded if not unicodedata.combining(letter))
    return re.findall(r"[^\W\d_]+|\d+", plain.replace("n.p.m", "npm"))


def is_polish(name: str) -> bool:
    """Whether a coordinate is named as Polish surveyors name it."""
    return any(map(_POLISH.fullmatch, words_of(name)))


def heights_of(name: str) -> Heights | None:
    role = role_of(name)
    return "ellipsoidal" if role == "ellipsoidal" else "normal" if role == "normal" else None
