"""Quaternion orders, the two functors, and orders and lattices of a given level."""
