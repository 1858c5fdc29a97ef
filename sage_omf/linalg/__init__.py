"""Splitting a family of commuting sparse operators. Nothing here knows of lattices."""
