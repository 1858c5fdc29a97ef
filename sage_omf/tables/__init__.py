"""Sweeps over levels, the store of their results, and the command line."""
