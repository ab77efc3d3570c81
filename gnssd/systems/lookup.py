"""Finding a system by name, the user's own included."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from msgspec import Struct

from gnssd.errors import UsageError
from gnssd.geodesy import catalog
from gnssd.geodesy.system import System
from gnssd.settings.config import Config, read_toml
from gnssd.settings.schema import checked
from gnssd.systems import definitions

Table = Mapping[str, Any]

_NAME = re.compile(r"\w[\w-]{0,39}")
# Only these names are reserved: stored definitions may have any other, and win over ours.
_RESERVED_NAMES = {
    *("auto", "wgs84", "krasowski", "wgs84-xyz", "krasowski-xyz", "1942", "1942-3"),
    *("1965", "1965-emp", "gugik80", "1992", "2000", "utm", "mgrs"),
}
_RESERVED_CODES = {
    *(2180, 3120, 4179, 4258, 4326, 4936, 4937, 4978, 4979, 9702),
    *range(2171, 2180),
    *range(3328, 3336),
    *range(28403, 28406),
    *range(32601, 32661),
    *range(32701, 32761),
}


class _DefinitionFile(Struct):
    systems: dict[str, dict[str, Any]]
    version: int = definitions.VERSION


def find_system(name: str, config: Config) -> System:
    """A built-in system, one from `config.systems`, or the one defined in the file `name`."""
    if _is_file(name):
        (system,) = _build_all(_read(name), name).values()
        return system
    return catalog.find(name, _build_all(config.systems, config.file))


def all_systems(config: Config) -> dict[str, System]:
    """Every system by its name, the built-in ones first. A wrong definition is refused."""
    return {**catalog.BUILT_IN, **_build_all(config.systems, config.file)}


def definition_of(name: str, config: Config) -> Table | None:
    """The table behind a name that `find_system` knows, or None for a built-in system."""
    if _is_file(name):
        return next(iter(_read(name).values()))
    return {own.lower(): table for own, table in config.systems.items()}.get(name.strip().lower())


def name_fault(name: str) -> str | None:
    """Why a system of the user's cannot have this name."""
    spelt = name.lower()
    if not _NAME.fullmatch(name):
        return "a system's name is up to 40 letters, digits, '-' and '_'"
    is_code = spelt.isdecimal() and int(spelt) in _RESERVED_CODES
    if spelt in _RESERVED_NAMES or is_code:
        return f"the name '{name}' is built in"
    return None


def _is_file(name: str) -> bool:
    return name.lower().endswith(".toml")


def _read(file: str) -> Mapping[str, Table]:
    content = read_toml(Path(file).expanduser())
    if "systems" not in content:
        raise UsageError(f"{file} defines no system; a definition begins with [systems.NAME]")
    systems = checked(content, _DefinitionFile, file).systems
    if len(systems) != 1:
        raise UsageError(
            f"{file} defines {len(systems)} systems, not one; give it as --config and name a system"
        )
    return systems


def _build_all(tables: Mapping[str, Table], file: str) -> dict[str, System]:
    systems: dict[str, System] = {}
    for name, table in tables.items():
        place = f"{file}: systems.{name}" if file else f"systems.{name}"
        if fault := name_fault(name):
            raise UsageError(f"{place}: {fault}; choose another")
        if name.lower() in systems:
            raise UsageError(f"{place}: it is defined twice; names ignore case")
        systems[name.lower()] = definitions.build(name.lower(), table, place)
    return systems
