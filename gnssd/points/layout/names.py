"""What the name of a column says it holds, in Polish, English or a neighbour's language."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise

from gnssd.geodesy.system import Kind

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
    r"ukl|uklad|epsg|ecef|krasowski|gugik|emp|grid|mmss\w*|ddmm\w*|grad|gon|rad|km|\d+"
)
# What a longer name may be about, the surest first. Any other words in it are passed over.
_TELLING_WORDS = {
    "lat": r"lat|\w*latitud[eo]?|breite|breitengrad|sirka|platuma|широта|szer(okosc)?geo\w*",
    "lon": r"lon|long|lng|\w*longitud[eo]?|lae?nge|lae?ngengrad|delka|ilguma|долгота|довгота|"
    r"dl(ugosc)?geo\w*",
    "north": r"north|\w*northings?|polnoc(n[ay])?|nord|nordwert|hoch|hochwert|norte|"
    r"sever|север|pl?n",
    "east": r"east|\w*eastings?|wschod(nia?)?|ost|ostwert|rechts|rechtswert|este?|"
    r"vychod|восток|wsch",
    "x": r"(wsp|loc|local|lok|coord|point|pos)?x(wsp|lo[ck]\w*|coord\w*|koord|pos|geo|utm|gk)?",
    "y": r"(wsp|loc|local|lok|coord|point|pos)?y(wsp|lo[ck]\w*|coord\w*|koord|pos|geo|utm|gk)?",
    "height": r"h(gps|gnss|wgs|ort\w*|elip\w*|kron|evrf|npm)?|z|height|hgt|ht|alt|altitude|"
    r"ele|elev\w*|wys|wysokosc|rzedna|[ck]ota|hoe?he|vyska|высота|level|poziom|niweleta",
}
# Errors, differences, and the heights of things that stand on a point.
_NO_COORDINATE = re.compile(
    r"[dsm]|err\w*|sd\w?|std\w*|sig(ma)?|rmse?|dev|acc\w*|prec\w*|res|residuals?|delta|diff\w*|"
    r"offset|shift|vel\w*|false|blad|bl|odch\w*|dokl\w*|roznica|przyrost|popr\w*|ant|anten\w*|"
    r"instr\w*|rod|pole|target|prism|tycz\w*|celu|lustra|sygnalu|drzew\w*|tree|budyn\w*|"
    r"building|slupa|geoidy?|undulation|dop"
)
# ArcGIS writes POINT_X and CENTROID_X, QGIS xcoord, AutoCAD Position X. In all of them X is east.
_OF_GIS = re.compile(
    r"(point|centroid|inside|start|mid|end|near|shape|geom|geometry|st|coord|position|center|"
    r"polozenie|pozycja) ?[xy]|[xy] ?(coord|centroid|q?gis|mat|cad)( \d+)?"
)
_X_IS_EAST = re.compile(r"\bx[^\w\n]+(wsch|east|rechts|q?gis\b|matemat)")
_Y_IS_NORTH = re.compile(r"\by[^\w\n]+(poln|pl?n\b|north|hoch|q?gis\b|matemat)")
_POLISH = re.compile(r"[xyzbl]|phi|fi|lambda|la|szer.*|dl.*|polnoc.*|wschod.*")
_LETTERS = str.maketrans({"ł": "l", "φ": "phi", "ϕ": "phi", "λ": "lambda"})
_BRACKETS = re.compile(r"[\[(].*?(?:[\])]|$)")
_CAMEL = re.compile(r"(?<=[a-z]{2})(?=[A-Z])|(?<=GPS)")
_ALSO_SIZES = ("szerokosc", "dlugosc")  # also a width and a length
_DIRECTIONS = {"north", "east", "lat", "lon"}
ROMAN = {"i": "1", "ii": "2", "iii": "3", "iv": "4", "v": "5"}  # the zones of 1965
AXIS_NAMES = {*_DIRECTIONS, "x", "y"}
# The roles that can name each kind of coordinates, the plainest first.
AXIS_ROLES: dict[Kind, tuple[tuple[str, ...], ...]] = {
    "geographic": (("lat", "lon"), ("north", "east"), ("x", "y")),
    "grid": (("north", "east"), ("x", "y")),
    "geocentric": (("x", "y", "z"),),
    "mgrs": (("mgrs",),),
}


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
    return roles.pop() if len(roles) == 1 and roles != {""} else None


@lru_cache(maxsize=1024)
def loose_role_of(name: str) -> str | None:
    """As `role_of`, but words that are not known may stand beside one that is: `Local Easting`."""
    if role := role_of(name):
        return role
    words = words_of(_BRACKETS.sub(" ", name))
    # A unit may follow the name, so a single letter counts against it only in front.
    if any(_NO_COORDINATE.fullmatch(w) for i, w in enumerate(words) if len(w) > 1 or not i):
        return None
    for role, pattern in _TELLING_WORDS.items():
        if any(re.fullmatch(pattern, word) for word in words):
            return role
    ends = {ROLES.get(word) for word in words[:1] + words[-1:] if word not in _ALSO_SIZES}
    if may_be_size(name):
        ends.add(ROLES[words[-1]])
    directions = ends & _DIRECTIONS
    return directions.pop() if len(directions) == 1 else None


def may_be_size(name: str) -> bool:
    """`we08_szerokosc` is a latitude behind a register's prefix, but `droga_szerokosc` a width."""
    words = words_of(_BRACKETS.sub(" ", name))
    return len(words) > 1 and words[-1] in _ALSO_SIZES and not role_of(name)


def with_ordinate_as_y(names: Sequence[str]) -> list[str]:
    """`Rzędna` is a height, except for the one that follows `odcięta`: then they are X and Y."""
    spelt = list(names)
    for at, pair in enumerate(pairwise(names)):
        if [words_of(name)[:1] for name in pair] == [["odcieta"], ["rzedna"]]:
            spelt[at : at + 2] = "X", "Y"
    return spelt


def has_unknown_words(name: str) -> bool:
    return not all(
        ASIDES.fullmatch(word) or loose_role_of(word) or word in ("o", "s", "w")  # [o] is [°]
        for word in words_of(name)
    )


def is_of_gis(name: str) -> bool:
    return bool(_OF_GIS.fullmatch(" ".join(words_of(_BRACKETS.sub(" ", name)))))


def calls_x_east(text: str) -> bool:
    """As in `X (wsch.) Y (pn.)`, or a title's `X = Easting, Y = Northing`."""
    return all(pattern.search(folded(text)) for pattern in (_X_IS_EAST, _Y_IS_NORTH))


def is_polish(name: str) -> bool:
    """Whether a coordinate is named as Polish surveyors name it."""
    return any(map(_POLISH.fullmatch, words_of(name)))


def folded(text: str) -> str:
    """In small letters, without accents."""
    letters = unicodedata.normalize("NFKD", text.lower().translate(_LETTERS))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def words_of(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+|\d+", folded(_CAMEL.sub(" ", name)).replace("n.p.m", "npm"))
