"""The overlays' files in a maps folder."""

import posixpath
from dataclasses import dataclass
from pathlib import Path

from msgspec import Struct

from gnssd.errors import GnssdError, Reason, cause
from gnssd.maps import naming
from gnssd.maps.folder import File, walk
from gnssd.maps.naming import digest
from gnssd.maps.overlays.model import Overlay
from gnssd.settings.config import Config
from gnssd.settings.schema import checked
from gnssd.text.encodings import decode_text
from gnssd.text.files import replacing
from gnssd.text.toml import parse_toml

OZI_TRACK = ".plt"
SIDECAR = ".overlay.toml"
SIDECAR_VERSION = 1
STORE_VERSION = 1  # a store of another version is simply made again

_VECTORS = ".shp", ".geojson", ".gml", ".gpx", ".dxf", OZI_TRACK
_MAYBE_VECTORS = ".gpkg", ".kml", ".kmz", ".zip", ".json"  # they may hold scans, or anything
_SHAPEFILE_PARTS = ".shx", ".dbf", ".prj", ".cpg"


class _Sidecar(Struct):
    system: str
    version: int = SIDECAR_VERSION


@dataclass(frozen=True)
class OverlayFile:
    main: File
    parts: tuple[File, ...] = ()  # of a Shapefile
    sidecar: File | None = None

    @property
    def may_be_no_overlay(self) -> bool:
        return self.main.name.lower().endswith(_MAYBE_VECTORS)

    def unread(self, config: Config) -> Overlay:
        version = digest(STORE_VERSION, self, config.map_system, config.systems)
        return Overlay(digest(self.main.name), naming.plain(self.main.name), version)

    def chosen_system(self) -> str | None:
        if not self.sidecar:
            return None
        name = naming.plain(self.sidecar.name)
        try:
            sidecar = checked(parse_toml(decode_text(self.sidecar.read())), _Sidecar, name)
        except GnssdError:
            raise
        except ValueError as error:
            raise GnssdError(f"{name}: {error}") from None
        if sidecar.version != SIDECAR_VERSION:
            raise GnssdError(f"{name} is of version {sidecar.version}; update gnssd")
        return sidecar.system

    def choose_system(self, root: Path, label: str) -> None:
        """`label` is a system's own, so it needs no escaping."""
        path = root / (self.sidecar.name if self.sidecar else self.main.name + SIDECAR)
        name = naming.plain(path.name)
        if path.is_symlink() or (path.exists() and not path.is_file()):
            raise GnssdError(f"{name} is a link or no file; remove it first")
        try:
            with replacing(path) as file:
                file.write(f'version = {SIDECAR_VERSION}\nsystem = "{label}"\n'.encode())
        except OSError as error:
            reason = Reason("overlay-unsaved", "cannot save {0}: {1}", name, cause(error))
            raise GnssdError(reason) from None


def find_overlays(root: Path, config: Config) -> list[OverlayFile]:
    wanted = *_VECTORS, *_MAYBE_VECTORS, *_SHAPEFILE_PARTS, SIDECAR
    files = walk(root.resolve(), config.map_cache_path.resolve(), wanted=wanted)
    by_name = {file.name.lower(): file for file in files}
    found = []
    for file in files:
        stem, suffix = posixpath.splitext(name := file.name.lower())
        if suffix in (*_VECTORS, *_MAYBE_VECTORS):
            parts = [by_name.get(stem + part) for part in _SHAPEFILE_PARTS if suffix == ".shp"]
            found.append(OverlayFile(file, tuple(filter(None, parts)), by_name.get(name + SIDECAR)))
    return found
