"""A file as rows of cells. `Table` joins its `encoding` and its `dialect`."""
