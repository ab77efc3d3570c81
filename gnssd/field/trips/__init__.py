"""The log's days as lines for the map: `track` thins and measures one, and `logbook` keeps them."""
