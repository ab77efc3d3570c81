"""Drawing the view: a full screen on a terminal, plain lines anywhere else."""

import queue
import sys
import time
from collections.abc import Iterator

from rich.console import Console, Group, RenderableType
from rich.live import Live
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from gnssd.cli.feed import News
from gnssd.cli.readout.view import FeedView, coordinates, decimals_for, degrees, label
from gnssd.geodesy.sheets import sheets_at
from gnssd.host.terminal import for_drawing
from gnssd.records import Fix

_REDRAW_S = 0.5
_LARGE_NEEDS_COLUMNS = 60
_WAITING = "NO FIX yet: waiting for a position"
# Three lines high, to be read at arm's length.
_SHAPES = {
    "0": ("█▀█", "█ █", "▀▀▀"),
    "1": ("▀█ ", " █ ", "▀▀▀"),
    "2": ("▀▀█", "█▀▀", "▀▀▀"),
    "3": ("▀▀█", " ▀█", "▀▀▀"),
    "4": ("█ █", "▀▀█", "  ▀"),
    "5": ("█▀▀", "▀▀█", "▀▀▀"),
    "6": ("█▀▀", "█▀█", "▀▀▀"),
    "7": ("▀▀█", "  █", "  ▀"),
    "8": ("█▀█", "█▀█", "▀▀▀"),
    "9": ("█▀█", "▀▀█", "▀▀▀"),
    "-": ("   ", "▀▀▀", "   "),
    ".": (" ", " ", "▀"),
    " ": (" ", " ", " "),
}


def show(view: FeedView, news: News, footer: list[str]) -> None:
    """Follow the news until it ends. `footer` may grow meanwhile."""
    console = Console(file=for_drawing(sys.stdout), highlight=False)
    if console.is_terminal and not console.is_dumb_terminal:
        with Live(console=console, screen=True, auto_refresh=False) as live:
            for now in _follow(view, news):
                live.update(_screen(view, now, console, footer), refresh=True)
        return
    last, began = "", time.monotonic()
    for now in _follow(view, news):
        text = line(view, now) or (_WAITING if now - began > 2 else "")
        if text and text != last:
            print(text, flush=True)
            last = text


def line(view: FeedView, now: float) -> str:
    if not (fix := view.live_fix(now)):
        return "  ".join(filter(None, [view.trouble(), view.corrections_trouble()]))
    parts = [(fix.time or "")[11:23] or fix.time_of_day or ""]
    if name := view.main_grid(fix):
        parts += [label(name, fix.grids[name]), coordinates(fix.grids[name], decimals_for(fix))]
    else:
        parts.append(_degrees(fix))
    parts += [f"sheet {sheet} ({system})" for system, sheet in _sheets(fix).items()]
    return "  ".join(filter(None, [*parts, _quality(view, fix), *view.warnings(fix, now)]))


def _follow(view: FeedView, news: News) -> Iterator[float]:
    while True:
        try:
            if (item := news.get(timeout=_REDRAW_S)) is None:
                return
            view.take(item, time.monotonic())
        except queue.Empty:
            pass
        if news.empty():
            yield time.monotonic()


def _screen(view: FeedView, now: float, console: Console, footer: list[str]) -> RenderableType:
    parts: list[RenderableType]
    if fix := view.live_fix(now):
        parts = [Text(f" {_quality(view, fix)} ", "bold black on green")]
        if warnings := view.warnings(fix, now):
            parts.append(Text(f" {' · '.join(warnings)} ", "bold black on yellow"))
        fits = console.width >= _LARGE_NEEDS_COLUMNS and not console.options.ascii_only
        name = view.main_grid(fix)
        if name and fits and fix.grids[name].northing is not None:
            parts += [_large_coordinates(fix, name), _details(fix, but=name)]
        else:
            parts.append(_details(fix, but=None))
    else:
        parts = [Padding(Text(view.trouble() or _WAITING), (1, 2), style="bold white on red")]
        if trouble := view.corrections_trouble():
            parts.append(Text(f" {trouble} ", "bold black on yellow"))
    return Padding(Group(*parts, Text("\n".join(["", *footer, "Ctrl-C stops."]), "dim")), (0, 1))


def large(number: str) -> str:
    shapes = [_SHAPES[character] for character in number]
    return "\n".join(" ".join(row) for row in zip(*shapes, strict=True))


def _large_coordinates(fix: Fix, name: str) -> Table:
    point = fix.grids[name]
    table = Table.grid(padding=(0, 2))
    table.add_column()
    table.add_column(justify="right", style="bold")
    table.add_row(Text(label(name, point), "bold cyan"))
    for axis, metres in (("X (north)", point.northing), ("Y (east)", point.easting)):
        figures = large(f"{metres:,.{decimals_for(fix)}f}".replace(",", " "))
        # No-break spaces: justifying would strip ordinary ones from a figure's edge.
        table.add_row(f"\n{axis}", Text(figures.replace(" ", "\N{NO-BREAK SPACE}")))
    return table


def _details(fix: Fix, but: str | None) -> Table:
    rows = {
        label(name, point): coordinates(point, decimals_for(fix))
        for name, point in fix.grids.items()
        if name != but
    }
    rows[fix.datum or "WGS-84"] = _degrees(fix)
    rows["sheets"] = "  ".join(f"{sheet} ({system})" for system, sheet in _sheets(fix).items())
    if fix.h_normal is not None:
        rows["height"] = f"{fix.h_normal:.{decimals_for(fix)}f} m ({fix.height_model})"
    elif fix.h_msl is not None:
        rows["height"] = f"{fix.h_msl:.1f} m (the receiver's)"
    if fix.speed is not None:
        course = "" if fix.track is None else f", course {fix.track:.0f}°"
        rows["speed"] = f"{fix.speed * 3.6:.0f} km/h{course}"
    rows["UTC"] = (fix.time or "")[:19].replace("T", " ") or (fix.time_of_day or "")[:8]
    table = Table.grid(padding=(0, 2))
    table.add_column(style="cyan", min_width=9)
    for name, text in rows.items():
        if text:
            table.add_row(Text(name), Text(text))
    return table


def _sheets(fix: Fix) -> dict[str, str]:
    if fix.lat is None or fix.lon is None or fix.datum:
        return {}
    return sheets_at(fix.lat, fix.lon)


def _degrees(fix: Fix) -> str:
    assert fix.lat is not None and fix.lon is not None
    return degrees(fix.lat, fix.lon)


def _quality(view: FeedView, fix: Fix) -> str:
    sats = f"{fix.sats} satellites" if fix.sats else None
    accuracy = f"±{fix.accuracy:.{decimals_for(fix)}f} m" if fix.accuracy else None
    parts = f"{fix.mode}D fix", fix.quality, sats, accuracy, view.corrections(fix)
    return ", ".join(filter(None, parts))
