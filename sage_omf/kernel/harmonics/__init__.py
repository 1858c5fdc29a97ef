"""Sums of zonal harmonics over isometries."""

from .binding import Place, zonal_sums

__all__ = ["Place", "zonal_sums"]
