"""Numbers and angles as people write them."""

import math
import re
from collections.abc import Callable, Sequence
from typing import Literal

from gnssd.errors import CoordinateError, bad_coordinates
from gnssd.geodesy.numeric import Real

Axis = Literal["lat", "lon"]

_PLAIN = re.compile(r"[+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d{1,3})?", re.ASCII)
# One space, apostrophe, point or comma between the thousands, and another mark before the fraction.
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([ '.,])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d*))?", re.ASCII)
_TYPOGRAPHY = str.maketrans(
    dict.fromkeys("\t\u00a0\u2007\u2009\u202f", " ")
    | {chr(0xFF10 + digit): str(digit) for digit in range(10)}
    | {"．": ".", "，": ","}
    | dict.fromkeys("−–‐‑", "-")
    | dict.fromkeys("º˚⁰*^", "°")
    | dict.fromkeys("′’‘´`ʹʼ", "'")
    | dict.fromkeys("″”“„˝ʺ", '"')
)
_PART = r"(\d+(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"""([+-]?)\ ?{_PART}
    (?: (?:\ ?(?:°|deg|st\.?|[doD:_-])\ ?|\ ) {_PART}
        (?: (?:\ ?(?:'|min|[mM:_-])\ ?|\ ) {_PART} \ ?(?:"|''|se[ck])?
          | \ ?(?:'|min|m)? )
      | \ ?(?:°|deg|st\.?|d)? )""",
    re.ASCII | re.VERBOSE,
)
_MARK_BEFORE_FRACTION = re.compile(r"""(?<=\d)(?:([°'"])([.,]\d+)|([.,])([°'"])(\d+))$""")
_LETTERED_SECONDS = re.compile(r"(m ?[\d.,]+)s|(M ?[\d.,]+)S(?= ?[NSEW]$)")
_LETTER_AFTER_DEGREES = re.compile(r"(\d+)([NSEW])(\d\d?'.*)")  # 21E00'24", in radio permits
_AXES: dict[str, Axis] = {"N": "lat", "S": "lat", "E": "lon", "W": "lon"}


def parse_number(text: str) -> float:
    """A finite number, with a decimal point or comma, and perhaps with its thousands set apart.

    A single point or comma is always the decimal mark.
    """
    spelt = text
    if _PLAIN.fullmatch(text) or _PLAIN.fullmatch(spelt := _tidied(text).removesuffix("m").strip()):
        value = float(spelt.replace(",", "."))
    elif grouped := _GROUPED.fullmatch(spelt):
        value = float(f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}")
    else:
        value = math.nan
    if not math.isfinite(value):
        raise bad_coordinates("not-a-number", "{0} is not a number", quoted(text))
    return value


def parse_degrees(text: str, axis: Axis | None = None) -> float:
    """Decimal degrees, or degrees, minutes and seconds; south and west are negative.

    With `axis`, a hemisphere's letter must belong to that axis.
    """
    if _PLAIN.fullmatch(text):
        return parse_number(text)
    spelt, letter = _without_letter(text)
    spelt = _MARK_BEFORE_FRACTION.sub(r"\2\1\3\5\4", spelt)  # the surveyor's 45″.02
    angle = _ANGLE.fullmatch(spelt)
    groups = [part for part in angle.groups() if part is not None] if angle else [""]
    sign, *written = (part.replace(",", ".") for part in groups)
    parts = [float(part) for part in written]
    if not parts or any("." in part for part in written[:-1]) or math.isinf(parts[0]):
        raise bad_coordinates("not-an-angle", "{0} is not an angle", quoted(text))
    if any(part >= 60 for part in parts[1:]):
        raise bad_coordinates("over-sixty", "{0} has 60 or more minutes or seconds", quoted(text))
    if sign and letter:
        template = "{0} has both a sign and a hemisphere"
        raise bad_coordinates("sign-and-hemisphere", template, quoted(text))
    if axis and letter and _AXES[letter] != axis:
        found = "longitude" if axis == "lat" else "latitude"
        template = "axes look swapped: {0} is a {1}"
        raise bad_coordinates("axes-swapped", template, quoted(text), found)
    degrees: float = from_parts(parts)
    return -degrees if sign == "-" or letter in ("S", "W") else degrees


def parse_figure(name: str, text: str) -> float:
    """A latitude, a longitude, or else a number. A refusal says which `name` it is about."""
    if not text.strip():
        raise bad_coordinates("coordinate-missing", "{0} is missing", name)
    try:
        if name in ("latitude", "longitude"):
            return parse_degrees(text, "lat" if name == "latitude" else "lon")
        return parse_number(text)
    except CoordinateError as error:
        raise bad_coordinates("bad-figure", "{0}: {1}", name, error) from None


def from_parts(parts: Sequence[Real]) -> Real:
    """Degrees from degrees, minutes and seconds, or fewer. Floats and arrays round alike."""
    degrees, minutes, seconds, *_ = (*parts, 0.0, 0.0, 0.0)
    return degrees + minutes / 60 + seconds / 3600


def axis_of(text: str) -> Axis | None:
    """The axis that an angle's hemisphere letter gives away."""
    return _AXES.get(_without_letter(text)[1])


def is_sexagesimal(text: str) -> bool:
    angle = _ANGLE.fullmatch(_without_letter(text)[0])
    return bool(angle and angle[3])


def attempt(parse: Callable[[str], float], text: str) -> float | None:
    try:
        return parse(text)
    except CoordinateError:
        return None


def sexagesimal(degrees: float, decimals: int) -> tuple[str, str, str]:
    """Degrees, minutes and seconds of an angle's size, rounded so that 60″ never shows."""
    seconds, fraction = divmod(round(abs(degrees) * 3600 * 10**decimals), 10**decimals)
    whole, seconds = divmod(seconds, 3600)
    return str(whole), f"{seconds // 60:02}", f"{seconds % 60:02}.{fraction:0{decimals}}"


def quoted(text: str) -> str:
    """A user's text, fit for a message of one line."""
    shown = "".join(c if c.isprintable() else "?" for c in text[:40])
    return f"'{shown}…'" if len(text) > 40 else f"'{shown}'"


def _tidied(text: str) -> str:
    # A leading apostrophe is how a spreadsheet is told to leave a cell alone.
    return " ".join(text.translate(_TYPOGRAPHY).split()).removeprefix("'")


def _without_letter(text: str) -> tuple[str, str]:
    spelt = _tidied(text)
    if inner := _LETTER_AFTER_DEGREES.fullmatch(spelt):
        return f"{inner[1]}°{inner[3]}", inner[2]
    if "m" in spelt or "M" in spelt:  # in 52d06m45s the s is no hemisphere
        spelt = _LETTERED_SECONDS.sub(r'\1\2"', spelt)
    if (letter := spelt[-1:].upper()) in _AXES:
        return spelt[:-1].rstrip(), letter
    if (letter := spelt[:1].upper()) in _AXES:
        return spelt[1:].lstrip(), letter
    return spelt, ""
