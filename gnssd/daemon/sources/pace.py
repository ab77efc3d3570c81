"""How often a receiver's epochs come, and so how long the last one holds."""

from collections import deque

from gnssd.daemon.protocols.observation import DAY_MS

_USUAL_STEP_S = 1.0
_LONGEST_STEP_S = 30
_LONGEST_BURST_GAP_S = 5
_MISSED_EPOCHS = 3.5


class Pace:
    def __init__(self) -> None:
        self._steps_s: deque[float] = deque(maxlen=5)  # by the receiver's clock
        self._gaps_s: deque[float] = deque(maxlen=5)  # by ours, where they are long: Bluetooth
        self._last_at = 0.0
        self._last_ms: int | None = None
        self.stale_after_s = _MISSED_EPOCHS * _USUAL_STEP_S

    def note_epoch(self, now: float, ms: int | None) -> None:
        gap_s, last_ms = now - self._last_at, self._last_ms
        self._last_at, self._last_ms = now, ms
        if ms is None or last_ms is None:
            return
        step_s = (ms - last_ms) % DAY_MS / 1000
        if not 0 < step_s <= _LONGEST_STEP_S:
            return
        # A long step that took no time is the receiver setting its clock, not a slow pace.
        self._steps_s.append(min(step_s, max(gap_s, _USUAL_STEP_S)))
        if step_s + 0.5 < gap_s < _LONGEST_BURST_GAP_S:
            self._gaps_s.append(gap_s)
        median_s = sorted(self._steps_s)[(len(self._steps_s) - 1) // 2]
        self.stale_after_s = max(_MISSED_EPOCHS * median_s, 1.5 * max(self._gaps_s, default=1.0))
