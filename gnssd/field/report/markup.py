"""HTML and SVG in which all plain text is escaped."""

from html import escape


class Markup(str):
    """Text that is HTML already."""

    __slots__ = ()


def tag(name: str, *children: str, **attributes: object) -> Markup:
    """An attribute's underscores are hyphens, but for a last one, as in `class_`."""
    pairs = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{escape(str(value))}"'
        for key, value in attributes.items()
        if value != ""
    )
    return Markup(f"<{name}{pairs}>{joined(*children)}</{name}>")


def joined(*children: str) -> Markup:
    return Markup("".join(each if isinstance(each, Markup) else _text(each) for each in children))


def _text(text: str) -> str:
    return escape("".join(letter if letter.isprintable() else " " for letter in text))
