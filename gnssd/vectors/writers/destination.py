"""Where features are written, and what all writers share."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from gnssd.geodesy.system import System
from gnssd.messages import Say, note, warning
from gnssd.text.formats import Format
from gnssd.vectors import gdal
from gnssd.vectors.declared import epsg_code
from gnssd.vectors.features import Batch, Column, no_geometry
from gnssd.vectors.shapes import Objects, shapely

_MORE_DECIMALS_OF_DEGREES = 6


@dataclass(frozen=True, slots=True)
class Destination:
    folder: Path  # empty, and ours alone
    name: str  # of the file that the user asked for
    system: Callable[[], System]  # its zone is known only once a batch has been converted
    decimals: int  # of metres, in the formats that are text
    say: Say

    @property
    def degree_decimals(self) -> int:
        return self.decimals + _MORE_DECIMALS_OF_DEGREES

    @property
    def plane_decimals(self) -> int:
        return self.degree_decimals if self.system().kind == "geographic" else self.decimals

    def crs(self) -> str | None:
        system = self.system()
        if not (code := epsg_code(system)):
            template = "{0} has no EPSG code, so the new file names no system"
            self.say(warning("no-epsg-code", template, system.label))
        elif system.name == "1965-emp":
            template = "the new file names EPSG:{0}; give --from 1965-emp to convert it back"
            self.say(note("named-as-1965", template, code))
        return f"EPSG:{code}" if code else None

    def drawn(self, batches: Iterable[Batch]) -> Iterator[Batch]:
        """For a format that cannot hold a feature without a geometry."""
        for batch in batches:
            if len(drawn := batch.with_geometry()) < len(batch):
                self.say(no_geometry(batch.layer))
            if len(drawn):
                yield drawn

    def through_gdal(
        self,
        path: Path,
        kind: Format,
        geometries: Objects | None,
        columns: Mapping[str, Column],
        **more: Any,
    ) -> None:
        masks = [np.ma.getmaskarray(v) if np.ma.isMA(v) else None for v in columns.values()]
        values = [np.ma.getdata(column) for column in columns.values()]
        binaries = None if geometries is None else shapely().to_wkb(geometries)
        with gdal.explained(path, self.say, is_writing=True):
            gdal.pyogrio().raw.write(
                path, binaries, values, list(columns), masks, driver=gdal.DRIVERS[kind], **more
            )
        if kind is Format.SHAPEFILE:
            for part in path.parent.glob(f"{path.stem}.*"):
                _check_room(part)


def _check_room(path: Path) -> None:
    """GDAL says nothing if a full disk cuts a file short as it is closed. One more byte tells."""
    with path.open("ab", buffering=0) as file:
        size = file.tell()
        file.write(b"\0")
        file.truncate(size)
