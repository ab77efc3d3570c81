"""What the user chooses where a file can be read in more ways than one."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

Axes = Literal["north-first", "east-first"]  # the order in which a file's figures are written
AXES: tuple[Axes, ...] = "north-first", "east-first"
# The codes of the messages which say that the order may be the other one.
AXES_IN_DOUBT = "vector-axes-taken", "vector-check-axes", "gml-two-orders"


@dataclass(slots=True)
class Offer:
    """What there is to choose from. Reading fills it in, also where the file is then refused."""

    layer: Sequence[str] = ()
    name_field: Sequence[str] = ()
    axes: Sequence[Axes] = ()


@dataclass(frozen=True, slots=True)
class Choices:
    layers: Sequence[str] = ()  # or the sheets of a workbook
    name_field: str | None = None
    axes: Axes | None = None
    offer: Offer = field(default_factory=Offer)
