"""Commuting operators with integral eigenvalues, modulo a prime of any size at which they need not be semisimple."""
