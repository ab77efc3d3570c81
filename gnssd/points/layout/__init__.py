"""What the first rows tell of a list. `form` gathers it from the other modules here."""
