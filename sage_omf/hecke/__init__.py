"""Hecke modules, their elements and maps, and eigensystems. Nothing here knows of lattices."""
