"""Many coefficients of the theta series of quaternary lattices at once."""

from .binding import ThetaProblem, half_counts

__all__ = ["ThetaProblem", "half_counts"]
