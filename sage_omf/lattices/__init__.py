"""Ternary lattices, their local structure, and their genera with neighbour tables."""
