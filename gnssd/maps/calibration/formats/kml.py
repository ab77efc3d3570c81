"""The ground overlays of KML: images with their corners in WGS-84."""

import math
import re
from typing import NamedTuple
from urllib.parse import unquote
from xml.etree.ElementTree import Element

import numpy as np

from gnssd.geodesy.arrays import Floats
from gnssd.maps.calibration.reading import Georeferencing, Tie, number, xml_of
from gnssd.maps.model import unreadable
from gnssd.systems.planes import WORLD, Plane


class GroundOverlay(NamedTuple):
    href: str  # with forward slashes; only ever matched against names that we have found
    corners: Floats  # (lon, lat) of the image's corners from the top left, clockwise
    draw_order: float
    is_in_pyramid: bool  # its file shows it only within a range of zooms


def overlays(data: bytes) -> list[GroundOverlay]:
    if b"GroundOverlay" not in data.replace(b"\0", b""):  # without the zeros of UTF-16
        return []
    root = xml_of(data)
    is_in_pyramid = root.find(".//Lod") is not None
    return [
        GroundOverlay(
            unquote(overlay.findtext("Icon/href", "").strip()).replace("\\", "/"),
            _corners(overlay),
            number(overlay.findtext("drawOrder") or "0", "drawOrder"),
            is_in_pyramid,
        )
        for overlay in root.iter("GroundOverlay")
    ]


def read(data: bytes, image_name: str, size: tuple[int, int]) -> Georeferencing:
    """The calibration of an image that lies beside the file."""
    found = overlays(data)
    named = (each for each in found if each.href.rpartition("/")[2].lower() == image_name.lower())
    return of_corners(next(named, found[0]).corners, size)


def of_corners(corners: Floats, size: tuple[int, int]) -> Georeferencing:
    plane, (width, height) = Plane.degrees(WORLD), size
    pixels = (0, 0), (width, 0), (width, height), (0, height)
    ties = [
        Tie(str(at), pixel, plane, lat, lon)
        for at, (pixel, (lon, lat)) in enumerate(zip(pixels, corners.tolist(), strict=True), 1)
    ]
    return Georeferencing(plane, ties, is_quad=True)


def _corners(overlay: Element) -> Floats:
    """A quad overrules a box, which some programs write beside it, full of zeros."""
    text = re.sub(r"\s*,\s*", ",", overlay.findtext("LatLonQuad/coordinates", "").strip())
    if not text and (box := overlay.find("LatLonBox")) is not None:
        north, south, east, west = (
            number(box.findtext(side, ""), side) for side in ("north", "south", "east", "west")
        )
        # The box turns anticlockwise about its middle, on the ground and not in degrees.
        turn = math.radians(number(box.findtext("rotation") or "0", "rotation"))
        middle = np.array([west + east, south + north]) / 2
        squeeze = np.array([math.cos(math.radians(middle[1])), 1])
        upright = np.array([(west, north), (east, north), (east, south), (west, south)]) - middle
        turning = [[math.cos(turn), math.sin(turn)], [-math.sin(turn), math.cos(turn)]]
        return np.asarray(middle + (upright * squeeze) @ turning / squeeze)
    points = [point.split(",")[:2] for point in text.split()][:4]
    if [len(point) for point in points] != [2] * 4:
        raise unreadable("overlay-unplaced", "an image in it has no corners")
    # KML goes anticlockwise from the bottom left.
    return np.array([[number(v, "LatLonQuad") for v in point] for point in reversed(points)])
