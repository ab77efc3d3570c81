"""A sketch of the points as SVG, north up and with a scale bar. Its units are millimetres."""

import math
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from gnssd.field.report.markup import Markup, joined, tag
from gnssd.field.report.words import Words

_WIDTH, _HEIGHT, _MARGIN, _FOOT = 180, 110, 14, 10
_LEAST_SPAN_M = 2
_LETTER, _LINE, _LONGEST_NAME = 1.6, 2.6, 16

Kind = Literal["measured", "designed", "checked"]
_Box = tuple[float, float, float, float]  # left, top, right and bottom

_SYMBOLS: dict[Kind, str] = {
    "designed": "m-1.6 0a1.6 1.6 0 1 0 3.2 0a1.6 1.6 0 1 0-3.2 0",
    "checked": "m0-1.8l1.6 2.7h-3.2z",
    "measured": "m0-1l1 1-1 1-1-1z",
}


class Spot(NamedTuple):
    kind: Kind
    name: str
    north: float  # metres
    east: float


def sketch(spots: Sequence[Spot], words: Words) -> Markup:
    """A distant check is left out, as it would shrink the work to a dot."""
    work = [spot for spot in spots if spot.kind != "checked"] or spots
    around = _Frame(work)
    beyond = [spot for spot in spots if not around.is_near(spot)]
    drawn = [spot for spot in spots if around.is_near(spot)]
    frame = _Frame(drawn)
    named = [(spot.name, *frame.place(spot)) for spot in drawn if spot.name]
    labels = list(_labels(named))
    picture = tag(
        "svg",
        tag("rect", x=0.1, y=0.1, width=_WIDTH - 0.2, height=_HEIGHT + _FOOT - 0.2),
        *(_symbol(spot.kind, *frame.place(spot)) for spot in drawn),
        *labels,
        tag("path", d=f"M{_WIDTH - 6} 7l1.8 8-1.8-2-1.8 2z", class_="north"),
        _text("N", _WIDTH - 6, 5.5, "middle"),
        _scale_bar(frame.scale, words),
        *_legend({spot.kind for spot in drawn}, words),
        viewBox=f"0 0 {_WIDTH} {_HEIGHT + _FOOT}",
        role="img",
        aria_label=words("sketch"),
    )
    remarks = []
    if beyond:
        remarks.append(words("beyond", ", ".join(dict.fromkeys(spot.name for spot in beyond))))
    if unnamed := len(named) - len(labels):
        remarks.append(words("unnamed", unnamed))
    return joined(picture, tag("p", " ".join(remarks), class_="hint"))


class _Frame:
    def __init__(self, spots: Sequence[Spot]) -> None:
        norths, easts = [spot.north for spot in spots], [spot.east for spot in spots]
        self._north, self._east = (min(norths) + max(norths)) / 2, (min(easts) + max(easts)) / 2
        tall = max(max(norths) - min(norths), _LEAST_SPAN_M)
        wide = max(max(easts) - min(easts), _LEAST_SPAN_M)
        self._span = max(tall, wide)
        self.scale = min((_HEIGHT - 2 * _MARGIN) / tall, (_WIDTH - 2 * _MARGIN) / wide)  # mm a m

    def is_near(self, spot: Spot) -> bool:
        return math.hypot(spot.north - self._north, spot.east - self._east) <= self._span

    def place(self, spot: Spot) -> tuple[float, float]:
        x = _WIDTH / 2 + (spot.east - self._east) * self.scale
        return x, _HEIGHT / 2 - (spot.north - self._north) * self.scale


def _symbol(kind: Kind, x: float, y: float) -> Markup:
    return tag("path", d=f"M{x:.2f} {y:.2f}{_SYMBOLS[kind]}", class_=kind)


def _text(text: str, x: float, y: float, anchor: str = "start") -> Markup:
    return tag("text", text, x=f"{x:.2f}", y=f"{y:.2f}", text_anchor=anchor)


def _labels(named: Sequence[tuple[str, float, float]]) -> Iterator[Markup]:
    """Each name at the first corner of its point where it covers nothing."""
    taken: list[_Box] = [(x - 1, y - 1, x + 1, y + 1) for _, x, y in named]
    for whole, x, y in named:
        name = whole if len(whole) <= _LONGEST_NAME else f"{whole[: _LONGEST_NAME - 1]}…"
        width = len(name) * _LETTER
        for left in x + 1.5, x - 1.5 - width:
            boxes = ((left, top, left + width, top + _LINE) for top in (y - 1.1 - _LINE, y + 1.1))
            box = next((each for each in boxes if _is_free(each, taken)), None)
            if box:
                taken.append(box)
                edge, anchor = (box[0], "start") if left > x else (box[2], "end")
                yield _text(name, edge, box[3] - 0.4, anchor)
                break


def _is_free(box: _Box, taken: Sequence[_Box]) -> bool:
    left, top, right, bottom = box
    is_inside = left > 0 and right < _WIDTH
    return is_inside and not any(
        left < other[2] and other[0] < right and top < other[3] and other[1] < bottom
        for other in taken
    )


def _scale_bar(scale: float, words: Words) -> Markup:
    most_m = _WIDTH / 4 / scale
    power = 10 ** math.floor(math.log10(most_m))
    metres = max(step * power for step in (1, 2, 5) if step * power <= most_m)
    length, y = metres * scale, _HEIGHT + _FOOT - 4
    figure = f"{metres / 1000:g} km" if metres >= 1000 else f"{metres:g} m"
    return joined(
        tag("path", d=f"M6 {y - 1.5}v1.5h{length:.2f}v-1.5", class_="bar"),
        _text(figure.replace(".", ",") if words.is_polish else figure, 8 + length, y),
    )


def _legend(kinds: set[Kind], words: Words) -> Iterator[Markup]:
    x, y = _WIDTH, _HEIGHT + _FOOT - 4
    for kind in (each for each in _SYMBOLS if each in kinds):
        x -= 28
        yield tag("g", _symbol(kind, x, y - 1), _text(words(kind), x + 3, y), class_="legend")
