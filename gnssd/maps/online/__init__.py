"""Maps from a server: what to ask for a tile, asking within bounds, and drawing the reply."""
