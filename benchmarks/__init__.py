"""Each module's `measure()` gives rows of (work, gnssd's figure, the peer's or None, unit)."""
