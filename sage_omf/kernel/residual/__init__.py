"""Krylov steps modulo any prime below 2^62, the smallest included."""

from .binding import LARGEST_MODULUS, WordMatrix, recurrence

__all__ = ["LARGEST_MODULUS", "WordMatrix", "recurrence"]
