"""Writing converted rows as JSON objects: one with care, or a chunk's plain ones."""

import json
import math
from collections.abc import Sequence

import numpy as np

from gnssd.geodesy import mgrs
from gnssd.geodesy.system import Kind
from gnssd.points.bulk.scan import ChunkCells, Spans
from gnssd.points.bulk.splice import Splice
from gnssd.points.conversion import Conversion, Result, Results
from gnssd.points.layout.columns import cell_at
from gnssd.points.layout.form import Form
from gnssd.points.rows.writing import digits_of

_HEIGHTS = {"c": "h_ellipsoid", "h_normal": "h_normal"}
_KEYS: dict[Kind, dict[str, str]] = {  # by the field of `Results`
    "geographic": {"a": "lat", "b": "lon", **_HEIGHTS},
    "grid": {"a": "northing", "b": "easting", **_HEIGHTS},
    "geocentric": {"a": "x", "b": "y", "c": "z"},
    "mgrs": _HEIGHTS,
}
_WIDEST_SPLICE = 40  # cells
_NEEDS_CARE = np.isin(np.arange(256), [*range(32), *b'"\\'])
_encode = json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode


class JsonWriter:
    def __init__(self, form: Form, conversion: Conversion, decimals: int, has_names: bool) -> None:
        self._layout, self._target = form.layout, conversion.target
        self._keys = _KEYS[self._target.kind] | {"scale": "scale", "convergence": "convergence"}
        self._digits = digits_of(conversion, decimals)
        is_given = conversion.heights == "normal" and not conversion.from_geoid
        self._given = "h_normal" if is_given else ""  # and never rounded
        self._taken = form.layout.taken
        self._names = _names_of_extras(form) if has_names else {}

    def row(self, cells: Sequence[str], result: Result, has_height_cell: bool) -> str:
        members = []
        if name := cell_at(cells, self._layout.id):
            members.append('"id":' + _encode(name.replace("\r", "\n")))
        if self._target.kind == "mgrs":
            members.append(f'"text":"{mgrs.encode(result.a, result.b)}"')
        if result.key:
            members.append(self._zone(result.key))
        for field, key in self._keys.items():
            if not math.isnan(value := getattr(result, field)):
                text = f"{value:z.{self._digits[field]}f}"
                is_changed = field == self._given and float(text) != value
                members.append(f'"{key}":{value if is_changed else text}')
        taken = self._taken if has_height_cell else self._taken - {self._layout.height}
        others = (index for index, cell in enumerate(cells) if cell and index not in taken)
        if extra := {self._name(index): cells[index].replace("\r", "\n") for index in others}:
            members.append('"extra":' + _encode(extra))
        return "{" + ",".join(members) + "}"

    def splice(self, scan: ChunkCells, results: Results, is_utf8: bool) -> Splice:
        """What `row` gives, for a chunk's plain lines at once."""
        splice = Splice(scan)
        splice.sure &= scan.counts <= _WIDEST_SPLICE
        awkward = np.flatnonzero(_NEEDS_CARE[scan.buffer] | ((scan.buffer > 127) & (not is_utf8)))

        def text_of(column: int) -> Spans:
            start, end = scan.inside(*scan.span(column))
            splice.sure &= np.searchsorted(awkward, start) == np.searchsorted(awkward, end)
            return start, end

        splice.text("{")
        if self._layout.id is not None:
            start, end = text_of(self._layout.id)
            splice.text('"id":"', end > start)
            splice.copy(start, end)
            splice.text('",', end > start)
        splice.by_key(results.key, lambda key: f"{self._zone(key)}," if key else "")
        for field, key in self._keys.items():
            values, digits = getattr(results, field), self._digits[field]
            if (is_known := ~np.isnan(values)).any():
                splice.text(f'"{key}":' if field == "a" else f',"{key}":', is_known)
                splice.numbers(values, digits, ".", is_known)
            if field == self._given:
                splice.sure &= ~is_known | (np.round(values.clip(-1e5, 1e5), digits) == values)
        has_extra = np.zeros(len(scan.ends), bool)
        for column in range(min(scan.counts.max(), _WIDEST_SPLICE)):
            if column not in self._taken:
                start, end = text_of(column)
                splice.text(',"extra":{', (end > start) & ~has_extra)
                splice.text('",', (end > start) & has_extra)
                splice.text(_encode(self._name(column)) + ':"', end > start)
                splice.copy(start, end)
                has_extra = has_extra | (end > start)
        splice.text('"}', has_extra)
        splice.text("}\n")
        return splice

    def _zone(self, key: int) -> str:
        if self._target.name == "utm":
            return f'"zone":{abs(key)},"hemisphere":"{"N" if key > 0 else "S"}"'
        return f'"zone":{key}'

    def _name(self, column: int) -> str:
        return self._names.get(column) or str(column + 1)


def _names_of_extras(form: Form) -> dict[int, str]:
    """By column. One without a name of its own goes by its number."""
    names = [name for index, name in enumerate(form.names) if index not in form.named.taken]
    taken = form.layout.taken
    columns = (index for index in range(len(names) + len(taken)) if index not in taken)
    return {
        index: name.encode(errors="replace").decode()
        for index, name in zip(columns, names, strict=False)
        if names.count(name) == 1 and name.strip("-_") and not name.isdigit()
    }
