"""Names for fields, layers and sheets."""

from collections.abc import Iterable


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
