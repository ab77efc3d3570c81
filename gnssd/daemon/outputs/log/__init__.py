"""The daily log: `YYYY-MM-DD.jsonl` for records and `YYYY-MM-DD.nmea` for sentences."""
