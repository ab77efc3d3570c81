"""What `convert_files` writes: lines of a new list, and finished files put in their places."""

import csv
import glob
import json
import shutil
from collections.abc import Mapping, Sequence
from datetime import datetime
from io import StringIO
from pathlib import Path
from typing import Any

from gnssd.cli.output import opened, refuse_overwriting
from gnssd.errors import GnssdError, cause
from gnssd.points.workbook import Figure, Row
from gnssd.text.files import replace_together
from gnssd.text.formats import SHAPEFILE_PARTS
from gnssd.text.formulas import defused

# What would describe the file that was there before, or be replayed into the new one.
_STALE_ENDINGS = {
    ".shp": (*SHAPEFILE_PARTS, ".qpj", ".qix", ".sbn", ".sbx"),
    ".gpkg": (".gpkg-wal", ".gpkg-shm", ".gpkg-journal"),
}


def put_in_place(drafts: Mapping[Path, Path], inputs: Sequence[Path]) -> None:
    """All of them, or none."""
    stale = [old for path in drafts for old in _stale_beside(path) if old not in drafts]
    for path in [*drafts, *stale]:
        refuse_overwriting(path, inputs)
    main, *others = sorted(drafts, key=lambda path: path.suffix.lower() != ".shp")
    if not (others or stale):
        with drafts[main].open("rb") as content, opened(main) as file:
            return shutil.copyfileobj(content, file, 1 << 20)
    try:
        replace_together({path: drafts[path] for path in (main, *others)}, stale)
    except OSError as error:
        named = (path for path in [*drafts, *stale] if path.name == Path(error.filename or "").name)
        raise GnssdError(f"cannot write {next(named, main)}: {cause(error)}") from None


def _stale_beside(path: Path) -> list[Path]:
    """Also beside what a link leads to, where SQLite keeps its journals."""
    endings = _STALE_ENDINGS.get(path.suffix.lower(), ())
    return [
        other
        for main in ([path, path.resolve()] if path.is_symlink() else [path])
        for other in main.parent.glob(f"{glob.escape(main.stem)}.*")
        if other.name[len(main.stem) :].lower() in endings
    ]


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
