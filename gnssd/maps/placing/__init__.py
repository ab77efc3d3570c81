"""Placing a bare scan by the name of its sheet.

names     the sheets that a name may stand for
shape     a sheet's corners, its shape on paper and the grids that it may carry
picture   the scan, reduced
boxes     rough quadrilaterals of long lines
sides     the lines along one side of a box, and where the map begins
frame     the four lines that are the map's edge
slant     the angle at which long lines cross the map
grid      whether the printed kilometre grid agrees
placer    the decision, and the calibration
"""
