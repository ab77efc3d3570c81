"""Serial ports. `posix` and `windows` give the same names the same meaning.

`Line.open` may wait, and raises OSError with a POSIX number on every system: ENOENT, EBUSY,
EACCES, ENOTTY, or EHOSTUNREACH for a Bluetooth receiver that does not answer. Nothing else waits.
"""

import sys

if sys.platform == "win32":
    from gnssd.host.ports.windows import WindowsLine as Line
    from gnssd.host.ports.windows import (
        fitted,
        holder,
        identity,
        is_wireless,
        owning_group,
        pseudo_terminal,
        real_name,
        running_rival,
    )
else:
    from gnssd.host.ports.posix import PosixLine as Line
    from gnssd.host.ports.posix import (
        fitted,
        holder,
        identity,
        is_wireless,
        owning_group,
        pseudo_terminal,
        real_name,
        running_rival,
    )

__all__ = [
    "Line",
    "fitted",
    "holder",
    "identity",
    "is_wireless",
    "owning_group",
    "pseudo_terminal",
    "real_name",
    "running_rival",
]
