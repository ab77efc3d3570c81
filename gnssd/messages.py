"""What the user should hear of work that goes on: notes, warnings and faults.

A message stays data until it is shown, by `str` in a terminal and by `as_json` in the page.
What stops the work is raised instead, as a GnssdError.
"""

from collections.abc import Callable, Iterator
from enum import StrEnum
from typing import Any, NamedTuple

from gnssd.errors import Reason


class Level(StrEnum):
    NOTE = "note"  # what was assumed or done
    WARNING = "warning"  # the result may be wrong, or lacks something
    FAULT = "fault"  # something that was asked for is left out


class Place(NamedTuple):
    file: str = ""
    sheet: str = ""  # of a workbook
    layer: str = ""
    line: int = 0  # from 1; in a sheet, the row
    feature: str = ""

    def __str__(self) -> str:
        sheet = f"sheet {self.sheet}" if self.sheet else ""
        line = f"{'row' if self.sheet else 'line'} {self.line}" if self.line else ""
        return ", ".join(filter(None, (self.file, sheet, self.layer, line, self.feature)))


_NOWHERE = Place()


class Message:
    def __init__(
        self, level: Level, reason: Reason, place: Place = _NOWHERE, count: int = 1
    ) -> None:
        self.level, self.reason, self.place, self.count = level, reason, place, count

    def at(self, **place: Any) -> "Message":
        """With these parts of its place, which each caller adds as far as it knows them."""
        return Message(self.level, self.reason, self.place._replace(**place), self.count)

    def __str__(self) -> str:
        level = "" if self.level is Level.FAULT else self.level
        text = ": ".join(filter(None, (str(self.place), level, self.reason)))
        return f"{text} ({self.count} times)" if self.count > 1 else text

    def __repr__(self) -> str:
        return f"<Message {self}>"

    def as_json(self) -> dict[str, Any]:
        place = {name: part for name, part in self.place._asdict().items() if part}
        return {"level": self.level, **self.reason.as_json(), "place": place, "count": self.count}

    @classmethod
    def from_json(cls, fields: dict[str, Any]) -> "Message":
        place = Place(**fields["place"])
        return cls(Level(fields["level"]), Reason.from_json(fields), place, fields["count"])


Say = Callable[[Message], None]


def note(code: str, template: str, *values: object) -> Message:
    return Message(Level.NOTE, Reason(code, template, *values))


def warning(code: str, template: str, *values: object) -> Message:
    return Message(Level.WARNING, Reason(code, template, *values))


def fault(code: str, template: str, *values: object) -> Message:
    return Message(Level.FAULT, Reason(code, template, *values))


def counted(number: int, noun: str) -> Reason:
    """Such as "2 points". In Polish it is the bare number, and the sentence names the things."""
    return Reason("counted", f"{{0}} {noun}{'' if number == 1 else 's'}", number)


class Messages:
    """Gathers messages in order, and counts their repeats.

    A note or warning that a file earns again is counted at its first place. Faults are kept
    apart by their places, since each tells what is missing from the result.
    """

    def __init__(self) -> None:
        self._heard: dict[tuple[Level, str, Place], Message] = {}

    def say(self, message: Message) -> None:
        place = message.place if message.level is Level.FAULT else Place(message.place.file)
        key = message.level, message.reason, place
        if first := self._heard.get(key):
            message = Message(first.level, first.reason, first.place, first.count + message.count)
        self._heard[key] = message

    def __iter__(self) -> Iterator[Message]:
        return iter(self._heard.values())

    def of(self, *levels: Level) -> list[Message]:
        return [message for message in self if message.level in levels]
