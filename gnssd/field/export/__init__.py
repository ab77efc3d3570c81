"""Logged trips and waypoints, for other programs. Everything streams, in flat memory.

`lines` and `logs` read, `period` selects and `trip` cuts into segments. Each format has a module.
"""
