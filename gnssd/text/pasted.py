"""Cutting coordinates that were typed or pasted as one text."""

import re

_MARK = r"\s*(?:[;\t]|,\s)\s*"
_GAPS = (_MARK, r"(?<=[NSEW])[\s,;]+", f"{_MARK}| +", rf"{_MARK}|\s+")
# Tried last, and only where points mark decimals: else `52,1 19.4` would be 52° and 1° 19.4′.
_BARE_COMMAS = (r"\s*[;,]\s*", r"\s*[;,]\s*|\s+")


def split_coordinates(text: str, count: int) -> list[str] | None:
    """Exactly `count` values, or None. A value may hold spaces, as `52° 06′ N` and `5 592 357`."""
    for gap in _GAPS + _BARE_COMMAS if "." in text else _GAPS:
        if len(values := re.split(gap, text.strip())) == count:
            return values
    return None
