"""From a name or a description to a coordinate system, and the geoid models."""
