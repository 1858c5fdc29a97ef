"""Sweeps over levels, and the file that holds their results."""
