"""The one guard that keeps a spreadsheet from running users' text as a formula."""

import re

from gnssd.text.markup import visible

SIGNS = "=+-@＝＋－＠"  # a cell that begins with one of these is run
OPERATORS = "+-*/^&(|!=<>"

_SIGN = f"[{re.escape(SIGNS)}]"
# A spreadsheet set to another separator than the file's begins cells within the text, too.
_START = re.compile(rf'^(?=[\s"]*{_SIGN}|[\t\r])|(?<=[;,\t\r\n])(?={_SIGN}|[ "]+=)')
_COMPUTES = re.compile(
    rf"""[\s"]*(?:
        [=@＝＠](?!"[^"]*"$).                    # but ="007" is how a spreadsheet keeps its zeros
      | [+\-＋－](?![\d.,]+[eE][+-]\d+$)(?=.*\w)  # neither -1e-5 nor a rule of dashes
        (?: .*[{re.escape(OPERATORS)}] | \ *\$?[A-Za-z]{{1,3}}\$?\d+\b )  # a sum, a call or a cell
    )""",
    re.VERBOSE | re.DOTALL,
)
_LONGEST_SPARED = 256  # characters; searching a longer text from each of its signs would be slow


def defused(text: str, *, spare_harmless: bool = False) -> str:
    """One cell's text, with an apostrophe wherever a spreadsheet would begin a formula.

    `spare_harmless` leaves alone what computes nothing, such as -12, +A and ="007". It is for a
    file of the user's own, which should change as little as it can.
    """

    def guard(start: re.Match[str]) -> str:
        may_be_spared = spare_harmless and len(text) <= _LONGEST_SPARED
        return "" if may_be_spared and not _COMPUTES.match(text, start.end()) else "'"

    return _START.sub(guard, text)


def cell_text(text: str) -> str:
    """For a cell of a new table: with no control character, and no formula."""
    return defused(visible(text))
