"""Products of sparse integer matrices, in several threads."""

from .binding import sparse_product

__all__ = ["sparse_product"]
