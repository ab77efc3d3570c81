"""Where records go: the feed, the log, gpsd's protocol and the map page."""
