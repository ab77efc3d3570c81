"""The unit of a list's coordinates: what its header says, or else degrees or metres."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gnssd.errors import bad_usage
from gnssd.messages import Message, note, warning
from gnssd.points.layout import units
from gnssd.points.layout.columns import Groups, text_at
from gnssd.points.layout.names import has_unknown_words
from gnssd.points.layout.sample import Sample
from gnssd.points.layout.units import Unit, unit_in
from gnssd.text.angles import is_sexagesimal, quoted

_UNPOINTED = {units.DD_MMSS: units.DDMMSS, units.DD_MM: units.DDMM}
_PACKED_IN_TITLE = re.compile(r"d[.,]?mmss", re.IGNORECASE)  # hhmmss is a time
_MENTIONS_PACKING = re.compile(rf"{_PACKED_IN_TITLE.pattern}|\b[dg]ms\b", re.IGNORECASE)
_PACKED_DIGITS = re.compile(r"[.,](\d\d)(\d\d)")
# Decimal degrees keep so many different "seconds" under 60 in one list of a thousand.
_TELLING_SECONDS = 12


def choose_unit(
    sample: Sample, groups: Groups, names: Sequence[str], titles: Sequence[str]
) -> tuple[Unit | None, list[Message]]:
    """The unit, and notes. `names` are all that stand over the coordinates, units' line too."""
    kind = sample.conversion.source.kind
    stated = {_sized(sample, groups, unit) for name in names if (unit := unit_in(name, kind))}
    unusual = stated - {units.DEGREES, units.METRES}
    if len(unusual) > 1:
        found = " and ".join(sorted(unit.name for unit in unusual))
        raise bad_usage("units-differ", "the coordinates have different units, {0}", found)
    unit = next(iter(unusual), None)
    if kind != "geographic" or sample.mostly(lambda row: is_sexagesimal(text_at(row, groups[0]))):
        return unit, []
    are_plain = sample.are_in_poland(groups)
    if unit == units.GRADS and are_plain and not replace(sample, unit=unit).are_in_poland(groups):
        template = (
            "the header says grads, but the points lie in Poland only as degrees; give --angles"
        )
        raise bad_usage("grads-or-degrees", template)
    if unit and unit.packed_parts and not any("mm" in name.lower() for name in names):
        template = "angles are taken as {0}; --angles can say otherwise"
        return unit, [note("angles-by-header", template, unit.name)]
    if stated:
        return unit, []
    for title in titles:
        # A title may be about the instrument's angles, so the figures must bear it out.
        if (unit := unit_in(title, kind)) and unit != units.DEGREES:
            unit = _sized(sample, groups, unit)
            is_telling = _PACKED_IN_TITLE.search(title) or not are_plain
            if is_telling and replace(sample, unit=unit).are_in_poland(groups):
                template = "angles are taken as {0}, as the title says"
                return unit, [note("angles-by-title", template, unit.name)]
    return None, _doubt(sample, groups, names, titles)


def _sized(sample: Sample, groups: Groups, unit: Unit) -> Unit:
    """A name is often vague about where the point stands: 52.1354 or 521354."""
    if unit == units.DDMMSS and sample.are_in_poland(groups):
        return units.DD_MMSS
    return _UNPOINTED.get(unit, unit) if (abs(sample.figures(groups)[0]) > 360).any() else unit


def _doubt(
    sample: Sample, groups: Groups, names: Sequence[str], titles: Sequence[str]
) -> list[Message]:
    assumed = "angles are taken as decimal degrees"
    if not sample.are_in_poland(groups):
        for unit in (units.GRADS, units.RADIANS, units.DDMM, units.DDMMSS):
            if sample.is_most(replace(sample, unit=unit).in_poland(groups)):
                template = assumed + ", but lie in Poland only as {0}; give --angles {1}"
                return [warning("angles-in-other-unit", template, unit.name, unit.name.lower())]
    figures = replace(sample, unit=units.DD_MMSS).figures(groups)[:2]
    if np.isfinite(figures).all(0).sum() == sample.readable(groups):
        texts = [text_at(row, group) for row in sample.rows for group in groups]
        seconds = {digits[2] for text in texts if (digits := _PACKED_DIGITS.search(text))}
        is_mentioned = any(map(_MENTIONS_PACKING.search, [*titles, *sample.rows[0]]))
        if len(seconds) >= _TELLING_SECONDS or (seconds and is_mentioned):
            template = assumed + ", but all look like DD.MMSS; --angles dd.mmss reads them so"
            return [warning("angles-look-packed", template)]
    if name := next(filter(has_unknown_words, names), None):
        template = assumed + ", since {0} names no known unit; see --angles"
        return [note("angles-unit-unknown", template, quoted(name))]
    return []
