"""gnssd's own folder of geoid models, among which the map page chooses by name."""

from pathlib import Path

from gnssd.errors import cause, failure
from gnssd.text.files import replacing

SUFFIXES = (".tif", ".tiff", ".gtx")


def kept_geoids(folder: Path) -> list[Path]:
    try:
        return sorted(path for path in folder.iterdir() if path.suffix.lower() in SUFFIXES)
    except OSError:
        return []


def save(path: Path, content: bytes) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as file:
            file.write(content)
    except OSError as error:
        raise failure("geoid-unwritable", "cannot write {0}: {1}", path, cause(error)) from None
