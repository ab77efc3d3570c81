"""Parsing XML from users' files: in any encoding, to a bounded depth, and with no entities."""

import codecs
import re
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from gnssd.text.encodings import decode_text

MAX_DEPTH = 100

_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([\w-]{1,30})""")


def parse_xml(data: bytes) -> Element:
    """The root element, with no namespace in any tag. Any fault is a ValueError that names it."""
    builder, depth = TreeBuilder(), 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        depth += 1
        if depth > MAX_DEPTH:
            raise ValueError(f"its elements nest more than {MAX_DEPTH} deep")
        builder.start(tag.rpartition(":")[2], attributes)

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(tag.rpartition(":")[2])

    def refuse_entity(*_declaration: object) -> None:
        raise ValueError("it declares entities, which could name other files")

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.EntityDeclHandler = builder.data, refuse_entity
    try:
        parser.Parse(decode_text(data, _code_page(data)).strip("\x1a\0 \t\r\n"), True)
    except expat.ExpatError as error:
        raise ValueError(str(error)) from None
    return builder.close()


def _code_page(data: bytes) -> str | None:
    """For a file that is not Unicode. Editors often leave "UTF-8" declared in such a file."""
    declared = _DECLARED_ENCODING.match(data)
    try:
        name = codecs.lookup(declared[1].decode()).name if declared else ""
    except LookupError:
        name = ""
    return name if name.startswith(("cp", "iso8859", "koi8")) else None
