"""u-blox's binary protocol."""
