"""A reader for each format. `vectors.reading` chooses one."""
