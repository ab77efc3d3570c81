"""The daemon: `sources` -> `protocols` -> `locating` -> `outputs`, joined by `wiring`."""
