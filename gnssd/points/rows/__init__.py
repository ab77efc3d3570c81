"""Reading and writing one row. The writers also tell `bulk` how to splice the plain ones."""
