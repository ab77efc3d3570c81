"""DXF, which `vectors.dxf` writes once a drawing is asked for."""

import gc
from collections.abc import Iterable
from pathlib import Path

from gnssd.errors import UsageError
from gnssd.messages import note
from gnssd.vectors.features import Batch
from gnssd.vectors.reprojection import Reprojection
from gnssd.vectors.writers.destination import Destination


def write(batches: Iterable[Batch], destination: Destination) -> dict[str, Path]:
    """A new drawing."""
    from gnssd.vectors.dxf.composing import compose

    path = _draft(destination)
    compose(destination.drawn(batches), path, destination.say)
    return _finished(path, destination)


def write_moved(old: Path, reprojection: Reprojection, destination: Destination) -> dict[str, Path]:
    """The owner's drawing, with only its coordinates changed."""
    from gnssd.vectors.dxf import document, moving

    path = _draft(destination)
    drawing = document.load(old, destination.say)
    with document.as_damage(), document.uncollected():
        moving.move(drawing.document, reprojection, destination.say)
        document.save(drawing, path, destination.say)
        gc.freeze()  # the command ends next, and freeing the drawing would take seconds
    return _finished(path, destination)


def _draft(destination: Destination) -> Path:
    if destination.system().kind != "grid":
        raise UsageError("a DXF drawing is in metres; give a grid as --to")
    return destination.folder / "new.dxf"


def _finished(path: Path, destination: Destination) -> dict[str, Path]:
    text = "DXF names no system; the drawing is in {0}"
    destination.say(note("dxf-no-system", text, destination.system().label))
    return {destination.name: path}
