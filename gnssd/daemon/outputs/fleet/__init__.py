"""Sharing positions with other vehicles through an MQTT broker, in OwnTracks' messages."""
