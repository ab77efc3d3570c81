"""NMEA 0183. No sentence leaves this package: only observations do."""
