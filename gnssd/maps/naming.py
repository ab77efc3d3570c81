"""Names and titles: made safe to show, and read for the scale that they tell."""

import re
import unicodedata

from gnssd.errors import GnssdError
from gnssd.geodesy.sheets import sheet_named
from gnssd.text.encodings import decode_text

_SCALES = [int(1000 * k) for k in (0.5, 1, 2, 2.5, 5, 10, 20, 25, 50, 75, 100, 200, 300, 500, 1000)]
_STATED = re.compile(r"(?<![\d:])1 ?: ?(\d{1,3}(?:[ .,]?000)+|500|2500)(?!\d)")
_SHEET = re.compile(
    r"(?<![a-z])[k-p]-?[34]\d-\d{1,3}(-[a-d](?![a-z])(-[a-d](?![a-z])(-?[1-4](-[1-4])?(?!\d))?)?)?",
    re.IGNORECASE,
)
_RUSSIAN = str.maketrans("АБВГабвгКМО", "ABCDabcdKMO")
_SCALES_OF_SHEETS = (100_000, 50_000, 25_000, 10_000, 5000)
_SCREEN_DPI = 100  # programs write 72 or 96 where they know nothing


def plain(text: str) -> str:
    """One line with nothing that a terminal would obey, and no undecodable bytes."""
    if re.search("[\udc80-\udcff]", text):
        text = decode_text(text.encode(errors="surrogateescape"))
    return "".join(
        "\N{REPLACEMENT CHARACTER}" if unicodedata.category(c) in ("Cc", "Cf", "Zl", "Zp") else c
        for c in text.replace("\t", " ")
    )


def scale_of(metres_per_pixel: float, dpi: float, names: str) -> int | None:
    """A usual scale that the resolution gives, or one that the names state or imply."""
    inches = metres_per_pixel / 0.0254
    if stated := _STATED.search(names):
        return int(re.sub(r"\D", "", stated[1])) or None
    if dpi >= _SCREEN_DPI:
        for scale in _SCALES:
            if abs(inches * dpi / scale - 1) < 0.04:
                return scale
    if sheet := _SHEET.search(names.translate(_RUSSIAN)):
        scale = _SCALES_OF_SHEETS[sum(part is not None for part in sheet.groups())]
        if 50 <= scale / inches <= 1300:  # the dpi of a believable scan
            return scale
    return None


def misplacement(names: str, border: list[tuple[float, float]]) -> list[str]:
    """A warning if the names hold that of a sheet which lies elsewhere.

    Nothing else can reveal a world file with its axes swapped, which in 1992 may stay in Poland.
    """
    if not (found := _SHEET.search(names.translate(_RUSSIAN))):
        return []
    try:
        sheet = sheet_named("1992", found[0])  # those of 1942 lie within 150 m of these
    except GnssdError:
        return []
    lat, lon = zip(*border, strict=True)
    gap = max(
        sheet.south - max(lat), min(lat) - sheet.north, sheet.west - max(lon), min(lon) - sheet.east
    )
    if gap < 0.005:
        return []
    return [f"it does not lie on sheet {found[0]}; is the system right, and the order of the axes?"]
