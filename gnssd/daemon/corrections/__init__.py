"""RTK corrections, from an NTRIP caster to the receiver. Imported only when `ntrip` is set.

`caster` holds one connection, whose bytes `ntrip` and `rtcm` parse. `relay` keeps reconnecting, at
the pace of `backoff`, and `delivery` writes the frames to the receiver. `base` follows what their
`messages` say of the base.
"""

from gnssd.errors import GnssdError


class CasterError(GnssdError):
    """Why a caster gives no corrections just now. No message quotes the caster's own words."""

    def __init__(self, reason: str, retry_after_s: float = 0) -> None:
        super().__init__(reason)
        self.retry_after_s = retry_after_s


class Unreachable(CasterError):
    """No connection was made, so the caster has not seen this attempt."""


class WrongPassword(CasterError):
    pass


class NoSuchMountpoint(CasterError):
    pass
