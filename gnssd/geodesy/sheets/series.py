"""The series of sheets: how each is laid out, cut and named.

Sources: 1942 and 1992 follow the International Map of the World, and 2000 the Polish regulation
on the state spatial reference system. The cuts of 1965 are as the regional map centres state them.
WIG and Messtischblatt were checked against the American Geographical Society Library's index.
"""

import re
from collections.abc import Mapping
from fractions import Fraction

from gnssd.errors import bad_coordinates
from gnssd.geodesy.catalog import PREWAR_GERMANY, PREWAR_POLAND
from gnssd.geodesy.sheets.division import Cut, Series, TopSheet

Origins = Mapping[int, tuple[int, int]]  # of 1965, by zone: X and Y of section 00's north-west

# No source states these. They are inferred from the rule that sections are cut at multiples of
# 40 and 64 km with row 0 northernmost. Published sheets and the numbers of national control points
# bear them out, but for zone 3, which may be a whole section off.
_ZONES_WITH_EVIDENCE = 1, 2, 4, 5
INFERRED_ORIGINS: Origins = {
    1: (5_680_000, 4_352_000),
    2: (6_000_000, 4_352_000),
    3: (6_160_000, 3_264_000),
    4: (5_800_000, 3_520_000),
    5: (1_000_000, 128_000),
}

_MINUTE = Fraction(1, 60)
_ONES = ("", "I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX")
ROMAN = ["X" * (n // 10) + _ONES[n % 10] for n in range(1, 37)]
_ONE_TO_25 = [f"{n:02}" for n in range(1, 26)]
_WORLD_CUTS = {
    500_000: Cut(1_000_000, "ABCD"),
    100_000: Cut(1_000_000, [str(n) for n in range(1, 145)]),
    50_000: Cut(100_000, "ABCD"),
    25_000: Cut(50_000, "abcd"),
    10_000: Cut(25_000, "1234"),
    5000: Cut(10_000, "1234"),
}


def _require(is_in_series: bool, extent: str) -> None:
    if not is_in_series:
        raise bad_coordinates("sheet-extent", "the series has only {0}", extent)


class _WorldMap(Series):
    """Belt A starts at the equator, and column 31 at Greenwich."""

    example = "N-34-139-A-c-1"
    top_scale, cells, top_size = 1_000_000, 768, (Fraction(4), Fraction(6))

    def origin(self, zone: int) -> tuple[Fraction, Fraction]:
        return Fraction(0), Fraction(-186)

    def top_name(self, top: TopSheet) -> str:
        return f"{chr(ord('A') + top.row)}-{top.column}"

    def parse(self, words: str) -> tuple[TopSheet, list[str]] | None:
        if not (found := re.fullmatch("([A-Za-z]) ?([0-9]{2})([ 0-9A-Za-z]*)", words)):
            return None
        top = TopSheet(0, ord(found[1].upper()) - ord("A"), int(found[2]))
        return top, re.findall("[0-9]+|[IVXivx]+|[A-Za-z]", found[3])


class Series1942(_WorldMap):
    name, degrees = "1942", "krasowski"
    cuts = _WORLD_CUTS | {200_000: Cut(1_000_000, ROMAN)}

    def top_name(self, top: TopSheet) -> str:
        # North of 60°, neighbouring sheets are printed as one.
        _require(0 <= top.row < 15 and 1 <= top.column <= 60, "belts A to O, columns 1 to 60")
        return super().top_name(top)


class Series1992(_WorldMap):
    name, degrees = "1992", "wgs84"
    cuts = _WORLD_CUTS | {
        250_000: Cut(500_000, "abcd"),
        2500: Cut(5000, "1234"),
        1250: Cut(2500, "1234"),
    }

    def top_name(self, top: TopSheet) -> str:
        _require(top.row in (12, 13) and 33 <= top.column <= 35, "belts M and N, columns 33 to 35")
        return super().top_name(top)


class Series2000(Series):
    name, example = "2000", "7.173.21.06"
    top_scale, cells, top_size = 10_000, 20, (Fraction(5000), Fraction(8000))
    cuts: Mapping[int, Cut] = {
        5000: Cut(10_000, "1234", "."),
        2000: Cut(10_000, _ONE_TO_25, "."),
        1000: Cut(2000, "1234", "."),
        500: Cut(1000, "1234", "."),
    }

    def origin(self, zone: int) -> tuple[Fraction, Fraction]:
        return Fraction(4_920_000), Fraction(zone * 1_000_000 + 332_000)

    def top_name(self, top: TopSheet) -> str:
        _require(
            5 <= top.zone <= 8 and 79 <= top.row <= 259 and 0 <= top.column < 42,
            "zones 5 to 8, rows 079 to 259, columns 00 to 41",
        )
        return f"{top.zone}.{top.row:03}.{top.column:02}"

    def parse(self, words: str) -> tuple[TopSheet, list[str]] | None:
        found = re.fullmatch("([0-9]) ([0-9]{1,3}) ([0-9]{1,2})((?: [0-9]+)*)", words)
        return found and (TopSheet(*map(int, found.groups()[:3])), found[4].split())


class Series1965(Series):
    """A section's three digits are its zone, its row from the north, and its column."""

    name, example = "1965", "263.344"
    top_scale, cells, top_size = 100_000, 160, (Fraction(40_000), Fraction(64_000))
    cuts: Mapping[int, Cut] = {
        50_000: Cut(100_000, "1234", "."),
        25_000: Cut(50_000, "1234", ""),
        10_000: Cut(25_000, "1234", ""),
        5000: Cut(10_000, "1234", "."),
        2000: Cut(10_000, _ONE_TO_25, "."),
        1000: Cut(2000, "1234", ""),
        500: Cut(1000, "1234", "."),
    }

    def __init__(self, checked: Origins) -> None:
        self._checked = checked

    def is_confirmed(self, zone: int) -> bool:
        return zone in _ZONES_WITH_EVIDENCE or zone in self._checked

    def origin(self, zone: int) -> tuple[Fraction, Fraction]:
        north, west = self._checked.get(zone) or INFERRED_ORIGINS[zone]
        return Fraction(north), Fraction(west)

    def top_name(self, top: TopSheet) -> str:
        _require(
            1 <= top.zone <= 5 and -10 <= top.row < 0 and 0 <= top.column < 10,
            "zones 1 to 5, rows and columns 0 to 9",
        )
        return f"{top.zone}{-1 - top.row}{top.column}"

    def parse(self, words: str) -> tuple[TopSheet, list[str]] | None:
        digits = words.replace(" ", "")
        if not re.fullmatch("[0-9]{3}[0-9 ]*", words):
            return None
        zone, row, column = map(int, digits[:3])
        parts = [*digits[3:6], digits[6:8], *digits[8:]]
        if re.search(" [0-9] [0-9]$", words) and len(digits) == 8:  # not 1:2000, but a typing slip
            parts = list(digits[3:])
        return TopSheet(zone, -1 - row, column), [part for part in parts if part]


class SeriesWig(Series):
    """P is the pas (belt), counted from the north, and S the słup (column)."""

    name, degrees, example = "wig", "borowa-gora", "P40-S32 or P40-S32-A"
    top_scale, cells, top_size = 100_000, 3, (15 * _MINUTE, 30 * _MINUTE)
    usual_scale, area = 100_000, PREWAR_POLAND
    cuts: Mapping[int, Cut] = {25_000: Cut(100_000, "ABCDEFGHI")}

    def origin(self, zone: int) -> tuple[Fraction, Fraction]:
        return 62 + 15 * _MINUTE, 4 + 50 * _MINUTE

    def top_name(self, top: TopSheet) -> str:
        pas = -1 - top.row
        _require(21 <= pas <= 60 and 15 <= top.column <= 50, "P21 to P60, S15 to S50")
        return f"P{pas}-S{top.column}"

    def parse(self, words: str) -> tuple[TopSheet, list[str]] | None:
        pattern = "(?:PAS|P)? ?([0-9]{2}) ?(?:S[ŁL]UP|S| ) ?([0-9]{2}) ?([A-Z]?)"
        if not (found := re.fullmatch(pattern, words.upper())):
            return None
        return TopSheet(0, -1 - int(found[1]), int(found[2])), list(found[3].replace("J", "I"))


class SeriesMesstischblatt(Series):
    """The numbers in use since 1936: two digits for the row from the north, then the column."""

    name, degrees, example = "messtischblatt", "potsdam", "5671"
    top_scale, top_size = 25_000, (6 * _MINUTE, 10 * _MINUTE)
    usual_scale, area = 25_000, PREWAR_GERMANY

    def origin(self, zone: int) -> tuple[Fraction, Fraction]:
        return Fraction(56), 5 + 40 * _MINUTE

    def top_name(self, top: TopSheet) -> str:
        row = -1 - top.row
        _require(1 <= row <= 87 and 0 <= top.column <= 115, "rows 01 to 87, columns 00 to 115")
        return f"{row:02}{top.column:02}"

    def parse(self, words: str) -> tuple[TopSheet, list[str]] | None:
        found = re.fullmatch("([0-8][0-9]|[0-9]) ?([0-9]{2}|1[0-9]{2})", words)
        return found and (TopSheet(0, -1 - int(found[1]), int(found[2])), [])
