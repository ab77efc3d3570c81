"""Setting up an RTK board, on request: what to send, and to which port."""
