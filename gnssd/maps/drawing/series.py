"""Sorting sheets into series: sets that are alike, and that cover no ground twice.

Few files name their series. So sheets are alike if they share a subfolder, a grid and a scale, and
where two such sheets show the same ground, the later one opens another series.
"""

import posixpath
import re
from collections import defaultdict
from collections.abc import Iterator
from statistics import median
from typing import NamedTuple

import numpy as np

from gnssd.geodesy.arrays import Floats
from gnssd.maps.model import Scan, ScanFit

_YEAR = re.compile(r"(?<![\d:])(1[789]\d\d|20[0-4]\d)(?!\d|\.\d| ?dpi)")
_GRID_YEARS = re.compile(r"(puwg|uk[lł]ad|pl|epsg)[ _-]?\d{4}", re.IGNORECASE)
_SCALE_STEP = 1.6  # where no scale is known, a pixel so many times larger means another one
_SAME_GROUND = 0.5  # the part of the smaller of two sheets that they share
_SCALE_OF_A_METRE_PIXEL = 12_000  # at the usual 300 dpi


class SeriesPlan(NamedTuple):
    title: str
    coarseness: float  # its scale, or a guess at it
    members: list[int]  # places in the list of scans


def sort_into_series(scans: list[Scan], boxes: Floats) -> list[SeriesPlan]:
    """The most detailed first, and the newest among equals. A box is left, top, right, bottom."""
    plans = []
    for alike in _alike(scans):
        editions: list[list[int]] = []
        for at in sorted(alike, key=lambda at: (_year(scans[at]) or 0, scans[at].name)):
            for edition in editions:
                if not _shares_ground(boxes[at], boxes[edition]):
                    edition.append(at)
                    break
            else:
                editions.append([at])
        coarseness = median(_coarseness(_fit(scans[at])) for at in alike)
        for edition in reversed(editions):
            title = _title([scans[at] for at in edition], is_only_edition=len(editions) == 1)
            plans.append(SeriesPlan(title, coarseness, edition))
    return sorted(plans, key=lambda plan: plan.coarseness)


def _fit(scan: Scan) -> ScanFit:
    assert scan.fit
    return scan.fit


def _coarseness(fit: ScanFit) -> float:
    return fit.scale or fit.metres_per_pixel * _SCALE_OF_A_METRE_PIXEL


def _folder(scan: Scan) -> str:
    return posixpath.dirname(scan.name).partition("/")[0]


def _grid(scan: Scan) -> str:
    return (_fit(scan).grid or _fit(scan).system).partition("/")[0]


def _year(scan: Scan) -> int | None:
    """The last one, as a sheet's number may look like a year and comes first."""
    years = _YEAR.findall(_GRID_YEARS.sub("", f"{scan.name} {scan.title}"))
    return int(years[-1]) if years else None


def _alike(scans: list[Scan]) -> Iterator[list[int]]:
    groups: dict[object, list[int]] = defaultdict(list)
    for at, scan in enumerate(scans):
        groups[_folder(scan), _grid(scan), _fit(scan).scale].append(at)
    for group in groups.values():
        group.sort(key=lambda at: _coarseness(_fit(scans[at])))
        sizes = np.array([_coarseness(_fit(scans[at])) for at in group])
        steps = np.flatnonzero(sizes[1:] > _SCALE_STEP * sizes[:-1]) + 1
        yield from (part.tolist() for part in np.split(np.array(group), steps))


def _shares_ground(box: Floats, others: Floats) -> bool:
    sides = np.minimum(box[2:], others[:, 2:]) - np.maximum(box[:2], others[:, :2])
    smaller = np.minimum((box[2:] - box[:2]).prod(), (others[:, 2:] - others[:, :2]).prod(axis=1))
    return bool((np.maximum(sides, 0).prod(axis=1) > _SAME_GROUND * smaller).any())


def _title(scans: list[Scan], is_only_edition: bool) -> str:
    first, fit = scans[0], _fit(scans[0])
    years = sorted({year for scan in scans if (year := _year(scan))})
    period = "–".join(map(str, dict.fromkeys(years[:1] + years[-1:])))
    if len(scans) == 1:
        name, period = first.title, ""
    else:
        name = "" if period or (_folder(first) and is_only_edition) else f"{first.title}…"
    scale = f"1:{fit.scale:,}".replace(",", " ") if fit.scale else ""
    named = f"{_folder(first)} {name}"
    more = [fact for fact in (period, scale) if fact not in named]
    return " · ".join(filter(None, [_folder(first), name, *more]))
