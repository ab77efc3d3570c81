"""Cutting coordinates that were typed or pasted as one text."""

import re


def split_coordinates(text: str, count: int) -> list[str] | None:
    """Exactly `count` values, or None. A value may hold spaces, as `52° 06′ N` and `5 592 357`."""
    # A comma separates where a space follows it, or where points mark the decimals.
    mark = r"\s*(?:[;\t]|,)\s*" if "." in text else r"\s*(?:[;\t]|,\s)\s*"
    for gap in (mark, r"(?<=[NSEW])[\s,;]+", f"{mark}| +", rf"{mark}|\s+"):
        if len(values := re.split(gap, text.strip())) == count:
            return values
    return None
