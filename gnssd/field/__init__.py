"""What the user collects in the field: waypoints and trips, and their export."""
