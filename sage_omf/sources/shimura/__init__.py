"""Newforms over fields of odd degree, in the homology of a Shimura curve."""
