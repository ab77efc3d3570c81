"""Text as people save and type it: encodings, numbers, angles and points."""
