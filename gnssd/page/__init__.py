"""The live map: a process of its own, so that map work never delays the feed."""
