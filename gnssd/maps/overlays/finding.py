"""The overlays' files in a maps folder."""

import posixpath
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from msgspec import Struct

from gnssd.errors import GnssdError, failure
from gnssd.maps import naming, suffixes
from gnssd.maps.folder import File, saving, walk
from gnssd.maps.naming import digest
from gnssd.maps.overlays.model import Overlay
from gnssd.settings.config import Config
from gnssd.settings.schema import checked
from gnssd.text.encodings import decode_text
from gnssd.text.files import replacing
from gnssd.text.formats import SHAPEFILE_PARTS
from gnssd.text.toml import parse_toml
from gnssd.vectors.choices import Axes

SIDECAR_VERSION = 1
STORE_VERSION = 3  # a store of another version is simply made again


class Settings(Struct):
    """Of one overlay, from its sidecar."""

    system: str = ""
    axes: Axes | None = None
    version: int = SIDECAR_VERSION


@dataclass(frozen=True)
class OverlayFile:
    main: File
    parts: tuple[File, ...] = ()  # of a Shapefile
    sidecar: File | None = None

    @property
    def may_be_no_overlay(self) -> bool:
        return self.main.name.lower().endswith(suffixes.MAYBE_VECTORS)

    def unread(self, config: Config) -> Overlay:
        version = digest(STORE_VERSION, self, config.map_system, config.systems)
        return Overlay(digest(self.main.name), naming.plain(self.main.name), version)

    def settings(self) -> Settings:
        if not self.sidecar:
            return Settings()
        name = naming.plain(self.sidecar.name)
        try:
            sidecar = checked(parse_toml(decode_text(self.sidecar.read())), Settings, name)
        except GnssdError:
            raise
        except ValueError as error:
            raise GnssdError(naming.in_file(name, error)) from None
        if sidecar.version != SIDECAR_VERSION:
            template = "{0} is of version {1}; update gnssd"
            raise failure("overlay-sidecar-version", template, name, sidecar.version)
        return sidecar

    def choose_system(self, root: Path, label: str) -> None:
        """`label` is a system's own, so it needs no escaping."""
        path = root / (
            self.sidecar.name if self.sidecar else self.main.name + suffixes.OVERLAY_SIDECAR
        )
        text = f'version = {SIDECAR_VERSION}\nsystem = "{label}"\n'
        with suppress(GnssdError):  # a sidecar that cannot be read is replaced
            if axes := self.settings().axes:
                text += f'axes = "{axes}"\n'
        with saving(path), replacing(path) as file:
            file.write(text.encode())


def find_overlays(root: Path, config: Config) -> list[OverlayFile]:
    files = walk(root.resolve(), config.map_cache_path.resolve(), wanted=suffixes.OF_OVERLAYS)
    by_name = {file.name.lower(): file for file in files}
    found = []
    for file in files:
        name = file.name.lower()
        stem, suffix = posixpath.splitext(name)
        if suffix in suffixes.VECTORS and not name.endswith(suffixes.NO_VECTORS):
            endings = SHAPEFILE_PARTS if suffix == ".shp" else ()
            parts = tuple(by_name[stem + end] for end in endings if stem + end in by_name)
            found.append(OverlayFile(file, parts, by_name.get(name + suffixes.OVERLAY_SIDECAR)))
    return found
