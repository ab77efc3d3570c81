"""The demo's own overlay: invented forest compartments, which the drive crosses from its start."""

import json
from itertools import product
from pathlib import Path

_SOUTH, _WEST = 51.3445, 18.040
_ROWS, _COLUMNS = 3, 6
_HEIGHT, _WIDTH = 0.0045, 0.008  # of a compartment, in degrees
_SLANT = 0.002  # how far east each row begins of the one below
_SPECIES = "pine", "oak", "pine", "beech", "birch"


def write_overlay(folder: Path) -> None:
    features = []
    for index, (row, column) in enumerate(product(range(_ROWS), range(_COLUMNS))):
        corners = [(row + up, column + right) for up, right in ((0, 0), (0, 1), (1, 1), (1, 0))]
        ring = [[_WEST + c * _WIDTH + r * _SLANT, _SOUTH + r * _HEIGHT] for r, c in corners]
        properties = {
            "name": f"Compartment {101 + index}",
            "species": _SPECIES[index % len(_SPECIES)],
            "age": 25 + index * 37 % 90,
        }
        geometry = {"type": "Polygon", "coordinates": [[*ring, ring[0]]]}
        features.append({"type": "Feature", "properties": properties, "geometry": geometry})
    collection = {"type": "FeatureCollection", "features": features}
    (folder / "Synthetic compartments.geojson").write_text(json.dumps(collection), "utf-8")
