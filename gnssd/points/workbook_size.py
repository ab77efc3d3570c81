"""The limits of a workbook that its size in bytes does not tell."""

from gnssd.errors import failure
from gnssd.text.formats import damaged

MOST_ROWS = 1_048_576  # of a sheet in Excel
MOST_CELLS = 20_000_000  # with the empty ones between a sheet's values
MOST_LETTERS = 50_000_000  # a file holds a repeated text only once


class WorkbookSize:
    """Counts over all the sheets that are read, since they are in memory together."""

    def __init__(self) -> None:
        self._spans: dict[str, int] = {}
        self._cells = self._letters = 0

    def span(self, title: str, rows: int, columns: int) -> None:
        """Before a sheet grows to so many."""
        if rows > MOST_ROWS:
            raise damaged(f"a sheet has over {MOST_ROWS} rows")
        growth = max(0, rows * columns - self._spans.setdefault(title, 0))
        self._spans[title] += growth
        self._cells += growth
        if self._cells > MOST_CELLS:
            text = "its sheets span over {0} cells; save it as CSV"
            raise failure("workbook-many-cells", text, MOST_CELLS)

    def add_letters(self, count: int) -> None:
        self._letters += count
        if self._letters > MOST_LETTERS:
            text = "its cells hold over {0} characters; save it as CSV"
            raise failure("workbook-too-large", text, MOST_LETTERS)
