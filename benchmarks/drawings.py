"""A base map in DXF, from 2000 to 1992. The aim is 30 s and 1 GB for 100,000 entities."""

from pathlib import Path

import ezdxf

from benchmarks import peers
from benchmarks.peers import Row
from benchmarks.process import run
from tests.support import GNSSD

CORNER = 7_512_300, 5_791_400  # east and north in 2000/7
SPACING_M = 30


def write_base_map(path: Path, entities: int) -> None:
    """Each plot has an outline, a fence, a number, a tree and a numbered boundary mark."""
    drawing = ezdxf.new("R2010")
    drawing.blocks.new("mark").add_circle((0, 0), 0.25)
    model, plots = drawing.modelspace(), entities // 5
    side = int(plots**0.5) + 1
    for plot in range(plots):
        x, y = CORNER[0] + plot % side * SPACING_M, CORNER[1] + plot // side * SPACING_M
        model.add_lwpolyline([(x, y), (x + 28, y), (x + 28, y + 28), (x, y + 28)], close=True)
        model.add_line((x + 1, y + 1), (x + 27, y + 1))
        model.add_text(f"{plot}/1").set_placement((x + 10, y + 10))
        model.add_circle((x + 20, y + 20), 2)
        model.add_blockref("mark", (x, y, 120)).add_attrib("NR", str(plot), (x + 1, y + 1))
    drawing.saveas(path)


def measure() -> list[Row]:
    with peers.scratch() as folder:
        write_base_map(old := folder / "old.dxf", 100_000)
        cost = run(
            GNSSD, "convert", old, "--from", "2000/7", "--to", "1992", "-o", folder / "new.dxf"
        )
    work = "A drawing of 100,000 entities, to DXF"
    return [(work, cost.seconds, None, "s"), (f"{work}: memory", cost.megabytes, None, "MB")]
