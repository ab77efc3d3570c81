"""Measuring a point, checking on a known one, and staking one out.

`plan` says which epochs count, `occupation` averages them, `known_points` compares a position with
a waypoint, `findings` stores the result with its cautions, and `tables` exports it.
"""
