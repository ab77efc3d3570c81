"""Our systems for PROJ, and so for GDAL and QGIS.

strings         a system as a PROJ string, or why it has none
stand_in        the projection that PROJ has in place of Roussilhe's
shift_grid      the grid that makes PROJ's 1965 the empirical one, and its two file formats
"""
