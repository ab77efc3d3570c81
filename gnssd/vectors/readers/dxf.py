"""DXF, which `vectors.dxf` reads once a drawing is asked for."""

from collections.abc import Iterator

from gnssd.messages import Say
from gnssd.vectors.features import Batch
from gnssd.vectors.readers.staging import Staged


class DxfReader:
    """A `reading.Reader`. The model space is its one layer."""

    def __init__(self, staged: Staged, say: Say) -> None:
        self.name, self.path, self._say = staged.name, staged.path, say

    def layers(self) -> list[str]:
        return [""]

    def is_usual(self, layer: str, tracks_as_points: bool) -> bool:
        return True

    def batches(self, layer: str, as_points: bool = False) -> Iterator[Batch]:
        from gnssd.vectors.dxf.document import load
        from gnssd.vectors.dxf.features import ModelSpace

        model = ModelSpace(load(self.path, self._say).document, self._say)
        yield from model.points() if as_points else model.drawn()
