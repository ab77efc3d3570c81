"""What there is to show, given all that the feed has said."""

from gnssd.records import Fix, GridPoint, Record, Status, Suspicion
from gnssd.text.suspicion import span, what_leapt

_JUMP_SHOWN_S = 10
_LONGEST_GAP_S = 10
_ALWAYS_FRESH_S = 5
_MISSED_FIXES = 3
_WARNINGS = {
    "simulated": "SIMULATED position",
    "estimated": "ESTIMATED by dead reckoning",
    "manual": "ENTERED BY HAND",
    "foreign_datum": "FOREIGN DATUM: set the receiver to WGS-84",
    "interference": "INTERFERENCE: the receiver reports jamming or spoofing",
    "height_doubtful": "the height is doubtful",
    "outside_poland": "outside Poland",
    "outside_control": "outside the local system's control points",
}


def label(name: str, point: GridPoint) -> str:
    if point.zone is None:
        return name
    return f"{name}/{point.zone}{'s' if point.hemisphere == 'S' else ''}"


def coordinates(point: GridPoint, decimals: int) -> str:
    if point.northing is not None:
        return f"X (north) {point.northing:.{decimals}f}  Y (east) {point.easting:.{decimals}f}"
    if point.x is not None:
        return f"x {point.x:.{decimals}f}  y {point.y:.{decimals}f}  z {point.z:.{decimals}f}"
    return point.text or f"{point.lat:.{decimals + 6}f}  {point.lon:.{decimals + 6}f}"


def degrees(lat: float, lon: float) -> str:
    return f"{abs(lat):.7f}° {'S' if lat < 0 else 'N'}  {abs(lon):.7f}° {'W' if lon < 0 else 'E'}"


def decimals_for(fix: Fix) -> int:
    return 3 if fix.quality == "rtk-fixed" else 1


class FeedView:
    def __init__(self, address: str, grid: str | None) -> None:
        self._address, self._wanted_grid = address, grid
        self._status: Status | None = None
        self._fix: Fix | None = None
        self._trusted: Fix | None = None  # the last
        self._was_suspect = False
        self._outage: OSError | None = None
        self._fix_at = self._gap_s = 0.0
        self._jump_at: float | None = None

    def take(self, news: Record | OSError, now: float) -> None:
        self._outage = news if isinstance(news, OSError) else None
        if isinstance(news, OSError):
            self._status = self._fix = self._trusted = None
        elif isinstance(news, Status):
            self._status = news
        elif isinstance(news, Fix):
            had_position = self._fix and self._fix.mode > 1
            self._gap_s = min(now - self._fix_at, _LONGEST_GAP_S) if had_position else 0
            self._fix, self._fix_at = news, now
            if "jump" in news.flags and not news.is_suspect and not self._was_suspect:
                self._jump_at = now
            if news.mode > 1:
                self._was_suspect = news.is_suspect
            if news.is_trusted:
                self._trusted = news

    def live_fix(self, now: float) -> Fix | None:
        """A daemon that has frozen cannot withdraw its last position, so age counts here too."""
        is_fresh = now - self._fix_at < max(_ALWAYS_FRESH_S, _MISSED_FIXES * self._gap_s)
        fix = self._fix
        return fix if fix and fix.mode > 1 and is_fresh and not fix.is_suspect else None

    def trouble(self) -> str:
        """Why there is no live fix; empty while that is not known yet."""
        status, fix = self._status, self._fix
        if isinstance(self._outage, PermissionError):
            return f"NO DAEMON: no permission to use {self._address}; join the daemon's group"
        if self._outage:
            return f"NO DAEMON at {self._address}; start one with `gnssd run` or `gnssd demo`"
        if status and status.state != "connected":
            return f"NO FIX: receiver {status.state}: {status.reason}"
        if fix is None:
            return ""
        if fix.suspicion:
            return self._suspect(fix, fix.suspicion)
        if fix.mode > 1 or "stale" in fix.flags:
            return "NO FIX: positions have stopped coming"
        looking = "NO FIX: the receiver is looking for satellites"
        return f"{looking}; {_WARNINGS['interference']}" if "interference" in fix.flags else looking

    def _suspect(self, fix: Fix, suspicion: Suspicion) -> str:
        place = degrees(suspicion.trusted_lat, suspicion.trusted_lon)
        if (trusted := self._trusted) and (name := self.main_grid(trusted)):
            point = trusted.grids[name]
            place = f"{label(name, point)}  {coordinates(point, decimals_for(trusted))}  {place}"
        parts = [
            f"SUSPECT for {span(suspicion.duration)}: {what_leapt(suspicion)}",
            "it may be spoofed",
            _WARNINGS["interference"] if "interference" in fix.flags else "",
            f"last trusted place: {place}",
        ]
        return "; ".join(filter(None, parts))

    def corrections(self, fix: Fix) -> str:
        """Corrections that are in use. The receiver's own figure is the truer age."""
        link = self._status.corrections if self._status else None
        if link and link.state == "connected":
            age_s = link.age if fix.correction_age is None else fix.correction_age
            return f"corrections connected, {age_s or 0:.0f} s old"
        return "" if fix.correction_age is None else f"corrections {fix.correction_age:.0f} s old"

    def corrections_trouble(self) -> str:
        link = self._status.corrections if self._status else None
        if link is None or not link.reason:
            return ""
        age = (
            ""
            if link.age is None or link.state in ("connected", "unusable")
            else f" (the last is {link.age:.0f} s old)"
        )
        return f"CORRECTIONS {link.state}: {link.reason}{age}"

    def warnings(self, fix: Fix, now: float) -> list[str]:
        found = [_WARNINGS[key] for key in (fix.quality, *fix.flags) if key in _WARNINGS]
        if self._jump_at is not None and now - self._jump_at < _JUMP_SHOWN_S:
            found.insert(0, "JUMP: the position leapt; it may be jammed or spoofed")
        if self._wanted_grid and self._wanted_grid not in fix.grids:
            found.append(f"the feed has no {self._wanted_grid} here")
        if trouble := self.corrections_trouble():
            found.append(trouble)
        if self._status and self._status.log_error:
            found.append(self._status.log_error)
        if self._status and (fleet := self._status.fleet) and fleet.reason:
            found.append(f"FLEET {fleet.state}: {fleet.reason}; {fleet.backlog} waiting")
        return found

    def main_grid(self, fix: Fix) -> str | None:
        names = (self._wanted_grid, "1965", *fix.grids)
        return next((name for name in names if name in fix.grids), None)
