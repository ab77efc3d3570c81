"""The position in a terminal, for `watch` and `demo`."""
