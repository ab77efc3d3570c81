from itertools import groupby, pairwise

import numpy as np

from gnssd.demo.route import ROUTE
from gnssd.demo.sheets import draw_sheets
from tests.maps.scans import Truth, library_of, rasterio


def test_the_drive_stays_on_the_road_across_both_sheets_and_the_gap(maps):
    draw_sheets(maps)
    library = library_of(maps)
    assert [(s.problem, s.fit.warnings, s.fit.scale) for s in library.scans()] == [
        (None, [], 25_000)
    ] * 2
    # PROJ's plane, and the scan's top-left corner in it, from the kilometres printed on the sheet.
    planes = {"1965/4": (Truth(2174), 3797, 5594), "1942/3": (Truth(3333), 3706, 5697)}
    images = {}
    for scan in library.scans():
        with rasterio.open(maps / scan.name) as dataset:
            images[scan.id] = dataset.read().astype(int)
    grids, on_road = [], []
    for leg in pairwise([*ROUTE, ROUTE[0]]):
        for lat, lon in np.linspace(*leg, 20):
            sheets = library.sheets_at(lat, lon)
            grids.append(sheets[0].fit.grid if sheets else None)
            for scan in sheets:
                truth, west, north = planes[scan.fit.grid]
                x, y = np.divide(truth.to_plane.transform(lon, lat), 1000)
                column, row = 110 + (x - west) * 320, 110 + (north - y) * 320
                assert np.allclose(library.pixel_at(scan.id, lat, lon), (column, row), atol=0.1)
                red, _, blue = images[scan.id][:, int(row), int(column)]
                on_road.append(red - blue > 120)
    assert [grid for grid, _ in groupby(grids)] == ["1965/4", None, "1942/3", None, "1965/4"]
    assert np.mean(on_road) > 0.97  # the kilometre lines are drawn over it
