"""Logged trips and waypoints, for other programs."""
