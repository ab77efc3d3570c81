"""Telling constellations and satellites apart, in the many ways that receivers number them."""

# u-blox's numbers, which gpsd has adopted.
BY_GNSS_ID: dict[int | None, str] = {
    0: "gps",
    1: "sbas",
    2: "galileo",
    3: "beidou",
    5: "qzss",
    6: "glonass",
    7: "navic",
}

# Where one series of numbers serves all constellations: up to each of these.
_BY_NUMBER = (
    (32, "gps"),
    (64, "sbas"),
    (99, "glonass"),
    (119, "galileo"),
    (158, "sbas"),
    (200, "qzss"),
    (299, "beidou"),
    (399, "galileo"),
)
# What receivers add to a satellite's number within its constellation, the highest first.
_OFFSETS = {
    "sbas": (87,),
    "glonass": (64,),
    "galileo": (300, 100),
    "beidou": (400, 200, 100),
    "qzss": (192,),
}


def by_number(prn: int) -> str:
    return next((system for last, system in _BY_NUMBER if prn <= last), "beidou")


def identity(system: str, prn: int) -> tuple[str, int]:
    """The same for all of one satellite's numbers: BeiDou's 7 may also be 207 or 407."""
    return system, prn - next((offset for offset in _OFFSETS.get(system, ()) if prn > offset), 0)
