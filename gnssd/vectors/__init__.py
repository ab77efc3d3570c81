"""Whole files: vector layers and workbooks, converted by our own geodesy.

formats          which format a file has; the only module here that loads no numpy
staging, checks  a checked private copy of the input, which is all that GDAL ever sees
gdal, reading    that copy as batches of features (`features`, `wkb`)
interpretation   how to read a layer's numbers; `declared` has the names of systems
reprojection     batches from their system into the target
writers/         batches into each format; `shapefile_copy` is the short way between two
corners, lists   from features to point lists, and back
workbook         between a worksheet and a point list
named            all of these as waypoints
"""
