"""Vector files: a reader and a writer for each format, for convert, export, overlays and import.

reading, readers/   a file as batches of features (`features`, `shapes`)
interpretation      how to read a layer's numbers; `declared` has the names of systems
reprojection        batches from their system into the target
writing, writers/   batches, or single `items`, into each format
shapefile_copy      the short way between two Shapefiles
dxf/                drawings: read, written, and moved whole
corners, lists      from features to point lists, and back
named               any file as waypoints
"""
