"""Overlays: the vector files of the maps folder, drawn over the scans.

    finding     which files they are, and the system that the user has chosen for each
    loading     a file's features in WGS-84, through `vectors`
    store       those features on disk, in Web Mercator, ready to be searched
    drawing     what a view shows of them
    library     keeps the stores up to date, in a process of its own (`__main__`)

Only that process, and `gnssd maps list`, ever load GDAL.
"""
