"""R. Kadaj's published control points."""

import csv
from pathlib import Path


def control_points():
    """A dict of texts for each row."""
    lines = Path(__file__).with_name("kadaj_control_points.csv").read_text("utf-8").splitlines()
    return list(csv.DictReader(line for line in lines if not line.startswith("#")))
