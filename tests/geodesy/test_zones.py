"""The 1965 outlines against a walk along every edge, and the zone of a moving receiver."""

import numpy as np
import pytest
from geographiclib.geodesic import Geodesic

from gnssd import Transformer
from gnssd.geodesy import catalog, outlines
from gnssd.geodesy.arrays import ARRAY
from gnssd.geodesy.numeric import FLOAT
from gnssd.geodesy.zones import ZoneKeeper
from tests.geodesy import oracle


def km_beyond(zone, lat, lon):
    """The distance to an outline, negative where the outline winds around the point."""
    ring = np.array(outlines.rings()[zone])
    squeeze = np.cos(np.radians((ring[:, 0].min() + ring[:, 0].max()) / 2))
    corners = (ring[:, 0] - lat[:, None] + 1j * (ring[:, 1] - lon[:, None]) * squeeze) * 111.25
    start, step = corners[:, :-1], np.diff(corners)
    km = abs(start + np.clip((-start / step).real, 0, 1) * step).min(axis=1)
    winding = np.angle(corners[:, 1:] / start).sum(axis=1)
    return np.where(abs(winding) > np.pi, -km, km)


@pytest.fixture(scope="module")
def sample():
    """Points all over, and more near the borders, with their distances to each zone."""
    corners = np.concatenate(list(outlines.rings().values())).repeat(4, axis=0)
    corners += np.random.default_rng(5).normal(0, 0.06, corners.shape)
    lat, lon = np.hstack([oracle.in_poland(3000)[:2], corners.T])
    return lat, lon, np.array([km_beyond(zone, lat, lon) for zone in sorted(outlines.rings())])


def test_the_zone_is_the_nearest_outline(sample):
    lat, lon, km = sample
    found = outlines.zone_at(ARRAY, lat, lon)
    singly = [outlines.zone_at(FLOAT, *point) for point in np.c_[lat, lon].tolist()]
    for zones in (found, np.array(singly)):
        # Where two outlines share their nearest corner, either may win.
        oracle.assert_within(km[zones - 1, np.arange(len(lat))], km.min(axis=0), 1e-9)


@pytest.mark.parametrize("zone", sorted(outlines.rings()))
def test_nearness(sample, zone):
    lat, lon, km = sample
    expected = (km[zone - 1] <= 10).tolist()
    assert outlines.is_near(ARRAY, zone, lat, lon).tolist() == expected
    assert [outlines.is_near(FLOAT, zone, *p) for p in np.c_[lat, lon].tolist()] == expected


def test_coordinates_tell_their_zone_or_are_refused(sample):
    lat, lon, km = sample
    there = Transformer("wgs84", "1965")
    told = Transformer("1965", "wgs84", errors="nan").zone(*there.transform(lat, lon))
    assert ((told == there.zone(lat, lon)) | (told == "")).all()
    assert (told[km.min(axis=0) < 0] != "").mean() > 0.98


def test_towns_are_in_their_known_zones():
    towns = {
        (50.06, 19.94): 1,  # Kraków
        (51.76, 19.46): 1,  # Łódź
        (52.23, 21.01): 2,  # Warszawa
        (53.13, 23.16): 2,  # Białystok
        (54.35, 18.65): 3,  # Gdańsk
        (53.43, 14.55): 3,  # Szczecin
        (52.41, 16.93): 4,  # Poznań
        (51.11, 17.03): 4,  # Wrocław
        (50.26, 19.02): 5,  # Katowice
    }
    assert {town: outlines.zone_at(FLOAT, *town) for town in towns} == towns


@pytest.mark.parametrize(
    ("name", "border", "heading", "before", "after"),
    [
        ("2000", (52, 19.5), 90, "2000/6", "2000/7"),
        ("1942", (52, 18), 270, "1942/4", "1942/3"),
        ("utm", (70, 180), 90, "utm/60", "utm/1"),
        ("utm", (0, 20), 180, "utm/34", "utm/34s"),
    ],
)
def test_a_zone_changes_200_m_past_its_border(name, border, heading, before, after):
    keeper = ZoneKeeper(catalog.find(name))

    def at(metres):
        place = Geodesic.WGS84.Direct(*border, heading, metres)
        return keeper.grid_at(place["lat2"], place["lon2"]).label

    assert [at(metres) for metres in (-5, 5, -5, 199)] == [before] * 4
    assert [at(metres) for metres in (201, 5, -5, -199)] == [after] * 4
    assert at(-201) == before


def test_a_1965_zone_changes_200_m_past_its_outline():
    lat, lon = np.full(4000, 50.2), np.linspace(19.0, 19.9, 4000)  # from Katowice toward Kraków
    keeper = ZoneKeeper(catalog.find("1965"))
    zones = np.array([keeper.grid_at(*point).zone for point in np.c_[lat, lon].tolist()])
    (change,) = np.flatnonzero(np.diff(zones))
    assert (zones[0], zones[-1]) == (5, 1)
    last, first = km_beyond(5, lat[change : change + 2], lon[change : change + 2])
    assert last < 0.202 and first > 0.198
