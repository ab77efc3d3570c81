"""Users' text, made safe for XML."""

import re
from collections.abc import Mapping
from html import escape

# XML cannot hold these at all, not even escaped. Unicode has a picture of each control character.
_VISIBLE = {code: 0x2400 + code for code in range(0x20) if chr(code) not in "\t\n\r"}
_VISIBLE |= dict.fromkeys((0xFFFE, 0xFFFF, *range(0xD800, 0xE000)), 0xFFFD)
_NEEDS_NOTHING = re.compile(r"[\w :.-]*", re.ASCII).fullmatch


def visible(text: str) -> str:
    return text.translate(_VISIBLE)


def xml_text(text: str) -> str:
    if _NEEDS_NOTHING(text):  # as a track's times, which are most of all text
        return text
    return escape(visible(text), quote=False).replace("\r", "&#13;")


def xml_attribute(text: str) -> str:
    return xml_text(text).replace('"', "&quot;")


def xml_elements(values: Mapping[str, object]) -> str:
    """An element for each value that is known."""
    elements = ""
    for tag, value in values.items():
        if value is not None and value != "":
            elements += f"<{tag}>{xml_text(value) if isinstance(value, str) else value}</{tag}>"
    return elements
