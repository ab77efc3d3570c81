"""Logged trips. Everything streams, in flat memory.

`lines` and `logs` read, `period` selects and `trip` cuts into segments. For the map, `track` thins
and measures a day, and `logbook` keeps the days.
"""
