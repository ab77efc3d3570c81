"""Users' text, made safe for the file that it goes into."""

import re
from html import escape

# XML cannot hold these at all, not even escaped. Unicode has a picture of each control character.
_VISIBLE = {code: 0x2400 + code for code in range(0x20) if chr(code) not in "\t\n\r"}
_VISIBLE |= dict.fromkeys((0xFFFE, 0xFFFF), 0xFFFD)

# A spreadsheet set to another separator than ours begins cells in the middle of the text, too.
_FORMULA_START = re.compile(r'^(?=[\s"]*[=+\-@＝＋－＠]|[\t\r])|(?<=[;,\t\r\n])(?=[=+\-@]|[ "]+=)')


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
    return _FORMULA_START.sub("'", text.translate(_VISIBLE))
