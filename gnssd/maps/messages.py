"""Messages about users' files, made safe to show without losing their codes."""

from gnssd.errors import Reason
from gnssd.maps import naming


def printable(text: str) -> str:
    """`naming.plain` for a text that may be a Reason."""
    if not isinstance(text, Reason):
        return naming.plain(text)
    reason = Reason(text.code, "{0}", naming.plain(text))
    reason.values = tuple(map(printable, text.values))
    return reason


def in_file(name: str, problem: object) -> str:
    return printable(Reason("in-file", "{0}: {1}", name, problem))
