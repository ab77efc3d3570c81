"""World files: six numbers, A, D, B, E, C and F, about the centre of the first pixel."""

from gnssd.errors import Reason
from gnssd.maps.calibration.mapping import Transform
from gnssd.maps.calibration.reading import Georeferencing, number
from gnssd.maps.calibration.systems import SystemChooser
from gnssd.maps.model import unreadable
from gnssd.text.encodings import decode_text, lines_of


def transform_in(data: bytes) -> Transform:
    lines = [line for line in lines_of(decode_text(data)) if line.strip()]
    words = lines[0].split() if len(lines) == 1 else lines
    if len(words) != 6:
        template = "a world file has six numbers, and this has {0}"
        raise unreadable("world-file-count", template, len(words))
    a, d, b, e, c, f = (number(word, f"line {at}") for at, word in enumerate(words, 1))
    return a, b, c - (a + b) / 2, d, e, f - (d + e) / 2


def of_transform(
    transform: Transform, declared: str, size: tuple[int, int], systems: SystemChooser
) -> Georeferencing:
    a, b, c, d, e, f = transform
    column, row = size[0] / 2, size[1] / 2
    warnings: list[Reason] = []
    plane = systems.plane(declared, d * column + e * row + f, a * column + b * row + c, warnings)
    return Georeferencing(plane, transform=transform, warnings=warnings)
