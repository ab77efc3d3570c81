"""Which columns of a list hold what."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

from gnssd.errors import Reason, UsageError, bad_usage
from gnssd.geodesy.system import Kind

Groups = tuple[range, ...]  # for each coordinate, the columns that it takes

NO_HEIGHT = {"", "-", "--", "–", "—", "brak", "b.d.", "bd", "n/a", "na", "null", "<null>", "none"}
COLUMN_NAMES: dict[Kind, tuple[str, ...]] = {  # as --columns takes them
    "geographic": ("lat", "lon"),
    "grid": ("northing", "easting"),
    "geocentric": ("x", "y", "z"),
    "mgrs": ("mgrs",),
}


@dataclass(frozen=True, slots=True)
class Layout:
    """Columns count from 0. A coordinate may take several: 52 06 45.0, or 34U EC 00123 89456."""

    coordinates: Groups  # in the order of AXES
    id: int | None = None
    height: int | None = None
    zone: int | None = None
    hemisphere: int | None = None
    height_is_spare: bool = False  # no row of the sample reaches the place where one would be

    @property
    def taken(self) -> set[int]:
        singles = {self.id, self.height, self.zone, self.hemisphere}
        return {index for index in singles if index is not None}.union(*self.coordinates)

    @property
    def is_east_first(self) -> bool:
        return self.coordinates[0].start > self.coordinates[-1].start

    def exchanged(self) -> Self:
        return replace(self, coordinates=self.coordinates[::-1])

    def as_option(self, kind: Kind) -> str:
        """The --columns that says the same."""
        height = None if self.height_is_spare else self.height
        names = {self.id: "id", height: "h", self.zone: "zone", self.hemisphere: "hemisphere"}
        for name, group in zip(COLUMN_NAMES[kind], self.coordinates, strict=True):
            names |= dict.fromkeys(group, name)
        last = max(index for index in names if index is not None)
        return "--columns " + ",".join(names.get(index, "-") for index in range(last + 1))


def text_at(cells: Sequence[str], group: range) -> str:
    """A coordinate's text, or nothing if the row is too short for it."""
    return " ".join(cells[group.start : group.stop]) if len(cells) >= group.stop else ""


def cell_at(cells: Sequence[str], index: int | None) -> str:
    return cells[index] if index is not None and index < len(cells) else ""


def ambiguous(kind: Kind, doubt: Reason) -> UsageError:
    axes = ",".join(COLUMN_NAMES[kind])
    example = f"id,{axes} or {axes},h" if kind in ("geographic", "grid") else f"id,{axes}"
    template = "the layout is ambiguous: {0}; name the columns, as in --columns {1}"
    return bad_usage("layout-ambiguous", template, doubt, example, axes)
