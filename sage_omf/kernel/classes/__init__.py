"""The classes of a genus and their neighbours, over Q and over number fields."""

from .binding import Classes, KernelPrime, scaled_inverses, signed_rows, transport

__all__ = ["Classes", "KernelPrime", "scaled_inverses", "signed_rows", "transport"]
