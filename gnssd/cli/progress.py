"""Progress on a terminal, and messages that do not tangle with it."""

import sys
import time
from typing import TYPE_CHECKING, Self

from gnssd.cli.output import line_of, tell
from gnssd.host.terminal import for_drawing
from gnssd.messages import Message
from gnssd.text.markup import visible

if TYPE_CHECKING:
    import rich.progress

_QUIET_S = 0.2  # a list that is done by then needs no bar


class ProgressBar:
    def __init__(self, name: str, size: int | None, to_stdout: bool) -> None:
        self._name, self._size = name, size
        # Results that run down the terminal are their own progress.
        self._is_wanted = sys.stderr.isatty() and not (to_stdout and sys.stdout.isatty())
        self._started = time.monotonic()
        self._bar: rich.progress.Progress | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar:
            self._bar.stop()

    def update(self, bytes_read: int, points: int) -> None:
        if self._is_wanted and not self._bar and time.monotonic() - self._started > _QUIET_S:
            self._bar = self._start()
        if self._bar:
            self._bar.update(self._bar.task_ids[0], completed=bytes_read, points=points)

    def say(self, message: Message) -> None:
        if self._bar:
            self._bar.console.out(line_of(message), highlight=False)
        else:
            tell(message)

    def _start(self) -> "rich.progress.Progress":
        from rich import console, progress

        bar = progress.Progress(
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(),
            progress.TaskProgressColumn(),
            progress.TextColumn("{task.fields[points]:,} points"),
            progress.TimeRemainingColumn(),
            console=console.Console(file=for_drawing(sys.stderr)),
            transient=True,
            redirect_stdout=False,
        )
        bar.add_task(visible(self._name), total=self._size, points=0)
        bar.start()
        return bar
