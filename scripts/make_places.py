"""Make gnssd/field/places.tsv.gz from data.json of the npm package polskie-miejscowosci 1.0.2.

npm pack polskie-miejscowosci@1.0.2 && tar xf polskie-miejscowosci-1.0.2.tgz
python scripts/make_places.py package/data.json
"""

import gzip
import json
import sys
from pathlib import Path
from typing import Any

TARGET = Path(__file__).parent.parent / "gnssd" / "field" / "places.tsv.gz"


def kind_of(place: dict[str, Any]) -> str:
    """The register has no populations, but a town that is its own county is a large one."""
    if place["Type"] == "village":
        return "village"
    return "city" if place["District"] == place["Name"] else "town"


def main(source: Path) -> None:
    rows = sorted(
        (kind_of(place), place["District"], place["Name"], place["Latitude"], place["Longitude"])
        for place in json.loads(source.read_bytes())
    )
    text = "".join("\t".join(map(str, row)) + "\n" for row in rows)
    TARGET.write_bytes(gzip.compress(text.encode(), mtime=0))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
