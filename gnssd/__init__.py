"""Positions from a GPS receiver on Poland's map grids.

The names in `__all__` are the whole public interface. Submodules are private and may change.
"""

from importlib import import_module

TYPE_CHECKING = False  # importing `typing` would prolong the moment when Ctrl-C is not handled

if TYPE_CHECKING:
    from gnssd.client import subscribe
    from gnssd.errors import CoordinateError, GnssdError, UsageError
    from gnssd.records import Fix
    from gnssd.transformer import Transformer

__version__ = "1.0.0"
__all__ = ["CoordinateError", "Fix", "GnssdError", "Transformer", "UsageError", "subscribe"]

# Loaded on first use, so that each command starts with only what it needs.
_HOMES = {
    "CoordinateError": "errors",
    "Fix": "records",
    "GnssdError": "errors",
    "Transformer": "transformer",
    "UsageError": "errors",
    "subscribe": "client",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'gnssd' has no attribute {name!r}")
    return getattr(import_module(f"gnssd.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
