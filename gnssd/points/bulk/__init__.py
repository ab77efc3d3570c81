"""Plain rows as arrays: `scan` finds the cells, `reading` their values, `splice` new lines."""
