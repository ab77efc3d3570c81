"""Users' files as gnssd speaks of them: by ids, and by names that are safe to show."""

import hashlib
import re
import unicodedata

from gnssd.errors import Reason
from gnssd.text.encodings import decode_text


def plain(text: str) -> str:
    """One line with nothing that a terminal would obey, and no undecodable bytes."""
    if re.search("[\udc80-\udcff]", text):
        text = decode_text(text.encode(errors="surrogateescape"))
    return "".join(
        "\N{REPLACEMENT CHARACTER}" if unicodedata.category(c) in ("Cc", "Cf", "Zl", "Zp") else c
        for c in text.replace("\t", " ")
    )


def printable(text: str) -> str:
    """`plain` for a text that may be a Reason."""
    if not isinstance(text, Reason):
        return plain(text)
    reason = Reason(text.code, "{0}", plain(text))
    reason.values = tuple(map(printable, text.values))
    return reason


def in_file(name: str, problem: object) -> str:
    return printable(Reason("in-file", "{0}: {1}", name, problem))


def digest(*parts: object) -> str:
    return hashlib.blake2b(ascii(parts).encode(), digest_size=8).hexdigest()
