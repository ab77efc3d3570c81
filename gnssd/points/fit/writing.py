"""A fitted system as TOML, for a file of its own or for pasting into the configuration."""

import json
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from gnssd.geodesy.hausbrandt import HausbrandtCorrection
from gnssd.geodesy.local import LocalPolynomial
from gnssd.systems.definitions import VERSION


def definition(
    name: str,
    base: Mapping[str, Any],
    local: LocalPolynomial,
    correction: HausbrandtCorrection | None,
    remarks: Iterable[str],
) -> Iterator[str]:
    """The lines, without their ends."""
    heading = f"systems.{name if name.isascii() else _value(name)}"
    yield "# A local system, made by gnssd fit. Name this file as a system, or paste all of it at"
    yield "# the end of gnssd.toml. Every pair is [X (north), Y (east)]."
    yield "#"
    yield from (f"# {remark}" for remark in remarks)
    yield ""
    yield f"[{heading}]"
    yield from (f"{key} = {_value(value)}" for key, value in {"version": VERSION, **base}.items())
    yield ""
    yield "# With z = X + iY on the plane above and u = (z - centre) / radius,"
    yield "# the local X + iY is c0 + c1*u + c2*u^2 + ..."
    yield f"[{heading}.polynomial]"
    yield f"centre = {_value(local.centre)}"
    yield f"radius = {_value(local.radius)}"
    yield f"reach = {_value(local.reach)}  # metres from the centre; a point beyond is refused"
    for key, remark, pairs in (
        ("coefficients", "c0, c1, ...", local.coefficients),
        ("outline", "of the control points, local; a point outside is flagged", local.outline),
    ):
        yield f"{key} = [  # {remark}"
        yield from (f"    {_value(pair)}," for pair in pairs)
        yield "]"
    if correction:
        yield ""
        yield "# Each point also gets the mean of these residuals, weighted by 1 / distance^2."
        yield f"[{heading}.hausbrandt]"
        yield "version = 1"
        yield "points = [  # local X and Y, then their residuals"
        for point, miss in zip(correction.points, correction.residuals, strict=True):
            row = [point.real, point.imag, round(miss.real, 7), round(miss.imag, 7)]
            yield f"    {_value(row)},"
        yield "]"


def _value(value: object) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_value(item)}" for key, item in value.items()) + " }"
    if isinstance(value, complex):
        value = [value.real, value.imag]
    return json.dumps(value, ensure_ascii=False)  # for these values, JSON is also TOML
