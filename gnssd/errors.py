"""Expected failures. Each message is one line that names the cause and, where known, the cure."""

import os
from collections.abc import Iterable


class GnssdError(Exception):
    """Bad data, or a failure at run time."""

    exit_status = 1


class UsageError(GnssdError, ValueError):
    """A wrong argument, name or setting."""

    exit_status = 2


class CoordinateError(GnssdError, ValueError):
    """A point that its system cannot hold."""


def suggest(word: str, known: Iterable[str]) -> str:
    """The tail of a message about a misspelt word: the nearest spelling, or else all of them."""
    from difflib import get_close_matches

    choices = list(known)
    if nearest := get_close_matches(word.lower(), choices, n=1):
        return f"did you mean '{nearest[0]}'?"
    return f"use one of: {', '.join(choices)}"


def cause(error: OSError) -> str:
    """What the operating system said, without its number."""
    if error.errno and error.errno > 0:  # libraries pad `strerror` with words of their own
        return os.strerror(error.errno)
    return error.strerror or str(error) or type(error).__name__
