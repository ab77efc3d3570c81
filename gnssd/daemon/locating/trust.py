"""Which track to believe, when the fixes contradict each other.

A fix that the trusted track cannot explain begins a rival track, and is suspect, as is each fix
that continues the rival. That ends when:

- a fix leaves the rival and agrees with the trusted track: the true position has returned;
- the rival far outlasts a track that had only just begun: the first fixes were false;
- the rival has lasted, and has long been within reach: nobody is there to ask;
- the user accepts it.
"""

from gnssd.daemon.locating import elapsed
from gnssd.daemon.locating.elapsed import Moment
from gnssd.daemon.locating.tracks import NOISE_M, Leap, Sighting, Track, is_poor
from gnssd.records import Suspicion

_SETTLED_S = 20.0  # a track that was followed this long is never outlasted
_WARMING_UP_S = 60.0
_SHORTEST_SUSPICION_S = 300.0
_REACH_MARGIN = 1.5  # a rival waits this many times as long as the journey to it would take
_REFLECTION_M = 2000.0  # a shorter leap may be undone little by little
_FORMER_FRESH_S, _FORMER_KEPT_S = 3600.0, 12 * 3600.0
_LOGGER_OFF_S = 60.0


class Trust:
    def __init__(self) -> None:
        self._trusted: Track | None = None
        self._rival: Track | None = None
        self._leap = Leap(None, None, None)  # from the trusted track to the rival
        self._since: Moment | None = None  # of the first suspect fix in a row
        self._former: Track | None = None  # given up unasked, so it may yet prove true
        self._before_gap: Track | None = None  # in a file, where the gap may be a false clock's
        self._moment: Moment | None = None

    def judge(self, new: Sighting) -> Suspicion | None:
        step_s = self._keep_time(new.moment)
        trusted = self._trusted
        if trusted is None:
            self._trusted = Track(new)
            return None
        if self._rival:
            return self._judge_beside(trusted, self._rival, new)
        if step_s > _LOGGER_OFF_S and new.moment.came_s is None:
            self._before_gap = Track(trusted.last, trusted.pace_m_s)
            self._before_gap.followed_s = trusted.followed_s
        leap = trusted.follow(new)
        return self._contest(trusted, new, leap) if leap else None

    def accept(self, seq: int) -> bool:
        """Trust the rival, if the fix that the user saw was of it. Tells whether it was."""
        if not self._rival or seq < self._rival.first.fix.seq:
            return False
        self._rival.followed_s += _WARMING_UP_S
        self._believe(self._rival)
        self._former = self._before_gap = None
        return True

    def forget_clock(self) -> None:
        """The next receiver may be another, with another time. A suspicion is not ended so."""
        if self._trusted and not self._rival:
            self._trusted.last.moment.ms = None

    def _keep_time(self, moment: Moment) -> float:
        last, self._moment = self._moment, moment
        if last:
            return elapsed.advance(last, moment)
        moment.steady_s = moment.came_s or 0.0
        return 0.0

    def _judge_beside(self, trusted: Track, rival: Track, new: Sighting) -> Suspicion | None:
        leap, is_of_rival = trusted.leap_to(new), not rival.leap_to(new)
        if not leap and (not is_of_rival or self._is_back(trusted, rival, new)):
            trusted.follow(new)
            self._believe(trusted)
            return None
        if leap and not is_of_rival:
            return self._contest(trusted, new, leap)
        rival.follow(new)
        if _outlasts(rival, trusted):
            self._believe(rival)
        elif _has_waited_out(rival, trusted):
            self._believe(rival)
            self._former = self._former or trusted
        else:
            return self._suspicion(trusted, new)
        return None

    def _is_back(self, trusted: Track, rival: Track, new: Sighting) -> bool:
        """For a fix that either track can explain."""
        metres, height_m, clock_s = self._leap
        if clock_s and not metres:  # and it is right again
            return True
        misfit_m, rival_misfit_m = trusted.misfit_m(new), rival.misfit_m(new)
        if max(metres or 0, abs(height_m or 0)) < _REFLECTION_M and misfit_m < NOISE_M / 2:
            return True
        return rival_misfit_m > max(misfit_m, NOISE_M)

    def _contest(self, trusted: Track, new: Sighting, leap: Leap) -> Suspicion | None:
        """For a fix that continues no present track."""
        if earlier := self._returned_to(trusted, new, leap):
            earlier.follow(new)
            self._believe(earlier)
            self._former = self._before_gap = None
            return None
        is_warming_up = not trusted.has_good_fix and trusted.followed_s < _WARMING_UP_S
        if is_warming_up and not is_poor(new.fix):
            self._believe(Track(new))
            return None
        self._rival, self._leap = Track(new, trusted.pace_m_s), leap
        self._since = self._since or new.moment
        return self._suspicion(trusted, new)

    def _returned_to(self, trusted: Track, new: Sighting, leap: Leap) -> Track | None:
        if leap.clock_s and self._before_gap and not self._before_gap.leap_to(new):
            return self._before_gap
        former = self._former
        if not former:
            return None
        age_s, _ = elapsed.compare(former.last.moment, new.moment)
        if age_s > _FORMER_KEPT_S:
            self._former = None
            return None
        # In time its reach takes in any false place too, so then it must also be the nearer.
        is_likely = age_s < _FORMER_FRESH_S or former.metres_to(new) <= trusted.metres_to(new)
        return former if is_likely and not former.leap_to(new) else None

    def _believe(self, track: Track) -> None:
        self._trusted, self._rival, self._since = track, None, None

    def _suspicion(self, trusted: Track, new: Sighting) -> Suspicion:
        last = trusted.last.fix
        assert self._since and last.lat is not None and last.lon is not None
        metres, height_m, clock_s = (part and round(part, 1) for part in self._leap)
        return Suspicion(
            distance=metres,
            height=height_m,
            clock=clock_s,
            duration=round(elapsed.real_seconds(self._since, new.moment), 1),
            trusted_lat=last.lat,
            trusted_lon=last.lon,
            trusted_time=last.time or last.time_of_day,
        )


def _outlasts(rival: Track, trusted: Track) -> bool:
    """Two seconds yield to six, five to half a minute, and eight to over a minute."""
    return trusted.followed_s < _SETTLED_S and rival.followed_s >= trusted.followed_s**2 + 2


def _has_waited_out(rival: Track, trusted: Track) -> bool:
    now = rival.last.moment
    if elapsed.real_seconds(rival.first.moment, now) < _SHORTEST_SUSPICION_S:
        return False
    seconds = elapsed.real_seconds(trusted.last.moment, now)
    return trusted.can_reach(rival.last, seconds / _REACH_MARGIN)
