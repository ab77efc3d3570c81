"""The satellites in view, from GSV's pages and GSA's lists.

Sentences are only stored as they come, and read when the view is asked for.
"""

from gnssd.daemon.protocols.nmea.fields import count, number
from gnssd.daemon.protocols.nmea.sentences import Fields, split
from gnssd.records import Satellite

_MAX_PAGES = 200
_FORGET_AFTER_VIEWS = 5  # some receivers send one constellation, or one page, in each cycle

_BY_TALKER = {
    b"GL": "glonass",
    b"GA": "galileo",
    b"GB": "beidou",
    b"BD": "beidou",
    b"GQ": "qzss",
    b"QZ": "qzss",
    b"GI": "navic",
}
_BY_SYSTEM_ID = {b"2": "glonass", b"3": "galileo", b"4": "beidou", b"5": "qzss", b"6": "navic"}
# The talkers GP and GN tell constellations apart by number: up to each of these.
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

Dops = tuple[float | None, float | None, float | None]


def _system(named: str | None, prn: int) -> str:
    return named or next((system for last, system in _BY_NUMBER if prn <= last), "beidou")


def _gsa_parts(fields: Fields) -> tuple[str | None, Fields, Fields]:
    """The constellation, the slots (12 as a rule, but not always) and the three dilutions."""
    named = _BY_TALKER.get(fields[0][:2])
    if len(fields) in (19, 31):  # NMEA 4.1 adds the system's id
        named, fields = _BY_SYSTEM_ID.get(fields[-1], named), fields[:-1]
    return named, fields[3:-3], fields[3:][-3:]


def dops(gsa: list[bytes]) -> Dops:
    """Dilutions of precision: position, horizontal, vertical."""
    for sentence in gsa:
        values = [number(field, 0.01, 99) for field in _gsa_parts(split(sentence))[2]]
        if len(values) == 3 and any(values):
            return values[0], values[1], values[2]
    return None, None, None


class SkyView:
    def __init__(self) -> None:
        self.arrived: list[bytes] = []  # GSV sentences since the last view
        self._groups: dict[bytes, tuple[int, dict[bytes, Fields]]] = {}
        self._views = 0

    def add(self, gsv: bytes) -> None:
        if len(self.arrived) >= _MAX_PAGES:
            del self.arrived[: _MAX_PAGES // 2]
        self.arrived.append(gsv)

    def satellites(self, gsa: list[bytes]) -> list[Satellite]:
        self._file_pages()
        used = set()
        for sentence in gsa:
            named, slots, _ = _gsa_parts(split(sentence))
            used |= {(_system(named, prn), prn) for slot in slots if (prn := count(slot))}

        seen: dict[tuple[str, int], Satellite] = {}
        for _, pages in self._groups.values():
            for fields in pages.values():
                named = _BY_TALKER.get(fields[0][:2])
                for at in range(4, len(fields) - 3, 4):
                    if not (prn := count(fields[at])):
                        continue
                    key = _system(named, prn), prn
                    snr = number(fields[at + 3], 1, 99)
                    # One satellite comes once for each of its signals: the strongest counts.
                    if key not in seen or (snr or 0) > (seen[key].snr or 0):
                        elevation = number(fields[at + 1], -90, 90)
                        azimuth = number(fields[at + 2], 0, 360)
                        seen[key] = Satellite(*key, key in used, elevation, azimuth, snr)
        return list(seen.values())

    def _file_pages(self) -> None:
        self._views += 1
        for fields in map(split, self.arrived):
            if len(fields) < 4:
                continue
            signal = fields[-1] if len(fields) % 4 == 1 else b""
            key, total, page = fields[0] + signal, count(fields[1]) or 1, fields[2]
            _, pages = self._groups.get(key, (0, {}))
            pages = {n: old for n, old in pages.items() if 0 < (count(n) or 0) <= min(total, 20)}
            self._groups[key] = self._views, pages | {page: fields}
        self.arrived.clear()
        recent = self._views - _FORGET_AFTER_VIEWS
        self._groups = {key: group for key, group in self._groups.items() if group[0] > recent}
