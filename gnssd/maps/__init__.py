"""The user's scanned maps: their calibrations, and tiles cut from them.

Every call is synchronous and thread-safe; one that reads files or cuts a tile takes milliseconds
to seconds, so a server runs it in a thread. Those that only tell of scans and positions read no
file. The types are in `model`, and are msgspec Structs.
A pixel is (column, row) from the top-left corner of the top-left pixel; `lat`, `lon` are WGS-84.

Each part imports only from those below it:

    library, overlays/      a folder's scans, and its vector files, kept up to date
    online/                 maps from a server
    drawing/                tiled copies, warping, and the atlas that makes one map of many sheets
    sheet                   one scan, read with its files
    bundling                which files belong to which image
    containers/             MBTiles, GeoPackage and KMZ
    calibration/, placing/  where a scan lies: by its files, or by its name and its frame
    images/, folder         headers, pixels and outlines; the files themselves
    model, naming, suffixes

    from gnssd.maps.library import Library

    library = Library(config)  # reads nothing yet; the folder need not exist
    library.folder: Path
    library.refresh() -> bool  # whether anything changed; cheap enough for every few seconds
    library.scans() -> list[Scan]  # usable or not, by name
    library.scan(scan_id) -> Scan
    library.sheets_at(lat, lon) -> list[Scan]  # usable ones whose border holds it, best first
    library.pixel_at(scan_id, lat, lon) -> (column, row)
    library.position_at(scan_id, column, row) -> (lat, lon)

    library.tile(scan_id, z, x, y) -> bytes  # Web-Mercator XYZ; a 256 px PNG, clear off the sheet
    library.pixel_tile(scan_id, z, x, y) -> bytes  # the scan as it lies; see `Scan.top_level`
    library.prepare(scan_id, wait=0.0) -> Progress  # make its tiled copy next, in the background

    library.try_fit(scan_id, calibration: Calibration) -> ScanFit  # stores nothing
    library.save(scan_id, calibration: Calibration) -> Scan  # beside the scan; beats all others
    library.calibration(scan_id) -> Calibration | None  # what `save` stored, for editing
    library.choose_system(scan_id, system) -> Scan  # one of its `system_choices`; stored likewise
    library.shift(scan_id, shift: Shift | None) -> Scan  # "I am here"; stored likewise
    library.atlas: Atlas  # the usable sheets together; `atlas.mosaic` draws them as one map
    library.close()

A scan, a container and a mosaic are each a `tiles.TileSource`. A sheet's tiles are cut from its
tiled copy. Where there is none yet, both tile calls ask for it, wait up to
a second, and then raise `NotReady`. An id that is not in the library raises `UnknownScan`. All
else that is expected raises a `GnssdError` with one line for the user; for a scan or a calibration
that cannot be used it is a `MapError`, whose `fault` names the kind.
"""
