"""Why a fix is suspect, in plain words."""

from gnssd.records import Suspicion

_UNITS_S = {"days": 86_400, "h": 3600, "min": 60}


def what_leapt(suspicion: Suspicion) -> str:
    """Such as "the position leapt 137 km and the clock leapt 3 h back after 08:13:29 UTC"."""
    leaps = []
    if metres := suspicion.distance:
        leaps.append(f"the position leapt {_length(metres)}")
    if metres := suspicion.height:
        leaps.append(f"the height leapt {_length(abs(metres))} {'up' if metres > 0 else 'down'}")
    if seconds := suspicion.clock:
        leaps.append(f"the clock leapt {span(abs(seconds))} {'ahead' if seconds > 0 else 'back'}")
    clock = (suspicion.trusted_time or "").rpartition("T")[2][:8]
    return " and ".join(leaps) + (f" after {clock} UTC" if clock else "")


def span(seconds: float) -> str:
    for unit, unit_s in _UNITS_S.items():
        if seconds >= 2 * unit_s:
            return f"{seconds / unit_s:.0f} {unit}"
    return f"{seconds:.0f} s"


def _length(metres: float) -> str:
    return f"{metres:.0f} m" if metres < 2000 else f"{metres / 1000:.0f} km"
