"""How long to wait before calling a caster again. Casters ban clients that retry within 10 s."""

from collections import Counter

from gnssd.daemon.corrections import CasterError, NoSuchMountpoint, Unreachable, WrongPassword

SHORTEST_WAIT_S = 10

# The first wait and the longest, in seconds. Each failure of a kind doubles the wait.
_USUAL_WAITS_S = SHORTEST_WAIT_S, 160
_WAITS_S: dict[type[CasterError], tuple[int, int]] = {
    Unreachable: (SHORTEST_WAIT_S, SHORTEST_WAIT_S),  # the caster hears nothing, so cannot mind
    NoSuchMountpoint: (60, 300),  # a base that is off the air leaves the table for a while
    WrongPassword: (120, 1800),
}
# A caster refuses a good password while our own dead session still holds the account.
_WAITS_FOR_ACCOUNT_S = SHORTEST_WAIT_S, SHORTEST_WAIT_S, 20, 20, 30, 30, 60


class Backoff:
    def __init__(self) -> None:
        self._failures: Counter[type[CasterError]] = Counter()
        self._waits_for_account_s: list[int] = []

    @property
    def trusts_password(self) -> bool:
        return bool(self._waits_for_account_s)

    def note_login(self) -> None:
        self._waits_for_account_s = list(_WAITS_FOR_ACCOUNT_S)

    def note_frames(self) -> None:
        self._failures.clear()

    def wait_s(self, error: CasterError) -> float:
        """The wait after a call that ended in `error`."""
        kind = type(error)
        if kind is WrongPassword and self.trusts_password:
            return self._waits_for_account_s.pop(0)
        first_s, longest_s = _WAITS_S.get(kind, _USUAL_WAITS_S)
        wait_s: float = min(first_s * 2 ** self._failures[kind], longest_s)
        if wait_s < longest_s:
            self._failures[kind] += 1
        return max(wait_s, error.retry_after_s)
