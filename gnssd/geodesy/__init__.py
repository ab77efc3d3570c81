"""Coordinates between ellipsoids and grids. Pure: no clock, no log, no files but its own tables."""
