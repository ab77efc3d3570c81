"""What the daemon and the page share of a fleet: the MQTT broker, and OwnTracks' messages."""
