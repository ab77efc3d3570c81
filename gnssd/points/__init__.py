"""Point lists as people save them: read, converted, and written back in their own style.

Start at `job`, which takes a list through these parts, a chunk of lines at a time:

    text/        bytes to rows of cells: encoding, line ends, separator, quotes
    layout/      what the first rows tell: titles, header, columns, their order and units
    rows/        reading and writing rows in the list's own style: one with care, or many at once
    bulk/        the arrays behind the latter; only speed depends on them
    conversion   the geodesy between reading and writing
    advice       what the user should know of it; `list_notes` adds what only a list has

`fit/` makes a local system of control points, and `named` gives a list's points to other features.
"""
