"""Users' text, made safe for the file that it goes into."""

from html import escape

from gnssd.text.formulas import defused

# XML cannot hold these at all, not even escaped. Unicode has a picture of each control character.
_VISIBLE = {code: 0x2400 + code for code in range(0x20) if chr(code) not in "\t\n\r"}
_VISIBLE |= dict.fromkeys((0xFFFE, 0xFFFF), 0xFFFD)


def xml_text(text: str) -> str:
    return escape(text.translate(_VISIBLE), quote=False).replace("\r", "&#13;")


def xml_elements(**values: object) -> str:
    """An element for each value that is known. `__` in a name is the namespace's colon."""
    elements = []
    for key, value in values.items():
        if value is not None and value != "":
            tag = key.replace("__", ":")
            elements.append(
                f"<{tag}>{xml_text(value) if isinstance(value, str) else value}</{tag}>"
            )
    return "".join(elements)


def cell_text(text: str) -> str:
    """Text that no spreadsheet will run as a formula."""
    return defused(text.translate(_VISIBLE))
