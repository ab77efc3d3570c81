"""`suspect`: fixes that contradict the trusted track, and those that only seem to."""

import math
import random
from datetime import date

import pytest

from gnssd.daemon.pipeline import Pipeline
from gnssd.daemon.protocols.observation import Observation
from gnssd.errors import GnssdError
from gnssd.records import Suspicion
from gnssd.settings.config import Config

DAY = 86_400
TODAY = date(2026, 6, 14).toordinal()
METRES_A_DEGREE = math.radians(6_371_000)


class Journey:
    """Places are metres north and east of 50° N, 19° E. `now` is the true time of day."""

    def __init__(self, is_live=True, now=8 * 3600):
        self.pipeline, self.is_live, self.now = Pipeline(Config(grids=())), is_live, now

    def fix(self, north=0, east=0, *, after=1, clock=0, late=0, height=100, **fields):
        self.now += after
        days, ms = divmod(round((self.now + clock) * 1000), DAY * 1000)
        lat = 50 + north / METRES_A_DEGREE
        place = lat, 19 + east / METRES_A_DEGREE / math.cos(math.radians(lat))
        usual = {"ms": ms, "day": TODAY + days, "quality": "gps", "sats": 9, "hdop": 0.9}
        seen = Observation(place=place, h_ellipsoid=height, **usual | fields)
        live = (TODAY, self.now + late) if self.is_live else ()
        (self.last,) = self.pipeline.events([seen], *live)
        return self.last

    def suspects(self, count, *place, **fields):
        """How many of so many fixes are suspect."""
        return sum(self.fix(*place, **fields).is_suspect for _ in range(count))


@pytest.fixture(params=["live", "file"])
def journey(request):
    journey = Journey(request.param == "live")
    assert journey.suspects(30) == 0
    return journey


@pytest.fixture
def live():
    journey = Journey()
    assert journey.suspects(30) == 0
    return journey


@pytest.mark.parametrize(
    ("false", "leap"),
    [
        ({"north": 137_000}, {"distance": 137_000}),
        ({"north": -5000, "speed": 400}, {"distance": 5000}),
        ({"north": 5000, "hdop": 50, "accuracy": 9000}, {"distance": 5000}),
        ({"height": 10_100}, {"height": 10_000}),
        ({"height": -9900}, {"height": -10_000}),
        ({"clock": -10_800}, {"clock": -10_800}),
        ({"north": 178_000, "clock": -10_800}, {"distance": 178_000, "clock": -10_800}),
    ],
)
def test_a_leap_is_suspect_until_the_true_position_returns(journey, false, leap):
    assert journey.suspects(241, **false) == 241
    trusted = {"trusted_lat": 50, "trusted_lon": 19, "trusted_time": "2026-06-14T08:00:30.000Z"}
    assert journey.last.suspicion == Suspicion(**leap, duration=240, **trusted)
    assert journey.suspects(30) == 0


@pytest.mark.parametrize("north", [0, 178_000])
@pytest.mark.parametrize("clock", [400 * DAY, 3600, 60])
def test_live_the_receivers_clock_buys_nothing(live, north, clock):
    assert live.suspects(120, north, clock=clock) == 120
    assert (live.last.suspicion.distance, live.last.suspicion.clock) == (north or None, clock)
    assert live.suspects(5) == 0


def test_a_racing_clock_does_not_shorten_the_wait(live):
    assert all(live.fix(137_000, clock=4 * n).is_suspect for n in range(2000))


def test_in_a_file_a_false_date_passes_but_does_not_condemn_the_return():
    journey = Journey(is_live=False)
    assert journey.suspects(30) + journey.suspects(30, 178_000, clock=400 * DAY) == 0
    assert journey.suspects(30) == 0


def test_a_height_that_leaps_is_noticed_across_fixes_without_one(journey):
    assert journey.suspects(5, height=None) == 0
    assert journey.suspects(5, height=10_100) == 5


def test_false_first_fixes_yield_and_are_not_believed_again():
    journey = Journey()
    journey.suspects(2, 300_000)
    assert (journey.suspects(5), journey.suspects(60)) == (5, 0)
    assert journey.suspects(60, 300_000) == 60


def test_unattended_it_yields_once_well_within_reach_and_still_knows_the_return(journey):
    assert journey.suspects(200, 137_000, after=10) == 200  # 70 m/s would take 1957 s
    journey.suspects(100, 137_000, after=10)
    assert journey.suspects(600, 137_000, after=10) == 0
    assert journey.suspects(30, 20_000) == 0
    assert journey.suspects(30, 137_000) == 30


def test_a_wrong_clock_alone_is_given_up_on(live):
    assert (live.suspects(300, clock=7200), live.suspects(30, clock=7200)) == (300, 0)


def test_the_return_after_an_outage_is_told_from_more_of_the_same(journey):
    assert journey.suspects(30, 5000) + journey.suspects(1, 5020, after=120) == 31
    assert journey.suspects(3, 100, after=120) == 0


def test_a_reflection_that_fades_is_over_when_it_has_faded(journey):
    assert journey.fix(700).is_suspect
    for north in (500, 300):
        journey.fix(north)
    assert journey.suspects(5, 100) == 0


def test_accepting_holds_for_the_position_that_was_seen(journey):
    seen = journey.fix(137_000)
    journey.fix(-80_000)
    with pytest.raises(GnssdError, match="changed meanwhile"):
        journey.pipeline.accept(seen.seq)
    journey.pipeline.accept(journey.last.seq)
    assert journey.suspects(1, -80_000) == 0
    assert journey.suspects(60) == 60


@pytest.mark.parametrize(
    "innocent",
    [
        {"north": 80_000, "after": 3600},
        {"north": 1_500_000, "after": 7200, "height": 11_000},
        {"clock": -1},  # a leap second
        {"clock": -18},  # their count has come
        {"clock": -7168 * DAY},
        {"clock": 7168 * DAY},
        {"day": None},
        {"day": None, "ms": None},
        {"height": None},
    ],
)
def test_these_are_no_leaps(journey, innocent):
    assert not journey.fix(**innocent).is_suspect
    assert journey.suspects(3, **innocent | {"after": 1}) == 0


@pytest.mark.parametrize("is_live", [True, False])
@pytest.mark.parametrize(
    ("count", "first"),
    [
        (30, {"north": 40_000, "sats": 3, "height": None}),
        (30, {"north": 9000, "height": 4000, "hdop": 25}),
        (30, {"north": 9000, "quality": "estimated"}),
        (300, {"north": 2000, "accuracy": 900}),
        (30, {"day": None}),
        (30, {"day": date(1980, 1, 6).toordinal()}),
        (30, {"day": date(2080, 1, 6).toordinal()}),
        (30, {"height": None}),
    ],
)
def test_a_receiver_may_correct_a_poor_start(is_live, count, first):
    journey = Journey(is_live)
    assert journey.suspects(count, **first) + journey.suspects(30) == 0


@pytest.mark.parametrize("is_live", [True, False])
@pytest.mark.parametrize("turns_at", [None, DAY - 2, DAY, DAY + 2])
def test_midnight_is_no_leap(is_live, turns_at):
    journey = Journey(is_live, now=DAY - 40)
    for _ in range(80):
        assert not journey.fix(day=turns_at and TODAY + (journey.now + 1 >= turns_at)).is_suspect


def test_another_receiver_may_have_another_clock_but_not_another_place(live):
    live.pipeline.device = "second"
    assert live.suspects(5, 20, clock=-500 * DAY, height=140) == 0
    live.pipeline.change_receiver()  # on the same port
    assert live.suspects(5) == 0
    live.pipeline.change_receiver()
    assert live.suspects(5, 50_000) == 5


@pytest.mark.parametrize(("step", "burst"), [(0.1, 20), (1, 1), (1, 20), (10, 1), (30, 1)])
@pytest.mark.parametrize("speed", [97, 280])
def test_fast_trains_and_aircraft_at_any_rate_and_in_bursts(speed, step, burst):
    journey, north = Journey(), 0
    for number in range(100):
        outage = 120 * (number == 60)
        north += speed * (step + outage)
        late = (-number - 1) % burst * step
        assert not journey.fix(north, after=step + outage, late=late).is_suspect


# The top speed, and the hardest acceleration.
WAYS = {"foot": (2, 0.5), "car": (50, 3), "train": (83, 0.7)}


def travel(way, chance):
    """Each fix's seconds since the last, and its north, east and height with a receiver's noise."""
    top_speed, acceleration = WAYS[way]
    north = east = heading = unseen = hidden = 0
    speed = wanted = chance.uniform(0, top_speed)
    while True:
        if chance.random() < 0.02:
            wanted = chance.choice([0, top_speed, chance.uniform(0, top_speed)])
        speed += max(-acceleration, min(acceleration, wanted - speed))
        heading += chance.gauss(0, 1 / (3 + speed))
        north, east = north + speed * math.cos(heading), east + speed * math.sin(heading)
        unseen, hidden = unseen + 1, hidden - 1
        if hidden < 0 and chance.random() < 0.02:
            hidden = chance.choice([2, 5, 10, 20, 40, 300, 3600])
        if hidden < 0:
            noise = 40 if chance.random() < 0.02 else 3
            yield unseen, *(chance.gauss(true, noise) for true in (north, east, 100))
            unseen = 0


@pytest.mark.parametrize("is_live", [True, False])
@pytest.mark.parametrize("way", WAYS)
def test_a_plausible_journey_is_trusted_and_a_leap_in_it_is_not(way, is_live):
    for seed in range(25):
        chance, journey = random.Random(seed), Journey(is_live)
        fixes = travel(way, chance)
        calm = chance.randrange(30, 200)
        for number, (after, north, east, height) in enumerate(fixes):
            if number >= calm and after <= 10:  # after a long outage, 5 km is no leap
                break
            assert not journey.fix(north, east, after=after, height=height).is_suspect, seed
        metres, turn = chance.choice([5000, 5000, 20_000, 300_000]), chance.uniform(0, math.tau)
        began, lie = journey.now + after, {"speed": chance.choice([0, 400])}
        while journey.now + after <= began + 60:
            place = north + metres * math.cos(turn), east + metres * math.sin(turn)
            assert journey.fix(*place, after=after, height=height, **lie).is_suspect, seed
            after, north, east, height = next(fixes)
        if after <= 10:
            assert not journey.fix(north, east, after=after, height=height).is_suspect, seed
