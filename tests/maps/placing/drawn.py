"""Seeded sheets of every series, drawn with PROJ's geometry and then badly scanned."""

import io
import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pyproj
from PIL import Image, ImageChops, ImageDraw, ImageFilter

from gnssd.geodesy import sheets

# The series, its scale, and the spacing of its grid in metres.
KINDS = [
    ("1942", 100_000, 2000),
    ("1965", 10_000, 1000),
    ("wig", 100_000, 2000),
    ("messtischblatt", 25_000, 1000),
    ("1992", 10_000, 1000),
    ("2000", 2000, 200),
    ("1942", 25_000, 1000),
    ("1965", 50_000, 1000),
    ("wig", 25_000, 1000),
    ("1992", 50_000, 1000),
    ("1942", 200_000, 4000),
]
INK, BROWN = (30, 28, 26), (170, 110, 60)
FILLS = (170, 210, 140), (150, 190, 235), (205, 225, 160)


class Drawn(NamedTuple):
    image: Image.Image
    sheet: sheets.Sheet
    corners: np.ndarray  # NW, NE, SE, SW, in pixels


def plane_of(sheet):
    """From the sheet's (east, north) to its grid's."""
    middle = (sheet.west + sheet.east) / 2
    definition = {
        "1942": f"+proj=tmerc +ellps=krass +lon_0={middle // 6 * 6 + 3} +x_0=5e5",
        "1992": "EPSG:2180",
        "wig": "+proj=rouss +ellps=bessel +lat_0=52 +lon_0=22 +k=.9995 +x_0=6e5 +y_0=5e5",
        "messtischblatt": f"+proj=tmerc +ellps=bessel +lon_0={round(middle / 3) * 3} +x_0=5e5",
    }.get(sheet.series)
    return pyproj.Proj(definition) if definition else lambda east, north: (east, north)


def draw_sheet(seed, side=None, has_grid=None, has_map=True, has_inner_line=True):
    """`side` is about the frame's longer side in pixels."""
    random = np.random.default_rng(seed)
    series, scale, spacing = KINDS[seed % len(KINDS)]
    place = random.uniform(50.3, 53.8), random.uniform(15.5, 22.8)
    sheet = sheets.sheet_named(series, sheets.sheet_at(series, scale, *place))
    if has_grid is None:  # without one, 1942 cannot be told from 1992
        has_grid = series in ("1942", "1992") or random.random() < 0.7
    side = side or int(random.uniform(900, 2000))

    steps = np.linspace(0, 1, 9)[:-1]
    across, down = (
        np.r_[steps, steps * 0 + 1, 1 - steps, steps * 0],
        np.r_[steps * 0, steps, steps * 0 + 1, 1 - steps],
    )
    edge = np.column_stack(
        plane_of(sheet)(
            sheet.west + across * (sheet.east - sheet.west),
            sheet.north - down * (sheet.north - sheet.south),
        )
    )
    centre, south = edge.mean(axis=0), edge[16] - edge[24]
    angle = math.radians(random.uniform(-4, 4)) - math.atan2(south[1], south[0])
    turn = np.array([[math.cos(angle), math.sin(angle)], [-math.sin(angle), math.cos(angle)]])
    oversampling = 2 if side < 2500 else 1
    pixels_a_metre = oversampling * side / np.ptp(edge, axis=0).max()
    to_paper = turn * pixels_a_metre * (1, -random.uniform(0.996, 1.004))
    mm = pixels_a_metre * scale / 1000
    frame_mm = random.uniform(7, 13)
    margin_mm = frame_mm + (
        random.uniform(-3, 3) if random.random() < 0.25 else random.uniform(20, 50)
    )
    half = abs((edge - centre) @ to_paper).max(axis=0) + margin_mm * mm
    size = tuple(int(length) * 2 * oversampling for length in half / oversampling)

    def on_paper(metres):
        return (metres - centre) @ to_paper + half

    def ring(outwards_mm):
        """The edge, moved outwards."""
        units = [
            v / np.hypot(*v)
            for v in ((edge[i] - edge[j]) @ to_paper for i, j in ((12, 28), (20, 4)))
        ]
        outwards = np.outer((across == 1) * 1.0 - (across == 0), units[0])
        outwards += np.outer((down == 1) * 1.0 - (down == 0), units[1])
        return on_paper(edge) + outwards * outwards_mm * mm

    paper = tuple(random.integers((225, 218, 190), (250, 245, 235)).tolist())
    bed = [(15, 15, 18), (255, 255, 255), paper][random.integers(3)]
    image = Image.new("RGB", size, bed)
    pen = _Pen(image, mm)
    pen.draw.polygon(_flat(ring(margin_mm - 6 if margin_mm > 25 else 60)), paper)
    if has_map:
        face, mask = Image.new("RGB", size, paper), Image.new("1", size)
        _draw_land(_Pen(face, mm), paper, random)
        if has_grid:
            low, high = edge.min(axis=0) // spacing * spacing, edge.max(axis=0) + spacing
            for axis in (0, 1):
                for value in np.arange(low[axis], high[axis], spacing):
                    ends = np.array([low, high])
                    ends[:, axis] = value
                    _Pen(face, mm).line(on_paper(ends), 0.15)
        ImageDraw.Draw(mask).polygon(_flat(ring(0)), 1)
        image.paste(face, mask=mask)
    _draw_frame(pen, ring, frame_mm, has_inner_line, random)
    return Drawn(_scanned(image.reduce(oversampling), random), sheet, ring(0)[::8] / oversampling)


def _flat(points):
    return points.ravel().tolist()


class _Pen:
    def __init__(self, image, mm):
        self.draw, self.size, self.mm = ImageDraw.Draw(image), np.array(image.size), mm

    def line(self, points, width_mm, colour=INK):
        """A line thinner than a pixel is paler instead."""
        width = max(1, round(width_mm * self.mm))
        share = min(1, max(0.6, width_mm * self.mm))
        self.draw.line(_flat(points), tuple(int(230 - (230 - c) * share) for c in colour), width)

    def word(self, start, direction, letters, height_mm, random):
        up = np.array([direction[1], -direction[0]])
        for at in range(letters):
            along, high = random.random((2, 4)) * height_mm * self.mm
            along = along * 0.6 + at * 0.8 * height_mm * self.mm
            self.line(start + np.outer(along, direction) + np.outer(high - high.mean(), up), 0.25)


def _draw_land(pen, paper, random):
    def walk(steps, stride_mm):
        headings = random.uniform(0, 7) + random.normal(0, 0.35, steps).cumsum()
        moves = np.column_stack([np.cos(headings), np.sin(headings)]) * stride_mm * pen.mm
        return random.random(2) * pen.size + moves.cumsum(axis=0)

    is_coloured, density = random.random() < 0.6, random.uniform(0.25, 1)
    for _ in range(40 * is_coloured):
        pen.draw.polygon(_flat(walk(25, 6)), FILLS[random.integers(3)])
    for _ in range(int(500 * density)):
        pen.line(walk(30, 4), 0.15, BROWN if is_coloured else (90, 90, 90))
    for _ in range(int(70 * density)):
        pen.line(walk(6, 40), random.choice([0.2, 0.3, 0.7]))
    for _ in range(int(120 * density)):
        pen.word(random.random(2) * pen.size, np.array([1, 0]), 7, 2.5, random)
    if random.random() < 0.2:  # an empty sea along the north
        pen.draw.rectangle(
            [0, 0, pen.size[0], pen.size[1] * 0.3], FILLS[1] if is_coloured else paper
        )


def _draw_frame(pen, ring, frame_mm, has_inner_line, random):
    def closed(outwards_mm):
        return np.vstack([ring(outwards_mm), ring(outwards_mm)[:1]])

    inner_mm = random.uniform(0.12, 0.3)
    if has_inner_line:
        pen.line(closed(0), inner_mm)
    style = random.integers(4)
    if style:  # else the inner line is all the frame
        pen.line(closed(frame_mm), random.uniform(0.6, 1.4))
    if style > 1:  # a bar of minutes
        for inset in (1.8, 2.8):
            pen.line(closed(frame_mm - inset), 0.15)
        for at in range(0, 32, 2):
            pen.line(closed(frame_mm - 2.3)[at : at + 2], 0.9 if style == 3 else 0.15)
    for outwards, height, share in ((2.2, 2, 1), (frame_mm + 7, 4, 0.4), (frame_mm + 14, 2, 0.5)):
        points = closed(outwards)
        for start, end in pairwise(points):
            if random.random() < share:
                direction = (end - start) / np.hypot(*(end - start))
                pen.word(
                    start + (end - start) * 0.2, direction, random.integers(2, 9), height, random
                )


def _scanned(image, random):
    """Stained, blurred, grainy, and saved as a JPEG."""
    blotches = (255 - np.clip(random.normal(0, 30, (7, 7, 1)), 0, 70) * (0.6, 0.8, 1.3)).astype(
        "u1"
    )
    image = ImageChops.multiply(image, Image.fromarray(blotches).resize(image.size, Image.BILINEAR))
    image = image.filter(ImageFilter.GaussianBlur(random.uniform(0.3, 0.9)))
    grain = np.resize(random.integers(0, 9, 100_003, "u1"), (*image.size[::-1], 3))
    file = io.BytesIO()
    ImageChops.subtract(image, Image.fromarray(grain)).save(
        file, "JPEG", quality=int(random.uniform(55, 90))
    )
    return Image.open(file).convert("RGB")
