"""The report: one HTML file with no script, which fetches nothing and prints on A4."""

from collections.abc import Iterable, Iterator, Sequence
from importlib.resources import files

from gnssd import __version__
from gnssd.errors import Reason
from gnssd.field.measurement import Check, Deviation
from gnssd.field.report.markup import Markup, joined, tag
from gnssd.field.report.sketch import Spot, sketch
from gnssd.field.report.words import Words
from gnssd.field.survey.fieldbook import Fieldbook, day_of, is_check, measurement_of
from gnssd.field.survey.known_points import HEIGHT_LIMIT_M, PLANE_LIMIT_M
from gnssd.field.survey.repeats import AGREEMENT_M
from gnssd.field.survey.tables import AXES, Row, SurveyTables, doubts_in, systems_of
from gnssd.field.survey.telling import tell_doubts
from gnssd.field.waypoints import Waypoint
from gnssd.geodesy.ellipsoid import GRS80
from gnssd.geodesy.geodesic import north_east
from gnssd.geodesy.system import System
from gnssd.messages import Level, Message, Say

_HEAD = Markup(
    '<meta charset="utf-8"><meta name="viewport" content="width=720">'
    '<meta http-equiv="Content-Security-Policy"'
    " content=\"default-src 'none'; style-src 'unsafe-inline'\">"
)
_NOTHING = "\N{EN DASH}"


class Report:
    def __init__(self, systems: Sequence[System], language: str, say: Say) -> None:
        self._language, self._words, self._say = language, Words(language), say
        self._heard: list[Message] = []
        self._tables = SurveyTables(systems, self._words.is_polish, self._hear)

    def html(self, points: Sequence[Waypoint], book: Fieldbook) -> str:
        rows, checks = self._tables.results(points, book), list(filter(is_check, points))
        if not (rows or checks):
            raise self._tables.nothing_to_write()
        if rows:
            self._hear(systems_of(rows))
        body = _Body(rows, checks, book, self._tables, self._words, self._heard)
        tell_doubts(body.doubts, self._say)
        style = Markup((files(__package__) / "style.css").read_text("utf-8"))
        head = tag("head", _HEAD, tag("title", self._words("title")), tag("style", style))
        page = tag("html", head, tag("body", *body.parts()), lang=self._language)
        return f"<!DOCTYPE html>\n{page}\n"

    def _hear(self, message: Message) -> None:
        self._heard.append(message)
        self._say(message)


class _Body:
    def __init__(
        self,
        rows: Sequence[Row],
        checks: Sequence[Waypoint],
        book: Fieldbook,
        tables: SurveyTables,
        words: Words,
        heard: Sequence[Message],
    ) -> None:
        self._rows, self._checks, self._book = rows, checks, book
        self._tables, self._words, self._heard = tables, words, heard
        self.doubts = doubts_in(rows, checks, book)
        self._general_doubts = [each for each in heard if each.level is not Level.NOTE]
        self._doubt_numbers = {reason: number for number, reason in enumerate(self.doubts, 1)}
        originals = (each for row in rows for each in book.originals(row.point))
        self._measured = sorted([*checks, *originals], key=_when)

    def parts(self) -> Iterator[str]:
        words = self._words
        yield tag("h1", words("title"))
        yield self._facts()
        yield self._doubts()
        limits = (self._tables.number(limit, 2) for limit in (PLANE_LIMIT_M, HEIGHT_LIMIT_M))
        yield self._section("checks", words("limits", *limits), self._check_table())
        if self._rows:
            yield self._section("points", words("points_hint"), self._point_table())
        if repeats := list(self._repeats()):
            hint = words("repeats_hint", self._tables.number(AGREEMENT_M, 2))
            titles = "name", "time", "dx", "dy", "dh", "result"
            yield self._section("repeats", hint, self._table(titles, repeats))
        yield self._section("evidence", words("evidence_hint"), self._evidence())
        yield self._section("sketch", "", sketch(list(self._spots()), words))
        if self.doubts or self._general_doubts:
            yield tag("p", _bad(words("see_doubts")))
        yield tag("footer", *(tag("p", words(key)) for key in ("surveyor", "date", "signature")))

    def _section(self, key: str, hint: str, content: Markup) -> Markup:
        heading = tag("h2", self._words(key))
        return tag("section", heading, hint and tag("p", hint, class_="hint"), content, id=key)

    def _table(self, titles: Iterable[str], rows: Iterable[Iterable[str]]) -> Markup:
        head = tag("tr", *(tag("th", self._words(title)) for title in titles))
        lines = (tag("tr", *(tag("td", cell or _NOTHING) for cell in row)) for row in rows)
        return tag("table", tag("thead", head), tag("tbody", *lines))

    def _facts(self) -> Markup:
        days = sorted(set(filter(None, map(day_of, self._measured))))
        facts = {
            "system": ", ".join(sorted({row.label for row in self._rows})),
            "geoid": ", ".join(sorted({each.height_model or _NOTHING for each in self._measured})),
            "days": f" {_NOTHING} ".join(dict.fromkeys(days[:1] + days[-1:])),
            "program": f"gnssd {__version__}",
        }
        pairs = (
            joined(tag("dt", self._words(key)), tag("dd", text or _NOTHING))
            for key, text in facts.items()
        )
        zoning = (each for each in self._heard if each.reason.code == "survey-one-zone")
        return joined(tag("dl", *pairs), *(tag("p", self._sentence(m.reason)) for m in zoning))

    def _doubts(self) -> Markup:
        words = self._words
        items = [
            tag("li", self._sentence(reason), tag("small", words("concerns", ", ".join(names))))
            for reason, names in self.doubts.items()
        ]
        items += [tag("li", self._sentence(each.reason)) for each in self._general_doubts]
        if not items:
            return tag("p", words("no_doubts"))
        return tag("section", tag("h2", words("doubts")), tag("ol", *items), class_="doubts")

    def _sentence(self, reason: Reason) -> str:
        text = self._words.explain(reason)
        begins_with_name = text.startswith(tuple(filter(None, reason.values)))
        return f"{text if begins_with_name else text[:1].upper() + text[1:]}."

    def _see(self, point: Waypoint) -> str:
        numbers = sorted(self._doubt_numbers[each.reason] for each in self._book.doubts(point))
        return _bad(", ".join(map(str, numbers))) if numbers else ""

    def _signed(self, *metres: float | None) -> list[str]:
        texts = (self._tables.number(each, 3) for each in metres)
        return [f"+{text}" if text.strip("0.,") and text[0] != "-" else text for text in texts]

    def _check_table(self) -> Markup:
        if not self._checks:
            return tag("p", _bad(self._words("no_checks")))
        titles = "name", "known", "time", "dx", "dy", "dh", "result", "see"
        return self._table(titles, map(self._check_row, self._checks))

    def _check_row(self, point: Waypoint) -> list[str]:
        check = measurement_of(point).check
        assert check
        misses = self._signed(check.dx, check.dy, check.dh)
        names = _name(point.name), _name(check.point)
        return [*names, _when(point), *misses, self._verdict(check), self._see(point)]

    def _verdict(self, check: Check) -> str:
        if not check.passed:
            return _bad(self._words("failed"))
        return self._words("plane_only" if check.dh is None else "passed")

    def _point_table(self) -> Markup:
        designs = [self._design(row.point) for row in self._rows]
        is_mixed = len({row.label for row in self._rows}) > 1
        titles = ["name", *AXES[self._tables.system.kind].values(), "H"]
        titles += ["system", "n"] if is_mixed else ["n"]
        titles += ["design", "dx", "dy", "dh", "see"] if any(designs) else ["see"]
        lines = []
        for row, design in zip(self._rows, designs, strict=True):
            cells = [_name(row.point.name), *self._tables.coordinates(row)]
            cells.append(self._tables.height(row.point))
            if is_mixed:
                cells.append(row.label)
            cells.append(str(len(self._book.originals(row.point))))
            if design:
                cells += [_name(design.point), *self._signed(design.dx, design.dy, design.dh)]
            elif any(designs):
                cells += [""] * 4
            lines.append([*cells, self._see(row.point)])
        return self._table(titles, lines)

    def _design(self, result: Waypoint) -> Deviation | None:
        """A mean's deviation is that of one of its measurements, moved as far as the mean is."""
        for each in reversed(self._book.originals(result)):
            if design := measurement_of(each).design:
                north, east, up = _difference(result, each)
                dx, dy = design.dx + north, design.dy + east
                dh = None if design.dh is None else design.dh + up
                return Deviation(point=design.point, id=design.id, dx=dx, dy=dy, dh=dh)
        return None

    def _repeats(self) -> Iterator[list[str]]:
        groups = (self._book.namesakes(row.point) for row in self._rows)
        for first, *later in {group[0].id: group for group in groups}.values():
            averaged = {each.id for each in self._book.originals(first)}
            for point in later:
                agrees = point.id in averaged
                verdict = self._words("averaged") if agrees else _bad(self._words("apart"))
                misses = self._signed(*_difference(point, first))
                yield [_name(point.name), _when(point), *misses, verdict]

    def _evidence(self) -> Markup:
        setups: dict[tuple[str, ...], int] = {}
        lines = []
        for point in self._measured:
            number = setups.setdefault(self._setup(point), len(setups) + 1)
            lines.append([*self._evidence_row(point), str(number)])
        titles = "name", "time", "fix", "epochs", "sd", "PDOP", "sats", "age", "base", "pole"
        legend = (self._words("setup_is", number, *setup) for setup, number in setups.items())
        return joined(
            *(tag("p", line, class_="hint") for line in legend),
            self._table([*titles, "check", "setup"], lines),
        )

    def _setup(self, point: Waypoint) -> tuple[str, ...]:
        done, number = measurement_of(point), self._tables.number
        frame = done.frame and self._words(done.frame)
        facts = done.network, number(done.station, 0), frame, point.height_model
        return *(fact or self._words("unknown") for fact in facts), number(done.antenna_offset, 3)

    def _evidence_row(self, point: Waypoint) -> list[str]:
        done, number = measurement_of(point), self._tables.number
        scatter = (sd for sd in (done.sd_north, done.sd_east, done.sd_height) if sd is not None)
        pole, rests_on = number(done.antenna_height, 3), ""
        if point.original_pole is not None:
            pole = joined(pole, tag("small", self._words("was", number(point.original_pole, 3))))
        if not done.check and (check := self._book.check_of(point)):
            failure = "" if check.passed else tag("small", self._verdict(check))
            rests_on = joined(_name(check.point), failure)
        return [
            _name(point.name),
            _when(point),
            (point.quality or "").replace("rtk-", "RTK "),
            str(done.epochs),
            " / ".join(number(sd * 1000, 0) for sd in scatter),
            number(done.pdop, 1),
            number(point.sats, 0),
            number(done.correction_age, 0),
            number(done.base_distance and done.base_distance / 1000, 1),
            pole,
            rests_on,
        ]

    def _spots(self) -> Iterator[Spot]:
        first = self._measured[0]
        for row in self._rows:
            north, east, _ = _difference(row.point, first)
            if design := self._design(row.point):
                yield Spot("designed", "", north - design.dx, east - design.dy)
            yield Spot("measured", row.point.name, north, east)
        known = {
            check.point: each for each in self._checks if (check := measurement_of(each).check)
        }
        for name, point in known.items():
            yield Spot("checked", name, *_difference(point, first)[:2])


def _difference(point: Waypoint, other: Waypoint) -> tuple[float, float, float]:
    """Metres north, east and up from `other`."""
    north, east = north_east(GRS80, other.lat, other.lon, point.lat, point.lon)
    return north, east, (point.h_ellipsoid or 0) - (other.h_ellipsoid or 0)


def _when(point: Waypoint) -> str:
    clock = (measurement_of(point).start or point.time or "").rpartition("T")[2][:8]
    return f"{day_of(point) or ''} {clock}".strip()


def _name(name: str) -> Markup:
    return tag("span", name, class_="name")


def _bad(text: str) -> Markup:
    return tag("span", text, class_="bad")
