"""What every calibration format is read into."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import NamedTuple
from xml.etree.ElementTree import Element

from gnssd.errors import Reason
from gnssd.maps.calibration.mapping import Transform
from gnssd.maps.calibration.systems import SystemChooser
from gnssd.maps.model import Pixel, Shift, unreadable
from gnssd.systems.planes import Plane
from gnssd.text.angles import attempt, parse_number, quoted
from gnssd.text.xml import parse_xml


class Tie(NamedTuple):
    """A control point. Its coordinates need not be in the plane of the sheet."""

    name: str
    pixel: Pixel
    plane: Plane
    north: float
    east: float
    used: bool = True


@dataclass
class Georeferencing:
    """Either `ties` or a `transform`."""

    plane: Plane | None  # None where points in degrees come with no projection to trust
    ties: list[Tie] = field(default_factory=list)
    transform: Transform | None = None
    quadratic: bool = False
    is_quad: bool = False  # the ties are four corners, to which the image is stretched
    border: list[Pixel] = field(default_factory=list)
    size: tuple[int, int] | None = None  # of the image that was calibrated
    title: str = ""
    shift: Shift | None = None
    sheet: str = ""
    unconfirmed: bool = False
    grid: str = ""  # the one printed on the sheet, where the user has said
    warnings: list[Reason] = field(default_factory=list)


class SelfPlacing(ABC):
    """An image that holds its own calibration."""

    @abstractmethod
    def georeferencing(self, systems: SystemChooser) -> Georeferencing: ...


def number(text: str, place: str) -> float:
    """A finite number, with a decimal point or comma."""
    value = attempt(parse_number, text)
    if value is None or abs(value) > 1e12:
        template = "{0}: {1} is not a number"
        raise unreadable("no-number-in-file", template, place, quoted(text.strip()))
    return value


def xml_of(data: bytes) -> Element:
    try:
        return parse_xml(data)
    except ValueError as error:
        raise unreadable("bad-xml", "it is not valid XML: {0}", error) from None
