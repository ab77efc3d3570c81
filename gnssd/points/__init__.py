"""Point lists: reading them as people save them, converting them, and writing them back."""
