"""The receivers' protocols: bytes in, observations out. No I/O and no clock."""
