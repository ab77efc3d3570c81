"""Coordinates that are neither degrees nor metres, and the words that name their unit."""

import math
import re
from typing import NamedTuple

import numpy as np

from gnssd.errors import bad_coordinates
from gnssd.geodesy.numeric import Real
from gnssd.geodesy.system import Kind
from gnssd.points.layout.names import folded, words_of
from gnssd.text.angles import is_sexagesimal, parse_figure, quoted


class Unit(NamedTuple):
    """A figure times `size` is degrees or metres, or else is packed as DD.MMSS or DD.MM."""

    name: str
    size: float = 1.0
    packed_parts: int = 0  # after the degrees: 1 for minutes, 2 with seconds

    def read(self, figures: Real) -> Real:
        """Degrees or metres. NaN where packed minutes or seconds reach 60."""
        if not self.packed_parts:
            return figures * self.size
        # As whole numbers, because the float nearest to 52.13 has 12 minutes and 99.99 seconds.
        with np.errstate(all="ignore"):
            digits = np.rint(np.abs(figures) * self.size * 1e12)
            degrees, rest = np.divmod(digits, 1e12)
            minutes, rest = np.divmod(rest, 1e10) if self.packed_parts == 2 else (rest / 1e10, 0)
        seconds = rest / 1e8
        angle = np.copysign(degrees + minutes / 60 + seconds / 3600, figures)
        return np.where((minutes < 60) & (seconds < 60), angle, np.nan)

    def of_cell(self, text: str, figure: float) -> float:
        """A cell such as 52°13′54″ has its own marks, whatever the header says."""
        return figure if is_sexagesimal(text) else float(self.read(figure))


DEGREES, METRES = Unit("degrees"), Unit("metres")
DD_MMSS, DDMMSS = Unit("DD.MMSS", 1, 2), Unit("DDMMSS", 1e-4, 2)
DD_MM, DDMM = Unit("DD.MM", 1, 1), Unit("DDMM", 1e-2, 1)
GRADS, RADIANS = Unit("grads", 0.9), Unit("radians", 180 / math.pi)
ANGLES = {u.name.lower(): u for u in (DEGREES, DD_MMSS, DDMMSS, DDMM, GRADS, RADIANS)}  # --angles

# Searched for in a whole name, in this order.
_PACKINGS = (
    (re.compile(r"(?:dd|gg|ss|st|\bd)[.,](?:mmss|ms)"), DD_MMSS),
    (re.compile(r"(?:dd|gg)mmss"), DDMMSS),
    (re.compile(r"dd[.,]mm"), DD_MM),
    (re.compile(r"ddmm|nmea"), DDMM),
    (
        re.compile(r"""[dg]ms|mm.?ss|°.?['′].?(?:["″]|'')|min[a-z]*[\W_]+se[ck]|sexages|packed"""),
        DD_MMSS,
    ),
    (re.compile(r"(?<![a-z])dd?m(?![a-z])|°.?['′]"), DD_MM),
    (re.compile(r"(?:lat|lon|lng|long|itude)[ _]?e7"), Unit("10⁻⁷ degrees", 1e-7)),
)
_ANGLE_WORDS = {
    "g gr grad grads grady gradach gradian gradians gon gons": GRADS,
    "rad radian radians radiany radianach": RADIANS,
    "semicircle semicircles": Unit("semicircles", 180 / 2**31),  # of Garmin's FIT files
    "deg degree degrees dd dec decimal stopnie stopniach": DEGREES,
}
_LENGTH_WORDS = {
    "m metres meters metry": METRES,
    "km": Unit("kilometres", 1000),
    "cm": Unit("centimetres", 0.01),
    "mm": Unit("millimetres", 0.001),
    "usft ftus sft us": Unit("US survey feet", 1200 / 3937),
    "ft feet ift": Unit("feet", 0.3048),
}


def read_figure(name: str, text: str, unit: Unit | None) -> float:
    """Degrees or metres. A refusal says which `name` it is about."""
    figure = parse_figure(name, text)
    if unit and math.isnan(figure := unit.of_cell(text, figure)):
        template = "{0}: {1} has 60 or more minutes or seconds as {2}"
        raise bad_coordinates("packed-over-sixty", template, name, quoted(text), unit.name)
    return figure


def unit_in(text: str, kind: Kind) -> Unit | None:
    """The unit that a column's name, or a title, gives to this kind of coordinates."""
    words = set(words_of(text))
    if kind == "geographic":
        if "grad" in words and words & {"breite", "lange", "laenge"}:
            return DEGREES  # in German, Grad is a degree
        for pattern, unit in _PACKINGS:
            if pattern.search(folded(text)):
                return unit
    if kind == "mgrs":
        return None
    known = _ANGLE_WORDS if kind == "geographic" else _LENGTH_WORDS
    return next((unit for names, unit in known.items() if words & set(names.split())), None)
