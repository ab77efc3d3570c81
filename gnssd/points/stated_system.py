"""The system that a list names for itself, in its header or its titles."""

import re
from collections.abc import Iterable
from contextlib import suppress

from gnssd.errors import UsageError
from gnssd.geodesy import catalog
from gnssd.geodesy.system import Grid, System
from gnssd.messages import Message, note
from gnssd.points.layout.header import find_header
from gnssd.points.layout.names import AXIS_NAMES, ROMAN, loose_role_of, words_of
from gnssd.points.layout.titles import is_precise
from gnssd.points.text.table import Table

_EPSG = re.compile(r"epsg (\d{4,5})\b")
_GRID = r"(1992|92|2000|1965|65|1942|42|gugik)\b"
_ZONE = r"(?: 80)?(?: (?:strefa|zone|str))?(?: (\d\d?|i{1,3}|iv|v)\b)?"
_GRID_IN_NAME = re.compile(rf"(?<!etrf )\b{_GRID}{_ZONE}")
_GRID_IN_TITLE = re.compile(
    rf"\b(?:uklad|ukladzie|ukl|puwg|pl|cs|system|grid)(?: wsp\w*)?(?: plaskich)? {_GRID}{_ZONE}"
)
_UTM = re.compile(r"\b(utm)(?: zone| strefa)? (\d\d?)\b(?! s\b)")
_DATUM = re.compile(r"\b(?:(wgs|etr[fs]|grs)\b|kras+ow|pulko[vw]o)")
_FULL_NAMES = {"92": "1992", "65": "1965", "42": "1942", "gugik": "gugik80"}


def stated_system(table: Table) -> System | None:
    """None unless exactly one is named."""
    header = find_header(table)
    if header and (system := system_of_columns(header.names)):
        return system
    if header and "mgrs" in map(loose_role_of, header.names):
        return catalog.find("mgrs")
    below_titles = header.row if header else next(filter(is_precise, table.sample), None)
    end = below_titles.number if below_titles else 0
    return _only(_systems_in(row.text, _GRID_IN_TITLE) for row in table.sample if row.number < end)


def system_taken(system: System) -> Message:
    return note("system-as-listed", "the system is taken as {0}, as the list says", system.label)


def system_of_columns(names: Iterable[str]) -> System | None:
    """As in X_2000, or B (Krasowski)."""
    axes = (name for name in names if loose_role_of(name) in AXIS_NAMES)
    return _only(_systems_in(name, _GRID_IN_NAME) for name in axes)


def is_same_system(stated: System, source: System) -> bool:
    """Whether a header's word can mean `source`. It may name only the datum, or no zone."""
    if not catalog.is_built_in(source):
        return True
    if stated.kind == "geographic":
        return stated.datum is source.datum
    zones = {system.zone for system in (stated, source) if isinstance(system, Grid)}
    return source.name.startswith(stated.name) and len(zones) < 2


def _systems_in(text: str, grids: re.Pattern[str]) -> set[str]:
    words = " ".join(words_of(text))
    if codes := _EPSG.findall(words):
        return {f"EPSG:{code}" for code in codes}
    if found := grids.findall(words) + _UTM.findall(words):
        return {
            f"{_FULL_NAMES.get(name, name)}/{ROMAN.get(zone, zone)}".rstrip("/")
            for name, zone in found
        }
    return {"wgs84" if is_global else "krasowski" for is_global in _DATUM.findall(words)}


def _only(found: Iterable[set[str]]) -> System | None:
    names: set[str] = set().union(*found)
    if len(names) == 1:
        (name,) = names
        for spelling in (name, name.partition("/")[0]):  # PUWG 1992/19 has a meridian, and no zone
            with suppress(UsageError):
                return catalog.find(spelling)
    return None
