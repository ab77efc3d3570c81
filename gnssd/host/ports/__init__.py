"""Serial ports. `posix` and `windows` give the same names the same meaning.

`Line.open` may wait, and raises OSError with a POSIX number on every system: ENOENT, EBUSY,
EACCES, ENOTTY, or EHOSTUNREACH for a Bluetooth receiver that does not answer. Nothing else waits.
"""

import sys

if sys.platform == "win32":
    from gnssd.host.ports import windows as _system

    Line = _system.WindowsLine
else:
    from gnssd.host.ports import posix as _system

    Line = _system.PosixLine

fitted = _system.fitted
holder = _system.holder
identity = _system.identity
is_wireless = _system.is_wireless
owning_group = _system.owning_group
pseudo_terminal = _system.pseudo_terminal
real_name = _system.real_name
running_rival = _system.running_rival
