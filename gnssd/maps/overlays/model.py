"""What the page and `gnssd maps list` are told of overlays."""

from msgspec import Struct

from gnssd.messages import Message


class Bounds(Struct, frozen=True):
    """In WGS-84."""

    south: float
    west: float
    north: float
    east: float


class OverlayLayer(Struct):
    id: str  # the same for as long as the file and the layer keep their names
    name: str
    fields: list[str]
    name_field: str | None  # the one that best names its features
    features: int = 0


class Overlay(Struct, tag_field="kind", tag="overlay"):
    id: str
    name: str  # within the maps folder
    version: str  # changes with anything that could change what is drawn
    is_read: bool = False  # until it is, nothing below is known
    features: int = 0
    bounds: Bounds | None = None
    system: str | None = None
    system_choices: list[str] = []  # the likely ones
    needs_system: bool = False  # the file names none, whether or not the user has
    layers: list[OverlayLayer] = []
    warnings: list[Message] = []
    problem: str | None = None


class LayerChoice(Struct, frozen=True):
    """How the user wants a layer shown."""

    hidden: bool = False
    label: str | None = None  # a field; None is the layer's `name_field`, and "" no label


Choices = dict[str, LayerChoice]  # by the layer's id


class Corner(Struct):
    number: int  # from 1, as `gnssd convert` lists them
    place: tuple[float, float]  # longitude, latitude


class LabelledFeature(Struct):
    label: str
    layer: str  # its name
    place: tuple[float, float]  # longitude and latitude of a point on it


class FoundFeature(Struct, omit_defaults=True):
    id: str
    name: str
    layer: str  # its name
    file: str
    attributes: list[tuple[str, str]] = []
    corners: list[Corner] = []  # those nearest to the place
    corner_count: int = 0
