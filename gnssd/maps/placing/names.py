"""The sheets that a file's name, or a typed one, may stand for.

Archives put the sheet's name among a town, a year and their own numbers, in many spellings.
"""

import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from gnssd.errors import CoordinateError
from gnssd.geodesy import catalog, sheets
from gnssd.geodesy.sheets import Origins, Sheet
from gnssd.geodesy.sheets.division import CYRILLIC
from gnssd.geodesy.sheets.series import ROMAN

_START, _END = r"(?<![^\W_])", r"(?![^\W_])"  # of a word; an underscore separates words
_GAP = "[-_ .]"
_WIG = re.compile(
    rf"{_START}(?:pas|p|a){_GAP}?(\d\d){_GAP}*(?:s[łl]up|s|b){_GAP}?(\d\d)"
    # Only a hyphen ties a ninth for certain. In P40_S32_A_B_C the letter may be an initial.
    rf"(?:-?([a-j]){_END}|[_ ]([a-j])(?=[-_ ]|$)|(?!\d))",
    re.IGNORECASE,
)
_QUARTER = "[a-dvg1-4]"
_WORLD = re.compile(
    rf"{_START}([a-o]){_GAP}?([0-6]\d)"
    rf"(?:{_GAP}(\d{{1,3}}|[ivx]+{_END}|[a-dg]{_END})|(\d{{3}}))(?!\d)"
    rf"((?:{_GAP}?{_QUARTER}(?:{_GAP}?{_QUARTER}(?:{_GAP}?[1-4]){{0,4}})?{_END})?)",
    re.IGNORECASE,
)
_FAR_NORTH = re.compile(rf"{_START}[p-u]-?[0-6]\d-(\d{{1,3}}|[ivx]+){_END}", re.IGNORECASE)
_SCALE = re.compile(rf"{_START}(\d{{2,3}})k{_END}", re.IGNORECASE)
# Archives number the quarters А Б В Г, or transliterate them.
_AS_LATIN = str.maketrans("1234VG", "ABCDCD")
_2000 = re.compile(rf"{_START}[5-8]([-_.])\d{{3}}\1\d\d(?:\1\d\d(?:\1[1-4]){{0,2}}|\1[1-4])?{_END}")
_1965 = re.compile(
    rf"(?<![^\W_])(?<!\d\.)[1-5]\d\d([-_.])[1-4]{{1,3}}(?:\1\d\d[1-4]?(?:\1[1-4])?|\1[1-4])?{_END}"
)
_NUMBER = re.compile(rf"{_START}(?<!\()(\d{{4}}|\d\d1[01]\d){_END}(?!\))")
_YEAR = re.compile(rf"{_START}(1[89]\d\d|20[0-4]\d){_END}")
_CAMERA = re.compile(r"(img|dsc[a-z]?|scan|skan|image|photo|pxl|screenshot)[-_ ]?\d", re.IGNORECASE)
_BACK = re.compile(rf"{_START}(verso|rewers|r[üu]e?ckseite){_END}", re.IGNORECASE)
_SYSTEM_1942 = re.compile(rf"(uk[łl]ad|puwg|sk|cs){_GAP}?(19)?42|[а-я]{{3}}", re.IGNORECASE)
_FIRST_YEAR_OF_1992 = 1992


class NamedSheet(NamedTuple):
    sheet: Sheet
    needs_grid: bool = False  # the name alone is too weak: only the printed grid can bear it out


def is_back(file_name: str) -> bool:
    return bool(_BACK.search(_stem(file_name)))


def is_far_north(file_name: str) -> bool:
    """North of 60°, two or four sheets are printed as one, as in q-40-143_144."""
    return bool(_FAR_NORTH.search(_stem(file_name)))


def in_file_name(file_name: str, origins: Origins | None = None) -> list[NamedSheet]:
    """All that the name can mean. A name of 1942 is often one of 1992 too."""
    stem = _stem(file_name)
    latin = stem.translate(CYRILLIC)
    if found := _WIG.search(stem):
        pas, slup, ninth, initial = found.groups("")
        spellings = [f"P{pas}-S{slup}{letter}" for letter in {ninth or initial, ninth}]
        return [r for name in sorted(spellings) for r in _readings(["wig"], name, origins)]
    for found in _WORLD.finditer(latin):
        if readings := _on_world_map(found, stem):
            return readings
    if is_far_north(file_name):
        return []
    for series, pattern in (("2000", _2000), ("1965", _1965)):
        if (found := pattern.search(stem)) and (readings := _readings([series], found[0], origins)):
            return readings
    return [] if _CAMERA.match(stem) else _messtischblatt(stem)


def in_typed_name(text: str, origins: Origins | None = None) -> list[NamedSheet]:
    """As `in_file_name`, but every spelling that `gnssd sheet` takes is a name."""
    stated = re.fullmatch(r"(.+?) *\((.+)\)", text.strip())
    if stated and stated[2].lower() in sheets.SERIES:
        return [NamedSheet(sheets.sheet_named(stated[2], stated[1], origins))]
    # Without a dot, four or five digits are a Messtischblatt and not a sheet of 1965.
    for series in (["messtischblatt"], ["wig"], ["2000"], ["1965"], ["1942", "1992"]):
        if readings := _readings(series, text, origins):
            return readings if len(series) == 1 else in_file_name(text) or readings
    return in_file_name(text, origins)


def full_name(sheet: Sheet) -> str:
    """With its series, as a calibration stores it and `in_typed_name` reads it."""
    return f"{sheet.name} ({sheet.series})"


def _stem(file_name: str) -> str:
    name = re.sub(r"[‐-―−]", "-", unicodedata.normalize("NFKC", file_name[-300:]))
    return re.sub(
        r"\.[a-z][a-z0-9]{1,6}$", lambda end: end[0] if len(end[0]) < 4 else "", name, flags=re.I
    )


def _readings(series: list[str], name: str, origins: Origins | None = None) -> list[NamedSheet]:
    found = []
    for system in series:
        with suppress(CoordinateError):
            found.append(NamedSheet(sheets.sheet_named(system, name, origins)))
    return found


def _on_world_map(found: re.Match[str], stem: str) -> list[NamedSheet]:
    belt, column, number, joined_number, rest = found.groups("")
    parts = re.findall(_QUARTER.upper(), rest.upper())
    years = [int(year) for year in _YEAR.findall(stem)]
    is_old = _SYSTEM_1942.search(stem) or any(year < _FIRST_YEAR_OF_1992 for year in years)
    readings = [
        NamedSheet(sheet, meaning.needs_grid)
        for meaning in _meanings((number or joined_number).upper(), parts)
        for sheet, _ in _readings(["1942", "1992"], "-".join([belt, column, *meaning.labels]))
        if sheet.series == "1942" or (not (is_old or meaning.is_soviet) and _touches_poland(sheet))
    ]
    stated = [1000 * int(thousands) for thousands in _SCALE.findall(stem)]
    return [reading for reading in readings if reading.sheet.scale in stated] or readings


class _Meaning(NamedTuple):
    labels: list[str]
    is_soviet: bool = False  # so spelt only for sheets of 1942
    needs_grid: bool = False


def _meanings(number: str, parts: list[str]) -> Iterator[_Meaning]:
    """What may be meant by all that follows the sheet at 1:1 000 000.

    Archives give 1:500 000 one digit, 1:200 000 two and 1:100 000 three. People do not.
    """
    quarters = [part.translate(_AS_LATIN) for part in parts[:2]] + parts[2:]
    yield _Meaning([number, *quarters], is_soviet=not {"V", "G"}.isdisjoint(parts))
    if parts and not parts[-1].isdigit():
        return
    if len(parts) == 1:  # the digit may only count the copies
        yield _Meaning([number], needs_grid=True)
    if len(parts) <= 1 and len(number) <= 2:
        if number.isdigit() and 1 <= int(number) <= len(ROMAN):
            yield _Meaning([ROMAN[int(number) - 1]], needs_grid=bool(parts))
        if number in ("1", "2", "3", "4", "V", "G"):
            yield _Meaning([number.translate(_AS_LATIN)], is_soviet=True, needs_grid=bool(parts))


def _touches_poland(sheet: Sheet) -> bool:
    middle = (sheet.south + sheet.north) / 2, (sheet.west + sheet.east) / 2
    return bool(catalog.POLAND.has(*middle))


def _messtischblatt(stem: str) -> list[NamedSheet]:
    """A number in brackets is the old one. What looks like a year may be a sheet too."""
    numbers = _NUMBER.findall(stem)
    if plain := [number for number in numbers if not _YEAR.fullmatch(number)]:
        likeliest = plain[:1] if stem.startswith(plain[0]) else plain
        return [r for number in likeliest for r in _readings(["messtischblatt"], number)]
    if not numbers or re.match(r"\d{4}-\d\d-\d\d", stem):
        return []
    if stem.startswith(numbers[0]):
        likeliest, may_be_year = numbers[:1], len(numbers) == 1
    else:
        likeliest, may_be_year = list(dict.fromkeys(numbers)) if len(numbers) > 1 else [], True
    found = (r.sheet for number in likeliest for r in _readings(["messtischblatt"], number))
    return [NamedSheet(sheet, may_be_year) for sheet in found]
