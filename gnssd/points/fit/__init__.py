"""A local system from a list of control points: reading it, judging the fit, writing it down."""
