"""Sharing positions with other vehicles through the broker, and keeping those it has not got."""
