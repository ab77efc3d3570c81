"""`gnssd convert` where the input or the output is not a text list."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

from gnssd.cli.convert_output import csv_line, json_line, put_in_place
from gnssd.cli.output import STANDARD, opened, tell
from gnssd.errors import GnssdError, UsageError, cause
from gnssd.geodesy.system import System
from gnssd.host.endings import ending_tidily
from gnssd.messages import Level, Message, Messages, Say, note, warning
from gnssd.points import workbook
from gnssd.points.conversion import Conversion
from gnssd.points.text.table import Table
from gnssd.text.files import scratch_folder
from gnssd.text.formats import ALWAYS_WGS84, WORKBOOKS, Format, format_read, format_written
from gnssd.vectors import writing
from gnssd.vectors.corners import SpooledCorners, corners_of
from gnssd.vectors.features import Batch
from gnssd.vectors.interpretation import Request, UnnamedSystem
from gnssd.vectors.lists import ListConversion
from gnssd.vectors.readers.staging import companions
from gnssd.vectors.reading import VectorFile, naming_errors, open_vector
from gnssd.vectors.reprojection import Reprojection
from gnssd.vectors.shapefile_copy import copy_converted
from gnssd.vectors.writers import dxf
from gnssd.vectors.writers.destination import Destination


class FileConversion:
    """One run of the command. `text` gives the input where that is a text list."""

    def __init__(
        self, file: Path, name: str, output: Path, request: Request, layers: Sequence[str]
    ) -> None:
        self._file, self._name, self._output, self._layers = file, name, output, layers
        self._read = None if file == STANDARD else format_read(file)
        self._written = format_written(output)
        self._messages = Messages()
        self._request = self._checked(request)
        self._lists = ListConversion(self._request, self._say)
        self._features = Reprojection(self._request, self._say, self._written)

    @ending_tidily()
    def run(self, text: Callable[[], Table]) -> int:
        try:
            if self._read in (None, *WORKBOOKS):
                self._from_list(text)
            elif self._writes_features:
                self._features_from_vector()
            else:
                self._list_from_vector()
        except UnnamedSystem as error:
            raise UsageError(f"{error}; give it with --from") from None
        finally:
            for message in self._messages:
                tell(message)
        if refused := self._lists.refused + self._features.refused:
            things = "features" if self._features.refused else "points"
            total = refused + self._converted
            raise GnssdError(f"{self._name}: {refused} of {total} {things} could not be converted")
        return 1 if self._lists.heightless or self._messages.of(Level.FAULT) else 0

    @property
    def _converted(self) -> int:
        return self._lists.converted + self._features.converted

    @property
    def _writes_features(self) -> bool:
        return self._written not in (None, Format.XLSX)

    def _checked(self, request: Request) -> Request:
        options, target, written = request.options, request.target, self._written
        reads_features = self._read not in (None, *WORKBOOKS)
        if self._layers and not self._read:
            raise UsageError("--layer needs a vector file or a workbook")
        if request.axes and not reads_features:
            raise UsageError("--axes needs a vector file; give a list's order with --columns")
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
                self._say(_idle(option))

        def conversion_from(source: System) -> Conversion:
            conversion = request.conversion_from(source)
            if conversion.factors and reads_features and self._writes_features:
                self._say(_idle("--factors"))
            return conversion

        return replace(request, conversion_from=conversion_from)

    @contextmanager
    def _opened_vector(self) -> Iterator[VectorFile]:
        assert self._read
        source, axes = self._request.source, self._request.axes
        with (
            naming_errors(self._name),
            open_vector(self._file, self._read, self._say, source, axes) as file,
        ):
            yield file

    def _features_from_vector(self) -> None:
        with self._destination(lambda: self._features.target) as destination:
            with self._opened_vector() as file:
                keeps_labels = self._written not in ALWAYS_WGS84
                batches = file.batches(self._layers, keeps_labels=keeps_labels)
                made = self._moved(file, destination) or self._copied(file, destination)
                made = made or self._written_by(self._features.run(batches), destination)
            self._finish(made)

    def _list_from_vector(self) -> None:
        with TemporaryFile() as spool:
            with self._opened_vector() as file:
                batches = file.batches(self._layers, tracks_as_points=True)
                groups = SpooledCorners(corners_of(batches, self._request, self._say), spool)
            if self._request.options.json:
                self._write_text(map(json_line, self._lists.corner_records(groups)))
            else:
                self._write_rows([(self._file.stem, self._lists.corner_rows(groups))])

    def _moved(self, file: VectorFile, destination: Destination) -> dict[str, Path] | None:
        """A drawing from grid to grid. In degrees, its circles and letters would be askew."""
        old, source = file.only_drawing(), self._request.source
        is_in_degrees = source and source.kind == "geographic"
        if not old or self._written is not Format.DXF or self._layers or is_in_degrees:
            return None
        return dxf.write_moved(old, self._features, destination)

    def _copied(self, file: VectorFile, destination: Destination) -> dict[str, Path] | None:
        """A Shapefile with only its coordinates changed, where that can be done."""
        old = None if self._layers else file.only_shapefile()
        if not old or self._written not in (Format.SHAPEFILE, Format.ZIP):
            return None
        heard = Messages()  # a copy that is given up has nothing to say
        copying = Reprojection(self._request, heard.say, self._written)
        copy = replace(destination, system=lambda: copying.target)
        if not (made := copy_converted(old, copying, copy)):
            return None
        self._features = copying
        for message in heard:
            self._say(message)
        return writing.packed(made, self._written, destination)

    def _from_list(self, text: Callable[[], Table]) -> None:
        lists, is_worksheet = self._lists, self._read in WORKBOOKS
        if self._writes_features:
            found = self._each_list(text, lists.features)
            batches = [batch for batch in found.values() if isinstance(batch, Batch) and len(batch)]
            if len(batches) > 1:
                batches = [
                    replace(b, layer=replace(b.layer, is_one_of_several=True)) for b in batches
                ]
            with self._destination(lambda: lists.target) as destination:
                self._finish(self._written_by(batches, destination))
        elif self._request.options.json:
            found = self._each_list(text, lambda table, report, _: lists.records(table, report))
            self._write_text(map(json_line, chain(*found.values())))
        else:
            found = self._each_list(
                text, lambda table, report, _: lists.rows(table, report, is_worksheet)
            )
            self._write_rows(found.items())

    def _each_list(
        self, text: Callable[[], Table], start: Callable[[Table, Say, str], Any]
    ) -> dict[str, Any]:
        """What `start` makes of the text list, or of each sheet that has points, by its title."""
        if not self._read:
            title = self._file.stem if self._file != STANDARD else "points"
            title = title.encode(errors="replace").decode()
            return {title: start(text(), self._say, title)}
        with naming_errors(self._name):
            sheets = workbook.read_sheets(self._file, self._layers, self._say)
        found, errors = dict[str, Any](), []
        for title, rows in sheets.items():
            table = workbook.table_of(rows, f"{self._name}, sheet {title}")
            try:
                found[title] = start(table, partial(self._say, sheet=title), title)
            except GnssdError as error:
                # Left as it is, a sheet of coordinates would pass for a converted one.
                if any(map(workbook.holds_numbers, rows)):
                    cure = "; --layer chooses sheets" if len(sheets) > 1 else ""
                    raise type(error)(f"{error}{cure}") from None
                errors.append(error)
                fate = "copied as it is" if self._written is Format.XLSX else "left out"
                self._say(
                    warning("sheet-skipped", "sheet {0} has no points, and is {1}", title, fate)
                )
                if self._written is Format.XLSX:
                    found[title] = rows
        if len(errors) == len(sheets):
            raise errors[0] if errors else GnssdError(f"{self._name}: it is empty")
        if self._written is Format.XLSX:
            self._say(note("values-only", "the cells' values are kept, but not their formatting"))
        return found

    def _write_rows(self, sheets: Iterable[tuple[str, Iterable[workbook.Row]]]) -> None:
        if not self._written:
            separator = "\t" if self._output.suffix.lower() == ".tsv" else ","
            return self._write_text(csv_line(row, separator) for _, rows in sheets for row in rows)
        with opened(self._output) as file:
            workbook.write_sheets(sheets, file)
            return self._fail_if_nothing_converted()

    def _write_text(self, lines: Iterable[str]) -> None:
        with opened(self._output) as file:
            file.writelines(line.encode(errors="replace") for line in lines)
            self._fail_if_nothing_converted()

    @contextmanager
    def _destination(self, system: Callable[[], System]) -> Iterator[Destination]:
        name, decimals = self._output.name, self._request.options.decimals
        with scratch_folder() as folder:
            try:
                yield Destination(folder, name, system, decimals, self._say)
            except OSError as error:
                raise GnssdError(f"cannot write {self._output}: {cause(error)}") from None

    def _written_by(self, batches: Iterable[Batch], destination: Destination) -> dict[str, Path]:
        assert self._written
        return writing.write(batches, self._written, destination)

    def _finish(self, made: dict[str, Path] | None) -> None:
        self._fail_if_nothing_converted()
        if not (made and all(path.exists() for path in made.values())):
            raise GnssdError(f"{self._name}: it has no geometries; {self._output} was not written")
        inputs = [self._file]
        if self._read is Format.SHAPEFILE:
            inputs += companions(self._file).values()
        output = self._output
        spelt = {output.stem + output.suffix.lower(): output.name}  # as in OUT.SHP
        drafts = {output.with_name(spelt.get(name, name)): path for name, path in made.items()}
        put_in_place(drafts, inputs)

    def _fail_if_nothing_converted(self) -> None:
        if not self._converted:
            fate = "" if self._output == STANDARD else f"; {self._output} was not written"
            raise GnssdError(f"{self._name}: nothing was converted{fate}")

    def _say(self, message: Message, sheet: str = "") -> None:
        self._messages.say(message.at(file=self._name, sheet=sheet))


def _idle(option: str) -> Message:
    return warning("option-idle", "{0} has no effect on this kind of file", option)
