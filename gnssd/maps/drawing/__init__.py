"""From calibrated images to tiles: tiled copies, warping and mosaics."""
