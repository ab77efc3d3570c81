"""The latitude and longitude in a `geo:` address, or in a link to a map on the web."""

import re
from urllib.parse import unquote_plus

_LAT, _LON = (rf"(?P<{axis}>[+-]?\d+(?:\.\d+)?)" for axis in ("lat", "lon"))
_PAIR = rf"{_LAT}\s*,\s*{_LON}"
# A link may hold both a pin and the middle of its view, so the pins come first.
_FORMS = (
    rf".*!3d{_LAT}!4d{_LON}",  # Google's pin, which is the last of them
    rf"(?=.*[?&]m?lat={_LAT})(?=.*[?&]m?lon={_LON})",
    rf".*[?&](?:q|query|daddr|destination|coordinate|to)=(?:loc:|ll\.)?\s*{_PAIR}",
    rf".*/(?:place|search)/\s*{_PAIR}",
    rf"(?=.*//(?:\w+\.)?mapy\.(?:cz|com)/).*[?&]id={_LON},{_LAT}",
    rf"(?=.*//(?:\w+\.)?mapy\.(?:cz|com)/)(?=.*[?&]x={_LON})(?=.*[?&]y={_LAT})",
    rf"(?!.*//(?:\w+\.)?yandex\.).*[?&](?:ll|center)={_PAIR}",  # Yandex has the longitude first
    rf".*[?&]cp={_LAT}~{_LON}",
    rf".*/@{_PAIR}",
    rf".*#(?:map=)?[\d.]+/{_LAT}/{_LON}",
    rf"geo:(?!0,0\?){_PAIR}",  # 0,0 stands before a search for an address
)


def is_link(text: str) -> bool:
    return bool(re.search(r"(?i)https?://|^geo:", text))


def linked_degrees(text: str) -> list[str]:
    """Latitude and longitude as they are spelt, or nothing, as in a shortened link."""
    if is_link(text):
        plain = unquote_plus(text)
        for form in _FORMS:
            if found := re.match(form, plain, re.IGNORECASE | re.DOTALL):
                return [found["lat"], found["lon"]]
    return []
