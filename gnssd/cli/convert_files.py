"""`gnssd convert` where the input or the output is not a text list."""

import csv
import json
import shutil
import tempfile
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack
from dataclasses import replace
from datetime import datetime
from io import StringIO
from itertools import chain
from pathlib import Path
from typing import Any

import click

from gnssd.cli.output import STANDARD, opened, refuse_overwriting
from gnssd.errors import GnssdError, UsageError, cause
from gnssd.geodesy.system import System
from gnssd.points.conversion import Conversion
from gnssd.points.files import workbook, writers
from gnssd.points.files.corners import corners_of
from gnssd.points.files.features import Batch
from gnssd.points.files.formats import ALWAYS_WGS84, Format, format_read, format_written
from gnssd.points.files.lists import ListConversion, Report
from gnssd.points.files.reading import open_vector
from gnssd.points.files.reprojection import Reprojection, Request, UnnamedSystem
from gnssd.points.files.staging import companions
from gnssd.points.files.writers.destination import Destination
from gnssd.points.text.table import Table
from gnssd.text.formulas import defused

# They would describe the Shapefile that was there before.
_STALE_SUFFIXES = ".prj", ".qpj", ".qix", ".sbn", ".sbx"


class FileConversion:
    """One run of the command. `text` gives the input where that is a text list."""

    def __init__(
        self, file: Path, name: str, output: Path, request: Request, layers: Sequence[str]
    ) -> None:
        self._file, self._name, self._output, self._layers = file, name, output, layers
        self._read = None if file == STANDARD else format_read(file)
        self._written = format_written(output)
        self._said: set[str] = set()
        self._request = self._checked(request)
        self._lists = ListConversion(self._request, self._say)
        self._features = Reprojection(self._request, self._say, self._written)

    def run(self, text: Callable[[], Table]) -> int:
        try:
            if self._read in (None, Format.XLSX):
                self._from_list(text)
            else:
                self._from_vector()
        except GnssdError as error:
            if str(error).startswith((self._name, "cannot read /", "cannot write ")):
                raise
            cure = "; give it with --from" * isinstance(error, UnnamedSystem)
            kind = UsageError if isinstance(error, UsageError) else GnssdError
            raise kind(f"{self._name}: {error}{cure}") from None
        if refused := self._lists.refused + self._features.refused:
            things = "features" if self._features.refused else "points"
            total = refused + self._converted
            raise GnssdError(f"{self._name}: {refused} of {total} {things} could not be converted")
        return 1 if self._lists.heightless else 0

    @property
    def _converted(self) -> int:
        return self._lists.converted + self._features.converted

    @property
    def _writes_features(self) -> bool:
        return self._written not in (None, Format.XLSX)

    def _checked(self, request: Request) -> Request:
        options, target, written = request.options, request.target, self._written
        reads_features = self._read not in (None, Format.XLSX)
        if self._layers and not self._read:
            raise UsageError("--layer needs a vector file or a workbook")
        if written and options.json:
            raise UsageError(f"--json writes a list, not {written.value}; leave one of them out")
        if written in ALWAYS_WGS84 and target.name != "wgs84":
            raise UsageError(f"{self._output.suffix} files are always in degrees; give --to wgs84")
        if self._writes_features and target.kind not in ("grid", "geographic"):
            raise UsageError(f"a vector file cannot be in {target.label}; use a grid or degrees")
        for option, is_idle in {
            "--columns": options.columns and reads_features,
            "--angles": options.angles and reads_features,
            "--dms": options.dms and self._writes_features,
        }.items():
            if is_idle:
                self._say(f"warning: {option} has no effect on this kind of file")

        def conversion_from(source: System) -> Conversion:
            conversion = request.conversion_from(source)
            if conversion.factors and reads_features and self._writes_features:
                self._say("warning: --factors has no effect on this kind of file")
            return conversion

        return replace(request, conversion_from=conversion_from)

    def _from_vector(self) -> None:
        assert self._read
        with open_vector(self._file, self._read, self._say) as file:
            batches = file.batches(self._layers, tracks_as_points=not self._writes_features)
            if self._writes_features:
                return self._write_features(
                    self._features.run(batches), lambda: self._features.target
                )
            groups = list(corners_of(batches, self._request, self._say))
        if self._request.options.json:
            return self._write_text(map(_json_line, self._lists.corner_records(groups)))
        return self._write_rows([(self._file.stem, self._lists.corner_rows(groups))])

    def _from_list(self, text: Callable[[], Table]) -> None:
        lists, is_worksheet = self._lists, self._read is Format.XLSX
        if self._writes_features:
            found = self._each_list(text, lists.features)
            batches = [batch for batch in found.values() if isinstance(batch, Batch) and len(batch)]
            if len(batches) > 1:
                batches = [
                    replace(b, layer=replace(b.layer, is_one_of_several=True)) for b in batches
                ]
            self._write_features(batches, lambda: lists.target)
        elif self._request.options.json:
            found = self._each_list(text, lambda table, report, _: lists.records(table, report))
            self._write_text(map(_json_line, chain(*found.values())))
        else:
            found = self._each_list(
                text, lambda table, report, _: lists.rows(table, report, is_worksheet)
            )
            self._write_rows(found.items())

    def _each_list(
        self, text: Callable[[], Table], start: Callable[[Table, Report, str], Any]
    ) -> dict[str, Any]:
        """What `start` makes of the text list, or of each sheet that has points, by its title."""
        if not self._read:
            title = self._file.stem if self._file != STANDARD else "points"
            title = title.encode(errors="replace").decode()
            return {title: start(text(), self._reporter(", line"), title)}
        sheets = workbook.read_sheets(self._file, self._layers, self._say)
        found, errors = dict[str, Any](), []
        for title, rows in sheets.items():
            table = workbook.table_of(rows, f"{self._name}, sheet {title}")
            try:
                found[title] = start(table, self._reporter(f", sheet {title}, row"), title)
            except GnssdError as error:
                # Left as it is, a sheet of coordinates would pass for a converted one.
                if any(map(workbook.holds_numbers, rows)):
                    cure = "; --layer chooses sheets" * (len(sheets) > 1)
                    raise type(error)(f"{error}{cure}") from None
                errors.append(error)
                fate = "copied as it is" if self._written is Format.XLSX else "left out"
                self._say(f"warning: sheet {title} has no points, and is {fate}")
                if self._written is Format.XLSX:
                    found[title] = rows
        if len(errors) == len(sheets):
            raise errors[0] if errors else GnssdError("it is empty")
        if self._written is Format.XLSX:
            self._say("note: the cells' values are kept, but not their formatting")
        return found

    def _write_rows(self, sheets: Iterable[tuple[str, Iterable[workbook.Row]]]) -> None:
        if not self._written:
            separator = "\t" if self._output.suffix.lower() == ".tsv" else ","
            return self._write_text(_csv_line(row, separator) for _, rows in sheets for row in rows)
        with opened(self._output) as file:
            workbook.write_sheets(sheets, file)
            return self._refuse_nothing()

    def _write_text(self, lines: Iterable[str]) -> None:
        with opened(self._output) as file:
            file.writelines(line.encode(errors="replace") for line in lines)
            self._refuse_nothing()

    def _write_features(self, batches: Iterable[Batch], system: Callable[[], System]) -> None:
        assert self._written
        output, decimals = self._output, self._request.options.decimals
        with tempfile.TemporaryDirectory(prefix="gnssd-", ignore_cleanup_errors=True) as folder:
            destination = Destination(Path(folder), output.name, system, decimals, self._say)
            try:
                made = writers.write(batches, self._written, destination)
            except OSError as error:
                raise GnssdError(f"cannot write {output}: {cause(error)}") from None
            self._refuse_nothing()
            if not (made and all(path.exists() for path in made.values())):
                raise GnssdError(f"it has no geometries; {output} was not written")
            self._put_in_place({output.with_name(name): path for name, path in made.items()})

    def _put_in_place(self, made: dict[Path, Path]) -> None:
        """All the files are copied before any takes an old one's place."""
        inputs = [self._file]
        if self._read is Format.SHAPEFILE:
            inputs += companions(self._file).values()
        stale = [p.with_suffix(s) for p in made if p.suffix == ".shp" for s in _STALE_SUFFIXES]
        for path in [*made, *stale]:
            refuse_overwriting(path, inputs)
        with ExitStack() as stack:
            for path, draft in made.items():
                with draft.open("rb") as content:
                    shutil.copyfileobj(content, stack.enter_context(opened(path)), 1 << 20)
        for path in set(stale) - set(made):
            path.unlink(missing_ok=True)

    def _refuse_nothing(self) -> None:
        if not self._converted:
            fate = "" if self._output == STANDARD else f"; {self._output} was not written"
            raise GnssdError(f"{self._name}: nothing was converted{fate}")

    def _reporter(self, place: str) -> Report:
        def report(line: int | None, message: str) -> None:
            self._say(message, "" if line is None else f"{place} {line}")

        return report

    def _say(self, message: str, place: str = "") -> None:
        line = f"gnssd: {self._name}{place}: {message}"
        if line not in self._said:
            self._said.add(line)
            click.echo("".join(c if c.isprintable() else "?" for c in line), err=True)


def _json_line(record: dict[str, Any]) -> str:
    return json.dumps(record, ensure_ascii=False, separators=(",", ":")) + "\n"


def _csv_line(row: workbook.Row, separator: str) -> str:
    def text_of(value: Any) -> Any:
        if isinstance(value, workbook.Figure):
            return f"{value:.{value.decimals}f}"
        if isinstance(value, datetime):
            return str(value).removesuffix(" 00:00:00")
        return defused(value, spare_harmless=True) if isinstance(value, str) else value

    line = StringIO()
    csv.writer(line, delimiter=separator, lineterminator="\n").writerow(map(text_of, row))
    return line.getvalue()
