"""What `convert_files` writes: lines of a new list, and finished files put in their places."""

import csv
import json
import shutil
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from datetime import datetime
from io import StringIO
from pathlib import Path
from typing import Any

from gnssd.cli.output import opened, refuse_overwriting
from gnssd.points.workbook import Figure, Row
from gnssd.text.formulas import defused

# They would describe the Shapefile that was there before.
_STALE_SUFFIXES = ".prj", ".qpj", ".qix", ".sbn", ".sbx"


def put_in_place(drafts: Mapping[Path, Path], inputs: Sequence[Path]) -> None:
    """All the drafts are copied before any takes an old file's place."""
    shapefiles = [path for path in drafts if path.suffix.lower() == ".shp"]
    stale = [path.with_suffix(suffix) for path in shapefiles for suffix in _STALE_SUFFIXES]
    for path in [*drafts, *stale]:
        refuse_overwriting(path, inputs)
    with ExitStack() as stack:
        for path, draft in drafts.items():
            with draft.open("rb") as content:
                shutil.copyfileobj(content, stack.enter_context(opened(path)), 1 << 20)
    for path in set(stale) - set(drafts):
        path.unlink(missing_ok=True)


def json_line(record: dict[str, Any]) -> str:
    return json.dumps(record, ensure_ascii=False, separators=(",", ":")) + "\n"


def csv_line(row: Row, separator: str) -> str:
    def text_of(value: Any) -> Any:
        if isinstance(value, Figure):
            return f"{value:.{value.decimals}f}"
        if isinstance(value, datetime):
            return str(value).removesuffix(" 00:00:00")
        return defused(value, spare_harmless=True) if isinstance(value, str) else value

    line = StringIO()
    csv.writer(line, delimiter=separator, lineterminator="\n").writerow(map(text_of, row))
    return line.getvalue()
