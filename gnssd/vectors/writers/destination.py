"""Where features are written, and what all writers share."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from gnssd.geodesy.numeric import Real
from gnssd.geodesy.system import System
from gnssd.text.formats import Format
from gnssd.vectors import gdal
from gnssd.vectors.declared import epsg_code
from gnssd.vectors.features import Batch, Say

_MORE_DECIMALS_OF_DEGREES = 6


@dataclass(frozen=True, slots=True)
class Destination:
    folder: Path  # empty, and ours alone
    name: str  # of the file that the user asked for
    system: Callable[[], System]  # its zone is known only once a batch has been converted
    decimals: int  # of metres, in the formats that are text
    say: Say

    @property
    def plane_decimals(self) -> int:
        return self.decimals + _MORE_DECIMALS_OF_DEGREES * (self.system().kind == "geographic")

    def crs(self) -> str | None:
        system = self.system()
        if not (code := epsg_code(system)):
            self.say(f"warning: {system.label} has no EPSG code, so the new file names no system")
        elif system.name == "1965-emp":
            self.say(
                f"note: the new file names EPSG:{code}; give --from 1965-emp to convert it back"
            )
        return f"EPSG:{code}" if code else None

    def drawn(self, batches: Iterable[Batch]) -> Iterator[Batch]:
        """For a format that cannot hold a feature without a geometry."""
        for batch in batches:
            if len(drawn := batch.with_geometry()) < len(batch):
                self.say(f"warning: {batch.layer.name}: what has no geometry is left out")
            if len(drawn):
                yield drawn

    def through_gdal(
        self, path: Path, kind: Format, geometries: Real, columns: Mapping[str, Real], **more: Any
    ) -> None:
        masks = [np.ma.getmaskarray(v) if np.ma.isMA(v) else None for v in columns.values()]
        values = [np.ma.getdata(column) for column in columns.values()]
        with gdal.explained(path, self.say, is_writing=True):
            gdal.pyogrio().raw.write(
                path, geometries, values, list(columns), masks, driver=gdal.DRIVERS[kind], **more
            )
