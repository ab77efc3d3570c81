"""A writer for each format. Each says what its format cannot keep.

`gpx`, `kml` and `geojson` stream `vectors.items` as text, and load neither numpy nor GDAL. The
others give batches to GDAL.
"""
