"""The helper threads, which all packages of the kernel share."""

from .binding import CREW

__all__ = ["CREW"]
