"""A scan as an image: its header, its pixels and its outline."""
