"""Fits another package's model again, as it is, to some of its rows."""
