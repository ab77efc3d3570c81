"""How long to wait before calling a caster again. Casters ban clients that retry within 10 s."""

from gnssd.daemon.corrections import CasterError, NoSuchMountpoint, Unreachable, WrongPassword

SHORTEST_WAIT_S = 10

# The first wait and the longest, in seconds. Each failure in a row doubles the wait.
_USUAL_WAITS_S = SHORTEST_WAIT_S, 160
_WAITS_S: dict[type[CasterError], tuple[int, int]] = {
    Unreachable: (SHORTEST_WAIT_S, SHORTEST_WAIT_S),  # the caster hears nothing, so cannot mind
    NoSuchMountpoint: (60, 300),  # a base that is off the air leaves the table for a while
    WrongPassword: (120, 1800),  # also the answer while our own dead session holds the account
}
_GOOD_SESSION_S = 30  # corrections that flowed this long wipe out the failures before them


class Backoff:
    def __init__(self) -> None:
        self._failures = 0

    def wait_s(self, error: CasterError, flowed_s: float) -> float:
        """The wait after a session that gave corrections for `flowed_s`, and ended in `error`."""
        if flowed_s >= _GOOD_SESSION_S:
            self._failures = 0
        first_s, longest_s = _WAITS_S.get(type(error), _USUAL_WAITS_S)
        wait_s: float = min(first_s * 2**self._failures, longest_s)
        if wait_s < longest_s:
            self._failures += 1
        return max(wait_s, error.retry_after_s)
