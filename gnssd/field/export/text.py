"""Users' text, made safe for the file that it goes into."""

from gnssd.text.markup import xml_text


def xml_elements(**values: object) -> str:
    """An element for each value that is known. `__` in a name is the namespace's colon."""
    elements = []
    for key, value in values.items():
        if value is not None and value != "":
            tag = key.replace("__", ":")
            elements.append(
                f"<{tag}>{xml_text(value) if isinstance(value, str) else value}</{tag}>"
            )
    return "".join(elements)
