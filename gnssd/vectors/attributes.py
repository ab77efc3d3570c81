"""A batch's attributes, from the columns that pyogrio gives."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from gnssd.geodesy.numeric import Real
from gnssd.text.formats import Format
from gnssd.vectors.features import Say, texts

_KML_LOOKS = {"altitudeMode", "tessellate", "extrude", "visibility", "drawOrder", "icon"}
_KML_OWN_FIELDS = {"id", "Name", "description", "timestamp", "begin", "end"}
_GML_BOX = {
    "lowerCorner",
    "upperCorner",
    "Envelope_srsName",
    "Envelope_srsDimension",
    "srsName",
    "srsDimension",
}
_NESTED_NOTE = "note: lists and objects among the attributes become text"


def attributes_of(
    meta: dict[str, Any], columns: Sequence[Real], kind: Format, say: Say
) -> dict[str, Real]:
    attributes = {
        name: _normalised(name, values, dtype, say)
        for name, values, dtype in zip(meta["fields"], columns, meta["dtypes"], strict=True)
        if not (kind is Format.GML and name in _GML_BOX)  # it is in the old coordinates
    }
    if "OFSTJSON" in meta.get("ogr_subtypes", ()):
        say(_NESTED_NOTE)
    return _without_kml_filler(attributes) if kind is Format.KML else attributes


def decoded(attributes: dict[str, Real], encoding: str) -> dict[str, Real]:
    """From attributes whose bytes were read as Latin-1."""

    def decode(text: Any) -> Any:
        is_plain = not text or text.isascii()
        return text if is_plain else text.encode("latin-1").decode(encoding, "replace")

    return {
        decode(name): texts(list(map(decode, values))) if values.dtype.kind == "O" else values
        for name, values in attributes.items()
    }


def _normalised(name: str, values: Real, dtype: str, say: Say) -> Real:
    """pyogrio gives whole numbers as floats where one is unknown, and lists and bytes as such."""
    if dtype == "datetime64[D]":
        return values.astype(dtype)
    if values.dtype.kind == "f" and dtype.startswith(("int", "bool")):
        if (abs(values) >= 2**53).any():
            say(f"warning: numbers of 16 digits or more in {name} are rounded")
        return np.ma.array(np.nan_to_num(values).astype(dtype), mask=np.isnan(values))
    if values.dtype.kind == "O" and set(map(type, values)) - {str, type(None)}:
        say(_NESTED_NOTE)
        return texts([None if value is None else _as_text(value) for value in values])
    return values


def _as_text(value: Any) -> str:
    if isinstance(value, np.ndarray | list):
        return ", ".join(map(str, value))
    return value.hex() if isinstance(value, bytes) else str(value)


def _without_kml_filler(attributes: dict[str, Real]) -> dict[str, Real]:
    """GDAL gives every KML layer the same dozen fields, filled or not."""
    return {
        "name" if name == "Name" and "name" not in attributes else name: values
        for name, values in attributes.items()
        if name not in _KML_LOOKS and (name not in _KML_OWN_FIELDS or any(values))
    }
