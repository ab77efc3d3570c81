"""Expected failures. Each message is one line that names the cause and, where known, the cure."""

import errno
import os
from collections.abc import Callable, Iterable
from typing import Any, Self, TypeVar

# Windows has numbers of its own for these, for which `os.strerror` has no words.
_NETWORK_FAULTS = {
    "EADDRINUSE": "Address already in use",
    "EADDRNOTAVAIL": "Cannot assign requested address",
    "ECONNABORTED": "Software caused connection abort",
    "ECONNREFUSED": "Connection refused",
    "ECONNRESET": "Connection reset by peer",
    "EHOSTUNREACH": "No route to host",
    "ENETDOWN": "Network is down",
    "ENETUNREACH": "Network is unreachable",
    "ETIMEDOUT": "Connection timed out",
}
_FIRST_WINSOCK_NUMBER = 10_000


class Reason(str):
    """An English message that keeps its code and values, so that the page can say it in Polish.

    `Reason("unplugged", "{0} was unplugged", port)`. A value may be another Reason. It survives
    `str(error)`, but an f-string or `+` gives plain text again.
    """

    code: str
    values: tuple[str, ...]

    def __new__(cls, code: str, template: str, *values: object) -> Self:
        texts = tuple(map(str, values))
        reason = super().__new__(cls, template.format(*texts))
        reason.code, reason.values = code, texts
        return reason

    def __str__(self) -> str:
        return self

    def __reduce__(self) -> tuple[type[str], tuple[str]]:
        return str, (plain(self),)

    def as_json(self) -> dict[str, Any]:
        values = [value.as_json() if isinstance(value, Reason) else value for value in self.values]
        return {"code": self.code, "values": values, "text": plain(self)}

    @classmethod
    def from_json(cls, fields: dict[str, Any]) -> Self:
        reason = cls(fields["code"], "{0}", fields["text"])
        reason.values = tuple(
            cls.from_json(value) if isinstance(value, dict) else value for value in fields["values"]
        )
        return reason


OUT_OF_MEMORY = Reason(
    "out-of-memory", "there is too little memory; close programs, or take a part"
)


def plain(words: object) -> str:
    """A Reason, or a Message, as English text and nothing more."""
    return str.__str__(str(words))


class GnssdError(Exception):
    """Bad data, or a failure at run time."""

    exit_status = 1


class UsageError(GnssdError, ValueError):
    """A wrong argument, name or setting."""

    exit_status = 2


class CoordinateError(GnssdError, ValueError):
    """A point that its system cannot hold."""


_Error = TypeVar("_Error", bound=GnssdError)


def maker(error: Callable[[Reason], _Error]) -> Callable[..., _Error]:
    """A function that takes what a Reason does, and gives the error with that Reason."""
    return lambda code, template, *values: error(Reason(code, template, *values))


failure, bad_usage, bad_coordinates = maker(GnssdError), maker(UsageError), maker(CoordinateError)


def suggest(word: str, known: Iterable[str]) -> str:
    """The tail of a message about a misspelt word: the nearest spelling, or else all of them."""
    from difflib import get_close_matches

    choices = list(known)
    if nearest := get_close_matches(word.lower(), choices, n=1):
        return f"did you mean '{nearest[0]}'?"
    return f"use one of: {', '.join(choices)}"


def cause(error: OSError) -> str:
    """What the operating system said, without its number."""
    for name, words in _NETWORK_FAULTS.items():
        if error.errno == getattr(errno, name):
            return Reason(name, "{0}", words)
    has_own_numbers = type(error).__module__ in ("socket", "ssl")
    if error.errno and 0 < error.errno < _FIRST_WINSOCK_NUMBER and not has_own_numbers:
        # Not `strerror`, which libraries pad with words of their own.
        return Reason(errno.errorcode.get(error.errno, "os"), "{0}", os.strerror(error.errno))
    return error.strerror or str(error) or type(error).__name__
