"""The features of a GML file, one element at a time."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from gnssd.errors import GnssdError, failure
from gnssd.text.formats import damaged, refuse_entity
from gnssd.vectors.readers.checks import DEEPEST, TOO_DEEP

MOST_FEATURE_MB = 32

_BLOCK = 1 << 16
_MEMBERS = "member", "members", "Member", "Members", "dane", "_layer"  # also TBD's and MapServer's
_COLLECTIONS = "FeatureCollection", "Tuple"


class Member(NamedTuple):
    element: Element
    depth: int
    envelope: dict[str, str]  # the XML attributes of the nearest collection's


def own_name(element: Element) -> str:
    """Without its prefix. Real files get their namespaces wrong too often to go by them."""
    return element.tag.rpartition(":")[2]


def members_of(path: Path) -> Iterator[Member]:
    """The tree is emptied as it grows, so it never holds much more than one feature."""
    builder, parser = TreeBuilder(), expat.ParserCreate()
    document = builder.start("document", {})
    parser.buffer_text, parser.EntityDeclHandler = True, refuse_entity
    parser.StartElementHandler, parser.EndElementHandler = builder.start, builder.end
    parser.CharacterDataHandler = builder.data
    held, is_open = 0, True
    with path.open("rb") as file:
        while is_open:
            block = file.read(_BLOCK)
            held, is_open = held + len(block), bool(block)
            try:
                parser.Parse(block, not is_open)
            except expat.ExpatError as error:
                raise damaged(error) from None
            for member in _take_finished(document, is_open, 1, {}):
                held = 0
                yield member
            if held > MOST_FEATURE_MB * 1e6:
                text = "one feature may have at most {0} MB"
                raise failure("gml-feature-too-large", text, MOST_FEATURE_MB)


def _take_finished(
    parent: Element, is_open: bool, depth: int, envelope: dict[str, str]
) -> Iterator[Member]:
    """While an element is open, so may be its last child. `depth` is that of the children."""
    children = list(parent)
    if children and depth > DEEPEST:
        raise GnssdError(TOO_DEEP)
    del parent[: len(children) - is_open]
    holds_features = parent.tag.endswith(_MEMBERS)
    for child in children:
        is_child_open = is_open and child is children[-1]
        if child.tag.endswith("boundedBy"):
            if len(child):
                parent.attrib = child[0].attrib  # kept for the members of later blocks
        elif not holds_features or child.tag.endswith(_COLLECTIONS):
            own = parent.attrib if "srsName" in parent.attrib else envelope
            yield from _take_finished(child, is_child_open, depth + 1, own)
        elif not is_child_open:
            yield Member(child, depth, envelope)
