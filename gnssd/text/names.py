"""Names for fields, layers and sheets, and searching among names."""

import unicodedata
from collections.abc import Iterable

# Ł has a stroke and no accent, so Unicode does not take it apart.
_PLAIN_LETTERS = {ord("ł"): "l"} | dict.fromkeys(range(0x300, 0x370))


def folded(text: str) -> str:
    """Without case and accents."""
    return unicodedata.normalize("NFKD", text.casefold()).translate(_PLAIN_LETTERS)


def unused_name(name: str, taken: Iterable[str], most_bytes: int = 255) -> str:
    """`name`, cut to length and numbered if need be. Letter case makes no difference."""
    lowered = {other.lower() for other in taken}
    for number in range(1, len(lowered) + 2):
        ending = f"_{number}" if number > 1 else ""
        cut = name.encode(errors="replace")[: most_bytes - len(ending)]
        candidate = cut.decode(errors="ignore") + ending
        if candidate.lower() not in lowered:
            break
    return candidate
