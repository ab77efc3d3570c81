"""The calibration formats, each read into a `Georeferencing`."""
