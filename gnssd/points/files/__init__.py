"""Whole files: vector layers and workbooks, converted by our own geodesy.

formats        which format a file has; the only module here that loads no numpy
staging        a checked private copy of the input, which is all that GDAL ever sees
gdal, reading  that copy as batches of features (`features`, `wkb`)
declared       the system that a file names, and the name to give a new file
reprojection   batches from their system into the target
writers/       batches into each format
lists          between features and point lists
workbook       between a worksheet and a point list
"""
