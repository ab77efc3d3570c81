from gnssd.page.trail import LIMIT, Trail
from gnssd.records import Fix


def north(metres, flags=()):
    return Fix(v=1, seq=0, mode=2, lat=50 + metres / 111_229, lon=19.0, flags=list(flags))


def test_the_trail_skips_jitter_and_breaks_at_gaps_jumps_and_lost_fixes():
    trail = Trail()
    for second, fix in ((0, north(0)), (1, north(1)), (2, north(20)), (60, north(40))):
        trail.extend(fix, second)
    trail.extend(north(900, ["jump"]), 61)
    trail.extend(north(920), 62)
    trail.cut()
    trail.extend(north(940), 63)
    assert [starts for *_, starts in trail.since(0)] == [True, False, True, True, False, True]


def test_no_line_leads_from_an_outlier_back_to_the_track():
    trail = Trail()
    for second, fix in enumerate((north(0), north(900, ["jump"]), north(40), north(240))):
        trail.extend(fix, second)
    assert [starts for *_, starts in trail.since(0)] == [True, True, True, False]


def test_the_trail_forgets_its_oldest_points():
    trail = Trail()
    for second in range(LIMIT + 5):
        trail.extend(north(10 * second), second)
    assert len(trail.since(0)) == LIMIT
    assert trail.since(0)[0][1] == north(50).lat
    assert trail.since(trail.count - 1) == [(19.0, north(10 * (LIMIT + 4)).lat, False)]
