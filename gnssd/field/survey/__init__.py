"""Measuring a point, checking on a known one, and staking one out.

`plan` says which epochs count, `occupation` averages them, `known_points` compares a position with
a waypoint, and `findings` completes the result. `fieldbook` reads the stored points together, for
their checks, means and doubts, and `tables` exports them.
"""
