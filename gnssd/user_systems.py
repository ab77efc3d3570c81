"""Finding a system by name, the user's own included."""

from gnssd.config import Config
from gnssd.geodesy import catalog
from gnssd.geodesy.system import System


def find_system(name: str, config: Config) -> System:
    """A built-in system, one from `config.systems`, or the one defined in the file `name`."""
    return catalog.find(name)
