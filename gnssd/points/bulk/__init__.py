"""Plain rows as arrays: `scan` finds cells, `digits` their values, and `splice` makes lines."""
