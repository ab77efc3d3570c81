"""gpsd's protocol, so that programs written for gpsd work unchanged."""
