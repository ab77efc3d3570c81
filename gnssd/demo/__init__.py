"""A simulated receiver, its drive, and the synthetic sheets that it crosses."""
