"""Spaces of newforms, newforms and their L-series."""
