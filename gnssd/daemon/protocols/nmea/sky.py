"""The satellites in view, from GSV's pages and GSA's lists.

Sentences are only stored as they come, and read when the view is asked for.
"""

from collections.abc import Sequence
from functools import lru_cache

from gnssd.daemon.protocols import constellations
from gnssd.daemon.protocols.nmea.fields import count, number
from gnssd.daemon.protocols.nmea.sentences import Fields, split
from gnssd.daemon.protocols.observation import SkyView
from gnssd.records import Satellite

_MAX_PAGES = 200
_MAX_PAGES_A_GROUP = 20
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
_QUALCOMM = b"PQ"  # its talker for BeiDou and QZSS alike

Dops = tuple[float | None, float | None, float | None]


def gsa_mode(gsa: bytes) -> bytes:
    """1 is no fix, 2 is 2-D and 3 is 3-D."""
    fields = gsa.split(b",", 3)
    return fields[2].strip()[:1] if len(fields) > 2 else b""


def used_in(gsa: Sequence[bytes]) -> set[tuple[str, int]]:
    return set().union(*map(_listed_in, gsa))


def gsa_hdop(gsa: Sequence[bytes]) -> float | None:
    return _dops(gsa)[1]


@lru_cache(maxsize=16)  # a GSA seldom changes from one epoch to the next
def _listed_in(gsa: bytes) -> list[tuple[str, int]]:
    fields = split(gsa)
    system_id, slots, _ = _gsa_parts(fields)
    prns = filter(None, map(count, slots))
    return [constellations.identity(_system(fields[0], system_id, prn), prn) for prn in prns]


def _system(address: bytes, system_id: bytes, prn: int) -> str:
    if named := _BY_SYSTEM_ID.get(system_id) or _BY_TALKER.get(address[:2]):
        return named
    system = constellations.by_number(prn)
    return "beidou" if address[:2] == _QUALCOMM and system != "qzss" else system


def _gsa_parts(fields: Fields) -> tuple[bytes, Fields, Fields]:
    """The system's id, the slots (12 as a rule, but not always) and the three dilutions."""
    system_id = b""
    if len(fields) in (19, 31):  # NMEA 4.1 adds it
        *fields, system_id = fields
    return system_id, fields[3:-3], fields[3:][-3:]


def _gsv_ending(fields: Fields) -> tuple[bytes, bytes]:
    """The signal's id, which NMEA 4.1 adds, and the system's, which Qualcomm adds after it."""
    extra = len(fields) % 4
    return fields[-extra] if extra in (1, 2) else b"", fields[-1] if extra == 2 else b""


def _dops(gsa: Sequence[bytes]) -> Dops:
    """Dilutions of precision: position, horizontal, vertical."""
    for sentence in gsa:
        values = [number(field, 0.01, 99) for field in _gsa_parts(split(sentence))[2]]
        if len(values) == 3 and any(values):
            return values[0], values[1], values[2]
    return None, None, None


class SatellitePages:
    def __init__(self) -> None:
        self._arrived: list[bytes] = []  # GSV sentences since the last view
        self._groups: dict[bytes, tuple[int, dict[bytes, Fields]]] = {}
        self._views = 0

    def add(self, gsv: bytes) -> None:
        if len(self._arrived) >= _MAX_PAGES:
            del self._arrived[: _MAX_PAGES // 2]
        self._arrived.append(gsv)

    def take_view(self, gsa: Sequence[bytes]) -> SkyView | None:
        """It lists no satellites unless a GSV has come since the last view."""
        if not self._arrived:
            return SkyView([], *dops) if any(dops := _dops(gsa)) else None
        self._file_pages()
        used = used_in(gsa)
        seen: dict[tuple[str, int], Satellite] = {}
        for _, pages in self._groups.values():
            for fields in pages.values():
                _, system_id = _gsv_ending(fields)
                for at in range(4, len(fields) - 3, 4):
                    if not (prn := count(fields[at])):
                        continue
                    system = _system(fields[0], system_id, prn)
                    key = constellations.identity(system, prn)
                    snr = number(fields[at + 3], 1, 99)
                    # One satellite comes once for each of its signals: the strongest counts.
                    if key not in seen or (snr or 0) > (seen[key].snr or 0):
                        elevation = number(fields[at + 1], -90, 90)
                        azimuth = number(fields[at + 2], 0, 360)
                        seen[key] = Satellite(system, prn, key in used, elevation, azimuth, snr)
        return SkyView(list(seen.values()), *_dops(gsa))

    def _file_pages(self) -> None:
        self._views += 1
        for fields in map(split, self._arrived):
            if len(fields) < 4:
                continue
            key, page = b",".join([fields[0], *_gsv_ending(fields)]), fields[2]
            total = min(count(fields[1]) or 1, _MAX_PAGES_A_GROUP)
            _, pages = self._groups.get(key, (0, {}))
            pages = {n: old for n, old in pages.items() if 0 < (count(n) or 0) <= total}
            self._groups[key] = self._views, pages | {page: fields}
        self._arrived.clear()
        recent = self._views - _FORGET_AFTER_VIEWS
        self._groups = {key: group for key, group in self._groups.items() if group[0] > recent}
