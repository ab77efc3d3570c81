"""The places that a pasted text may mean, when nobody has said which system it is in."""

import re
from collections.abc import Iterator
from contextlib import suppress

import numpy as np
from msgspec import Struct

from gnssd.errors import CoordinateError, bad_coordinates
from gnssd.field.waypoints import Origin
from gnssd.geodesy import catalog, geodesic, mgrs
from gnssd.geodesy.catalog import LAT_LON
from gnssd.geodesy.ellipsoid import GRS80
from gnssd.geodesy.system import System
from gnssd.page.systems import (
    NEAR_M,
    Coordinates,
    OfferedSystems,
    typed_numbers,
    typed_origin,
    typed_position,
)
from gnssd.text import links, typed
from gnssd.text.angles import axis_of

# As in `1965/4 …`, or as the page itself writes it: `1965 zone 4: …`.
_NAMED = re.compile(r"(?i)([^\s:]+|EPSG:\d+)(?:\s(?:zone|strefa)\s(\d+))?:?\s+(.+)")
_UTM = re.compile(r"(?i)(?:UTM\s*)?(\d{1,2})\s?([C-HJ-NP-X])[\s,;:]+(.+)")
_UTM_UNITS = re.compile(r"(?i)(?<=\d)\s?m?\s?[EN]\b")
_BANDS = "CDEFGHJKLMNPQRSTUVWX"  # of 8° each, from 80° S
_ANY_GRID = catalog.BUILT_IN["1992"]  # for reading two numbers


class Meaning(Struct, omit_defaults=True):
    """One way to read the text."""

    place: tuple[float, float]  # longitude, latitude
    reading: Coordinates  # the figures as they were read
    metres: float  # from the user
    azimuth: float
    origin: Origin | None = None
    is_swapped: bool = False  # the text has east before north


class PastedReader:
    """`near` is the user's longitude and latitude, and `h` the ellipsoidal height there."""

    def __init__(
        self, systems: OfferedSystems, working: System, near: tuple[float, float], h: float | None
    ) -> None:
        self._systems, self._working, self._near, self._h = systems, working, near, h

    def meanings(self, text: str) -> list[Meaning]:
        """The likeliest first. Raises CoordinateError for a position that is plainly miswritten."""
        text = text.strip()
        if links.is_link(text) and not links.linked_degrees(text):
            raise bad_coordinates(
                "link-without-place", "this link holds no coordinates; open it, and copy them"
            )
        for reader in (self._as_named, self._as_utm, self._as_mgrs):
            if found := list(reader(text)):
                return found
        if found := self._as_degrees(text):
            # Only a local grid has figures as small as degrees.
            is_local = not catalog.is_built_in(self._working)
            return found + (self._read(self._working, [text]) if is_local else [])
        if found := self._as_metres(text):
            return found
        if "°" in text and typed.cut(LAT_LON, [text]):
            typed_position(LAT_LON, [text])  # names the fault
        return []

    def _read(self, system: System, fields: list[str], is_swapped: bool = False) -> list[Meaning]:
        """One meaning, or none if the figures are no place in that system."""
        try:
            lat, lon = typed_position(system, fields, self._h)
            origin = typed_origin(system, fields)
            if system.kind == "mgrs":
                reading = Coordinates(system.label, system.kind, text=mgrs.encode(lat, lon))
            elif system.kind == "geocentric":
                reading = Coordinates(LAT_LON.label, LAT_LON.kind, lat, lon)
            else:
                label = origin.system if origin and origin.system else system.label
                north, east = typed_numbers(system, fields)
                reading = Coordinates(label, system.kind, north, east)
        except CoordinateError:
            return []
        metres, azimuth, _ = geodesic.between(GRS80, self._near[1], self._near[0], lat, lon)
        return [Meaning((lon, lat), reading, metres, azimuth, origin, is_swapped)]

    def _as_named(self, text: str) -> list[Meaning]:
        if not (named := _NAMED.fullmatch(text)):
            return []
        name, zone, figures = named.groups()
        system = self._systems.get(f"{name}/{zone}" if zone else name)
        return self._read(system, [figures]) if system else []

    def _as_mgrs(self, text: str) -> list[Meaning]:
        """Without digits, a square's letters are more likely the start of a name."""
        return self._read(catalog.BUILT_IN["mgrs"], [text]) if re.search(r"\d\d$", text) else []

    def _as_utm(self, text: str) -> Iterator[Meaning]:
        """The letter is a band, or a hemisphere: 34S is in Greece, or south of the equator."""
        if not (utm := _UTM.fullmatch(text)):
            return
        zone, letter = int(utm[1]), utm[2].upper()
        figures = _two_numbers(_UTM_UNITS.sub("", utm[3]))
        if not figures or min(figures) < 100_000:
            return
        east, north = figures if figures[0] < 1e6 else reversed(figures)
        band_south = _BANDS.index(letter) * 8 - 80
        band_north = 84 if letter == "X" else band_south + 8
        for hemisphere, suffix in (("N", ""), ("S", "s")):
            if system := self._systems.get(f"utm/{zone}{suffix}"):
                for meaning in self._read(system, [str(north), str(east)]):
                    is_in_band = band_south - 0.5 <= meaning.place[1] <= band_north + 0.5
                    if is_in_band or letter == hemisphere:
                        yield meaning

    def _as_degrees(self, text: str) -> list[Meaning]:
        if not (cut := typed.cut(LAT_LON, [text])):
            return []
        written = self._read(LAT_LON, cut.values)
        if links.is_link(text) or any(map(axis_of, cut.values)):
            return written
        swapped = self._read(LAT_LON, cut.values[::-1], is_swapped=True)
        if any(map(_is_at_home, written)):
            return written
        return written + list(filter(_is_at_home, swapped))

    def _as_metres(self, text: str) -> list[Meaning]:
        if not (figures := _two_numbers(text)):
            return []
        found = self._on_grids(figures, is_swapped=False)
        if not any(map(_is_near, found)):
            swapped = self._on_grids(figures[::-1], is_swapped=True)
            found += filter(_is_near, swapped) if found else swapped
        return sorted(found, key=lambda meaning: not _is_near(meaning))

    def _on_grids(self, figures: list[float], is_swapped: bool) -> list[Meaning]:
        """In the working system, and then in those that put the figures in Poland."""
        from gnssd.maps.overlays.likely_systems import fitting_grids  # it loads the lists' readers

        fields = list(map(str, figures))
        north, east = (np.array([metres]) for metres in typed_numbers(_ANY_GRID, fields))
        systems = [self._working, *map(self._systems.find, fitting_grids(north, east))]
        by_label: dict[str, Meaning] = {}
        for system in systems:
            if system.kind == "grid":
                for meaning in self._read(system, fields, is_swapped):
                    by_label.setdefault(meaning.reading.label, meaning)
        return list(by_label.values())


def _two_numbers(text: str) -> list[float]:
    with suppress(CoordinateError):
        if cut := typed.cut(_ANY_GRID, [text]):
            return list(typed.numbers(_ANY_GRID, cut.values)[:2])
    return []


def _is_near(meaning: Meaning) -> bool:
    return meaning.metres <= NEAR_M


def _is_at_home(meaning: Meaning) -> bool:
    return _is_near(meaning) or bool(catalog.POLAND.has(meaning.place[1], meaning.place[0]))
