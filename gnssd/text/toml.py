"""Parsing TOML from users' files, with a limit on how deep it nests."""

import tomllib
from typing import Any

MAX_DEPTH = 20  # our own files need five levels

_TOO_DEEP = f"its tables or lists nest more than {MAX_DEPTH} deep"


def parse_toml(text: str) -> dict[str, Any]:
    """The top table. Any fault is a ValueError that names it."""
    try:
        table = tomllib.loads(text)
    except RecursionError:
        raise ValueError(_TOO_DEEP) from None
    level: list[object] = [table]
    for _ in range(MAX_DEPTH):
        level = [child for parent in level for child in _children(parent)]
    if level:
        raise ValueError(_TOO_DEEP)
    return table


def _children(value: object) -> list[object]:
    if isinstance(value, dict):
        return list(value.values())
    return value if isinstance(value, list) else []
