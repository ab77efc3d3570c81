"""A converted row as a JSON object."""

import json
import math
from collections.abc import Sequence

from gnssd.geodesy import mgrs
from gnssd.geodesy.system import Kind
from gnssd.points.conversion import Conversion, Results
from gnssd.points.reading import cell_at
from gnssd.points.survey import Survey
from gnssd.points.writing import FACTOR_DECIMALS

_KEYS: dict[Kind, tuple[str, ...]] = {
    "geographic": ("lat", "lon", "h_ellipsoid"),
    "grid": ("northing", "easting", "h_ellipsoid"),
    "geocentric": ("x", "y", "z"),
    "mgrs": ("", "", "h_ellipsoid"),
}
_encode = json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode


class RecordWriter:
    def __init__(self, survey: Survey, conversion: Conversion, decimals: int) -> None:
        self._layout, self._conversion = survey.layout, conversion
        kind = conversion.target.kind
        plane = decimals + 6 * (kind == "geographic")
        keys = (*_KEYS[kind], "", "h_normal" * (kind != "geocentric"), *FACTOR_DECIMALS)
        digits = (plane, plane, decimals, 0, decimals, *FACTOR_DECIMALS.values())
        self._numbers = [(i, key, f"z.{digits[i]}f") for i, key in enumerate(keys) if key]
        self._taken = survey.layout.taken
        self._names = _names_of_extras(survey)

    def row(self, cells: Sequence[str], result: Results, has_height_cell: bool) -> str:
        target, members = self._conversion.target, []
        if name := cell_at(cells, self._layout.id):
            members.append('"id":' + _encode(name.replace("\r", "\n")))
        if result.key:
            members.append(f'"zone":{abs(result.key)}')
        if target.name == "utm":
            members.append(f'"hemisphere":"{"N" if result.key > 0 else "S"}"')
        if target.kind == "mgrs":
            members.append(f'"text":"{mgrs.encode(result.a, result.b)}"')
        for index, key, digits in self._numbers:
            if not math.isnan(value := result[index]):
                is_given = key == "h_normal" and self._conversion.heights == "normal"
                members.append(f'"{key}":{value:{"" if is_given else digits}}')
        taken = self._taken if has_height_cell else self._taken - {self._layout.height}
        if extra := {
            self._names.get(index) or str(index + 1): cell.replace("\r", "\n")
            for index, cell in enumerate(cells)
            if cell and index not in taken
        }:
            members.append('"extra":' + _encode(extra))
        return "{" + ",".join(members) + "}"


def _names_of_extras(survey: Survey) -> dict[int, str]:
    """By column. One without a name of its own goes by its number."""
    if not survey.named:
        return {}
    names = [name for index, name in enumerate(survey.names) if index not in survey.named.taken]
    columns = (index for index in range(len(survey.names) + 8) if index not in survey.layout.taken)
    return {
        index: name
        for index, name in zip(columns, names, strict=False)
        if names.count(name) == 1 and name.strip("-_") and not name.isdigit()
    }
