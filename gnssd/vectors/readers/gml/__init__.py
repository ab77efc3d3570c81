"""GML 2 and 3, read as a stream and without a schema.

elements    the features' elements, one at a time
geometry    a geometry's element as well-known binary; `arcs` draws the round ones
feature     the attributes of a feature, and which of its geometries are its own
srs_name    the system and the order of the axes
reader      features gathered into layers
"""
