"""From bytes to epochs. Pure: the caller tells it when the receiver has fallen silent."""
