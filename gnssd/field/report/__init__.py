"""The printable report of measured points: its `document`, its `sketch`, and their `words`."""
