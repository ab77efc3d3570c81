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


def printable(problem: object) -> Reason:
    """`plain` for a Reason, or for an error that holds one. Other text gets an empty code."""
    text = str(problem)
    reason = Reason(getattr(text, "code", ""), "{0}", plain(text))
    values = getattr(text, "values", ())
    reason.values = tuple(printable(v) if isinstance(v, Reason) else plain(v) for v in values)
    return reason


def in_file(name: str, problem: object) -> Reason:
    return printable(Reason("in-file", "{0}: {1}", name, problem))


def digest(*parts: object) -> str:
    return hashlib.blake2b(ascii(parts).encode(), digest_size=8).hexdigest()
