"""A batch's attributes, from the columns that pyogrio gives."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from gnssd.messages import Say, note, warning
from gnssd.vectors.features import Column
from gnssd.vectors.shapes import (
    objects,
)

NESTED_NOTE = note("attributes-nested", "lists and objects among the attributes become text")


def attributes_of(meta: dict[str, Any], columns: Sequence[Column], say: Say) -> dict[str, Column]:
    if "OFSTJSON" in meta.get("ogr_subtypes", ()):
        say(NESTED_NOTE)
    return {
        name: _normalised(name, values, dtype, say)
        for name, values, dtype in zip(meta["fields"], columns, meta["dtypes"], strict=True)
    }


def decoded(attributes: Mapping[str, Column], encoding: str) -> dict[str, Column]:
    """From attributes whose bytes were read as Latin-1."""

    def decode(text: Any) -> Any:
        is_plain = not text or text.isascii()
        return text if is_plain else text.encode("latin-1").decode(encoding, "replace")

    return {
        decode(name): objects(list(map(decode, values))) if values.dtype.kind == "O" else values
        for name, values in attributes.items()
    }


def _normalised(name: str, values: Column, dtype: str, say: Say) -> Column:
    """pyogrio gives whole numbers as floats where one is unknown, and lists and bytes as such."""
    if dtype == "datetime64[D]":
        return values.astype(dtype)
    if values.dtype.kind == "f" and dtype.startswith(("int", "bool")):
        if (abs(values) >= 2**53).any():
            say(warning("numbers-rounded", "numbers of 16 digits or more in {0} are rounded", name))
        return np.ma.array(np.nan_to_num(values).astype(dtype), mask=np.isnan(values))
    if values.dtype.kind == "O" and set(map(type, values)) - {str, type(None)}:
        say(NESTED_NOTE)
        return objects([None if value is None else _as_text(value) for value in values])
    return values


def _as_text(value: Any) -> str:
    if isinstance(value, dict):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, np.ndarray | list):
        return ", ".join(map(str, value))
    return value.hex() if isinstance(value, bytes) else str(value)
