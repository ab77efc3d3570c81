"""The configuration file, and the checks of its keys."""
