"""The word problem in a Fuchsian group, and sums of products of small matrices modulo a prime."""

from .binding import LARGEST_MODULUS, block_sums, neighbour_words, walks

__all__ = ["LARGEST_MODULUS", "block_sums", "neighbour_words", "walks"]
